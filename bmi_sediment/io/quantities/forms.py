"""Turn a quantity in a config, in any of its forms, into a Field in the model's unit."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from bmi_sediment.errors import InputError
from bmi_sediment.io.frame import Frame
from bmi_sediment.io.paths import config_path, embedded, source_key
from bmi_sediment.io.quantities.fields import Adjusted, Constant, Field
from bmi_sediment.io.quantities.reader import Reader
from bmi_sediment.io.units import Substance, quantity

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
) -> Field:
    """The Field for a quantity, in the target unit. `name` is its key, for messages.

    A grain density per cell has one value per active cell. With `dry_where_missing`, a NetCDF fill value
    in an active cell gives NaN instead of an error.
    """
    if isinstance(spec, Mapping) and FACTOR in spec:
        factor, rest = series_factor(spec, name), {key: each for key, each in spec.items() if key != FACTOR}
        field = resolve(
            rest,
            target,
            name,
            frame,
            substance,
            warn_outside=warn_outside,
            dry_where_missing=dry_where_missing,
        )
        return Constant(factor * field.at(0.0)) if field.constant else Adjusted(field, factor, 0.0)
    reader = Reader(target, name, frame, substance, warn_outside, dry_where_missing)
    if isinstance(spec, Mapping):
        if spec.keys() & {"file", "data", "column", "variable"}:
            files = spec.get("file")
            first = files[0] if files and isinstance(files, list | tuple) else files
            is_netcdf = "variable" in spec or str(first).lower().endswith(_NETCDF_SUFFIXES)
            if source_key(spec) == "data":
                is_netcdf = isinstance(embedded(spec, f"{name}: "), bytes)
            # Both load slowly, and a run with no files needs neither.
            if is_netcdf:
                from bmi_sediment.io.quantities.from_netcdf import netcdf_field

                return netcdf_field(reader, spec)
            from bmi_sediment.io.quantities.from_table import table_field

            return table_field(reader, spec)
        if "times" in spec:
            return reader.inline_series(spec)
        if spec.keys() & {"mean", "amplitude", "period", "peak"}:
            return reader.cycle(spec)
    return Constant(reader.checked(reader.static(spec)))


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
