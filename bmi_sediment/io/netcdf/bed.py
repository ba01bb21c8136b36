"""Choose the level of a host's variable that lies on the bed."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from bmi_sediment.errors import InputError, warn
from bmi_sediment.io.frame import Frame, Geography
from bmi_sediment.io.netcdf.axes import follows_the_bed, is_bottom_first
from bmi_sediment.io.netcdf.library import numeric_variable, open_dataset
from bmi_sediment.io.netcdf.markers import Marked, is_level_number, known_markers, level_indices, read_marker
from bmi_sediment.io.netcdf.water import (
    at_levels,
    deepest,
    has_fills_below_bed,
    is_length,
    is_nonzero,
    is_physical,
    tracers_beside,
)
from bmi_sediment.io.netcdf.window import Window

# The config's `bottom`: first or last, a level's number, or a file and its variable that marks the bed.
Bottom = str | int | tuple[Path, str] | None
_MARKER_KEY = "'bottom: {file: FILE, variable: NAME}'"


@dataclass(frozen=True)
class Layered:
    """A variable with a vertical axis in an open file, and the cells that are read."""

    variable: Any
    window: Window
    geography: Geography
    bottom: Bottom

    @property
    def bottom_first(self) -> bool | None:
        if isinstance(self.bottom, str):
            return self.bottom == "first"
        return is_bottom_first(self.variable, str(self.window.axes.vertical))

    def stated(self) -> Marked | None:
        """The bed that the config or the file itself states."""
        if isinstance(self.bottom, int):
            level = level_indices(np.array([self.bottom]), self.window.axes.levels, "'bottom'")
            return Marked(np.repeat(level, self.window.cells.size), None, is_mask=False)
        if not isinstance(self.bottom, tuple):
            return next(self.marked_by(known_markers(self.variable.group())), None)
        with open_dataset(self.bottom[0]) as dataset:
            try:
                marker = numeric_variable(dataset, self.bottom[1])
                return read_marker(marker, self.window, self.geography, self.bottom_first)
            except InputError as error:
                raise InputError(f"bottom: {error}") from None

    def marked_by(self, markers: list[Any]) -> Iterator[Marked]:
        """By those that fit the variable. Nobody asked for them, so the others are no fault."""
        for marker in markers:
            with suppress(InputError):
                marked = read_marker(marker, self.window, self.geography, self.bottom_first)
                if marked.is_mask or is_level_number(marker):
                    yield marked


class Bed:
    """The bed in one file: at fixed levels if anything marks them, or else at the deepest value."""

    def __init__(self, layered: Layered, frame: Frame, origin: str, earlier: "Bed | None") -> None:
        """`earlier` is that of the first file of the series. Warnings begin with `origin`."""
        self._window, self._frame = layered.window, frame
        variable, vertical = layered.variable, str(layered.window.axes.vertical)
        values = self._window.read(variable, 0)
        self._known = np.full(values.shape[1], -1)  # the levels that have been compared
        self._proven = self._known  # levels that have had a value other than 0
        marked = layered.stated()
        if marked and isinstance(layered.bottom, tuple) and not marked.is_mask:
            self._check_marked(variable, values, marked, origin)
        is_level = not follows_the_bed(variable, vertical)
        if marked is None and is_level:
            marked = _implied(layered, values, frame.geography)
        self._fixed = marked.levels if marked else None
        self._bottom_first = bool(layered.bottom_first)
        if marked:
            return
        if layered.bottom_first is None:
            raise InputError(
                f"cannot tell which end of the dimension '{vertical}' is the bed; "
                "give 'bottom: first' or 'bottom: last'"
            )
        if is_level:
            self._refuse_padding(variable, values, earlier)
        self._others = frame.seen.layered.setdefault(Path(variable.group().filepath()), [])
        if variable.name not in self._others:
            self._others.append(variable.name)

    def read(self, variable: Any, record: int) -> np.ndarray:
        """NaN for a cell with no water."""
        values = self._window.read(variable, record)
        if self._fixed is None:
            levels = deepest(np.isfinite(values), self._bottom_first)
            if ((levels != self._known) & (levels >= 0)).any():
                self._require_same_levels(variable, record, levels)
                self._known = np.where(levels >= 0, levels, self._known)
            return at_levels(values, levels)
        at_bed = at_levels(values, self._fixed)
        is_hole = np.isnan(at_bed) & (self._fixed >= 0) & np.isfinite(values).any(axis=0)
        if is_hole.any():
            position = int(is_hole.argmax())
            raise InputError(
                f"record {record} has a fill value at the bed of {self._frame.column_name(position)}, "
                f"which is level {self._fixed[position] + 1}; mark another bed with {_MARKER_KEY}"
            )
        return at_bed

    def _require_same_levels(self, variable: Any, record: int, levels: np.ndarray) -> None:
        for name in self._others:
            other = variable.group()[name]
            if name == variable.name or other.dimensions != variable.dimensions:
                continue
            theirs = deepest(np.isfinite(self._window.read(other, record)), self._bottom_first)
            if (differs := (theirs != levels) & (theirs >= 0) & (levels >= 0)).any():
                position = int(differs.argmax())
                raise InputError(
                    f"in record {record} and {self._frame.column_name(position)}, its deepest value is at "
                    f"level {levels[position] + 1}, but that of '{name}' is at level {theirs[position] + 1}; "
                    f"give both {_MARKER_KEY} with a mask or the shallower of the two"
                )

    def _refuse_padding(self, variable: Any, values: np.ndarray, earlier: "Bed | None") -> None:
        """NEMO and FESOM write 0 below the bed. Anoxic water has 0 too, but not in everything or for ever."""
        window = self._window
        levels = deepest(np.isfinite(values), self._bottom_first)
        is_zero = (levels >= 0) & ~is_nonzero(variable, at_levels(values, levels))
        if earlier is not None:
            is_zero &= earlier._proven != levels
        has_more = is_nonzero(variable, values).any(axis=0)
        count = variable.shape[variable.dimensions.index(window.axes.time)] if window.axes.time else 1
        for record in {count // 2, count - 1} - {0}:
            if is_zero.any():
                nonzero = is_nonzero(variable, window.read(variable, record))
                is_zero &= at_levels(nonzero, levels) != 1
                has_more |= nonzero.any(axis=0)
        for other in tracers_beside(variable):
            if is_zero.any():
                is_zero &= ~is_nonzero(other, at_levels(window.read(other, 0), levels))
        self._proven = np.where(is_zero, -1, levels)
        if (is_zero & has_more).any() and not has_fills_below_bed(variable, window.axes):
            position = int((is_zero & has_more).argmax())
            where = "everywhere" if is_zero[levels >= 0].all() else f"in {self._frame.column_name(position)}"
            raise InputError(
                f"its deepest level is 0 {where}, as NEMO and FESOM write below the bed; give {_MARKER_KEY} "
                f"with the 3-D mask or the number of each cell's bottom level, or 'bottom: "
                f"{levels[position] + 1}' if that level is water in every cell"
            )

    def _check_marked(self, variable: Any, values: np.ndarray, marked: Marked, origin: str) -> None:
        """Level numbers are easily one off."""
        witness = next(filter(is_physical, [variable, *tracers_beside(variable)]), variable)
        if marked.bottom_first is None or is_length(witness) or (marked.levels < 0).all():
            return
        shown = values if witness is variable else self._window.read(witness, 0)
        own = deepest(is_nonzero(witness, shown), marked.bottom_first)
        is_wet = (marked.levels >= 0) & (own >= 0)
        too_deep = (marked.levels - own)[is_wet] * (-1 if marked.bottom_first else 1)
        if too_deep.size and (too_deep > 0).all() and is_physical(witness):
            raise InputError(
                f"'{witness.name}' is 0 or missing at every level that 'bottom' marks; it must count the "
                "layers from 1, not their faces"
            )
        if too_deep.size and (too_deep == -1).all():
            warn(
                f"{origin}: every cell has one more level below the one that 'bottom' marks; it counts from 1"
            )


def _implied(layered: Layered, values: np.ndarray, grid: Geography | None) -> Marked | None:
    """The bed that the grid's file, or the fill values of another variable, give."""
    variable, window, bottom_first = layered.variable, layered.window, layered.bottom_first

    def explains(levels: np.ndarray) -> bool:
        """Whether all that the variable has below these levels is padding. Thicknesses are never masked."""
        if bottom_first is None or np.isnan(at_levels(values, levels)[levels >= 0]).any():
            return False
        index = np.arange(len(values))[:, None]
        below = values[(index < levels if bottom_first else index > levels) & (levels >= 0)]
        is_padding = is_length(variable) or not is_nonzero(variable, below).any()
        return is_padding and bool(np.isfinite(below).any())

    if grid is not None and grid.file is not None:
        with open_dataset(grid.file) as dataset:
            markers = [dataset[grid.variable], *known_markers(dataset)]
            for marked in layered.marked_by(markers):
                if marked.is_mask or explains(marked.levels):
                    return marked
    if bottom_first is None:
        return None
    own = deepest(np.isfinite(values), bottom_first)
    if is_length(variable) or ((own >= 0) & ~is_nonzero(variable, at_levels(values, own))).any():
        tracers = tracers_beside(variable)
        for other in list(filter(is_physical, tracers)) or tracers:
            levels = deepest(np.isfinite(window.read(other, 0)), bottom_first)
            if explains(levels):
                return Marked(levels, bottom_first, is_mask=False)
    return None
