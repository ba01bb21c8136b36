"""Turn a quantity in a config, in any of its forms, into a Field in the model's unit."""

import math
import warnings
from collections.abc import Callable, Mapping
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from bmi_sediment.errors import ImplausibleValueWarning, InputError
from bmi_sediment.io.fields import Constant, Cycle, Field, Series, check_times
from bmi_sediment.io.frame import Frame
from bmi_sediment.io.paths import config_path
from bmi_sediment.io.units import (
    Substance,
    allows_bare_number,
    convert,
    quantity,
    scale_and_offset,
    split_quantity,
    udunits,
)
from bmi_sediment.io.yaml_files import unknown_name

_SERIES_KEYS = ("unit", "interpolation", "repeat", "max_gap")
_TABLE_OPTIONS = ("sheet", "encoding", "separator", "decimal", "header_line", "date_order")
_NETCDF_SUFFIXES = (".nc", ".nc4", ".cdf")
_LISTS = (list, tuple, np.ndarray)


def resolve(
    spec: object,
    target: str,
    name: str,
    frame: Frame,
    substance: Substance | None = None,
    *,
    warn_outside: tuple[float, float] | None = None,
    dry_where_missing: bool = False,
) -> Field:
    """The Field for a quantity, in the target unit. `name` is its key, for messages.

    A grain density per cell has one value per active cell. With `dry_where_missing`, a NetCDF fill value
    in an active cell gives NaN instead of an error.
    """
    reader = _Reader(target, name, frame, substance, warn_outside, dry_where_missing)
    if isinstance(spec, Mapping):
        if spec.keys() & {"file", "column", "variable"}:
            is_netcdf = "variable" in spec or str(spec.get("file")).lower().endswith(_NETCDF_SUFFIXES)
            return reader.netcdf(spec) if is_netcdf else reader.table(spec)
        if "times" in spec:
            return reader.inline_series(spec)
        if spec.keys() & {"mean", "amplitude", "period", "peak"}:
            return reader.cycle(spec)
    return Constant(reader.checked(reader.static(spec)))


def read_map(spec: object, folder: Path) -> np.ndarray:
    """A whole static array as float64, from a nested list or {file, variable}; what is missing is NaN."""
    if not isinstance(spec, Mapping):
        return _numbers(spec, "a map")
    from bmi_sediment.io.netcdf_input import read_whole

    _check_keys(spec, "a map", ("file", "variable"))
    return read_whole(config_path(spec["file"], folder), str(spec["variable"]))


def absolute_paths(config: Any, folder: Path) -> Any:
    """A copy of a config in which every `file:` is absolute."""
    if isinstance(config, Mapping):
        return {
            key: str(config_path(value, folder))
            if key == "file" and isinstance(value, str | Path)
            else absolute_paths(value, folder)
            for key, value in config.items()
        }
    return [absolute_paths(item, folder) for item in config] if isinstance(config, list) else config


def _check_keys(spec: Mapping, name: str, required: tuple[str, ...], optional: tuple[str, ...] = ()) -> None:
    for key in spec:
        if key not in required + optional:
            raise InputError(f"{name}: {unknown_name('key', key, required + optional)}")
    for key in required:
        if spec.get(key) is None:
            raise InputError(f"{name}: '{key}' is required")


def _numbers(values: Any, name: str) -> np.ndarray:
    try:
        if isinstance(values, np.ma.MaskedArray):
            return np.ma.filled(values.astype(np.float64), np.nan)
        return np.array(values, dtype=np.float64)
    except (TypeError, ValueError):
        raise InputError(f"{name} must hold plain numbers, in rows of equal length") from None


def _scale(unit: str, target: str, substance: Substance | None = None) -> float | None:
    try:
        return convert(1.0, unit, target, substance)
    except InputError:
        return None


