"""A column's cells as numbers, with a word for each that is not taken as it is written."""

import re

import numpy as np

from bmi_sediment.errors import InputError, warn
from bmi_sediment.io.tables.codes import certain_codes, doubtful_codes, likely_codes
from bmi_sediment.io.tables.column import Column
from bmi_sediment.io.tables.numbers import (
    Cell,
    as_text,
    detection_limit,
    evident_mark,
    is_missing,
    is_undetected,
    parse_number,
    written_numbers,
)
from bmi_sediment.io.tables.sheet import Sheet


def measured_values(table: Sheet, column: Column, signed: bool) -> np.ndarray:
    """Missing values and their codes are NaN, and a value below a limit is half of the limit."""
    written = column.cells()

    def report(rows: np.ndarray, reading: str) -> None:
        if rows.any():
            first, count = int(rows.argmax()), int(rows.sum())
            more = f" (and {count - 1} more)" if count > 1 else ""
            under = f" in the column '{column}'" if column.heading.text else ""
            cell = f"'{as_text(written[first])}'{more}{under}"
            warn(f"{table.place(first)}: {cell} {reading}")

    listed = {code.casefold() for code in table.notation.missing or ()}
    cells = ["" if as_text(cell).casefold() in listed else cell for cell in written] if listed else written
    codes = dict(table.notation.codes)
    trace = re.search(r"(-\d+) \w+ <", table.titles_about(column))  # such as '-1 for <0.05 mm'
    if trace and trace[1] not in codes:
        reading = "missing, as the config says" if trace[1] in listed else "0"
        hint = f"is a trace, as a title says, and is read as {reading}; give 'codes: {{{trace[1]}: 0}}'"
        report(np.array([as_text(cell) == trace[1] for cell in written]), hint)
        codes[trace[1]] = 0.0
    for code, value in codes.items():
        number, mark = parse_number(code, "."), table.notation.decimal or evident_mark(written) or "."
        is_code = [
            cell == code or (number is not None and parse_number(cell, mark) == number) for cell in written
        ]
        cells = [value if fits and cell != "" else cell for cell, fits in zip(cells, is_code, strict=True)]
    limits = [detection_limit(cell) for cell in cells]
    undetected = np.array([is_undetected(cell) for cell in cells])
    cells = [
        "" if none else limit or cell for cell, limit, none in zip(cells, limits, undetected, strict=True)
    ]
    values = plain_values(table, column, cells)
    is_limit = np.array([limit is not None for limit in limits])
    values[is_limit] /= 2
    report(is_limit, "is below detection, and is read as half of its limit")
    report(undetected, "gives no detection limit, and is read as missing; write it like '<0.05' to use it")
    if table.notation.missing is None:
        settle = (
            "give the file's codes, as in 'missing: [-99]' or 'codes: {-1: 0}', or 'missing: []' for none"
        )
        likely = likely_codes(values, signed)
        values[likely] = np.nan
        report(likely, f"is read as a code for a missing value; {settle}")
        report(
            doubtful_codes(values, signed), f"is read as a value, but may stand for a missing one; {settle}"
        )
    return values


def plain_values(table: Sheet, column: Column, cells: list[Cell] | None = None) -> np.ndarray:
    """The numbers in a column, or in cells that stand for its own; NaN for what is certainly missing."""
    cells = column.cells() if cells is None else cells
    if "%" in (column.heading.unit() or ""):
        cells = [cell.rstrip("% ") if isinstance(cell, str) else cell for cell in cells]
    mark = decimal_mark(table, cells)
    values = np.full(len(cells), np.nan)
    for row, cell in enumerate(cells):
        if (number := parse_number(cell, mark)) is not None:
            values[row] = number
        elif not is_missing(cell):
            hint = (
                "; if it stands for no value, list it under 'missing', or else give its value under 'codes'"
            )
            if evident_mark([cell]) not in (None, mark):
                hint = f" with the decimal mark '{mark}'"
            raise InputError(
                f"{table.place(row)}: '{as_text(cell):.60}' in the column '{column.heading.name}' "
                f"is not a number{hint}"
            )
    listed = [parse_number(code, ".") for code in table.notation.missing or ()]
    values[certain_codes(values) | np.isin(values, [code for code in listed if code is not None])] = np.nan
    return values


def decimal_mark(table: Sheet, cells: list[Cell]) -> str:
    """The mark of these cells. If all read both ways, as 1,234 does, the other columns may show it."""
    if mark := table.notation.decimal or evident_mark(cells):
        return mark
    if not any(map(written_numbers, cells)):
        return "."
    marks = {evident_mark(other.cells()) for other in table.contents} - {None}
    if len(marks) == 1:
        return str(marks.pop())
    doubtful = set(",." if table.separator == ";" or marks else ",")
    for row, cell in enumerate(cells):
        if any(
            doubtful & set(text) and parse_number(text, ".") is not None for text in written_numbers(cell)
        ):
            raise InputError(
                f"{table.place(row)}: '{cell}' could have a decimal mark or a thousands separator; "
                "give decimal: ',' or decimal: '.'"
            )
    return "."
