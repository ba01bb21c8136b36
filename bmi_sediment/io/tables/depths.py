"""The depth of each row: one value, a slice such as 0-1, or a top and a bottom."""

import re

import numpy as np

from bmi_sediment.errors import InputError
from bmi_sediment.io.tables.column import Column
from bmi_sediment.io.tables.numbers import slice_ends
from bmi_sediment.io.tables.table import Table
from bmi_sediment.io.tables.values import decimal_mark, plain_values
from bmi_sediment.io.units import convert

# Names in the order of preference.
IN_THE_BED = (
    "depth,? (sed(iment)?(/rock)?|soil|bsf|in (the )?(core|sediment))|(sed(iment)?|core|soil) depth|泥深",
    "depth|(mid|mean|sample) ?depth|depth mid|深さ|深度",
    "(depth )?(interval|range|slice)",
)
IN_THE_WATER = (
    "(sampl(e|ing)|obs|measurement) ?depth|(採水|観測|測定)(水深|深度)",
    "depth|deph|depth,? water|深さ|深度",
    "water depth|水深",
    "pres(s|sure)?",
)
_ENDS = [f"({end})( depth)?|depth ({end})" for end in ("top|upper|from|上端", "bot(tom)?|lower|to|下端")]
_ENDS = [f"{names}|{end} depth|depth {end}" for names, end in zip(_ENDS, ("min", "max"), strict=True)]


def named_column(table: Table, *preferences: str) -> Column | None:
    """The column that fits the first of these patterns that any column fits."""
    for names in preferences:
        found = [
            each for each in table.contents if any(re.fullmatch(names, key) for key in each.heading.keys)
        ]
        if len(found) > 1:
            raise InputError(
                f"{table.header_place}: both '{found[0]}' and '{found[1]}' could be meant; leave one out "
                f"with 'rename: {{\"{found[1]}\": null}}'"
            )
        if found:
            return found[0]
    return None


def middles(table: Table, column: Column) -> np.ndarray:
    """A column of depths in its own unit, with each slice at its middle."""
    cells = column.cells()
    table = table.read_as(table.notation._replace(decimal=decimal_mark(table, cells)))
    ends = [slice_ends(cell) or (cell, cell) for cell in cells]
    top, bottom = (plain_values(table, column, list(side)) for side in zip(*ends, strict=True))
    if (upturned := top > bottom).any():
        row = int(upturned.argmax())
        raise InputError(f"{table.place(row)}: the slice '{cells[row]}' must go from its top to its bottom")
    return (top + bottom) / 2


def depths_in_the_bed(table: Table) -> tuple[np.ndarray, list[Column]]:
    """Depths in m, or NaN, and the columns that gave them."""
    depth = named_column(table, *IN_THE_BED[:2])
    ends = [end for names in _ENDS if not depth and (end := named_column(table, names))]
    columns = ends if len(ends) == 2 else list(filter(None, [depth or named_column(table, IN_THE_BED[2])]))
    if not columns:
        return np.full(len(table), np.nan), []
    return np.mean([_in_metres(table, column) for column in columns], axis=0), columns


def _in_metres(table: Table, column: Column) -> np.ndarray:
    unit = column.heading.unit()
    if in_cells := re.search(r"(?<=[\d ])[cm]?m$", column.first):  # as in '0-1 cm'
        unit = unit or in_cells[0]
        bare = [re.sub(rf"(?<=\d) ?{re.escape(unit)}$", "", text) for text in column.texts()]
        column = Column.of(column.heading, bare)
    depths = middles(table, column)
    if unit is None:
        raise InputError(f"{table.origin}: the depth has no unit; name its column like 'depth (cm)'")
    try:
        return convert(depths, re.sub(" ?bsf$", "", unit.lower()), "m")
    except InputError as error:
        raise InputError(f"{table.origin}: depth: {error}") from None
