"""Tell the titles, the header, the row of units and the data apart."""

import re
from itertools import islice, zip_longest
from typing import NamedTuple

from bmi_sediment.errors import InputError
from bmi_sediment.io.tables.cells import SAMPLE_ROWS, Row
from bmi_sediment.io.tables.headings import Heading, is_unit
from bmi_sediment.io.tables.numbers import Cell, is_missing, is_undetected, is_value, slice_ends
from bmi_sediment.io.zones import ZONE

NO_HEADER = "no row of column names above the data"
_TIME_FORMAT = re.compile(r"date|.*(yy|hh:mm| since ).*", re.IGNORECASE)
_SUMMARY = re.compile("(total|sum|mean|average|median|sd|stdev|min|max|合計|平均)[:.]?", re.IGNORECASE)
_PROFILE_HEAD = re.compile(r"(\d{4}[-/]\d\d[-/]\d\d \d\d:\d\d:\d\d) ([1-9]\d*) [12]")
_DATE_AND_CLOCK = re.compile(r"(\S+) (\d\d?:\d\S*)")


class Layout(NamedTuple):
    titles: list[Row]
    names: Row | None
    units: Row | None
    body: list[Row]
    warnings: tuple[str, ...] = ()


def split_header(rows: list[Row], header_line: int | None, separator: str, origin: str) -> Layout:
    """A `header_line` of 0 says that there is no header."""
    rows = _without_format_rows(rows)
    if header_line is None:
        position = _header_position(rows, origin)
    elif header_line == 0:
        position = None
    else:
        position = next((index for index, row in enumerate(rows) if row.line == header_line), -1)
        if position < 0:
            raise InputError(f"{origin}: header_line {header_line!r} is not a line with text")
    if position is None:
        first = next((index for index, row in enumerate(rows) if is_value(row.cells[0])), 0)
        titles, names, units, body = rows[:first], None, None, rows[first:]
    else:
        titles, names, body = rows[:position], rows[position], rows[position + 1 :]
        while body and _is_second_heading(names, body[0]):
            pairs = zip_longest(names.cells, body.pop(0).cells, fillvalue="")
            names = Row(names.line, [f"{Heading.parse(str(a)).name} {b}" if b else a for a, b in pairs])
        units = body.pop(0) if body and _has_units_row(names, body[0]) else None
    body = [row for row in body if not row.is_comment and not _is_blank(row.cells)]
    is_one_column = names is not None and len(names.cells) == 1
    while body and len(body[-1].cells) == 1 and not is_one_column and _is_footnote(str(body[-1].cells[0])):
        body.pop()
    if not body:
        raise InputError(
            f"{origin}: no rows of data" + (f" below the header in line {names.line}" if names else "")
        )
    notes = []
    while len(body) > 1 and _is_summary(body[-1], body[:-1]):
        notes.append(f"{origin}, line {body[-1].line}: left out the row '{body.pop().cells[0]}'")
    if names and separator == " ":
        if max(len(row.cells) for row in body) < len(names.cells):
            body = [_with_clock_apart(row) for row in body]  # 'date time' are two names
        # Spaces cannot show which cell is empty, nor that a name has two words.
        if short := [row.line for row in body if len(row.cells) < len(names.cells)]:
            notes.append(
                f"{origin}, line {short[0]}: fewer cells than the header has names, so values may be "
                "under the wrong name; fill every cell, and put names of several words in quotes"
            )
    if names and names.cells[:2] == ["Cruise", "Station"]:
        body = _with_stations_filled_in(body)
    return Layout(titles, names, units, body, tuple(notes))


def gotm_profiles(rows: list[Row], origin: str) -> Layout | None:
    """In GOTM's files, a line of date, count and direction heads the depths and values of each profile."""
    lines = ((row.line, " ".join(map(str, row.cells))) for row in rows if not row.is_comment)
    first = list(islice(lines, 2))
    if len(first) < 2 or not _PROFILE_HEAD.fullmatch(first[0][1]) or ":" in first[1][1]:
        return None
    body, date, due = [], "", 0
    for line, text in [*first, *lines, (rows[-1].line, first[0][1])]:  # a last head closes the last profile
        if bool(head := _PROFILE_HEAD.fullmatch(text)) == bool(due):
            raise InputError(f"{origin}, line {line}: a profile of GOTM's has not as many rows as it counts")
        date, due = (head[1], int(head[2])) if head else (date, due - 1)
        body += [] if head else [Row(line, [date, *text.split()])]
    numbers = map(str, range(1, len(body[0].cells) - 1))
    return Layout([], Row(first[0][0], ["time", "depth (m)", *numbers]), None, body)


def _is_second_heading(names: Row, below: Row) -> bool:
    """Whether it tells apart columns of one name, and is empty under those that hold the values."""
    pairs = list(zip_longest(names.cells, below.cells, fillvalue=""))
    is_bare = any(not lower and names.cells.count(upper) > 1 and upper for upper, lower in pairs[1:])
    return is_bare and not below.cells[0] and bool(names.cells[0]) and _is_heading(below)


