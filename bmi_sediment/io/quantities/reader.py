"""What every form of a quantity shares: its unit, its cells, and the keys of a series."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from bmi_sediment.errors import InputError, doubt
from bmi_sediment.io.dates import seconds_into_run
from bmi_sediment.io.frame import Frame
from bmi_sediment.io.units import Substance, allows_bare_number, quantity, scale_and_offset, split_quantity
from bmi_sediment.io.yaml_files import unknown_name
from bmi_sediment.series.fields import Field
from bmi_sediment.series.records import Reading, Records, Timing, series_of

SERIES_KEYS = ("unit", "interpolation", "repeat", "max_gap", "window")
LISTS = (list, tuple, np.ndarray)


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
    """Reads one quantity, and notes in `reading` what it has understood."""

    target: str
    name: str
    frame: Frame
    reading: Reading
    substance: Substance | None = None
    warn_outside: tuple[float, float] | None = None
    dry_where_missing: bool = False
    lowest: float = -math.inf  # that the model takes
    is_difference: bool = False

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

    def timing(self, spec: Mapping) -> Timing:
        interpolation, ways = spec.get("interpolation"), ("linear", "step")
        if interpolation not in (None, *ways):
            raise InputError(f"{self.name}: {unknown_name('interpolation', interpolation, ways)}")
        loop = self._part(spec, "repeat") if isinstance(spec.get("repeat"), LISTS) else None
        period = None if loop else self.span(spec, "repeat")
        return Timing(interpolation, period, loop, self.span(spec, "max_gap"), self._part(spec, "window"))

    def series(self, records: Records, timing: Timing, origin: str = "") -> Field:
        self.reading.records, self.reading.timing = records, timing
        name = f"{self.name}: {origin}" if origin else self.name
        return series_of(name, records, timing, self.frame.duration or 0.0)

    def span(self, spec: Mapping, key: str) -> float | None:
        if spec.get(key) is None:
            return None
        seconds = quantity(spec[key], "s", f"{self.name}.{key}")
        if seconds <= 0:
            raise InputError(f"{self.name}.{key}: must be longer than 0, not '{spec[key]}'")
        return seconds

    def _part(self, spec: Mapping, key: str) -> tuple[float, float]:
        """Two dates or times, in s. A null leaves its end open."""
        ends, name = [None, None] if spec.get(key) is None else spec[key], f"{self.name}.{key}"
        if isinstance(ends, LISTS) and len(ends) == 2:
            first, last = (
                open_end if end is None else seconds_into_run([end], self.frame, lambda _: name).item()
                for end, open_end in zip(ends, (-math.inf, math.inf), strict=True)
            )
            if first < last:
                return first, last
        raise InputError(f"{name}: give [FROM, TO], a date or a time and then a later one, not {ends!s:.60}")

    def conversion(self, unit: object, origin: str = "") -> tuple[float | np.ndarray, float]:
        name = f"{self.name}: {origin}" if origin else self.name
        if unit is None and not allows_bare_number(self.target):
            raise InputError(f"{name}: no unit is given; add one, for example 'unit: {self.target}'")
        try:
            scale, offset = scale_and_offset(
                self.target if unit is None else str(unit), self.target, self.substance
            )
        except InputError as error:
            hint = "; if the values are in another unit, give it with 'unit'" if origin else ""
            raise InputError(f"{name}: {error}{hint}") from None
        self.reading.conversions["" if unit is None else str(unit)] = scale, offset
        return scale, 0.0 if self.is_difference else offset

    def per_cell(self, spec: Any, unit: object) -> np.ndarray:
        """One value, or one per active cell, from what a config types."""
        if unit is not None:
            scale, offset = self.conversion(unit)
            numbers = plain_numbers(spec, f"{self.name}: with a 'unit', 'values'")
            values = self._active(numbers) * scale + offset
        elif not isinstance(spec, LISTS):
            return self.per_cell(*split_quantity(spec, self.target, self.name))
        else:
            items = self._active(np.array(spec, dtype=object))
            numbers, units = np.full(items.size, np.nan), np.full(items.size, self.target, dtype=object)
            for index, item in enumerate(items):
                if item is not None:
                    numbers[index], units[index] = split_quantity(item, self.target, self.name)
            values = np.full(1, np.nan)
            for each in dict.fromkeys(units[~np.isnan(numbers)]):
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
