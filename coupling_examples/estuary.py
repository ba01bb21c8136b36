"""A tidal estuary on a 2-D grid, coupled both ways. Its flats fall dry. Writes estuary.png."""

import matplotlib.pyplot as plt
import numpy as np
from scipy.sparse import csc_array
from scipy.sparse.linalg import spsolve

from bmi_sediment import BedExchange

STEP, STEPS, SINKING = 1800.0, 480, 2 / 86400  # s; ten days; m s-1
y, x = np.mgrid[-5:6, :20]
bed = (3 + 0.1 * x) * (np.sqrt(abs(y) / (2 + 0.17 * x)) - 1) + 0.7  # m above mean sea level
mask = bed < 0.7  # a funnel that opens to the sea in the east
count, ys, xs = mask.sum(), y[mask], x[mask]

# The host. Each cell drains to one neighbour: across to the channel, and then along it.
drains = ((ys[:, None] == ys - np.sign(ys)) & (xs[:, None] == xs + (ys == 0))).astype(float)  # [to, from]
head, mouth = (ys == 0) & (xs == 0), (ys == 0) & (xs == xs.max())
TRACERS = ("oxygen", "nitrate", "ammonium", "detritus")  # mmol m-3; detritus counts its nitrogen
river, sea, runoff = np.array([250.0, 80, 10, 30]), np.array([260.0, 5, 1, 2]), 3.0 * head  # m per step


def depth_at(time):
    return np.maximum(np.sin(2 * np.pi * time / 44712) - bed[mask], 0)


def flow(water, before, after):
    """Implicit upwind transport. Also gives what came in from the river and the sea, in mmol m-2."""
    seaward = spsolve(csc_array(np.eye(count) - drains), runoff + before - after)
    ebb, flood = np.maximum(seaward, 0), np.maximum(-seaward, 0)
    matrix = np.diag(after + ebb + drains @ flood + 1e-30) - drains * ebb - (drains * flood).T
    inflow = np.outer(runoff, river) + np.outer(flood * mouth, sea)
    water = spsolve(csc_array(matrix), water * before[:, None] + inflow)
    return water, inflow.sum(axis=0) - (ebb * mouth) @ water


mapping = {
    "solutes": {name: {"variable": name, "unit": "mmol m-3"} for name in TRACERS[:3]},
    "released_as": {"sulfide": {"oxygen": -2}},  # sulfide is negative oxygen
    "particles": {
        "detritus": {"unit": "mmol N m-3", "holds": {"organic_carbon": 6.625, "organic_nitrogen": 1}}
    },
}
site = {"model": "mud", "parameters": {"water_depth": {"values": np.maximum(-bed[mask], 0), "unit": "m"}}}
sediment = BedExchange(site | {"columns": count, "time": {"step": f"{STEP} s"}}, mapping)


def nitrogen():
    return depth @ water[:, 1:].sum(axis=1) + sediment.totals("nitrogen").balance.sum()


depth, water = depth_at(0), np.tile(sea, (count, 1))
expected, uptake, dry = nitrogen(), np.zeros(count), np.zeros(count)
for step in range(1, STEPS + 1):
    oxygen, tracers = water[:, 0].copy(), dict(zip(TRACERS, water.T, strict=True))
    sediment.step(STEP, tracers, thickness=depth, sinking={"detritus": SINKING})  # a depth of 0 is dry
    uptake += (oxygen - water[:, 0]) * depth * 86400 / (STEPS * STEP)
    dry += 100 * (depth == 0) / STEPS
    water, imported = flow(water, depth, depth := depth_at(step * STEP))
    expected += imported[1:].sum()
print(f"{count} water cells, of which {(dry > 0).sum()} fall dry")
print(f"nitrogen budget, relative error: {abs(nitrogen() / expected - 1):.0e}")

maps = {
    "time dry (%)": dry,
    "oxygen demand of the bed\n(mmol m$^{-2}$ d$^{-1}$)": uptake,
    "nitrate at the end\n(mmol m$^{-3}$)": np.where(depth > 0, water[:, 1], np.nan),
}
figure, panels = plt.subplots(3, figsize=(5.5, 7), sharex=True, layout="constrained")
for panel, (label, values) in zip(panels, maps.items(), strict=True):
    grid = np.full(mask.shape, np.nan)
    grid[mask] = values
    figure.colorbar(panel.pcolormesh(x, y, grid), label=label)
    panel.set(facecolor="0.85", ylabel="cells from the channel")
panels[-1].set(xlabel="cells from the river", xticks=range(0, 20, 5))
figure.savefig("estuary.png", dpi=150)
