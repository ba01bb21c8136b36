"""A column of a table as a series."""

import math
from collections.abc import Mapping

import numpy as np

from bmi_sediment.errors import InputError
from bmi_sediment.io.paths import source_key
from bmi_sediment.io.quantities.fields import Field, check_times
from bmi_sediment.io.quantities.reader import SERIES_KEYS, Reader, check_keys
from bmi_sediment.io.tables import TABLE_KEYS, Table, open_table
from bmi_sediment.io.tables.bottom_rows import bottom_rows
from bmi_sediment.io.tables.depths import named_column
from bmi_sediment.io.units import Substance, convert, stated_basis, udunits, with_basis
from bmi_sediment.io.units.syntax import counted_amount, parse_unit


def table_field(reader: Reader, spec: Mapping) -> Field:
    check_keys(
        spec, reader.name, (source_key(spec), "column"), ("time", "time_unit", *SERIES_KEYS, *TABLE_KEYS)
    )
    column, frame = str(spec["column"]), reader.frame
    try:
        table = open_table(spec, "data", frame.folder)
        seconds = table.times(
            spec.get("time"), frame.start, frame.calendar, unit=spec.get("time_unit"), end=frame.duration
        )
        rows = bottom_rows(table, seconds, table.find(column))
        if len(rows) < len(table):
            table, seconds = table.take(rows), seconds[rows]
        values = table.numbers(column)
        in_file = table.unit(column) or _unit_of_rows(table, values)
        unit = _column_unit(reader, spec.get("unit"), in_file, table.origin)
    except InputError as error:
        raise InputError(f"{reader.name}: {error}") from None
    missing = np.isnan(values)
    if missing.all() or (missing.any() and spec.get("max_gap") is None):
        raise InputError(
            f"{reader.name}: {table.place(int(missing.argmax()))}: no value for '{column}'; fill it in, "
            "or give 'max_gap' to bridge gaps up to that length"
        )
    try:
        check_times(seconds, lambda row: f"{reader.name}: {table.place(row)}", None, math.inf)
    except InputError as error:
        raise InputError(f"{error}; if the table holds several series, choose one with 'where'") from None
    rows, origin = np.flatnonzero(~missing), f"{table.origin}, column '{column}'"
    if unit is not None:
        unit = with_basis(unit, _name_of_values(table, column), reader.substance, f"{reader.name}: {origin}")
    scale, offset = reader.conversion(unit, origin)
    records = reader.checked(np.multiply.outer(values[rows], scale) + offset)
    return reader.series(
        spec,
        seconds[rows],
        (records.tolist() if records.ndim == 1 else records).__getitem__,
        lambda index: f"{reader.name}: {table.place(rows[index])}",
        origin=table.origin,
    )


def _name_of_values(table: Table, column: str) -> str:
    """The heading, and in a table with a row for each variable that variable's name."""
    heading = str(table.find(column))
    names = [table.text(each)[0] for each in ("variable", "parameter", "analyte", "項目") if each in table]
    return heading if stated_basis(heading) else ", ".join([heading, *names])


def _unit_of_rows(table: Table, values: np.ndarray) -> str | None:
    """The unit in a column of units."""
    if (column := named_column(table, "units?|単位")) is None:
        return None
    units = {text for text, value in zip(column.texts(), values, strict=True) if text and not np.isnan(value)}
    if len(units) > 1:
        found = ", ".join(sorted(units))
        raise InputError(f"{table.origin}: the rows have the units {found:.100}; choose rows with 'where'")
    return units.pop() if units else None


def _column_unit(reader: Reader, given: object, in_file: str | None, origin: str) -> str | None:
    """The config's unit may supply or refine a table's (mg/L to mg NO3/L), but not contradict it."""
    if in_file is None:
        return None if given is None else str(given)
    # A heading in one letter case has lost the difference between um and uM.
    molar = [in_file[0].lower() + "M"] if in_file.lower() in ("nm", "um", "μm", "mm") else []
    usable = [unit for unit in (in_file, *molar) if _scale(unit, reader.target, reader.substance) is not None]
    if given is None:
        return usable[0] if usable else in_file
    if usable and not _refines(str(given), usable[0], reader.substance):
        raise InputError(f"the unit is '{given}' in the config, but '{in_file}' in {origin}")
    return str(given)


def _refines(given: str, in_file: str, substance: Substance | None) -> bool:
    if _scale(given, in_file, substance) == 1:
        return True
    factors = parse_unit(in_file)
    amount = counted_amount(factors)
    is_vague = amount is None or not factors[amount].tag
    return is_vague and _scale(udunits(given), udunits(in_file)) == 1


def _scale(unit: str, target: str, substance: Substance | None = None) -> float | None:
    try:
        return float(np.mean(convert(1.0, unit, target, substance)))
    except InputError:
        return None
