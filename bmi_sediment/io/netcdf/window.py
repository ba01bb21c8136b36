"""Read some cells of a record, and little more of the file than those."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from bmi_sediment.io.netcdf.axes import Axes
from bmi_sediment.io.netcdf.beside import bad_flags
from bmi_sediment.io.netcdf.library import filled

_VALUES_PER_CALL = 30_000  # take about as long as one more call of the library
_MOST_WASTE = 16  # cells read for each that is wanted; every box may decompress the same chunk again

Box = tuple[slice, ...]


def read_box(
    variable: Any, axes: Axes, record: int | slice, box: Box = (), levels: slice = slice(None)
) -> np.ndarray:
    """Levels by cells, unpacked and with NaN for fill values. Without a box, all cells."""
    wanted: dict[str | None, Any] = {name: slice(None) for name in axes.horizontal}
    wanted |= dict(zip(axes.horizontal, box, strict=False)) | {axes.vertical: levels, axes.time: record}
    values = filled(variable[tuple(wanted.get(name, 0) for name in variable.dimensions) or ...])
    if axes.vertical is None:
        return values.reshape(1, -1)
    kept = [name for name in variable.dimensions if isinstance(wanted.get(name), slice)]
    values = np.moveaxis(values, kept.index(axes.vertical), 0)
    return values.reshape(len(values), -1)


class Window:
    """`cells` are flat indices along the horizontal axes, in any order and with any repeats."""

    def __init__(self, axes: Axes, cells: np.ndarray) -> None:
        self.axes, self.cells = axes, cells
        self._boxes = list(self._covering(np.arange(cells.size))) if axes.horizontal else []

    def read(self, variable: Any, record: int) -> np.ndarray:
        """Levels by cells, of any variable with these axes. What is flagged as bad is NaN."""
        values = self._read(variable, record)
        for flags, bad in bad_flags(variable):
            values[np.isin(self._read(flags, record), bad)] = np.nan
        return values

    def _read(self, variable: Any, record: int) -> np.ndarray:
        if not self._boxes:
            return read_box(variable, self.axes, record)
        if len(self._boxes) == 1:
            box, _, inside = self._boxes[0]
            return read_box(variable, self.axes, record, box).take(inside, axis=1)
        values = np.empty((self.axes.levels, self.cells.size))
        for box, positions, inside in self._boxes:
            values[:, positions] = read_box(variable, self.axes, record, box)[:, inside]
        return values

    def _covering(self, positions: np.ndarray) -> Iterator[tuple[Box, np.ndarray, np.ndarray]]:
        """Boxes, each with the positions of its cells in the window and their flat indices within it."""
        indices = np.array(np.unravel_index(self.cells[positions], self.axes.shape))
        corner = indices.min(axis=1)
        sides = indices.max(axis=1) - corner + 1
        wanted = 1 + np.count_nonzero(np.diff(np.sort(self.cells[positions])))
        if math.prod(sides) <= _MOST_WASTE * wanted + _VALUES_PER_CALL // self.axes.levels:
            box = tuple(slice(low, low + side) for low, side in zip(corner, sides, strict=True))
            yield box, positions, np.ravel_multi_index(tuple(indices - corner[:, None]), sides)
            return
        longest = sides.argmax()
        is_low = indices[longest] < corner[longest] + sides[longest] // 2
        yield from self._covering(positions[is_low])
        yield from self._covering(positions[~is_low])