@dataclass
class _Reader:
    """Reads the forms of one quantity."""

    target: str
    name: str
    frame: Frame
    substance: Substance | None = None
    warn_outside: tuple[float, float] | None = None
    dry_where_missing: bool = False
    is_difference: bool = False

    def static(self, spec: Any) -> np.ndarray:
        """One value, or one per active cell, from any form that has no time in it."""
        if isinstance(spec, Mapping) and "file" in spec:
            field = self.netcdf(spec)
            if not field.constant:
                raise InputError(f"{self.name}: must not vary in time")
            return field.at(0.0)
        if isinstance(spec, Mapping):
            _check_keys(spec, self.name, ("values",), ("unit",))
            return self._per_cell(spec["values"], spec.get("unit"))
        return self._per_cell(spec, None)

    def cycle(self, spec: Mapping) -> Field:
        _check_keys(spec, self.name, ("mean", "amplitude", "period"), ("peak",))

        def part(key: str, target: str, substance: Substance | None = None) -> np.ndarray:
            reader = _Reader(target, f"{self.name}.{key}", self.frame, substance)
            reader.is_difference = key == "amplitude"
            return reader.static(spec.get(key, 0))

        level, amplitude = (part(key, self.target, self.substance) for key in ("mean", "amplitude"))
        self.checked(level - amplitude)
        self.checked(level + amplitude)
        return Cycle(level, amplitude, self._span(spec, "period") or math.inf, part("peak", "s"))

    def inline_series(self, spec: Mapping) -> Field:
        from bmi_sediment.io.dates import parse_dates, seconds_from_start

        _check_keys(spec, self.name, ("times", "values"), _SERIES_KEYS)
        times, values = spec["times"], spec["values"]
        if not (isinstance(times, _LISTS) and isinstance(values, _LISTS) and len(times) == len(values) > 0):
            raise InputError(f"{self.name}: 'times' and 'values' must be lists of the same length")

        def place(index: int) -> str:
            return f"{self.name}.times[{index}]"

        if dates := parse_dates([str(time) for time in times], place):
            seconds = seconds_from_start(dates, self.frame.start, self.frame.calendar, place)
        else:
            seconds = np.array([quantity(time, "s", place(index)) for index, time in enumerate(times)])
        records = [self.checked(self._per_cell(value, spec.get("unit"))) for value in values]
        plain = [record.item() if record.size == 1 else record for record in records]
        if any(record.size != 1 for record in records):
            plain = list(np.broadcast_arrays(*records))
        # Times typed into a config are chosen, so a long interval is no gap.
        return self._series(spec, seconds, plain.__getitem__, place, usual_gap=math.inf)

    def table(self, spec: Mapping) -> Field:
        from bmi_sediment.io.tables import read_table

        _check_keys(
            spec, self.name, ("file", "column"), ("time", "time_unit", *_SERIES_KEYS, *_TABLE_OPTIONS)
        )
        column = str(spec["column"])
        try:
            options = {key: spec[key] for key in _TABLE_OPTIONS if key in spec}
            table = read_table(config_path(spec["file"], self.frame.folder), **options)
            seconds = table.times(
                spec.get("time"), self.frame.start, self.frame.calendar, unit=spec.get("time_unit")
            )
            values = table.numbers(column)
            unit = self._column_unit(spec.get("unit"), table.unit(column), table.origin)
        except InputError as error:
            raise InputError(f"{self.name}: {error}") from None
        missing = np.isnan(values)
        if missing.all() or (missing.any() and spec.get("max_gap") is None):
            raise InputError(
                f"{self.name}: {table.place(int(missing.argmax()))}: no value for '{column}'; fill it in, "
                "or give 'max_gap' to bridge gaps up to that length"
            )
        check_times(seconds, lambda row: f"{self.name}: {table.place(row)}", None, math.inf)
        rows = np.flatnonzero(~missing)
        scale, offset = self._conversion(unit, f"{table.origin}, column '{column}'")
        records = self.checked(np.multiply.outer(values[rows], scale) + offset)
        return self._series(
            spec,
            seconds[rows],
            (records.tolist() if records.ndim == 1 else records).__getitem__,
            lambda index: f"{self.name}: {table.place(rows[index])}",
            origin=table.origin,
        )

    def netcdf(self, spec: Mapping) -> Field:
        from bmi_sediment.io.netcdf_input import NetcdfRecords

        _check_keys(spec, self.name, ("file", "variable"), ("bottom", *_SERIES_KEYS))
        path = config_path(spec["file"], self.frame.folder)
        source = NetcdfRecords(path, str(spec["variable"]), self.name, self.frame, spec.get("bottom"))
        scale, offset = self._conversion(spec.get("unit", source.unit), source.origin)
        records = _ConvertedRecords(self, source, scale, offset)
        if source.times is None:
            with closing(source):
                return Constant(records(0))
        series = self._series(spec, source.times, records, source.place, origin=source.origin)
        series.at(0.0)  # a faulty file fails now, not in the first step
        return series

    def checked(self, values: np.ndarray) -> np.ndarray:
        """The values, after one warning at most that they are implausible."""
        if self.warn_outside is not None:
            low, high = self.warn_outside
            for value in values[(values < low) | (values > high)][:1]:
                self.warn_outside = None
                warnings.warn(
                    f"{self.name}: {value:g} {self.target} is outside the usual {low:g} to {high:g}; "
                    "check its unit",
                    ImplausibleValueWarning,
                    stacklevel=2,
                )
        return values

    def _series(
        self,
        spec: Mapping,
        times: np.ndarray,
        record: Callable[[int], Any],
        place: Callable[[int], str],
        origin: str = "",
        usual_gap: float | None = None,
    ) -> Series:
        interpolation = spec.get("interpolation", "linear")
        if interpolation not in ("linear", "step"):
            raise InputError(
                f"{self.name}: {unknown_name('interpolation', interpolation, ['linear', 'step'])}"
            )
        period = self._span(spec, "repeat")
        times = times.round(6)  # 0.1 d is 8640 s, not a hair more
        check_times(times, place, period, self._span(spec, "max_gap") or usual_gap)
        name = f"{self.name}: {origin}" if origin else self.name
        series = Series(name, times.tolist(), record, interpolation == "step", period)
        series.require(0.0, self.frame.duration or 0.0)
        return series

    def _column_unit(self, given: object, in_header: str | None, origin: str) -> object:
        """The config's unit may supply or refine a table's (mg/L to mg NO3/L), but not contradict it."""
        if in_header is None:
            return given
        # A heading in one letter case has lost the difference between um and uM.
        molar = [in_header[0].lower() + "M"] if in_header.lower() in ("nm", "um", "μm", "mm") else []
        usable = [
            unit for unit in (in_header, *molar) if _scale(unit, self.target, self.substance) is not None
        ]
        if given is None:
            return usable[0] if usable else in_header
        if usable and _scale(udunits(str(given)), udunits(usable[0])) != 1:
            raise InputError(f"the unit is '{given}' in the config, but '{in_header}' in {origin}")
        return given

    def _span(self, spec: Mapping, key: str) -> float | None:
        if spec.get(key) is None:
            return None
        seconds = quantity(spec[key], "s", f"{self.name}.{key}")
        if seconds <= 0:
            raise InputError(f"{self.name}.{key}: must be longer than 0, not '{spec[key]}'")
        return seconds

    def _conversion(self, unit: object, origin: str = "") -> tuple[float | np.ndarray, float]:
        name = f"{self.name}: {origin}" if origin else self.name
        if unit is None and not allows_bare_number(self.target):
            raise InputError(f"{name}: no unit is given; add one, for example 'unit: {self.target}'")
        try:
            scale, offset = scale_and_offset(
                self.target if unit is None else str(unit), self.target, self.substance
            )
        except InputError as error:
            raise InputError(f"{name}: {error}") from None
        return scale, 0.0 if self.is_difference else offset

    def _per_cell(self, spec: Any, unit: object) -> np.ndarray:
        if unit is not None:
            scale, offset = self._conversion(unit)
            values = self._active(_numbers(spec, f"{self.name}: with a 'unit', 'values'")) * scale + offset
        elif not isinstance(spec, _LISTS):
            number, unit = split_quantity(spec, self.target, self.name)
            return self._per_cell(number, unit)
        else:
            items = self._active(np.array(spec, dtype=object))
            numbers, units = np.full(items.size, np.nan), np.full(items.size, self.target, dtype=object)
            for index, item in enumerate(items):
                if item is not None:
                    numbers[index], units[index] = split_quantity(item, self.target, self.name)
            values = np.full(1, np.nan)
            for each in dict.fromkeys(units):
                scale, offset = self._conversion(each)
                values = np.where(units == each, numbers * scale + offset, values)
        for position in np.flatnonzero(~np.isfinite(values))[:1]:
            where = f" for {self.frame.column_name(position)}" if np.ndim(spec) else ""
            raise InputError(f"{self.name}: no finite value{where}")
        return values

    def _active(self, values: np.ndarray) -> np.ndarray:
        shape, cells = tuple(self.frame.shape), math.prod(self.frame.shape)
        if values.ndim == 0:
            return values.reshape(1)
        if values.shape not in (shape, (cells,)):
            found, needed = (" x ".join(map(str, sizes)) for sizes in (values.shape, shape))
            raise InputError(f"{self.name}: has {found} values, but the grid has {needed} cells")
        return values.reshape(-1)[self.frame.active]


class _ConvertedRecords:
    """NetCDF records in the target unit, keeping only the last few that were read."""

    KEPT = 4

    def __init__(self, reader: _Reader, source: Any, scale: float | np.ndarray, offset: float) -> None:
        self._reader, self._source, self._scale, self._offset = reader, source, scale, offset
        self._kept: dict[int, np.ndarray] = {}
        self.close = source.close

    def __call__(self, index: int) -> np.ndarray:
        if index not in self._kept:
            values = self._source.read(index, self._reader.dry_where_missing) * self._scale + self._offset
            self._kept[index] = self._reader.checked(values)
            if len(self._kept) > self.KEPT:
                del self._kept[next(iter(self._kept))]
        return self._kept[index]
