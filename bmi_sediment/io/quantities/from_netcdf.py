"""A variable of NetCDF files as a map or a series."""

import math
import re
from collections.abc import Mapping
from contextlib import closing

import numpy as np

from bmi_sediment.errors import InputError, warn
from bmi_sediment.io.netcdf.bed import Bottom
from bmi_sediment.io.netcdf.library import ABSENCE_NOTE
from bmi_sediment.io.netcdf.records import Labels, NetcdfRecords, Request
from bmi_sediment.io.paths import netcdf_files, source_key
from bmi_sediment.io.quantities.fields import DAY, TIME_SLACK, Constant, Field
from bmi_sediment.io.quantities.reader import SERIES_KEYS, Reader, check_keys
from bmi_sediment.io.units import quantity, stated_basis, with_basis

_KEYS = ("bottom", "vertical", "cell", "time_unit", *SERIES_KEYS)
# Unless it is "expressed as" something, CF counts the mass of the whole ion or molecule.
_WHOLE_MASS = re.compile(r"mass_(?:concentration|fraction)_of_(?P<name>[a-z_]+)_in_\w+")
_FORMULAS = {
    **{"nitrate": "NO3", "nitrite": "NO2", "ammonium": "NH4", "ammonia": "NH3", "phosphate": "PO4"},
    **{"sulfate": "SO4", "hydrogen_sulfide": "H2S", "methane": "CH4"},
}
_UNNOTICED_GAP = 0.05  # of a mean's interval; some files end January on its last day


def netcdf_field(reader: Reader, spec: Mapping) -> Field:
    check_keys(spec, reader.name, (source_key(spec), "variable"), _KEYS)
    try:
        paths = netcdf_files(spec, reader.name, reader.frame.folder)
        options = {key: spec.get(key) for key in ("vertical", "cell", "time_unit")}
        request = Request(str(spec["variable"]), _bottom(spec.get("bottom"), reader), **options)
    except InputError as error:
        raise InputError(f"{reader.name}: {error}") from None
    with closing(NetcdfRecords(paths, request, reader.name, reader.frame)) as source:
        records = _ConvertedRecords(reader, source, spec.get("unit"))
        if (timeline := source.timeline) is None:
            return Constant(records(0))
        if source.is_cyclic and spec.get("repeat") is None:
            warn(f"{reader.name}: {source.origin()}: it is a climatology, which repeats only with 'repeat'")
        times, usual_gap = timeline.starts, None
        if timeline.ends is not None:
            times, usual_gap = _times_of_means(spec, timeline.starts, timeline.ends, records), math.inf
            spec = {**spec, "interpolation": spec.get("interpolation", "step"), "max_gap": None}
        series = reader.series(spec, times, records, records.place, source.origin(), usual_gap)
        series.at(0.0)  # a faulty file fails now, not in the first step
        return series


def _bottom(spec: object, reader: Reader) -> Bottom:
    if isinstance(spec, Mapping):
        check_keys(spec, "bottom", (source_key(spec), "variable"))
        return netcdf_files(spec, "bottom", reader.frame.folder)[0], str(spec["variable"])
    if spec is None or (isinstance(spec, str) and spec in ("first", "last")):
        return spec
    if isinstance(spec, int | np.integer) and not isinstance(spec, bool) and 0 < spec < 1e6:
        return int(spec)
    raise InputError(
        f"'bottom' must be first or last, a level's number from 1, or {{file, variable}}, not '{spec!s:.60}'"
    )


def _times_of_means(
    spec: Mapping, starts: np.ndarray, ends: np.ndarray, records: "_ConvertedRecords"
) -> np.ndarray:
    """The times of the series. It reaches to the outer bounds, where `records` is made to repeat a value."""
    period, max_gap = (
        quantity(spec[key], "s", f"{records.name}.{key}") if spec.get(key) is not None else 0.0
        for key in ("repeat", "max_gap")
    )
    lengths = ends - starts
    gaps, allowed = starts[1:] - ends[:-1], _UNNOTICED_GAP * lengths[:-1]
    if period:  # twelve months are no exact year
        gaps, allowed = np.append(gaps, starts[0] + period - ends[-1]), np.append(allowed, lengths[-1] / 2)
    if (is_gap := gaps > np.maximum(allowed, max_gap) + TIME_SLACK).any():
        index = int(is_gap.argmax())
        raise InputError(
            f"{records.place(index)}: a gap of {gaps[index] / DAY:g} d after its time bounds; fill it, or "
            f"accept gaps with 'max_gap: {math.ceil(gaps.max() / DAY * 1000) / 1000:g} d'"
        )
    is_linear, entries = spec.get("interpolation") == "linear", np.arange(starts.size)
    times = (starts + ends) / 2 if is_linear else starts
    if not period:
        times, entries = np.append(times, ends[-1]), np.append(entries, entries[-1])
        if is_linear:
            times, entries = np.append(starts[0], times), np.append(0, entries)
    elif gaps[-1] < -lengths[-1] / 2:
        raise InputError(
            f"{records.place(starts.size - 1)}: the series spans {(ends[-1] - starts[0]) / DAY:g} d, "
            f"more than its 'repeat' of {period / DAY:g} d"
        )
    records.entries = entries
    return times


