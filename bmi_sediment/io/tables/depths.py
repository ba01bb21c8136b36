"""The depth of each row: one value, a slice such as 0-1, or a top and a bottom."""

import re

import numpy as np

from bmi_sediment.errors import InputError
from bmi_sediment.io.tables.column import Column
from bmi_sediment.io.tables.numbers import slice_ends
from bmi_sediment.io.tables.sheet import Sheet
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
    "depth|dep[ht]?|depth,? water|深さ|深度",
    "water depth|水深",
    "pres(s|sure)?",
)
_SAME_LEVEL = 0.25  # of the depth
_LONGEST_CAST = 3 * 3600.0  # s
_ENDS = [f"({end})( depth)?|depth ({end})" for end in ("top|upper|from|上端", "bot(tom)?|lower|to|下端")]
_ENDS = [f"{names}|{end} depth|depth {end}" for names, end in zip(_ENDS, ("min", "max"), strict=True)]


def named_column(table: Sheet, *preferences: str) -> Column | None:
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


def middles(table: Sheet, column: Column) -> np.ndarray:
    """A column of depths in its own unit, with each slice at its middle."""
    cells = column.cells()
    table = table.read_as(table.notation._replace(decimal=decimal_mark(table, cells)))
    ends = [slice_ends(cell) or (cell, cell) for cell in cells]
    top, bottom = (plain_values(table, column, list(side)) for side in zip(*ends, strict=True))
    if (upturned := top > bottom).any():
        row = int(upturned.argmax())
        raise InputError(f"{table.place(row)}: the slice '{cells[row]}' must go from its top to its bottom")
    return (top + bottom) / 2


def casts(seconds: np.ndarray) -> np.ndarray | None:
    """The number of each row's cast, if the times come in short bursts."""
    times = np.unique(seconds)
    for pause in (_LONGEST_CAST, 10 * np.quantile(np.diff(times), 0.25)) if times.size > 3 else ():
        starts = times[np.append(True, np.diff(times) > pause)]
        cast = np.searchsorted(starts, seconds, "right") - 1
        if 1 < starts.size < times.size and (seconds - starts[cast]).max() <= _LONGEST_CAST:
            return cast
    return None


def looks_like_levels(
    table: Sheet, column: Column, rows: np.ndarray, seconds: np.ndarray, values: np.ndarray, is_named_so: bool
) -> bool:
    """Whether a column of unknown numbers may hold depths or codes. The rows are in the order of time."""
    try:
        numbers = np.nan_to_num(middles(table, column))[rows]
    except InputError:
        return True
    steps, count, has_unit = np.diff(numbers), np.unique(numbers).size, column.heading.unit() is not None
    if is_named_so and np.ptp(numbers) > _SAME_LEVEL * abs(numbers).max():
        return True
    if (cast := casts(seconds)) is not None and abs(np.sign(steps[np.diff(cast) == 0]).mean()) > 0.8:
        return not (steps > 0).all()  # it runs one way in each cast, and is no counter
    if not 1 < count < len(numbers) or (count > 10 and not has_unit):
        return False
    jumps = np.diff(values)
    explains_the_jumps = abs(steps @ jumps) > 0.8 * np.linalg.norm(steps) * np.linalg.norm(jumps)
    most_often = np.unique(numbers, return_counts=True)[1].max() / len(numbers)
    are_codes = not has_unit and not (numbers % 1).any() and (count <= 3 or most_often > 0.7)
    return explains_the_jumps or are_codes


def depths_in_the_bed(table: Sheet) -> tuple[np.ndarray, list[Column]]:
    """Depths in m, or NaN, and the columns that gave them."""
    depth = named_column(table, *IN_THE_BED[:2])
    ends = [end for names in _ENDS if not depth and (end := named_column(table, names))]
    columns = ends if len(ends) == 2 else list(filter(None, [depth or named_column(table, IN_THE_BED[2])]))
    if not columns:
        return np.full(len(table), np.nan), []
    return np.mean([in_metres(table, column) for column in columns], axis=0), columns


def in_metres(table: Sheet, column: Column) -> np.ndarray:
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
