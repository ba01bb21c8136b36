"""A tidal estuary on a 2-D grid, coupled both ways. Its flats fall dry, and its tide scours the channel.

Writes estuary.png.
"""

import matplotlib.pyplot as plt
import numpy as np
from scipy.sparse import csc_array
from scipy.sparse.linalg import spsolve

from bmi_sediment import BedExchange

STEP, STEPS, SINKING, TIDE = 1800.0, 480, 10 / 86400, 44712.0  # s; ten days; m s-1; s
y, x = np.mgrid[-5:6, :20]
bed = (3 + 0.1 * x) * (np.sqrt(abs(y) / (2 + 0.17 * x)) - 1) + 0.7  # m above mean sea level
mask = bed < 0.7  # a funnel that opens to the sea in the east
count, ys, xs = mask.sum(), y[mask], x[mask]

# The host. Each cell drains to one neighbour: across to the channel, and then along it.
drains = ((ys[:, None] == ys - np.sign(ys)) & (xs[:, None] == xs + (ys == 0))).astype(float)  # [to, from]
head, mouth = (ys == 0) & (xs == 0), (ys == 0) & (xs == xs.max())
TRACERS = ("oxygen", "nitrate", "ammonium", "detritus")  # mmol m-3; detritus counts its nitrogen
river, sea, runoff = np.array([250.0, 80, 10, 30]), np.array([260.0, 5, 1, 2]), 0.5 * head  # m per step


def depth_at(time):
    return np.maximum(np.sin(2 * np.pi * time / TIDE) - bed[mask], 0)


def stress_at(time):
    """In Pa. One slope of the surface drives the tide, so the stress on the bed grows with the depth."""
    return 1025 * 9.81 * depth_at(time) * 1.5e-5 * np.cos(2 * np.pi * time / TIDE) ** 2


def flow(water, before, after):
    """Implicit upwind transport and mixing. Also gives the gain from the river and the sea, in mmol m-2."""
    seaward = spsolve(csc_array(np.eye(count) - drains), runoff + before - after)
    ebb, flood = np.maximum(seaward, 0), np.maximum(-seaward, 0)
    matrix = np.diag(after + ebb + drains @ flood + 1e-30) - drains * ebb - (drains * flood).T
    eddies = (drains + drains.T) * np.minimum.outer(after, after) / 2  # m per step
    matrix += np.diag(eddies.sum(axis=0)) - eddies
    inflow = np.outer(runoff, river) + np.outer(flood * mouth, sea)
    water = spsolve(csc_array(matrix), water * before[:, None] + inflow)
    return water, inflow.sum(axis=0) - (ebb * mouth) @ water


mapping = {
    "solutes": {name: {"variable": name, "unit": "mmol m-3"} for name in TRACERS[:3]},
    "released_as": {"sulfide": {"oxygen": -2}},  # sulfide is negative oxygen
    "particles": {
        "detritus": {"unit": "mmol N m-3", "holds": {"organic_carbon": 6.625, "organic_nitrogen": 1}}
    },
    "eroded_as": {"labile_nitrogen": {"detritus": 1}},  # older matter leaves with the grains
}


def run(erodibility):
    """The fresh carbon in each cell's bed at the end, in mmol m-2."""
    parameters = {"water_depth": {"values": np.maximum(-bed[mask], 0), "unit": "m"}}
    site = {"model": "mud2", "parameters": parameters | {"erodibility": erodibility}}
    sediment = BedExchange(site | {"columns": count, "time": {"step": f"{STEP} s"}}, mapping)

    def nitrogen():
        return depth @ water[:, 1:].sum(axis=1) + sediment.totals("nitrogen").balance.sum()

    depth, water = depth_at(0), np.tile(sea, (count, 1))
    expected = nitrogen()
    for time in STEP * np.arange(STEPS):
        tracers = dict(zip(TRACERS, water.T, strict=True))  # a thickness of 0 is dry
        sediment.step(STEP, tracers, thickness=depth, sinking={"detritus": SINKING}, stress=stress_at(time))
        water, imported = flow(water, depth, depth := depth_at(time + STEP))
        expected += imported[1:].sum()
    print(f"erodibility {erodibility}: nitrogen closes to {abs(nitrogen() / expected - 1):.0e}")
    profile = sediment.sediment.get_value_ptr
    in_layers = profile("labile_carbon") * (1 - profile("porosity")) * profile("layer_thickness")
    return in_layers.reshape(-1, count).sum(axis=0)


stress = np.max([stress_at(time) for time in np.linspace(0, TIDE, 100)], axis=0)
print(f"{count} water cells, of which {(depth_at(0.75 * TIDE) == 0).sum()} fall dry")
firm, soft = run("0 kg m-2 s-1"), run("2e-5 kg m-2 s-1")
for place, cells in (("the channel", ys == 0), ("quiet water", stress < 0.1)):
    print(f"{place} holds {firm[cells].mean():.0f} mmol C m-2, and {soft[cells].mean():.0f} with erosion")

maps = [
    ("Peak stress of the tide", "Pa", stress, stress.max()),
    ("Fresh carbon in the bed, without erosion", "mmol m$^{-2}$", firm, soft.max()),
    ("With erosion", "mmol m$^{-2}$", soft, soft.max()),
]
figure, panels = plt.subplots(3, figsize=(5.5, 7), sharex=True, layout="constrained")
for panel, (title, label, values, highest) in zip(panels, maps, strict=True):
    grid = np.full(mask.shape, np.nan)
    grid[mask] = values
    image = panel.pcolormesh(x, y, grid, vmin=0, vmax=highest)
    figure.colorbar(image, label=label, extend="max" if values.max() > highest else "neither")
    panel.set(title=title, facecolor="0.7", ylabel="cells from the channel")
panels[-1].set(xlabel="cells from the river", xticks=range(0, 20, 5))
figure.savefig("estuary.png", dpi=150)
