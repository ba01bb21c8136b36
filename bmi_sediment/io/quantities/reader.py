"""Constants, maps, cycles and series as a config types them, and the checks that files share."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from bmi_sediment.errors import InputError, doubt
from bmi_sediment.io.frame import Frame
from bmi_sediment.io.quantities.fields import Cycle, Field, Series, check_times
from bmi_sediment.io.units import (
    Substance,
    allows_bare_number,
    quantity,
    scale_and_offset,
    split_quantity,
)
from bmi_sediment.io.yaml_files import unknown_name

SERIES_KEYS = ("unit", "interpolation", "repeat", "max_gap")
_LISTS = (list, tuple, np.ndarray)


def check_keys(spec: Mapping, name: str, required: tuple[str, ...], optional: tuple[str, ...] = ()) -> None:
    for key in spec:
        if key not in required + optional:
            raise InputError(f"{name}: {unknown_name('key', key, required + optional)}")
    for key in required:
        if spec.get(key) is None:
            raise InputError(f"{name}: '{key}' is required")


def plain_numbers(values: Any, name: str) -> np.ndarray:
    try:
        if isinstance(values, np.ma.MaskedArray):
            return np.ma.filled(values.astype(np.float64), np.nan)
        return np.array(values, dtype=np.float64)
    except (TypeError, ValueError, OverflowError):
        raise InputError(f"{name} must hold plain numbers, in rows of equal length") from None


@dataclass
class Reader:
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
        if isinstance(spec, Mapping) and spec.keys() & {"file", "data"}:
            from bmi_sediment.io.quantities.from_netcdf import netcdf_field

            field = netcdf_field(self, spec)
            if not field.constant:
                raise InputError(f"{self.name}: must not vary in time")
            return field.at(0.0)
        if isinstance(spec, Mapping):
            check_keys(spec, self.name, ("values",), ("unit",))
            return self._per_cell(spec["values"], spec.get("unit"))
        return self._per_cell(spec, None)

    def cycle(self, spec: Mapping) -> Field:
        check_keys(spec, self.name, ("mean", "amplitude", "period"), ("peak",))

        def part(key: str, target: str, substance: Substance | None = None) -> np.ndarray:
            reader = Reader(target, f"{self.name}.{key}", self.frame, substance)
            reader.is_difference = key == "amplitude"
            return reader.static(spec.get(key, 0))

        level, amplitude = (part(key, self.target, self.substance) for key in ("mean", "amplitude"))
        self.checked(level - amplitude)
        self.checked(level + amplitude)
        return Cycle(level, amplitude, self._span(spec, "period") or math.inf, part("peak", "s"))

    def inline_series(self, spec: Mapping) -> Field:
        from bmi_sediment.io.dates import parse_dates, seconds_from_start

        check_keys(spec, self.name, ("times", "values"), SERIES_KEYS)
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
        return self.series(spec, seconds, plain.__getitem__, place, usual_gap=math.inf)

    def checked(self, values: np.ndarray) -> np.ndarray:
        """The values, after one warning at most that they are implausible."""
        if self.warn_outside is not None:
            low, high = self.warn_outside
            if (outside := values[(values < low) | (values > high)]).size:
                self.warn_outside = None
                doubt(
                    f"{self.name}: {outside[0]:g} {self.target} is outside the usual {low:g} to {high:g}; "
                    "check its unit"
                )
        return values

    def series(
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

    def _span(self, spec: Mapping, key: str) -> float | None:
        if spec.get(key) is None:
            return None
        seconds = quantity(spec[key], "s", f"{self.name}.{key}")
        if seconds <= 0:
            raise InputError(f"{self.name}.{key}: must be longer than 0, not '{spec[key]}'")
        return seconds

    def conversion(self, unit: object, origin: str = "") -> tuple[float | np.ndarray, float]:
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
            scale, offset = self.conversion(unit)
            values = (
                self._active(plain_numbers(spec, f"{self.name}: with a 'unit', 'values'")) * scale + offset
            )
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
                scale, offset = self.conversion(each)
                values = np.where(units == each, numbers * scale + offset, values)
        if not (finite := np.isfinite(values)).all():
            where = f" for {self.frame.column_name(int(finite.argmin()))}" if np.ndim(spec) else ""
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
