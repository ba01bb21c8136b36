"""An ensemble's parameter sets as a table: a row for each member, under headings such as 'NAME (UNIT)'."""

import os
import re
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from bmi_sediment.analysis.ensemble import Members, Model
from bmi_sediment.analysis.factors import Factor, key_of, look_up
from bmi_sediment.errors import InputError
from bmi_sediment.io.tables import open_table
from bmi_sediment.io.tables.values import plain_values
from bmi_sediment.io.units import convert

_HEADING = re.compile(r"\s*([\w.]+)\s*(?:\((.*)\))?\s*")


def members_table(factors: Sequence[Factor], values: np.ndarray) -> pd.DataFrame:
    return pd.DataFrame(values, columns=[f"{each.name} ({each.unit})" for each in factors])


def read_members(source: str | os.PathLike | pd.DataFrame, model: Model) -> Members:
    if isinstance(source, pd.DataFrame):
        origin, table = "members", source
    else:
        origin, table = str(source), _read(Path(source))
    if table.empty:
        raise InputError(f"{origin} holds no member; `calibrate --members 100` draws some")
    units: dict[str, str] = {}  # by key
    columns = []
    for heading, cells in table.items():
        try:
            if not (match := _HEADING.fullmatch(str(heading))):
                raise InputError("write a heading like 'irrigation (yr-1)'")
            name, unit = match[1].removeprefix("parameters."), match[2] or "1"
            _, own_unit, _, substance = look_up(model, name)
            convert(1.0, unit, own_unit, substance)
            values = pd.to_numeric(cells, errors="coerce").to_numpy(float)
            if not np.isfinite(values).all():
                raise InputError(f"member {np.isfinite(values).argmin() + 1} has no number")
            if key_of(name) in units:
                raise InputError("it is there twice")
        except InputError as error:
            raise InputError(f"{origin}: {heading!s:.80}: {error}") from None
        units[key_of(name)] = unit
        columns.append(values)
    return Members(tuple(units), tuple(units.values()), np.column_stack(columns))


def _read(path: Path) -> pd.DataFrame:
    table = open_table({"file": str(path)}, "members")
    return pd.concat(
        [pd.Series(plain_values(table, column), name=column.heading.text) for column in table.contents],
        axis=1,
    )
