"""Read the bottom values of a host's NetCDF variable, one record at a time."""

import math
import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import cftime
import numpy as np

from bmi_sediment.errors import InputError
from bmi_sediment.io.dates import start_date
from bmi_sediment.io.frame import Frame
from bmi_sediment.io.netcdf.library import NETCDF, filled, open_dataset
from bmi_sediment.io.quantities.fields import DAY
from bmi_sediment.io.units import convert
from bmi_sediment.io.yaml_files import unknown_name

_SAME_CALENDAR = {
    "gregorian": "standard",
    "proleptic_gregorian": "standard",
    "365_day": "noleap",
    "366_day": "all_leap",
}
_VERTICAL_NAME = re.compile(r"zi?|z_\w+|k|nz|depth\w*|lev\w*|layers?|sig\w+|s_rho|s_w", re.IGNORECASE)


def _open(path: Path, variable: str) -> tuple[Any, Any]:
    dataset = open_dataset(path)
    names = list(dataset.variables)
    if variable in names and np.issubdtype(dataset[variable].dtype, np.number):
        return dataset, dataset[variable]
    dataset.close()
    if variable in names:
        raise InputError(f"{path}: the variable '{variable}' does not hold numbers")
    raise InputError(f"{path}: {unknown_name('variable', variable, names)}")


def _attribute(variable: Any, name: str) -> str:
    return str(getattr(variable, name, "")).strip()


def read_whole(path: Path, variable: str) -> np.ndarray:
    """All of a variable, unpacked, with NaN for fill values."""
    with NETCDF:
        dataset, values = _open(path, variable)
        with dataset:
            return filled(values[...])


class NetcdfRecords:
    """One variable's values at the bed of the active cells. `times` (s) is None for a static map."""

    def __init__(self, path: Path, variable: str, name: str, frame: Frame, bottom: object = None) -> None:
        self.origin = f"{path}, variable '{variable}'"
        self._path, self._variable, self._name, self._frame = path, variable, name, frame
        self._handle: tuple[Any, Any] | None = None
        self.times: np.ndarray | None = None
        with self._reading() as (dataset, values):
            self.unit = _attribute(values, "units") or None
            dimensions = list(values.dimensions)
            self._time_axis: int | None = None
            for axis, dimension in enumerate(dimensions):
                if (clock := _time_coordinate(dataset, dimension)) is not None:
                    self._time_axis, self.times = axis, self._seconds(clock)
                    del dimensions[axis]
                    break
            sizes = {name: size for name in dimensions if (size := len(dataset.dimensions[name])) != 1}
            vertical = self._vertical_dimension(dataset, sizes)
            self._vertical_axis = dimensions.index(vertical) if vertical else None
            self._is_uniform = not sizes.keys() - {vertical}
            self._bottom_first = bool(vertical) and self._is_bottom_first(dataset, values, vertical, bottom)
            self._band, self._cells = {}, frame.active
            if across := [name for name in sizes if name != vertical]:  # only rows with active cells are read
                row = math.prod(sizes[name] for name in across[1:])
                first, last = frame.active.min() // row, frame.active.max() // row
                self._band = {values.dimensions.index(across[0]): slice(first, last + 1)}
                self._cells = frame.active - first * row

    def __getstate__(self) -> dict[str, Any]:
        return {**self.__dict__, "_handle": None}

    def close(self) -> None:
        """Release the file; the next read opens it again."""
        with NETCDF:
            if self._handle is not None:
                self._handle[0].close()
                self._handle = None

    def place(self, index: int) -> str:
        """The file and time of a record, for messages."""
        record = (
            "" if self.times is None else f", record {index} ({self.times[index] / DAY:g} d into the run)"
        )
        return f"{self._name}: {self.origin}{record}"

    def read(self, index: int, dry_where_missing: bool) -> np.ndarray:
        """One value, or one per active cell, in the file's unit."""
        with self._reading() as (_, variable):
            selection = tuple(
                index if axis == self._time_axis else self._band.get(axis, slice(None))
                for axis in range(variable.ndim)
            )
            record = filled(variable[selection])
        if self._vertical_axis is None:
            levels = record.reshape(1, -1)
        else:
            record = np.moveaxis(record, self._vertical_axis, 0)
            levels = record.reshape(len(record), -1)[:: 1 if self._bottom_first else -1]
        if not self._is_uniform:
            levels = levels[:, self._cells]
        valid = np.isfinite(levels)
        is_wet = valid.any(axis=0)
        if not dry_where_missing and not is_wet.all():
            cell = self._frame.column_name(int(is_wet.argmin()))
            raise InputError(f"{self.place(index)}: a fill value in {cell}, which is not masked as land")
        return np.where(is_wet, levels[valid.argmax(axis=0), np.arange(levels.shape[1])], np.nan)

    @contextmanager
    def _reading(self) -> Iterator[tuple[Any, Any]]:
        try:
            with NETCDF:
                self._handle = self._handle or _open(self._path, self._variable)
                yield self._handle
        except (InputError, OSError, RuntimeError) as error:
            self.close()
            origin = "" if str(self._path) in str(error) else f"{self.origin}: "
            raise InputError(f"{self._name}: {origin}{error}") from None

    def _seconds(self, clock: Any) -> np.ndarray:
        numbers, units = filled(clock[:]), _attribute(clock, "units")
        if not numbers.size or not np.isfinite(numbers).all():
            raise InputError(f"the time axis '{clock.name}' is empty or has fill values")
        if not units:
            raise InputError(f"the time axis '{clock.name}' has no units")
        if " since " not in units.lower():
            return convert(numbers, units, "s")
        calendar = _attribute(clock, "calendar").lower() or "standard"
        run_calendar = self._frame.calendar.lower()
        if _SAME_CALENDAR.get(calendar, calendar) != _SAME_CALENDAR.get(run_calendar, run_calendar):
            raise InputError(
                f"its calendar is {calendar}, but the run's is {run_calendar}; "
                f"add 'time: {{calendar: {calendar}}}'"
            )
        midnight, offset = start_date(self._frame.start, calendar, self.origin)
        try:
            dates = cftime.num2date(numbers, units, calendar)
        except (ValueError, OverflowError, TypeError) as error:
            raise InputError(f"cannot read the times in '{units}': {error}") from None
        return np.array([(date - midnight).total_seconds() - offset for date in dates])

    def _vertical_dimension(self, dataset: Any, sizes: dict[str, int]) -> str:
        """The name of the vertical dimension, or ""; the others must be those of the grid."""
        grid = [size for size in self._frame.shape if size != 1]
        marked = [name for name in sizes if _is_vertical(dataset, name)]
        for vertical in [*marked, ""] + (list(sizes)[:1] if len(sizes) > max(len(grid), 1) else []):
            if [size for name, size in sizes.items() if name != vertical] in (grid, []):
                return vertical
        found = ", ".join(f"{name} = {size}" for name, size in sizes.items())
        raise InputError(
            f"its dimensions ({found}) do not fit the grid of {' x '.join(map(str, self._frame.shape))} cells"
        )

    def _is_bottom_first(self, dataset: Any, variable: Any, vertical: str, bottom: object) -> bool:
        if bottom is not None:
            if bottom not in ("first", "last"):
                raise InputError(f"'bottom' must be first or last, not '{bottom}'")
            return bottom == "first"
        for name in (vertical, *_attribute(variable, "coordinates").split()):
            coordinate = dataset.variables.get(name)
            if coordinate is not None and vertical in coordinate.dimensions:
                rise = _rise(coordinate, coordinate.dimensions.index(vertical))
                if rise:
                    return rise > 0
        raise InputError(
            f"cannot tell which end of the dimension '{vertical}' is the bed; "
            "give 'bottom: first' or 'bottom: last'"
        )


