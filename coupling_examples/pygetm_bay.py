"""A wind-driven bay in the 3-D model pygetm, with ERGOM above mud. Needs pygetm. Writes pygetm_bay.png."""

import datetime
import logging
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
import pygetm
import yaml

from bmi_sediment import BedExchange

DAY, STEP, SPLIT, STEPS = 86400.0, 600.0, 20, 432  # s; s; 2-D steps in a 3-D step; three days
PARTICLES = ("ergom/det", "ergom/dia", "ergom/fla", "ergom/cya")

# ERGOM without nitrogen fixation and denitrification, so that only the bed changes the water's nitrogen.
ergom = yaml.safe_load((Path(__file__).parents[1] / "fabm_yaml/ergom.yaml").read_text())
ergom["instances"]["ergom"]["parameters"] |= {"r3max": 0.0, "s1": 0.0}
Path("pygetm_bay_fabm.yaml").write_text(yaml.safe_dump(ergom))

x, y = np.meshgrid(np.arange(30.0), np.arange(20.0))  # km
depth = 28 * (1 - ((x - 17) / 17) ** 2 - ((y - 9.5) / 10) ** 2) - 25 * np.exp(-((x - 12) ** 2 + y**2) / 30)
domain = pygetm.domain.create_cartesian(
    1e3 * x[0], 1e3 * y[:, 0], H=np.maximum(depth, 5), mask=(depth > 5).astype(int), lat=55.0, z0=0.01
)
sea = pygetm.Simulation(
    domain,
    fabm="pygetm_bay_fabm.yaml",
    airsea=pygetm.airsea.Fluxes(taux=0.05, swr=150.0, shf=-150.0),  # Pa, W m-2, W m-2
    vertical_coordinates=pygetm.vertical_coordinates.Sigma(10),
    log_level=logging.ERROR,
)
sea.temp.fill(15.0)
sea.salt.fill(10.0)
sea.radiation.set_jerlov_type(pygetm.Jerlov.Type_II)
sea.fabm.get_dependency("wind_speed").fill(5.0)
sea.start(datetime.datetime(2020, 6, 1), STEP / SPLIT, SPLIT)

# Views of pygetm's own arrays, without their halos. Its first layer is the lowest.
grid, names = sea.T, [each.name for each in sea.fabm.model.interior_state_variables]
water = {name: sea[name.replace("/", "_")].values for name in names}
rising = dict(zip(names, sea.fabm.vertical_velocity[..., 2:-2, 2:-2], strict=True))  # m s-1
is_water = grid.mask.values > 0
site = {"columns": {"mask": is_water}, "parameters": {"water_depth": {"values": grid.H.values, "unit": "m"}}}
bed = BedExchange({"model": "mud2", **site}, "ergom", axis=0, bottom=0)


def nitrogen():
    in_water = grid.hn.values * sum(
        water[name] for name in (*PARTICLES, "ergom/zoo", "ergom/nit", "ergom/amm")
    )
    return np.array([in_water[:, is_water].sum(), bed.totals("nitrogen").balance.sum()])


before = nitrogen()
bottom_water = {"thickness": grid.hn.values, "temperature": sea.temp.values, "salinity": sea.salt.values}
for _ in range(STEPS):
    for _ in range(SPLIT):
        sea.advance()
    bed.step(STEP, water, sinking={name: -rising[name][0] for name in PARTICLES}, **bottom_water)
sea.finish()
print(f"nitrogen closes to {abs(sum(nitrogen() - before)) / before[0]:.0e} of that in the water")

maps = {
    "depth (m)": grid.H.values,
    "bottom oxygen\n(mmol m$^{-3}$)": water["ergom/oxy"][0],
    "loss as N$_2$\n(mmol N m$^{-2}$ d$^{-1}$)": bed.totals("nitrogen").escaped * DAY / (STEPS * STEP),
}
figure, panels = plt.subplots(3, figsize=(5.8, 7.5), sharex=True, layout="constrained")
for panel, (label, values) in zip(panels, maps.items(), strict=True):
    figure.colorbar(panel.pcolormesh(x, y, np.where(is_water, values, np.nan)), label=label)
    panel.set(facecolor="0.85", ylabel="y (km)", yticks=range(0, 20, 5), aspect="equal")
panels[-1].set(xlabel="x (km)")
figure.savefig("pygetm_bay.png", dpi=150)