def _name_with_basis(labels: Labels, variable: str) -> str:
    """The name that best says what a mass counts."""
    for name in (labels.standard_name, labels.long_name):
        if stated_basis(name):
            return name
    if (whole := _WHOLE_MASS.fullmatch(labels.standard_name)) and whole["name"] in _FORMULAS:
        return f"as {_FORMULAS[whole['name']]}"
    return f"{variable}, {labels.long_name}"


class _ConvertedRecords:
    """NetCDF records in the target unit, keeping only the last few that were read."""

    KEPT = 4

    def __init__(self, reader: Reader, source: NetcdfRecords, unit: object) -> None:
        self._reader, self._source, self.name = reader, source, reader.name
        self._kept: dict[int, np.ndarray] = {}
        self._has_warned = False
        self.close = source.close
        # The entry of the timeline for each time of the series.
        self.entries = np.arange(1 if source.timeline is None else source.timeline.starts.size)
        self._conversions: dict[Labels, tuple[float | np.ndarray, float]] = {}
        for file, labels in enumerate(source.labels):
            if labels not in self._conversions:
                self._conversions[labels] = self._conversion(labels, unit, source.origin(file))
        if unit is not None:
            self._warn_of_mixed_units()

    def __call__(self, index: int) -> np.ndarray:
        entry = int(self.entries[index])
        if entry not in self._kept:
            repeat = self._source.timeline.repeats.get(entry) if self._source.timeline else None
            earlier = self._read(*repeat) if repeat else None
            values = self._read(*self._file_and_record(entry))
            if repeat and earlier is not None:
                self._compare(index, values, earlier, repeat[0])
            may_lack = self._reader.dry_where_missing or self._source.labels[0].comment == ABSENCE_NOTE
            if not may_lack and (is_missing := np.isnan(values)).any():
                cell = self._reader.frame.column_name(int(is_missing.argmax()))
                raise InputError(f"{self.place(index)}: a fill value in {cell}, which is not masked as land")
            self._kept[entry] = self._reader.checked(values)
            if len(self._kept) > self.KEPT:
                del self._kept[next(iter(self._kept))]
        return self._kept[entry]

    def place(self, index: int) -> str:
        """The file and time of a record, for messages."""
        entry, timeline = int(self.entries[index]), self._source.timeline
        file, record = self._file_and_record(entry)
        when = f", record {record} ({timeline.starts[entry] / DAY:g} d into the run)" if timeline else ""
        return f"{self.name}: {self._source.origin(file)}{when}"

    def _file_and_record(self, entry: int) -> tuple[int, int]:
        timeline = self._source.timeline
        return (int(timeline.files[entry]), int(timeline.records[entry])) if timeline else (0, 0)

    def _read(self, file: int, record: int) -> np.ndarray:
        scale, offset = self._conversions[self._source.labels[file]]
        return self._source.read(file, record) * scale + offset

    def _conversion(self, labels: Labels, given: object, origin: str) -> tuple[float | np.ndarray, float]:
        unit = (labels.units or None) if given is None else given
        if unit is not None:
            name = _name_with_basis(labels, self._source.variable)
            unit = with_basis(str(unit), name, self._reader.substance, f"{self.name}: {origin}")
        return self._reader.conversion(unit, origin)

    def _warn_of_mixed_units(self) -> None:
        if len(units := dict.fromkeys(each.units for each in self._source.labels if each.units)) > 1:
            listed = " and ".join(f"'{unit}'" for unit in units)
            warn(f"{self.name}: {self._source.origin()}: 'unit' is used for all files, which have {listed}")

    def _compare(self, index: int, values: np.ndarray, earlier: np.ndarray, earlier_file: int) -> None:
        """Files that share a time should agree, but for their packing."""
        scale = np.abs(np.nan_to_num(values)).max()
        if np.allclose(values, earlier, rtol=1e-3, atol=1e-4 * scale, equal_nan=True):
            return
        source, (file, _) = self._source, self._file_and_record(int(self.entries[index]))
        fault = f"{self.place(index)}: {source.paths[earlier_file]} has other values at the same time"
        if abs(source.first_times[file] - source.first_times[earlier_file]) <= TIME_SLACK:
            raise InputError(f"{fault}, and begins at the same time; leave one of them out of 'file'")
        if not self._has_warned:
            self._has_warned = True
            warn(f"{fault}; the file that begins later is used")
