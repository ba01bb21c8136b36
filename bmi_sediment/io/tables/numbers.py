"""What a cell holds: a number in either notation, a value below detection, a slice, or nothing."""

import math
import re

from bmi_sediment.io.dates import match_date

Cell = str | float  # a spreadsheet's numbers are never text, so they have no decimal mark to doubt
MAX_NUMBER_LENGTH = 100
_MISSING = {"", "-", "--", "---", "na", "n/a", "n.a.", "#n/a", "nan", "null", "none", "欠測"}
_UNDETECTED = re.compile(
    r"n[./]? ?d\.?|b\.? ?d\.?(?:l\.?)?|(?:<|b|below )? ?(?:lod|loq|m?dl|d\.l\.|mrl)|not detected"
    r"|below detection(?: limit)?|不検出|検出せず|(?:検出|定量)(?:下限値?|限界)(?:未満|以下)",
    re.IGNORECASE,
)
_BELOW_LIMIT = re.compile(r"(?:<=?|[≤≦]) ?([\d.,].*)|(\d.*?) ?(?:未満|以下)")
_SLICE = re.compile(r"(-?[\d.,]+) ?(?:--?|to|[~〜—]) ?([\d.,]+)")
_NUMERIC = re.compile(r"[-+]?[.,]?\d[\d.,' ]*(?:[eEdD][-+]?\d+)? ?%?")
_NUMBERS = {
    mark: re.compile(
        rf"[-+]?(?:(?:\d+|[1-9]\d?\d?(?:[{grouping}' ]\d\d\d)+)(?:[{mark}]\d*)?|[{mark}]\d+)"
        r"(?:[eEdD][-+]?\d+)?"
    )
    for mark, grouping in (".,", ",.")
}
_TO_PLAIN = {
    mark: str.maketrans({",": None, ".": None, "'": None, " ": None, "d": "e", "D": "e", mark: "."})
    for mark in ".,"
}


def as_text(cell: Cell) -> str:
    return cell if isinstance(cell, str) else f"{cell:.15g}"


def is_missing(cell: Cell) -> bool:
    return str(cell).lower() in _MISSING


def is_undetected(cell: Cell) -> bool:
    """Whether a cell says that nothing was detected, without giving the limit."""
    return isinstance(cell, str) and bool(_UNDETECTED.fullmatch(cell))


def detection_limit(cell: Cell) -> str | None:
    """The 0.05 of '<0.05'."""
    match = _BELOW_LIMIT.fullmatch(cell) if isinstance(cell, str) else None
    return (match[1] or match[2]) if match else None


def slice_ends(cell: Cell) -> tuple[str, str] | None:
    """The 0 and the 1 of '0-1'."""
    match = _SLICE.fullmatch(cell) if isinstance(cell, str) else None
    return (match[1], match[2]) if match else None


def is_value(cell: Cell) -> bool:
    """Whether a cell looks like a number, a limit or a date."""
    return isinstance(cell, float) or bool(
        _NUMERIC.fullmatch(cell) or detection_limit(cell) or match_date(cell)
    )


def parse_number(cell: Cell, mark: str) -> float | None:
    """The finite number in a cell, with this decimal mark."""
    if isinstance(cell, str):
        if len(cell) > MAX_NUMBER_LENGTH or not _NUMBERS[mark].fullmatch(cell):
            return None
        cell = float(cell.translate(_TO_PLAIN[mark]))
    return cell if math.isfinite(cell) else None


def written_numbers(cell: Cell) -> tuple[str, ...]:
    """The parts of a cell that a decimal mark or a thousands separator could stand in."""
    if not isinstance(cell, str) or not ("." in cell or "," in cell):
        return ()
    return slice_ends(cell) or (detection_limit(cell) or cell.rstrip("% "),)


def evident_mark(cells: list[Cell]) -> str | None:
    """The decimal mark of the first number that can be read in only one way."""
    for cell in cells:
        for text in written_numbers(cell):
            marks = [mark for mark, number in _NUMBERS.items() if number.fullmatch(text)]
            if len(marks) == 1:
                return marks[0]
    return None
