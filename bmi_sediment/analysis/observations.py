"""Measurements as probes of a model, and the weighted RMS of a model's misfit to them."""

import os
import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
import pandas as pd

from bmi_sediment.analysis.ensemble import Model
from bmi_sediment.errors import InputError
from bmi_sediment.io.tables import Table, read_table
from bmi_sediment.io.tables.layout import Row
from bmi_sediment.io.units import allows_bare_number, convert, scale_and_offset
from bmi_sediment.io.yaml_files import unknown_name
from bmi_sediment.model.variables import Variable
from bmi_sediment.sediment.model import SedimentModel

OneTable: TypeAlias = str | os.PathLike | pd.DataFrame
Tables: TypeAlias = OneTable | Sequence[OneTable]

_TIME_COLUMNS = ("date", "time", "day", "days", "hour", "hours", "minutes")
_USUAL_NAMES = {
    **{"o2": "oxygen", "no3": "nitrate", "nox": "nitrate", "nh4": "ammonium", "po4": "phosphate"},
    **{"so4": "sulfate", "h2s": "sulfide", "ch4": "methane", "mn2": "manganese", "fe2": "iron"},
    **{"dic": "inorganic_carbon", "ta": "alkalinity", "poc": "organic_carbon", "pon": "organic_nitrogen"},
}


@dataclass(frozen=True)
class Observations:
    """`table` has the columns of a probe, `observed`, and `sd` or NaN. Each variable has one unit."""

    table: pd.DataFrame
    scales: np.ndarray  # divide each row's misfit
    unit: str  # of the RMS

    @classmethod
    def weighted(cls, table: pd.DataFrame) -> "Observations":
        """Rows without an sd are scaled so that each variable counts the same, whatever its size."""
        table = table.reset_index(drop=True)
        if table["variable"].nunique() == 1 and table["sd"].isna().all():
            return cls(table, np.ones(len(table)), table["unit"][0])
        squares = (table["observed"] ** 2).groupby(table["variable"])
        scales = np.sqrt(squares.transform("sum") * squares.ngroups / len(table))
        scales = table["sd"].fillna(scales)
        for name in table["variable"][scales == 0]:
            raise InputError(f"every value of {name} is 0, so its misfit has no scale; give it an sd")
        return cls(table, scales.to_numpy(float), "1")

    def residuals(self, modelled: np.ndarray) -> np.ndarray:
        return (modelled - self.table["observed"].to_numpy(float)) / self.scales

    def rms(self, modelled: np.ndarray) -> np.ndarray:
        return np.sqrt(np.mean(self.residuals(modelled) ** 2, axis=-1))


def find_output(model: Model, name: str) -> Variable:
    """By its short name, its BMI name or its usual formula, such as NO3 or NO3_flux."""
    outputs = [model.variables[each] for each in model.outputs]
    plain = "_".join(name.casefold().split())
    first, mark, rest = plain.partition("_")
    for spelling in (plain, _USUAL_NAMES.get(first.rstrip("+-"), first) + mark + rest):
        for each in outputs:
            if spelling in (each.short.casefold(), each.name.casefold()):
                return each
    raise unknown_name("variable", name, [each.short for each in outputs])


def positions_of(model: Model, cells: np.ndarray) -> np.ndarray:
    """Where these cells of the grid are among the active columns."""
    for cell in cells[~np.isin(cells, model.columns.active)][:1]:
        raise InputError(f"column {cell:g} is not one of the config's columns, which count from 0")
    return np.searchsorted(model.columns.active, cells)


def read_observations(tables: Tables, model: Model) -> Observations:
    listed = [tables] if isinstance(tables, str | os.PathLike | pd.DataFrame) else list(tables)
    if not listed:
        raise InputError("give a table of observations, as an argument or under calibration.observations")
    rows = pd.concat([_rows(_opened(each), model) for each in listed], ignore_index=True)
    variables = {each.short: each for each in model.variables.values()}
    first_units = rows.groupby("variable")["unit"].first()
    for (name, unit), group in rows.groupby(["variable", "unit"]):
        variable, positions = variables[name], positions_of(model, group["column"].to_numpy())
        try:
            scale_and_offset(unit, variable.unit, variable.substance)
        except InputError as error:
            raise InputError(f"{group['place'].iloc[0]}: {name}: {error}") from None
        scale, offset = scale_and_offset(unit, first_units[name], variable.substance)
        scale = np.broadcast_to(scale, model.columns.active.size)[positions]
        rows.loc[group.index, "observed"] = group["observed"] * scale + offset
        rows.loc[group.index, "sd"] = group["sd"] * scale
    return Observations.weighted(rows.drop(columns="place").assign(unit=rows["variable"].map(first_units)))


def _opened(table: OneTable) -> Table:
    if not isinstance(table, pd.DataFrame):
        return read_table(os.fspath(table))
    if table.empty:
        raise InputError("the table of observations is empty")
    body = [
        Row(line, ["" if pd.isna(cell) else cell if isinstance(cell, float) else str(cell) for cell in cells])
        for line, cells in enumerate(table.itertuples(index=False), 2)
    ]
    return Table("observations", Row(1, list(map(str, table.columns))), None, body, ",", ".", None)


