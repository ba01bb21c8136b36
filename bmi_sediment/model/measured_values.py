"""The measured values in a table that has a row for each value, or a column for each variable."""

import re
from collections.abc import Callable

import numpy as np
import pandas as pd

from bmi_sediment.errors import InputError, warn
from bmi_sediment.io.tables import Table
from bmi_sediment.io.tables.column import Column
from bmi_sediment.io.tables.headings import name_key
from bmi_sediment.io.tables.values import decimal_mark, plain_values
from bmi_sediment.io.units import stated_basis, with_basis
from bmi_sediment.model.variables import Variable

_SD = re.compile(r"(.*)[ _]sd", re.IGNORECASE)
Finder = Callable[[str], Variable]  # from a name in a table to the model's output


def measured_rows(table: Table, columns: list[Column], find: Finder, places: pd.DataFrame) -> pd.DataFrame:
    """`variable`, `unit`, `observed`, `sd` and `origin`, beside the `places` of the table's rows.

    Warns of each of these columns that is left out.
    """
    parts, left_out = _long(table, columns, find) if "variable" in table else _wide(table, columns, find)
    for column, cause in left_out.items():
        name = column.heading.name
        advice = f"; drop it with 'rename: {{{name}: null}}', or choose rows by it with 'where'"
        warn(f"{table.origin}: left out a column: {cause}{advice if name else ''}")
    return pd.concat([part.join(places) for part in parts], ignore_index=True).dropna(subset="observed")


def refuse_faulty(rows: pd.DataFrame, *faults: tuple[pd.Series, str]) -> None:
    """Each fault marks some rows, and has the words that follow the variable's name."""
    for is_faulty, fault in faults:
        if is_faulty.any():
            row = rows[is_faulty].iloc[0]
            raise InputError(f"{row['place']}: {row['variable']} {fault}")


def named_cells(table: Table, known: np.ndarray) -> np.ndarray:
    """The table's column called `column`, whose values must be among these cells of the grid."""
    cells = plain_values(table, table.find("column"))
    if not (is_known := np.isin(cells, known)).all():
        row = int(is_known.argmin())
        raise InputError(
            f"{table.place(row)}: {cells[row]:g} is not a column of the config; they count from 0"
        )
    return cells.astype(int)


def without_rows_above(rows: pd.DataFrame, origin: str, if_none_left: str) -> pd.DataFrame:
    """Those above the bed's surface are left out, with a warning."""
    if (is_above := rows["depth"] < 0).all():
        raise InputError(f"{origin} {if_none_left}; depths count downwards from 0")
    if is_above.any():
        warn(f"{origin}: left out {is_above.sum()} values above the surface")
    return rows[~is_above]


def _long(table: Table, columns: list[Column], find: Finder) -> tuple[list[pd.DataFrame], dict[Column, str]]:
    names, value = np.array(table.text("variable"), object), table.find("value")
    in_heading = value.heading.unit("value") or ""
    units = np.array(table.text("unit") if "unit" in table else [""] * len(table), object)
    units[units == ""] = in_heading
    parts, whole = [], table.read_as(table.notation._replace(decimal=decimal_mark(table, value.cells())))
    # Each variable is read by itself, since a code such as -99 shows only among values of one kind.
    for name, unit in dict.fromkeys(zip(names, units, strict=True)):
        rows = np.flatnonzero((names == name) & (units == unit))
        own = whole.take(rows)
        try:
            variable = find(name)
        except InputError as error:
            if np.isnan(values := own.numbers("value")).all():
                continue
            place = own.place(int(np.isnan(values).argmin()))
            raise InputError(f"{place}: {error}; 'where' can leave its rows out") from None
        sd = own.find("sd") if "sd" in table else None
        parts.append(_values(own, own.find("value"), sd, variable, name, unit).set_index(rows))
    if not parts:
        raise InputError(f"{table.origin} has no value to compare with")
    used = [table.find(name) for name in ("variable", "value", "unit", "sd") if name in table]
    hint = "is not variable, value, unit, sd, depth, time or column"
    left_out = {each: f"{_label(table, each)} {hint}" for each in columns if each not in used and each.first}
    return [pd.concat(parts).sort_index()], left_out


def _wide(table: Table, columns: list[Column], find: Finder) -> tuple[list[pd.DataFrame], dict[Column, str]]:
    values: dict[Column, Variable] = {}
    deviations: dict[Column, Variable] = {}
    left_out: dict[Column, str] = {}
    for column in columns:
        sd = _SD.fullmatch(name := column.heading.bare_name)
        try:
            (deviations if sd else values)[column] = find(sd[1] if sd else name)
        except InputError as error:
            cause = str(error).partition("; choose")[0]
            if column.first:
                left_out[column] = cause if name and not sd else _label(table, column)
    if not values:
        raise InputError(
            f"{table.origin}: no column is named after an output, as in 'nitrate (uM)', and none is "
            "called 'variable'; 'rename' can give them other names"
            + "".join(f"\n  {each}" for each in left_out.values())
        )
    parts, unused = [], dict(deviations)
    for column, variable in values.items():
        fitting = [each for each in deviations if deviations[each] is variable]
        if len(fitting) > 1 or sum(other is variable for other in values.values()) > 1:
            own_name = f"{name_key(column.heading.bare_name)} sd"
            fitting = [each for each in fitting if name_key(each.heading.bare_name) == own_name]
        deviation = fitting[0] if len(fitting) == 1 else None
        unused = {each: owner for each, owner in unused.items() if each is not deviation}
        parts.append(_values(table, column, deviation, variable, str(column), column.heading.unit() or ""))
    return parts, left_out | {each: f"'{each}' is the sd of no one column" for each in unused}


def _values(
    table: Table, column: Column, sd: Column | None, variable: Variable, name: str, unit: str
) -> pd.DataFrame:
    """The values of one variable, under a name that may say what their unit counts."""
    if sd and (sd_unit := sd.heading.unit()) not in (None, unit):
        raise InputError(f"{table.origin}: {variable.short} is in '{unit}', but its sd in '{sd_unit}'")
    substance = variable.substance
    if unit == "%" and substance and substance.grain_density is not None:
        unit = "wt%"  # a solid's content is given per dry mass
    name = name if stated_basis(name) else f"{name}, {column}"
    unit = "" if unit == "-" else with_basis(unit, name, substance, f"{table.origin}: {variable.short}")
    observed = table.numbers(column, signed=not (variable.by_layer and substance))
    deviations = table.numbers(sd) if sd else np.nan
    rows = pd.DataFrame({"variable": variable.short, "unit": unit, "observed": observed, "sd": deviations})
    return rows.assign(origin=f"{table.origin}, column '{column}'")


def _label(table: Table, column: Column) -> str:
    return (
        f"'{column}'" if column.heading.text else f"number {table.contents.index(column) + 1}, with no name,"
    )
