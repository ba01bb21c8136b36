"""One row for each measurement, from a table with a row for each value or a column for each variable."""

import re
from collections.abc import Callable, Mapping
from functools import partial

import numpy as np
import pandas as pd

from bmi_sediment.analysis.ensemble import Model
from bmi_sediment.analysis.output_names import find_output
from bmi_sediment.errors import InputError, warn
from bmi_sediment.io.objects import observations_without_objects
from bmi_sediment.io.paths import source_key
from bmi_sediment.io.quantities.reader import check_keys
from bmi_sediment.io.tables import TABLE_KEYS, Table, open_table
from bmi_sediment.io.tables.column import Column
from bmi_sediment.io.tables.depths import depths_in_the_bed
from bmi_sediment.io.tables.headings import name_key
from bmi_sediment.io.tables.layout import NO_HEADER
from bmi_sediment.io.tables.time_columns import named_role, time_roles
from bmi_sediment.io.tables.times import read_times
from bmi_sediment.io.tables.values import decimal_mark, plain_values
from bmi_sediment.io.units import allows_bare_number, stated_basis, with_basis
from bmi_sediment.model.variables import Variable
from bmi_sediment.sediment.model import SedimentModel

_SD = re.compile(r"(.*)[ _]sd", re.IGNORECASE)
Finder = Callable[[str], Variable]  # from a name in a table to the model's output


def open_observations(source: object) -> tuple[Table, Mapping]:
    """The table of a path, an object or a mapping, and the keys that came with it."""
    source = observations_without_objects(source)
    spec: Mapping = source if isinstance(source, Mapping) else {"file": source}
    check_keys(spec, "observations", (source_key(spec),), ("time", "time_unit", *TABLE_KEYS))
    return open_table(spec, "observations"), spec


def observed_rows(table: Table, spec: Mapping, model: Model) -> pd.DataFrame:
    """The columns of a probe, `observed`, `sd` and `place`. Warns of each column that is left out."""
    if not any(table.columns):
        raise InputError(f"{table.header_place}: {NO_HEADER}; add one, or name the columns with 'rename'")
    depths, depth_columns = depths_in_the_bed(table)
    times, time_headings = _times(table, spec, model)
    places = pd.DataFrame({"column": _cells(table, model), "time": times, "depth": depths})
    places["place"] = [table.place(row) for row in range(len(table))]
    described = ["column", *map(str, spec.get("where") or ())]
    used = [*depth_columns, *(table.find(name) for name in described if name in table)]
    others = [each for each in table.contents if each not in used and str(each) not in time_headings]
    find = partial(find_output, model, in_box=_is_of_box(model, depths, "where" in spec))
    parts, left_out = _long(table, others, find) if "variable" in table else _wide(table, others, find)
    for cause in left_out:
        warn(f"{table.origin}: left out a column: {cause}")
    rows = pd.concat([part.join(places) for part in parts], ignore_index=True).dropna(subset="observed")
    return _checked(rows, table.origin, model)


def _is_of_box(model: Model, depths: np.ndarray, is_selected: bool) -> bool:
    """Water samples have no depth, or one that is far below any core and that the user has picked."""
    known = np.unique(depths[~np.isnan(depths)])
    is_picked = known.size <= 1 or is_selected
    return model.case.has_box and is_picked and bool((known > model.layer_faces[-1]).all())


def _checked(rows: pd.DataFrame, origin: str, model: Model) -> pd.DataFrame:
    by_layer = rows["variable"].isin([each.short for each in model.variables.values() if each.by_layer])
    unitless = [each.short for each in model.variables.values() if allows_bare_number(each.unit)]
    deepest = model.layer_faces[-1]
    rows["depth"] = rows["depth"].where(by_layer)
    below = f"lies below the model's column, which ends at {deepest:g} m"
    if model.case.has_box:
        below += "; if these are water samples, pick the box's with a key such as 'where: {depth: [8, 9]}'"
    for faulty, fault in (
        (
            (rows["unit"] == "") & ~rows["variable"].isin(unitless),
            "has no unit; add one to its heading, or a column 'unit'",
        ),
        (by_layer & rows["depth"].isna(), "is a profile and needs a depth, in a column such as 'depth (cm)'"),
        (rows["depth"] > deepest * (1 + 1e-9), below),
        (rows["time"] < 0, "lies before the start of the run"),
        (rows["time"] > model.duration * (1 + 1e-9), "lies after the end of the run; raise time.duration"),
        (rows["sd"] <= 0, "has an sd that is not above 0"),
    ):
        if faulty.any():
            row = rows[faulty].iloc[0]
            raise InputError(f"{row['place']}: {row['variable']} {fault}")
    if (above := rows["depth"] < 0).all():
        raise InputError(f"{origin} has no value to compare with; depths count downwards from 0")
    if above.any():
        warn(f"{origin}: left out {above.sum()} values above the surface")
    units = {each.short: each.unit for each in model.variables.values()}
    return rows.assign(unit=rows["unit"].where(rows["unit"] != "", rows["variable"].map(units)))[~above]


