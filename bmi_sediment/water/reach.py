"""The water that a boundary, be it a bed or the air, exchanges with in one step.

In a long step a bed draws on far more than the layer that touches it. Taking only that layer would starve
the bed of oxygen and of rain, the more so the thinner the layers.
"""

from typing import NamedTuple

import numpy as np

from bmi_sediment.solver.jit import compiled
from bmi_sediment.water.basin import Basin
from bmi_sediment.water.physics import sum_over, transport, weighted

_ROUNDING = 1e-12


class Reach(NamedTuple):
    shares: np.ndarray  # by boundary, layer and column: where its exchange takes place; they sum to 1
    dilution: np.ndarray  # m-1, likewise: what a layer's concentration gains from a unit amount per area
    thickness: np.ndarray  # m, by boundary and column; no layer runs out if each takes less than this holds

    def seen(self, values: np.ndarray) -> np.ndarray:
        """From values by row, layer and column to those by row, boundary and column."""
        return weighted(self.shares, values)

    def add(self, values: np.ndarray, gain: np.ndarray, lowest: np.ndarray) -> int:
        """Add a gain, by row, boundary and column, in the values' unit times m.

        Returns a row that falls below its `lowest` by more than rounding, or else -1.
        """
        return _add(self.shares, self.dilution, values, gain, lowest)


def one_layer(basin: Basin, layer: int) -> Reach:
    """Of a boundary as wide as the surface, which exchanges with this layer alone."""
    shares = np.zeros((1, *basin.shape))
    shares[0, layer] = 1.0
    return Reach(shares, shares / basin.volumes, basin.volumes[[layer]])


def reach_of(contact: np.ndarray, basin: Basin, mixing: np.ndarray, step: float) -> Reach:
    """Of boundaries with this area in each layer, as far as a diffusivity (m2 s-1) carries in a step (s)."""
    return Reach(*_reach(contact, mixing, basin.areas, basin.fill, basin.thickness, basin.volumes, step))


@compiled
def _reach(
    contact: np.ndarray,
    mixing: np.ndarray,
    areas: np.ndarray,
    fill: np.ndarray,
    layer_thickness: np.ndarray,
    volumes: np.ndarray,
    step: float,
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    count, (layers, columns) = len(contact), volumes.shape
    dilution, shares = np.empty((count, layers, columns)), np.empty((count, layers, columns))
    for each in range(count):
        for k in range(layers):
            for column in range(columns):
                dilution[each, k, column] = contact[each, k] / volumes[k, column]
    transport(dilution, mixing, np.zeros(dilution.shape), areas, fill, layer_thickness, step)
    from_all = np.zeros((layers, columns))
    for each in range(count):
        area = 0.0
        for k in range(layers):
            area += contact[each, k]
        for k in range(layers):
            for column in range(columns):
                shares[each, k, column] = dilution[each, k, column] * volumes[k, column] / area
                from_all[k, column] += dilution[each, k, column]
    thickness = 1 / sum_over(from_all, shares)
    for column in range(columns):
        most_taken = 1.0
        for k in range(layers):
            taken = 0.0
            for each in range(count):
                taken += dilution[each, k, column] * thickness[each, column]
            most_taken = max(most_taken, taken)
        for each in range(count):
            thickness[each, column] /= most_taken
    return shares, dilution, thickness


@compiled
def _add(
    shares: np.ndarray, dilution: np.ndarray, values: np.ndarray, gain: np.ndarray, lowest: np.ndarray
) -> int:
    count, layers, columns = shares.shape
    seen, overdrawn = weighted(shares, values), -1
    evenly, by_content = np.empty((count, columns)), np.empty((count, columns))
    change = np.empty(columns)
    for row in range(len(values)):
        for each in range(count):
            for column in range(columns):
                # A loss falls on each layer by what it holds, so that an empty one loses nothing.
                amount, held = gain[row, each, column], seen[row, each, column]
                is_loss = amount < 0 and lowest[row] >= 0 and held > 0
                evenly[each, column] = 0.0 if is_loss else amount
                by_content[each, column] = amount / held if is_loss else 0.0
        for k in range(layers):
            change[:] = 0.0
            for each in range(count):
                for column in range(columns):
                    amount = evenly[each, column] + by_content[each, column] * values[row, k, column]
                    change[column] += dilution[each, k, column] * amount
            for column in range(columns):
                before = values[row, k, column]
                after = before + change[column]
                if after < lowest[row] - _ROUNDING * abs(before) - 1e-200:
                    overdrawn = row
                values[row, k, column] = max(after, lowest[row])
    return overdrawn
