"""A variable of NetCDF files as a map or a series."""

import re
from collections.abc import Mapping
from contextlib import closing
from dataclasses import replace

import numpy as np

from bmi_sediment.errors import InputError, warn
from bmi_sediment.io.netcdf.bed import Bottom
from bmi_sediment.io.netcdf.library import ABSENCE_NOTE
from bmi_sediment.io.netcdf.records import Labels, NetcdfRecords, Request
from bmi_sediment.io.paths import netcdf_files, source_key
from bmi_sediment.io.quantities.reader import SERIES_KEYS, Reader, check_keys
from bmi_sediment.io.units import quantity, stated_basis, with_basis
from bmi_sediment.series.fields import DAY, TIME_SLACK, Constant, Field
from bmi_sediment.series.records import Bridged, Records

_KEYS = ("bottom", "height", "vertical", "cell", "time_unit", *SERIES_KEYS)
# Unless it is "expressed as" something, CF counts the mass of the whole ion or molecule.
_WHOLE_MASS = re.compile(r"mass_(?:concentration|fraction)_of_(?P<name>[a-z_]+)_in_\w+")
_FORMULAS = {
    **{"nitrate": "NO3", "nitrite": "NO2", "ammonium": "NH4", "ammonia": "NH3", "phosphate": "PO4"},
    **{"sulfate": "SO4", "hydrogen_sulfide": "H2S", "methane": "CH4"},
}


def netcdf_field(reader: Reader, spec: Mapping) -> Field:
    check_keys(spec, reader.name, (source_key(spec), "variable"), _KEYS)
    timing, options = reader.timing(spec), {key: spec.get(key) for key in ("vertical", "cell", "time_unit")}
    try:
        paths, bottom = (
            netcdf_files(spec, reader.name, reader.frame.folder),
            _bottom(spec.get("bottom"), reader),
        )
        height = None if spec.get("height") is None else quantity(spec["height"], "m", "height")
    except InputError as error:
        raise InputError(f"{reader.name}: {error}") from None
    request = Request(str(spec["variable"]), bottom, height, timing.max_gap is not None, **options)
    with closing(NetcdfRecords(paths, request, reader.name, reader.frame)) as source:
        converted, timeline = _ConvertedRecords(reader, source, spec.get("unit")), source.timeline
        reader.reading.facts |= {"file": source.origin(), "depth": source.level}
        starts, ends = (timeline.starts, timeline.ends) if timeline else (np.zeros(1), None)
        records = Records(starts, ends, converted.read, converted.place, source.close)
        if timeline:
            records = records.take(timing.within(starts, ends, reader.name))
        may_lack = reader.dry_where_missing or source.labels[0].comment == ABSENCE_NOTE
        records = replace(
            records, read=Bridged(records, timing, None if may_lack else reader.frame.column_name)
        )
        if timeline is None:
            return Constant(records.read(0))
        if source.is_cyclic and spec.get("repeat") is None:
            warn(f"{reader.name}: {source.origin()}: it is a climatology, which repeats only with 'repeat'")
        series = reader.series(records, timing, source.origin())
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


def _name_with_basis(labels: Labels, variable: str) -> str:
    """The name that best says what a mass counts."""
    for name in (labels.standard_name, labels.long_name):
        if stated_basis(name):
            return name
    if (whole := _WHOLE_MASS.fullmatch(labels.standard_name)) and whole["name"] in _FORMULAS:
        return f"as {_FORMULAS[whole['name']]}"
    return f"{variable}, {labels.long_name}"


class _ConvertedRecords:
    """The entries of a timeline in the target unit, with NaN for fill values."""

    def __init__(self, reader: Reader, source: NetcdfRecords, unit: object) -> None:
        self._reader, self._source, self.name, self._has_warned = reader, source, reader.name, False
        self._conversions: dict[Labels, tuple[float | np.ndarray, float]] = {}
        for file, labels in enumerate(source.labels):
            if labels not in self._conversions:
                self._conversions[labels] = self._conversion(labels, unit, source.origin(file))
        units = dict.fromkeys(each.units for each in source.labels if each.units)
        if unit is not None and len(units) > 1:
            listed = " and ".join(f"'{each}'" for each in units)
            warn(f"{self.name}: {source.origin()}: 'unit' is used for all files, which have {listed}")

    def read(self, entry: int) -> np.ndarray:
        repeat = self._source.timeline.repeats.get(entry) if self._source.timeline else None
        earlier = self._read(*repeat) if repeat else None
        values = self._read(*self._file_and_record(entry))
        if repeat and earlier is not None:
            self._compare(entry, values, earlier, repeat[0])
        return self._reader.checked(values)

    def place(self, entry: int) -> str:
        """The file and time of a record, for messages."""
        (file, record), timeline = self._file_and_record(entry), self._source.timeline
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

    def _compare(self, entry: int, values: np.ndarray, earlier: np.ndarray, earlier_file: int) -> None:
        """Files that share a time should agree, but for their packing."""
        scale = np.abs(np.nan_to_num(values)).max()
        if np.allclose(values, earlier, rtol=1e-3, atol=1e-4 * scale, equal_nan=True):
            return
        source, (file, _) = self._source, self._file_and_record(entry)
        fault = f"{self.place(entry)}: {source.paths[earlier_file]} has other values at the same time"
        if abs(source.first_times[file] - source.first_times[earlier_file]) <= TIME_SLACK:
            raise InputError(f"{fault}, and begins at the same time; leave one of them out of 'file'")
        if not self._has_warned:
            self._has_warned = True
            warn(f"{fault}; the file that begins later is used")