def _long(table: Table, columns: list[Column], find: Finder) -> tuple[list[pd.DataFrame], list[str]]:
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
    hint = "is not variable, value, unit, sd, depth, time or column; see 'rename' and 'where'"
    left_out = [f"{_label(table, each)} {hint}" for each in columns if each not in used and each.first]
    return [pd.concat(parts).sort_index()], left_out


def _wide(table: Table, columns: list[Column], find: Finder) -> tuple[list[pd.DataFrame], list[str]]:
    values: dict[Column, Variable] = {}
    deviations: dict[Column, Variable] = {}
    left_out = []
    for column in columns:
        sd = _SD.fullmatch(name := column.heading.bare_name)
        try:
            (deviations if sd else values)[column] = find(sd[1] if sd else name)
        except InputError as error:
            cause = str(error).partition("; choose")[0]
            left_out += [cause if name and not sd else _label(table, column)] if column.first else []
    if not values:
        raise InputError(
            f"{table.origin}: no column is named after an output, as in 'nitrate (uM)', and none is "
            "called 'variable'; 'rename' can give them other names"
            + "".join(f"\n  {each}" for each in left_out)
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
    return parts, left_out + [f"'{each}' is the sd of no one column" for each in unused]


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
    return pd.DataFrame({"variable": variable.short, "unit": unit, "observed": observed, "sd": deviations})


def _label(table: Table, column: Column) -> str:
    return (
        f"'{column}'" if column.heading.text else f"number {table.contents.index(column) + 1}, with no name,"
    )


def _cells(table: Table, model: Model) -> np.ndarray:
    if "column" not in table:
        if model.columns.active.size > 1:
            raise InputError(
                f"{table.origin}: the config has {model.columns.active.size} columns; add a column called "
                "'column' that says where each row was measured, counting from 0"
            )
        return np.full(len(table), model.columns.active[0])
    cells = plain_values(table, table.find("column"))
    if not (known := np.isin(cells, model.columns.active)).all():
        row = int(known.argmin())
        raise InputError(
            f"{table.place(row)}: {cells[row]:g} is not a column of the config; they count from 0"
        )
    return cells.astype(int)


def _times(table: Table, spec: Mapping, model: Model) -> tuple[np.ndarray, set[str]]:
    """Seconds into the run, and the headings of the columns that need no further word."""
    frame, roles = model.frame, time_roles(table.contents)
    named = [
        each for each in roles if named_role(each) in ("date", "time", "day", "hour", "minute", "second")
    ]
    has_steady_answer = isinstance(model, SedimentModel) and not model.case.has_box
    if not named and spec.get("time") is None:
        if not has_steady_answer:
            kind = "a box" if model.case.has_box else "the soil model"
            raise InputError(
                f"{table.origin}: {kind} needs the time of each row, in a column such as 'time (d)'"
            )
        return np.zeros(len(table)), set()
    kinds = set(roles.values())
    is_dated = spec.get("time") is None and ("date" in kinds or {"year", "month", "day"} <= kinds)
    if is_dated and frame.start is None and has_steady_answer and not model.inputs.series:
        warn(
            f"{table.origin}: the config has no time.start, so the dates are not used, and every row is "
            "compared with the steady state"
        )
        return np.zeros(len(table)), set(map(str, roles))
    times = read_times(
        table, spec.get("time"), frame.start, frame.calendar, spec.get("time_unit"), model.duration
    )
    return times.seconds, times.headings
