"""A tidal estuary on a masked 2-D grid, coupled both ways. Its flats fall dry. Writes estuary.png."""

import matplotlib.pyplot as plt
import numpy as np
from scipy.sparse import csc_array
from scipy.sparse.linalg import spsolve

from bmi_sediment import SedimentBmi

STEP, STEPS, SINKING = 1800.0, 480, 2 / 86400  # s; ten days; m s-1
y, x = np.mgrid[-5:6, :20]
bed = (3 + 0.1 * x) * (np.sqrt(abs(y) / (2 + 0.17 * x)) - 1) + 0.7  # m above mean sea level
mask = bed < 0.7  # a funnel that opens to the sea in the east
count, ys, xs = mask.sum(), y[mask], x[mask]

# The host. Each cell drains to one neighbour: across to the channel, and then along it.
drains = ((ys[:, None] == ys - np.sign(ys)) & (xs[:, None] == xs + (ys == 0))).astype(float)  # [to, from]
head, mouth = (ys == 0) & (xs == 0), (ys == 0) & (xs == xs.max())
SOLUTES = ("oxygen", "nitrate", "ammonium")  # the last tracer is detrital nitrogen; all in mmol m-3
river, sea, runoff = np.array([250.0, 80, 10, 30]), np.array([260.0, 5, 1, 2]), 3.0 * head  # m per step


def depth_at(time):
    return np.maximum(np.sin(2 * np.pi * time / 44712) - bed[mask], 0)


def flow(stock, before, after):
    """Implicit upwind transport of stocks (mmol m-2). Also gives what came in from the river and the sea."""
    seaward = spsolve(csc_array(np.eye(count) - drains), runoff + before - after)
    ebb, flood = np.maximum(seaward, 0), np.maximum(-seaward, 0)
    matrix = np.diag(after + ebb + drains @ flood + 1e-30) - drains * ebb - (drains * flood).T
    inflow = np.outer(runoff, river) + np.outer(flood * mouth, sea)
    water = spsolve(csc_array(matrix), stock + inflow)
    return water * after[:, None], inflow.sum(axis=0) - (ebb * mouth) @ water


sediment = SedimentBmi()
site = {"model": "mud", "parameters": {"water_depth": {"values": np.maximum(-bed, 0), "unit": "m"}}}
sediment.initialize(site | {"columns": {"mask": mask.astype(int).tolist()}, "time": {"step": f"{STEP} s"}})


def give(name, values):
    grid = np.zeros(mask.shape)
    grid[mask] = values
    sediment.set_value(name, grid)


def take(name):
    return sediment.get_value(name, np.empty(mask.shape))[mask]


def nitrogen():
    in_bed = take("sea_bottom_sediment_nitrogen~total__z_integral_of_mole_concentration")
    return stock[:, 1:].sum() + in_bed.sum()


depth = depth_at(0)
stock = np.outer(depth, sea)
expected, uptake, dry = nitrogen(), np.zeros(count), np.zeros(count)
for step in range(1, STEPS + 1):
    water = stock / np.where(depth > 0, depth, 1)[:, None]
    rain = water[:, 3] * SINKING * depth / (depth + SINKING * STEP)  # never more than the cell holds
    give("sea_bottom_water__thickness", depth)  # 0 is dry: such a cell exchanges nothing
    give("sea_bottom_surface_nitrogen~organic__deposition_mole_flux", rain)
    give("sea_bottom_surface_carbon~organic__deposition_mole_flux", 6.625 * rain)
    for name, values in zip(SOLUTES, water.T, strict=False):
        give(f"sea_bottom_water_{name}__mole_concentration", values)
    sediment.update()
    upward = [take(f"sea_bottom_surface_{name}__upward_mole_flux") for name in SOLUTES]
    upward[0] -= 2 * take("sea_bottom_surface_sulfide__upward_mole_flux")  # sulfide is negative oxygen
    stock += STEP * np.column_stack([*upward, -rain])
    uptake, dry = uptake - upward[0] * 86400 / STEPS, dry + 100 * (depth == 0) / STEPS
    stock, imported = flow(stock, depth, depth := depth_at(step * STEP))
    lost = 2 * take("sea_bottom_surface_dinitrogen__upward_mole_flux")
    lost += take("sea_bottom_sediment_nitrogen~total__burial_mole_flux")
    expected += imported[1:].sum() - STEP * lost.sum()
print(f"{count} water cells, of which {(dry > 0).sum()} fall dry")
print(f"nitrogen budget, relative error: {abs(nitrogen() / expected - 1):.0e}")

maps = {
    "time dry (%)": dry,
    "oxygen demand of the bed\n(mmol m$^{-2}$ d$^{-1}$)": uptake,
    "nitrate at the end\n(mmol m$^{-3}$)": stock[:, 1] / np.where(depth > 0, depth, np.nan),
}
figure, panels = plt.subplots(3, figsize=(5.5, 7), sharex=True, layout="constrained")
for panel, (label, values) in zip(panels, maps.items(), strict=True):
    grid = np.full(mask.shape, np.nan)
    grid[mask] = values
    figure.colorbar(panel.pcolormesh(x, y, grid), label=label)
    panel.set(facecolor="0.85", ylabel="cells from the channel")
panels[-1].set(xlabel="cells from the river", xticks=range(0, 20, 5))
figure.savefig("estuary.png", dpi=150)