def _rows(table: Table, model: Model) -> pd.DataFrame:
    """One row per value, from a table with a `variable` column or with a column per variable."""
    places = pd.DataFrame(
        {
            "column": _cells(table, model),
            "time": _times(table, model),
            "depth": _depths(table),
            "place": [table.place(row) for row in range(len(table))],
        }
    )
    parts = [_long(table, model)] if "variable" in table else _wide(table, model)
    rows = pd.concat([part.join(places) for part in parts], ignore_index=True).dropna(subset="observed")
    by_layer = rows["variable"].isin([each.short for each in model.variables.values() if each.by_layer])
    unitless = [each.short for each in model.variables.values() if allows_bare_number(each.unit)]
    deepest = model.layer_faces[-1]
    rows["depth"] = rows["depth"].where(by_layer)
    for faulty, fault in (
        (
            (rows["unit"] == "") & ~rows["variable"].isin(unitless),
            "has no unit; add one to its heading, or a column 'unit'",
        ),
        (by_layer & rows["depth"].isna(), "is a profile and needs a depth, in a column such as 'depth (cm)'"),
        (rows["depth"] > deepest * (1 + 1e-9), f"lies below the model's column, which ends at {deepest:g} m"),
        (rows["time"] < 0, "lies before the start of the run"),
        (rows["time"] > model.duration * (1 + 1e-9), "lies after the end of the run; raise time.duration"),
        (rows["sd"] <= 0, "has an sd that is not above 0"),
    ):
        for row in rows[faulty].head(1).itertuples():
            raise InputError(f"{row.place}: {row.variable} {fault}")
    if (above := rows["depth"] < 0).all():
        raise InputError(f"{table.origin} has no value to compare with; depths count downwards from 0")
    if above.any():
        warnings.warn(f"{table.origin}: left out {above.sum()} values above the surface", stacklevel=2)
    units = {each.short: each.unit for each in model.variables.values()}
    return rows.assign(unit=rows["unit"].where(rows["unit"] != "", rows["variable"].map(units)))[~above]


def _long(table: Table, model: Model) -> pd.DataFrame:
    values, names, shorts = table.numbers("value"), table.text("variable"), {}
    for row in np.flatnonzero(~np.isnan(values)).tolist():
        try:
            if names[row] not in shorts:
                shorts[names[row]] = find_output(model, names[row]).short
        except InputError as error:
            raise InputError(f"{table.place(row)}: {error}") from None
    units = table.text("unit") if "unit" in table else [table.unit("value") or ""] * len(table)
    return pd.DataFrame(
        {
            "variable": [shorts.get(name) for name in names],
            "unit": ["" if unit == "-" else unit for unit in units],
            "observed": values,
            "sd": table.numbers("sd") if "sd" in table else np.nan,
        }
    )


def _wide(table: Table, model: Model) -> list[pd.DataFrame]:
    parts, unknown = [], []
    for heading in filter(None, table.columns):
        name = _without_unit(heading, table.unit(heading))
        if name.casefold() in ("depth", "column", "year", "month", *_TIME_COLUMNS) or _is_sd(name):
            continue
        try:
            short = find_output(model, name).short
        except InputError as error:
            unknown.append(str(error).partition("; choose")[0])
            continue
        unit, values, sd = table.unit(name) or "", table.numbers(heading), np.full(len(table), np.nan)
        if f"{name}_sd" in table:
            sd = table.numbers(f"{name}_sd")
            if (sd_unit := table.unit(f"{name}_sd")) not in (None, unit):
                raise InputError(f"{table.origin}: {name} is in '{unit}', but its sd in '{sd_unit}'")
        parts.append(pd.DataFrame({"variable": short, "unit": unit, "observed": values, "sd": sd}))
    if not parts:
        raise InputError(
            f"{table.origin}: no column is named after an output, as in 'nitrate (uM)', and none is "
            "called 'variable'" + "".join(f"\n  {each}" for each in unknown)
        )
    for each in unknown:
        warnings.warn(f"{table.origin}: left out a column: {each}", stacklevel=2)
    return parts


def _is_sd(name: str) -> bool:
    return name.casefold().endswith(("_sd", " sd"))


def _without_unit(heading: str, unit: str | None) -> str:
    """A heading such as depth_cm holds its unit without brackets."""
    return heading[: -len(unit)].rstrip(" _,/") if unit and heading.endswith(unit) else heading


def _cells(table: Table, model: Model) -> np.ndarray:
    if "column" not in table:
        if model.columns.active.size > 1:
            raise InputError(
                f"{table.origin}: the config has {model.columns.active.size} columns; add a column called "
                "'column' that says where each row was measured, counting from 0"
            )
        return np.full(len(table), model.columns.active[0])
    cells = table.numbers("column")
    for row in np.flatnonzero(~np.isin(cells, model.columns.active))[:1]:
        raise InputError(
            f"{table.place(row)}: {cells[row]:g} is not a column of the config; they count from 0"
        )
    return cells.astype(int)


def _times(table: Table, model: Model) -> np.ndarray:
    if any(name in table for name in _TIME_COLUMNS):
        return table.times(None, model.frame.start, model.frame.calendar)
    if not isinstance(model, SedimentModel):
        raise InputError(
            f"{table.origin}: the soil model needs the time of each row, in a column such as 'time (d)'"
        )
    return np.zeros(len(table))


def _depths(table: Table) -> np.ndarray:
    if "depth" not in table:
        return np.full(len(table), np.nan)
    depths, unit = table.numbers("depth"), table.unit("depth")
    if unit is None:
        raise InputError(f"{table.origin}: the depth has no unit; name its column like 'depth (cm)'")
    try:
        return convert(depths, unit.lower(), "m")
    except InputError as error:
        raise InputError(f"{table.origin}: depth: {error}") from None
