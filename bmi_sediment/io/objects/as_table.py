"""A Series, a DataFrame or observations in xarray, as the rows of a table."""

from datetime import date, timedelta
from typing import Any

import cftime
import pandas as pd

from bmi_sediment.errors import InputError
from bmi_sediment.io.dates import match_date
from bmi_sediment.io.netcdf.axes import HORIZONTAL_NAME
from bmi_sediment.io.netcdf.times import NOMINAL_NOTE, NOMINAL_START
from bmi_sediment.io.objects.labels import bounds_of, holds_times, unit_of
from bmi_sediment.io.paths import Rows
from bmi_sediment.io.tables.column import Column
from bmi_sediment.io.tables.headings import Heading, is_unit
from bmi_sediment.io.tables.time_columns import named_role


def is_map(series: pd.Series, keys: dict[str, Any]) -> bool:
    """Whether its index runs over the columns. Otherwise it is one series in time, perhaps by depth."""
    index = series.index
    if keys.keys() & {"time", "where"}:
        return False
    if index.nlevels > 1:
        return any(HORIZONTAL_NAME.fullmatch(str(name)) for name in index.names)
    is_measured = index.name is None and index.dtype.kind == "f"  # no one numbers columns so
    return not ("time_unit" in keys or is_measured or _is_time(index))


def table_column(data: pd.Series | pd.DataFrame, keys: dict[str, Any], name: str) -> dict[str, Any]:
    """A quantity's entry. `name` heads a Series that has none of its own."""
    if isinstance(data, pd.DataFrame):
        return {"data": _rows(data), **keys}
    if data.index.names == [None]:
        data = data.rename_axis("time")
    heading = _with_unit(data.name if isinstance(data.name, str) and data.name else name, unit_of(data))
    return {"data": _rows(data.to_frame(heading)), "column": heading, **keys}


def observed_table(data: Any, keys: dict[str, Any]) -> dict[str, Any]:
    """A single variable is named by `variable` and `unit` among the keys, or else by itself."""
    keys = dict(keys)
    if not isinstance(data, pd.DataFrame) and not hasattr(data, "data_vars"):
        name, unit = keys.pop("variable", data.name), keys.pop("unit", None)
        if not isinstance(name, str):
            raise InputError("name the output that was measured, as in {data: ..., variable: nitrate}")
        if None not in (unit, unit_of(data)) and str(unit) != unit_of(data):
            raise InputError(f"{name}: the unit is given as '{unit}', but its attrs say '{unit_of(data)}'")
        heading = _with_unit(name, unit_of(data) if unit is None else str(unit))
        data = data.to_frame(heading) if isinstance(data, pd.Series) else _unlabelled(data, heading)
    return {"data": _rows(data if isinstance(data, pd.DataFrame) else _rows_of(data)), **keys}


def _unlabelled(array: Any, heading: str) -> Any:
    """A Dataset, whose one variable has its unit in its name."""
    array = array.copy(deep=False)
    array.attrs = {}
    return array.to_dataset(name=heading)


def _rows_of(dataset: Any) -> pd.DataFrame:
    frame = (dataset if dataset.dims else dataset.expand_dims("row")).to_dataframe().reset_index()
    headings: dict[str, str] = {}
    for name in frame.columns:
        if name not in dataset.variables:
            headings |= {name: name} if name == "column" else {}  # other dimensions only count the rows
        elif NOMINAL_NOTE in str(dataset[name].attrs.get("comment")):
            frame[name], headings[name] = frame[name] - pd.Timestamp(NOMINAL_START), name
        else:
            headings[name] = _with_unit(str(name), unit_of(dataset[name]))
    return frame[list(headings)].rename(columns=headings)


def _with_unit(name: str, unit: str | None) -> str:
    stated = Heading.parse(name).stated_unit
    if unit is None or stated == unit:
        return name
    if stated and is_unit(stated):
        raise InputError(f"its name '{name}' has another unit than '{unit}'; keep one of them")
    return f"{name} [{unit}]"


def _is_time(labels: pd.Index | pd.Series) -> bool:
    is_dated = any(isinstance(first, str) and match_date(first) for first in labels.array[:1])
    return is_dated or holds_times(labels) or bool(named_role(Column.of(Heading.parse(str(labels.name)), [])))


def _rows(frame: pd.DataFrame) -> Rows:
    if frame.empty:
        raise InputError("it is empty")
    columns = [column for _, column in frame.items()]
    levels = map(frame.index.get_level_values, range(frame.index.nlevels))
    for level in reversed(list(levels)):
        if level.name is None and _is_time(level) and not any(map(_is_time, columns)):
            columns.insert(0, level.rename("time"))
        elif level.name is None and frame.index.nlevels > 1:
            columns.insert(0, level.rename(f"index {len(columns)}"))
        elif level.name is not None and level.name not in frame.columns:
            columns.insert(0, level)
    return Rows(list(map(list, zip(*map(_cells, columns), strict=True))))


def _cells(column: pd.Index | pd.Series) -> list[str | float]:
    """With the heading first."""
    heading, values = str(column.name), column.tolist()
    if any(isinstance(value, timedelta) for value in values):
        own = Heading.parse(heading)
        is_named = named_role(Column.of(own, [])) or isinstance(column, pd.Index)
        heading = "time (s)" if is_named else f"{own.name} (s)"
    return [heading, *map(_cell, values)]


def _cell(value: Any) -> str | float:
    if pd.isna(value) is True:
        return ""
    if isinstance(value, timedelta):
        return value.total_seconds()
    if bounds := bounds_of(value):
        return "/".join(each.isoformat() for each in bounds)
    if isinstance(value, date | cftime.datetime):
        return value.isoformat()
    return value if type(value) in (int, float) else str(value)