def _time_coordinate(dataset: Any, dimension: str) -> Any:
    """The variable that holds the times along a dimension, or None if the dimension is not time."""
    along = [each for each in dataset.variables.values() if each.dimensions == (dimension,)]
    along.sort(key=lambda each: each.name != dimension)
    is_named_time = "time" in dimension.lower() or dimension.lower() == "t"
    for each in along:
        is_dated = " since " in _attribute(each, "units").lower()
        if each.name == dimension and (is_dated or is_named_time or _attribute(each, "axis") == "T"):
            return each
        if is_dated and (is_named_time or dataset.dimensions[dimension].isunlimited()):
            return each
    if is_named_time and len(dataset.dimensions[dimension]) != 1:
        raise InputError(f"no variable gives the times of the dimension '{dimension}'")
    return None


def _is_vertical(dataset: Any, dimension: str) -> bool:
    coordinate = dataset.variables.get(dimension)
    is_marked = _attribute(coordinate, "positive") or _attribute(coordinate, "axis") == "Z"
    return bool(is_marked or _VERTICAL_NAME.fullmatch(dimension))


def _rise(coordinate: Any, axis: int) -> float:
    """Positive if a vertical coordinate runs upwards, negative if downwards, and 0 if it does not say."""
    # Levels that move have a time axis first, and one record is enough.
    heights = filled(coordinate[:1] if axis > 0 and coordinate.ndim > 2 else coordinate[...])
    change = float(np.nansum(np.diff(heights, axis=axis)))
    positive = _attribute(coordinate, "positive").lower()
    if positive in ("up", "down"):
        return change if positive == "up" else -change
    # Negative numbers are heights or sigma below the surface; positive ones may be mere indices.
    if np.nansum(heights) < 0:
        return change
    names = f"{coordinate.name} {_attribute(coordinate, 'standard_name')}".lower()
    return -change if "depth" in names else 0.0