def _without_format_rows(rows: list[Row]) -> list[Row]:
    """Without USGS's row such as '5s 20d 14n', and the row such as 'Smp Avg' of a Campbell logger."""

    def is_format(index: int, row: Row) -> bool:
        if [above.cells[0] for above in rows[max(index - 2, 0) : index]] == ["TIMESTAMP", "TS"]:
            return not row.has_value
        return len(row.cells) > 2 and all(re.fullmatch(r"\d+[sdn]", str(cell)) for cell in row.cells)

    head = [row for index, row in enumerate(rows[:SAMPLE_ROWS]) if not is_format(index, row)]
    return head + rows[SAMPLE_ROWS:]


def _is_summary(row: Row, above: list[Row]) -> bool:
    label = row.cells[0]
    return bool(_SUMMARY.fullmatch(str(label))) and all(each.cells[0] != label for each in above)


def _with_clock_apart(row: Row) -> Row:
    cells: list[Cell] = []
    for cell in row.cells:
        cells += match.groups() if (match := _DATE_AND_CLOCK.fullmatch(str(cell))) else [cell]
    return Row(row.line, cells)


def _with_stations_filled_in(body: list[Row]) -> list[Row]:
    """Ocean Data View writes a station's name, time and place in its first row only."""
    filled = body[:1]
    for row in body[1:]:
        empty = next(index for index, cell in enumerate(row.cells) if cell != "")
        shared = min(empty, len(filled[-1].cells)) if empty > 3 else 0
        filled.append(Row(row.line, filled[-1].cells[:shared] + row.cells[shared:]))
    return filled


def _is_blank(cells: list[Cell]) -> bool:
    return all(map(is_missing, cells))


def _is_footnote(text: str) -> bool:
    return not text[0].isdigit() and not is_value(text)


def _is_heading(row: Row) -> bool:
    """Whether a row has only words, apart from the units that are numbers."""
    words = [cell for cell in row.cells if cell not in ("1", "1e-3", 1.0)]
    return not any(map(is_value, words)) and not _is_blank(words)


def _lists_depths(row: Row) -> bool:
    """Whether it names the time, and then each column by a bare number, as Simstrat's header does."""
    names_time = re.fullmatch(r"(date|time|day)\D*", str(row.cells[0]), re.IGNORECASE)
    return bool(names_time) and len(row.cells) > 2 and all(map(is_value, row.cells[1:]))


def _are_units(row: Row, names: Row) -> bool:
    cells = [str(cell).lstrip("# ") for cell in row.cells]
    if any(map(is_value, names.cells)) or len(names.cells) < max(len(cells), 2):
        return False
    if any(slice_ends(cell) or is_undetected(cell) for cell in cells):
        return False
    units = [
        cell[:1] in "([" or bool(_TIME_FORMAT.fullmatch(cell) or ZONE.fullmatch(cell)) or is_unit(cell)
        for cell in cells
    ]
    labelled = cells[0].lower() in ("unit", "units", "単位") or cells[0] == "TS"
    return labelled or sum(units) > len(cells) / 2


def _has_units_row(names: Row, below: Row) -> bool:
    # Below a column of units, a row such as "oxygen, 1, uM" is data, although 1 is a unit too.
    under = dict(zip((str(cell).lower() for cell in names.cells), below.cells, strict=False))
    if any(under.get(name) for name in ("unit", "units", "variable")):
        return False
    return _is_heading(below) and _are_units(below, Row(0, ["name"] * len(names.cells)))


def _header_position(rows: list[Row], origin: str) -> int | None:
    """The last row of words above the data, or None if there is none. Titles may hold numbers too."""
    sample = [row for row in rows[-SAMPLE_ROWS:] if row.has_value and not row.is_comment]
    sample = sample[len(sample) // 2 :]
    if not sample:
        raise InputError(f"{origin}: no rows of numbers were found")
    width = max(len(row.cells) for row in sample)
    value_columns = [
        column
        for column in range(width)
        if sum(Row(0, row.cells[column : column + 1]).has_value for row in sample) > len(sample) / 2
    ]

    def is_data(row: Row) -> bool:
        cells = [row.cells[column] for column in value_columns if column < len(row.cells)]
        fits = all(
            is_value(cell) or slice_ends(cell) or is_missing(cell) or is_undetected(cell) for cell in cells
        )
        return fits and row.has_value and len(row.cells) >= min(width, 2) and not row.is_comment

    first_data = next((index for index, row in enumerate(rows) if is_data(row)), len(rows) - 1)
    for position in reversed(range(first_data)):
        row = rows[position]
        if position == first_data - 1 and _lists_depths(row):
            return position
        if not _is_heading(row):
            continue
        if position > 0 and _are_units(row, rows[position - 1]):
            return position - 1
        if any(_is_second_heading(above, row) for above in rows[max(position - 2, 0) : position]):
            continue
        if len(row.cells) >= (width if row.is_comment else min(width, 2)) and not any(
            map(is_value, row.cells)
        ):
            return position
    if all(row.is_comment or len(row.cells) == 1 for row in rows[:first_data]):
        return None
    raise InputError(
        f"{origin}, line {rows[first_data].line}: {NO_HEADER}; add one, or give 'header_line' or 'separator'"
    )
