"""A column of a table as a series."""

import math
from collections.abc import Mapping

import numpy as np

from bmi_sediment.errors import InputError
from bmi_sediment.io.paths import config_path
from bmi_sediment.io.quantities.fields import Field, check_times
from bmi_sediment.io.quantities.reader import SERIES_KEYS, Reader, check_keys
from bmi_sediment.io.tables import read_table
from bmi_sediment.io.units import (
    Substance,
    convert,
    udunits,
    with_basis,
)

_TABLE_OPTIONS = ("sheet", "encoding", "separator", "decimal", "header_line", "date_order")


def table_field(reader: Reader, spec: Mapping) -> Field:
    check_keys(spec, reader.name, ("file", "column"), ("time", "time_unit", *SERIES_KEYS, *_TABLE_OPTIONS))
    column = str(spec["column"])
    try:
        options = {key: spec[key] for key in _TABLE_OPTIONS if key in spec}
        table = read_table(config_path(spec["file"], reader.frame.folder), **options)
        seconds = table.times(
            spec.get("time"), reader.frame.start, reader.frame.calendar, unit=spec.get("time_unit")
        )
        values = table.numbers(column)
        unit = _column_unit(reader, spec.get("unit"), table.unit(column), table.origin)
    except InputError as error:
        raise InputError(f"{reader.name}: {error}") from None
    missing = np.isnan(values)
    if missing.all() or (missing.any() and spec.get("max_gap") is None):
        raise InputError(
            f"{reader.name}: {table.place(int(missing.argmax()))}: no value for '{column}'; fill it in, "
            "or give 'max_gap' to bridge gaps up to that length"
        )
    check_times(seconds, lambda row: f"{reader.name}: {table.place(row)}", None, math.inf)
    rows = np.flatnonzero(~missing)
    if unit is not None:
        unit = with_basis(
            str(unit), column, reader.substance, f"{reader.name}: {table.origin}, column '{column}'"
        )
    scale, offset = reader.conversion(unit, f"{table.origin}, column '{column}'")
    records = reader.checked(np.multiply.outer(values[rows], scale) + offset)
    return reader.series(
        spec,
        seconds[rows],
        (records.tolist() if records.ndim == 1 else records).__getitem__,
        lambda index: f"{reader.name}: {table.place(rows[index])}",
        origin=table.origin,
    )


def _column_unit(reader: Reader, given: object, in_header: str | None, origin: str) -> object:
    """The config's unit may supply or refine a table's (mg/L to mg NO3/L), but not contradict it."""
    if in_header is None:
        return given
    # A heading in one letter case has lost the difference between um and uM.
    molar = [in_header[0].lower() + "M"] if in_header.lower() in ("nm", "um", "μm", "mm") else []
    usable = [
        unit for unit in (in_header, *molar) if _scale(unit, reader.target, reader.substance) is not None
    ]
    if given is None:
        return usable[0] if usable else in_header
    if usable and _scale(udunits(str(given)), udunits(usable[0])) != 1:
        raise InputError(f"the unit is '{given}' in the config, but '{in_header}' in {origin}")
    return given


def _scale(unit: str, target: str, substance: Substance | None = None) -> float | None:
    try:
        return convert(1.0, unit, target, substance)
    except InputError:
        return None
