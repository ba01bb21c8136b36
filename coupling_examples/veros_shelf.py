"""A wind-driven shelf sea in the 3-D ocean model Veros, on mud. Needs veros. Writes veros_shelf.png."""

import matplotlib.pyplot as plt
import numpy as np
from veros import VerosSetup, veros_routine
from veros.core.thermodynamics import advect_tracer

from bmi_sediment import BedExchange

DAY, STEP, STEPS = 86400.0, 1800.0, 240  # s, s; five days
CELL, LAYER, MIXING, SINKING = 4000.0, 4.0, 2e-4, 4 / DAY  # m, m, m2 s-1, m s-1
REDFIELD = {"organic_carbon": 6.625, "organic_nitrogen": 1, "organic_phosphorus": 1 / 16}
MAPPING = {
    "solutes": {name: {"variable": name, "unit": "mmol m-3"} for name in ("oxygen", "nitrate", "ammonium")},
    "released_as": {"sulfide": {"oxygen": -2}, "methane": {"oxygen": -2}},
    "particles": {"detritus": {"unit": "mmol N m-3", "holds": REDFIELD}},
}


class Shelf(VerosSetup):
    @veros_routine
    def set_parameter(self, state):
        state.settings.update(nx=24, ny=16, nz=10, dt_mom=STEP, dt_tracer=STEP, kappaH_0=MIXING)
        state.settings.update(enable_hor_friction=True, A_h=200, enable_bottom_friction=True, r_bot=1e-4)
        state.settings.update(
            enable_implicit_vert_friction=True, kappaM_0=5e-3, enable_superbee_advection=True
        )

    @veros_routine
    def set_grid(self, state):
        state.variables.update(dxt=np.full(28, CELL), dyt=np.full(20, CELL), dzt=np.full(10, LAYER))

    @veros_routine
    def set_topography(self, state):
        x, y = np.mgrid[:28, :20]  # with two ghost cells on each side
        layers = np.rint(1.8 + 0.35 * x - 9 * np.exp(-((x - 13) ** 2 + (y - 3) ** 2) / 20)).clip(0, 10)
        state.variables.kbot = np.where(layers > 1, 11 - layers, 0).astype(int)  # from 1, upwards; 0 is land

    @veros_routine
    def set_initial_conditions(self, state):
        vs = state.variables
        vs.update(temp=np.full(vs.temp.shape, 15.0), salt=np.full(vs.salt.shape, 30.0))
        vs.update(coriolis_t=np.full((28, 20), 1e-4), surface_taux=0.04 * vs.maskU[..., -1])  # s-1, Pa

    set_coriolis = set_diagnostics = set_forcing = after_timestep = veros_routine(lambda self, state: None)


def transport(tracer, sinking):
    """Veros has no passive tracers, so this advects, mixes and sinks one. Nothing crosses the bed."""
    tracer += STEP * advect_tracer(ocean.state, tracer)
    down = (MIXING * np.diff(tracer) / LAYER + sinking * tracer[..., 1:]) * vs.maskT[..., :-1] * STEP / LAYER
    tracer[..., :-1] += down
    tracer[..., 1:] -= down


def nitrogen():
    in_water = LAYER * (water["nitrate"] + water["ammonium"] + water["detritus"])[vs.maskT].sum()
    return np.array([in_water, bed.totals("nitrogen").balance.sum()])


ocean = Shelf()
ocean.setup()
vs = ocean.state.variables
water = {
    name: each * vs.maskT
    for name, each in dict(oxygen=250.0, nitrate=8.0, ammonium=1.0, detritus=1.0).items()
}
site = {"columns": {"mask": vs.kbot > 0}, "parameters": {"water_depth": {"values": vs.ht, "unit": "m"}}}
bed = BedExchange({"model": "mud2", **site}, MAPPING, axis=2, bottom=vs.kbot - 1)
before = nitrogen()
for _ in range(STEPS):
    ocean.step(ocean.state)
    for name, tracer in water.items():
        transport(tracer, SINKING if name == "detritus" else 0)
    water["oxygen"][..., -1] = 250  # from the air
    for nutrient in ("nitrate", "ammonium"):  # plankton in the top layer
        growth = water[nutrient][..., -1] * 0.3 * STEP / DAY
        water[nutrient][..., -1] -= growth
        water["detritus"][..., -1] += growth
    bed.step(STEP, water, thickness=LAYER, sinking={"detritus": SINKING}, temperature=vs.temp[..., vs.tau])
print(f"nitrogen closes to {abs(sum(nitrogen() - before)) / before[0]:.0e} of that in the water")

maps = {
    "depth (m)": vs.ht,
    "bottom oxygen\n(mmol m$^{-3}$)": np.take_along_axis(water["oxygen"], vs.kbot[..., None] - 1, 2)[..., 0],
    "loss as N$_2$\n(mmol N m$^{-2}$ d$^{-1}$)": bed.totals("nitrogen").escaped * DAY / (STEPS * STEP),
}
figure, panels = plt.subplots(3, figsize=(5, 7.5), sharex=True, layout="constrained")
for panel, (label, values) in zip(panels, maps.items(), strict=True):
    in_sea = np.where(vs.kbot > 0, values, np.nan)[2:-2, 2:-2].T
    figure.colorbar(panel.pcolormesh(vs.xt[2:-2] / 1e3, vs.yt[2:-2] / 1e3, in_sea), label=label)
    panel.set(facecolor="0.85", ylabel="y (km)", aspect="equal")
panels[-1].set(xlabel="x (km)")
figure.savefig("veros_shelf.png", dpi=150)
