"""Choose the level of a host's variable that lies on the bed."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from bmi_sediment.errors import InputError, warn
from bmi_sediment.io.frame import Frame, Geography
from bmi_sediment.io.netcdf.axes import follows_the_bed, is_bottom_first, is_from_glm
from bmi_sediment.io.netcdf.library import numeric_variable, open_dataset
from bmi_sediment.io.netcdf.markers import Marked, is_level_number, known_markers, level_indices, read_marker
from bmi_sediment.io.netcdf.padding import MARKER_KEY, check_marked, refuse_padding
from bmi_sediment.io.netcdf.water import (
    at_levels,
    deepest,
    is_length,
    is_nonzero,
    tracers_beside,
)
from bmi_sediment.io.netcdf.window import Window, read_box
from bmi_sediment.io.paths import File

# The config's `bottom`: first or last, a level's number, or a file and its variable that marks the bed.
Bottom = str | int | tuple[File, str] | None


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

    def marked_by_grid(self, values: np.ndarray, grid: Geography | None) -> Marked | None:
        """The bed in the file of the run's grid. `values` are the first record."""
        if grid is None or grid.file is None:
            return None
        with open_dataset(grid.file) as dataset:
            found = self.marked_by([dataset[grid.variable], *known_markers(dataset)])
            return next((each for each in found if each.is_mask or self._ends_at(values, each.levels)), None)

    def guide(self, values: np.ndarray) -> str | None:
        """A variable that has fill values where this one has padding."""
        bottom_first = bool(self.bottom_first)
        at_bed = at_levels(values, deepest(np.isfinite(values), bottom_first))
        if is_length(self.variable) or (np.isfinite(at_bed) & ~is_nonzero(self.variable, at_bed)).any():
            for other in tracers_beside(self.variable):
                if self._ends_at(values, deepest(np.isfinite(self.window.read(other, 0)), bottom_first)):
                    return str(other.name)
        return None

    def _ends_at(self, values: np.ndarray, levels: np.ndarray) -> bool:
        """Whether the variable has padding below these levels: zeros, or thicknesses that are not masked."""
        if self.bottom_first is None or np.isnan(at_levels(values, levels)[levels >= 0]).any():
            return False
        index = np.arange(len(values))[:, None]
        below = values[(index < levels if self.bottom_first else index > levels) & (levels >= 0)]
        is_padding = is_length(self.variable) or not is_nonzero(self.variable, below).any()
        return is_padding and bool(np.isfinite(below).any())


class AboveBed:
    """The layer at a height (m) above the bed, by GLM's heights of the layers' tops or GOTM's thicknesses."""

    def __init__(self, layered: Layered, height: float) -> None:
        variable, self._window, self._height = layered.variable, layered.window, height
        self._is_summed, self.description = not is_from_glm(variable), f"the layer {height:g} m above the bed"
        alike = [
            name
            for name, each in variable.group().variables.items()
            if each.dimensions == variable.dimensions
        ]
        self._name = next((name for name in (["h"] if self._is_summed else ["H", "z"]) if name in alike), "")
        if not (self._name and layered.bottom_first and layered.bottom is None and height >= 0):
            raise InputError(
                "'height' is for the output of GLM or GOTM, in place of 'bottom', and is 0 or more"
            )

    def read(self, variable: Any, record: int) -> np.ndarray:
        tops = self._window.read(variable.group()[self._name], record)
        tops = tops.cumsum(axis=0) if self._is_summed else tops
        if not (reaches := tops >= self._height).any(axis=0).all():
            raise InputError(f"in record {record} the water is shallower than the 'height'")
        return at_levels(self._window.read(variable, record), reaches.argmax(axis=0))


