"""Move a bed's contents up or down at once, as dredging and capping do.

Porosity stays with the depth, so a grain is followed by the volume of the grains above it. Pore water goes
with its grains and keeps its concentrations. Arrays are by species, layer and column.
"""

from itertools import pairwise

import numpy as np

from bmi_sediment.solver.batch import sum_layers


def share_above(depth: np.ndarray | float, faces: np.ndarray) -> np.ndarray:
    """Of each layer, by column: how much of it lies above a depth (m)."""
    return np.clip((depth - faces[:-1, None]) / np.diff(faces)[:, None], 0.0, 1.0)


def shifted(
    concentrations: np.ndarray, grains: np.ndarray, laid: np.ndarray, in_cap: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The concentrations under `laid` m3 m-2 of new grains, which hold `in_cap`. A negative `laid` cuts.

    `grains` are each layer's volume of them, in m3 m-2. What rises from below is like the last layer. Also
    returns what is pushed out at the foot, as concentration times volume of grains; what rises is negative.
    """
    faces = np.concatenate([np.zeros((1, grains.shape[1])), np.cumsum(grains, axis=0)])
    foot, endless = faces[-1], np.full((1, grains.shape[1]), np.inf)
    # The cap, the old layers and what lies beneath them, where they are now.
    old_faces = np.concatenate([-endless, faces + laid, endless])
    contents = np.concatenate([in_cap[:, None], concentrations, concentrations[:, -1:]], axis=1)

    def between(top: np.ndarray, bottom: np.ndarray) -> np.ndarray:
        overlaps = np.maximum(np.minimum(old_faces[1:], bottom) - np.maximum(old_faces[:-1], top), 0.0)
        return sum_layers((contents * overlaps).swapaxes(0, 1))

    layers = [between(top, bottom) / (bottom - top) for top, bottom in pairwise(faces)]
    pushed_out = between(foot, foot + np.maximum(laid, 0.0)) + np.minimum(laid, 0.0) * concentrations[:, -1]
    return np.where(laid == 0, concentrations, np.stack(layers, axis=1)), pushed_out
