"""One row for each time, from a table that has a row for each time and depth."""

import re

import numpy as np

from bmi_sediment.errors import InputError, warn
from bmi_sediment.io.tables.column import Column
from bmi_sediment.io.tables.depths import IN_THE_WATER, middles, named_column
from bmi_sediment.io.tables.table import Table

# Rows that differ under these names belong to different series.
_SERIES_NAMES = re.compile(
    "(station|site|lake|location|stn|variable|param(eter)?|analyte)( ?(id|name|no|code))?"
    "|.*(地点|測点|項目)名?"
)
_SHALLOWEST_SHARE = 0.75  # of the greatest depth


def bottom_rows(table: Table, seconds: np.ndarray, values: Column) -> np.ndarray:
    """All rows in the file's order; or, where times repeat at other depths, the deepest of each time."""
    times, time_of_row = np.unique(seconds, return_inverse=True)
    repeats = times.size < seconds.size
    for column in table.contents:
        if column is not values and any(map(_SERIES_NAMES.fullmatch, column.heading.keys)):
            _require_one_series(table, column, time_of_row)
    rows = np.arange(len(table))
    try:
        depth = named_column(table, *IN_THE_WATER[: None if repeats else 2])
        if depth is None or (depth is values and not repeats):
            return rows
        depths = middles(table, depth)
    except InputError:
        if repeats:
            raise
        return rows  # the depth is not needed
    if not (depths > 0).any():  # heights below the surface
        depths = -depths
    if repeats:
        if (unknown := np.isnan(depths)).any():
            raise InputError(
                f"{table.place(int(unknown.argmax()))}: the time repeats, and the depth is missing"
            )
        order = np.lexsort((depths, seconds))
        is_last = np.append(np.diff(seconds[order]) > 0, True)
        if (ties := is_last[1:] & ~is_last[:-1] & (np.diff(depths[order]) == 0)).any():
            first, second = order[ties.argmax() :][:2]
            raise InputError(
                f"{table.place(second)}: the time repeats that in line {table.lines[first]}, at the same "
                "depth; choose rows with 'where', as in 'where: {station: A}'"
            )
        rows = order[is_last]
    used = np.nan_to_num(depths[rows], nan=np.inf)
    deepest = depths[depths > 0].max(initial=0.0)
    if used.min() < _SHALLOWEST_SHARE * deepest:
        warn(
            f"{table.place(rows[used.argmin()])}: a row with {used.min():g} under '{depth}' is used, "
            f"although others reach {deepest:g}; choose depths with 'where', as in "
            f"'where: {{{depth.heading.name}: {deepest:g}}}'"
        )
    return rows


def _require_one_series(table: Table, column: Column, time_of_row: np.ndarray) -> None:
    texts = column.texts()
    names = list(filter(None, dict.fromkeys(texts)))
    if len(names) > 1:
        message = (
            f"{table.origin}: the rows mix {names[0]:.30} and {names[1]:.30} under '{column}'; choose one "
            f"with 'where: {{{column.heading.name}: {names[0]:.30}}}'"
        )
        pairs = {(time, text) for time, text in zip(time_of_row.tolist(), texts, strict=True) if text}
        if len(pairs) > len({time for time, _ in pairs}):
            raise InputError(message)
        warn(message)