class Bed:
    """The bed in one file: at fixed levels if anything marks them, or else at the deepest value."""

    def __init__(
        self, layered: Layered, frame: Frame, origin: str, earlier: "Bed | None", may_bridge: bool
    ) -> None:
        """`earlier` is that of the first file of the series. Warnings begin with `origin`."""
        self._window, self._frame, self._origin, self._may_bridge = layered.window, frame, origin, may_bridge
        self._bottom_first = bool(layered.bottom_first)
        variable, vertical = layered.variable, str(layered.window.axes.vertical)
        values = self._window.read(variable, 0)
        self._compared = np.full(values.shape[1], -1)  # levels known to be those of the other variables
        self._proven = self._compared  # levels known to be water, though they may hold 0
        self._guide: str | None = None  # the variable whose fill values give the bed, if it is another

        may_be_padded = not follows_the_bed(variable, vertical)
        marked = layered.stated()
        if marked is None and may_be_padded:
            marked = layered.marked_by_grid(values, frame.geography)
        self._fixed = marked.levels if marked else None
        self._usual = self._deepest_ever(variable, values, earlier) if marked is None else marked.levels
        span = " to ".join(
            dict.fromkeys(
                str(end(self._usual[self._usual >= 0], initial=self._usual.max()) + 1)
                for end in (np.min, np.max)
            )
        )
        self.description = f"level {span} of {len(values)} along '{vertical}'"
        if marked:
            if not isinstance(layered.bottom, int):
                check_marked(variable, self._window, marked, frame, origin)
            return
        if layered.bottom_first is None:
            raise InputError(
                f"cannot tell which end of the dimension '{vertical}' is the bed; "
                "give 'bottom: first' or 'bottom: last'"
            )
        if may_be_padded:
            self._guide = layered.guide(values)
            if self._guide:
                return
            levels = deepest(np.isfinite(values), self._bottom_first)
            proven = earlier._proven if earlier else self._proven
            self._proven = refuse_padding(variable, self._window, values, levels, proven, frame)
        self._others = frame.seen.layered.setdefault(Path(variable.group().filepath()), [])
        if variable.name not in self._others:
            self._others.append(variable.name)

    def read(self, variable: Any, record: int) -> np.ndarray:
        """NaN for a cell with no water."""
        values = self._window.read(variable, record)
        if self._guide is not None:
            return self._at_marked(
                variable, record, values, self._levels_of(variable.group()[self._guide], record)
            )
        if self._fixed is not None:
            return self._at_marked(variable, record, values, self._fixed)
        levels = deepest(np.isfinite(values), self._bottom_first)
        is_moved = (levels != self._usual) & (levels >= 0) & (self._usual >= 0)
        # At a station a sensor has failed. In a model the bed may have moved.
        if is_moved.any() and (self._may_bridge or not self._window.axes.horizontal):
            return self._at_marked(variable, record, values, np.where(self._usual < 0, levels, self._usual))
        if ((levels != self._compared) & (levels >= 0)).any():
            self._require_same_levels(variable, record, levels)
            self._compared = np.where(levels >= 0, levels, self._compared)
        if is_moved.any() and self._origin:
            cell = int(is_moved.argmax())
            warn(
                f"{self._origin}: in record {record}, {self._frame.column_name(cell)} is read at level "
                f"{levels[cell] + 1} in place of {self._usual[cell] + 1}; if that is a gap, give 'max_gap'"
            )
            self._origin = ""  # once is enough
        return at_levels(values, levels)

    def _deepest_ever(self, variable: Any, values: np.ndarray, earlier: "Bed | None") -> np.ndarray:
        """In the first record and the first file, and for a lone station in any record."""
        has_value, axes = np.isfinite(values), self._window.axes
        if not axes.horizontal and axes.time and not has_value[0 if self._bottom_first else -1].all():
            has_value = np.isfinite(read_box(variable, axes, slice(None))).any(axis=1, keepdims=True)
        if earlier and earlier._window.axes == axes:
            has_value |= np.arange(axes.levels)[:, None] == earlier._usual
        return deepest(has_value, self._bottom_first)

    def _levels_of(self, variable: Any, record: int) -> np.ndarray:
        return deepest(np.isfinite(self._window.read(variable, record)), self._bottom_first)

    def _at_marked(self, variable: Any, record: int, values: np.ndarray, levels: np.ndarray) -> np.ndarray:
        at_bed = at_levels(values, levels)
        missing = np.flatnonzero(np.isnan(at_bed))
        has_values = is_nonzero(variable, values[:, missing]).any(axis=0)
        if has_values.any() and is_length(variable):  # thicknesses are given on land too
            has_values &= levels[missing] >= 0
        if self._may_bridge:
            has_values &= levels[missing] < 0
        if has_values.any():
            position = int(missing[has_values.argmax()])
            cell, level = self._frame.column_name(position), levels[position] + 1
            fault = f"a fill value at the bed of {cell}, which is level {level}"
            raise InputError(
                f"record {record} has {fault if level else f'values in {cell}, which is marked as land'}; "
                f"bridge such a gap with 'max_gap', or mark another bed with 'bottom: LEVEL' or {MARKER_KEY}"
            )
        return at_bed

    def _require_same_levels(self, variable: Any, record: int, levels: np.ndarray) -> None:
        for name in self._others:
            other = variable.group()[name]
            if name == variable.name or other.dimensions != variable.dimensions:
                continue
            theirs = self._levels_of(other, record)
            if (differs := (theirs != levels) & (theirs >= 0) & (levels >= 0)).any():
                position = int(differs.argmax())
                raise InputError(
                    f"in record {record} and {self._frame.column_name(position)}, its deepest value is at "
                    f"level {levels[position] + 1}, but that of '{name}' is at level {theirs[position] + 1}; "
                    f"give both {MARKER_KEY} with a mask or the shallower of the two"
                )
