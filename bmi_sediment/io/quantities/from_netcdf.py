"""A variable of a NetCDF file as a map or a series."""

from collections.abc import Mapping
from contextlib import closing
from typing import Any

import numpy as np

from bmi_sediment.io.netcdf.records import NetcdfRecords
from bmi_sediment.io.paths import config_path
from bmi_sediment.io.quantities.fields import Constant, Field
from bmi_sediment.io.quantities.reader import SERIES_KEYS, Reader, check_keys


def netcdf_field(reader: Reader, spec: Mapping) -> Field:
    check_keys(spec, reader.name, ("file", "variable"), ("bottom", *SERIES_KEYS))
    path = config_path(spec["file"], reader.frame.folder)
    source = NetcdfRecords(path, str(spec["variable"]), reader.name, reader.frame, spec.get("bottom"))
    scale, offset = reader.conversion(spec.get("unit", source.unit), source.origin)
    records = _ConvertedRecords(reader, source, scale, offset)
    if source.times is None:
        with closing(source):
            return Constant(records(0))
    series = reader.series(spec, source.times, records, source.place, origin=source.origin)
    series.at(0.0)  # a faulty file fails now, not in the first step
    return series


class _ConvertedRecords:
    """NetCDF records in the target unit, keeping only the last few that were read."""

    KEPT = 4

    def __init__(self, reader: Reader, source: Any, scale: float | np.ndarray, offset: float) -> None:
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
