"""Turn a quantity in a config, in any of its forms, into a Field in the model's unit."""

import math
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from bmi_sediment.errors import InputError
from bmi_sediment.io.dates import seconds_into_run
from bmi_sediment.io.frame import Frame
from bmi_sediment.io.paths import config_path, embedded, source_key
from bmi_sediment.io.quantities.reader import LISTS, SERIES_KEYS, Reader, check_keys
from bmi_sediment.io.units import Substance, quantity
from bmi_sediment.series.fields import Adjusted, Constant, Cycle, Field
from bmi_sediment.series.records import Reading, Records

FACTOR = "factor"
_NETCDF_SUFFIXES = (".nc", ".nc4", ".cdf")


def resolve(
    spec: object,
    target: str,
    name: str,
    frame: Frame,
    substance: Substance | None = None,
    *,
    warn_outside: tuple[float, float] | None = None,
    dry_where_missing: bool = False,
    lowest: float = -math.inf,
) -> Field:
    """The Field for a quantity, in the target unit. `name` is its key, for messages.

    A grain density per cell has one value per active cell. With `dry_where_missing`, a NetCDF fill value
    in an active cell gives NaN instead of an error. A table's value below the `lowest` may be a code.
    """
    reading = frame.seen.readings[name] = Reading(target)
    reader = Reader(target, name, frame, reading, substance, warn_outside, dry_where_missing, lowest)
    if isinstance(spec, Mapping) and FACTOR in spec:
        factor = series_factor(spec, name)
        field = _field(reader, {key: each for key, each in spec.items() if key != FACTOR})
        reading.values = Constant(factor * field.at(0.0)) if field.constant else Adjusted(field, factor, 0.0)
        reading.factor = factor
    else:
        reading.values = _field(reader, spec)
    return reading.values


def _field(reader: Reader, spec: Any) -> Field:
    if not isinstance(spec, Mapping):
        return Constant(reader.checked(reader.per_cell(spec, None)))
    if spec.keys() & {"file", "data", "column", "variable"}:
        # Both load slowly, and a run with no files needs neither.
        if is_netcdf(spec, reader.name):
            from bmi_sediment.io.quantities.from_netcdf import netcdf_field

            return netcdf_field(reader, spec)
        from bmi_sediment.io.quantities.from_table import table_field

        return table_field(reader, spec)
    if "times" in spec:
        return _typed_series(reader, spec)
    if spec.keys() & {"mean", "amplitude", "period", "peak"}:
        return _cycle(reader, spec)
    check_keys(spec, reader.name, ("values",), ("unit",))
    return Constant(reader.checked(reader.per_cell(spec["values"], spec.get("unit"))))


def is_netcdf(spec: Mapping, name: str) -> bool:
    """Otherwise the entry's `file` or `data` is a table."""
    if source_key(spec) == "data":
        return isinstance(embedded(spec, f"{name}: "), bytes)
    files = spec.get("file")
    first = files[0] if files and isinstance(files, list | tuple) else files
    return "variable" in spec or str(first).lower().endswith(_NETCDF_SUFFIXES)


def _cycle(reader: Reader, spec: Mapping) -> Field:
    check_keys(spec, reader.name, ("mean", "amplitude", "period"), ("peak",))

    def part(key: str, own: Reader) -> np.ndarray:
        own = replace(own, name=f"{reader.name}.{key}", warn_outside=None, dry_where_missing=False)
        if not (field := _field(own, spec.get(key, 0))).constant:
            raise InputError(f"{own.name}: must not vary in time")
        return field.at(0.0)

    level, amplitude = part("mean", reader), part("amplitude", replace(reader, is_difference=True))
    reader.checked(np.append(level - amplitude, level + amplitude))
    peak = part("peak", Reader("s", "", reader.frame, Reading("s")))
    return Cycle(level, amplitude, reader.span(spec, "period") or math.inf, peak)


def _typed_series(reader: Reader, spec: Mapping) -> Field:
    check_keys(spec, reader.name, ("times", "values"), SERIES_KEYS)
    times, values, timing = spec["times"], spec["values"], reader.timing(spec)
    if not (isinstance(times, LISTS) and isinstance(values, LISTS) and len(times) == len(values) > 0):
        raise InputError(f"{reader.name}: 'times' and 'values' must be lists of the same length")
    place = f"{reader.name}.times[{{}}]".format
    seconds = seconds_into_run(times, reader.frame, place)
    arrays = np.broadcast_arrays(
        *(reader.checked(reader.per_cell(each, spec.get("unit"))) for each in values)
    )
    plain = [each.item() if each.size == 1 else each for each in arrays]
    records = Records(seconds, None, plain.__getitem__, place, are_chosen=True)
    return reader.series(records.take(timing.within(seconds, None, reader.name)), timing)


def series_factor(spec: Mapping[str, Any], name: str) -> float:
    """What a series is multiplied by."""
    factor = quantity(spec.get(FACTOR, 1), "1", f"{name}.{FACTOR}")
    if factor <= 0:
        raise InputError(f"{name}.{FACTOR}: must be above 0, not {factor:g}")
    return factor


def absolute_paths(config: Any, folder: Path) -> Any:
    """A copy of a config in which every `file:` is absolute, be it a name, a pattern or a list of them."""
    if isinstance(config, Mapping):
        return {
            key: _absolute(value, folder) if key == "file" else absolute_paths(value, folder)
            for key, value in config.items()
        }
    return [absolute_paths(item, folder) for item in config] if isinstance(config, list) else config


def _absolute(names: Any, folder: Path) -> Any:
    if isinstance(names, list | tuple):
        return [_absolute(name, folder) for name in names]
    return str(config_path(names, folder)) if isinstance(names, str | Path) else absolute_paths(names, folder)
