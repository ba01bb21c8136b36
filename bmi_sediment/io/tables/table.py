"""Forcing and observation tables, from CSV or .xlsx, as people save them."""

import math
import re
from pathlib import Path

import numpy as np

from bmi_sediment.errors import InputError
from bmi_sediment.io.dates import match_date, parse_dates, seconds_from_start
from bmi_sediment.io.tables.layout import MISSING, Cell, Row, clean, is_unit, read_rows, split_header
from bmi_sediment.io.units import convert
from bmi_sediment.io.yaml_files import unknown_name

_MISSING_CODES = (-999.0, -9999.0, -99999.0, -999.9, -999.99, -9999.9)
_TIME_UNIT_NAMES = {"second", "seconds", "minutes", "hour", "hours", "day", "days", "year", "years"}
_TIME_NAMES = {"time", "date", "datetime", "date time", "timestamp", "日付", "日時", *_TIME_UNIT_NAMES}
_CLOCK = re.compile(r"\d\d?:\d\d(:\d\d(\.\d+)?)?( ?[ap]m)?", re.IGNORECASE)
_BRACKETED = re.compile(r"(.*?) ?(?:\(((?:[^()]|\([^()]*\))*)\)|\[([^\[\]]*)\])", re.DOTALL)
_NUMBERS = {
    mark: re.compile(
        rf"[-+]?(?:(?:\d+|[1-9]\d?\d?(?:[{grouping}' ]\d\d\d)+)(?:[{mark}]\d*)?|[{mark}]\d+)"
        r"(?:[eEdD][-+]?\d+)?"
    )
    for mark, grouping in (".,", ",.")
}


def read_table(
    path: str | Path,
    *,
    sheet: str | None = None,
    encoding: str | None = None,
    separator: str | None = None,
    decimal: str | None = None,
    header_line: int | None = None,
    date_order: str | None = None,
) -> "Table":
    """Read a table. The options settle what the file leaves open; an error says when one is needed."""
    if decimal not in (None, ".", ","):
        raise InputError(f"{path}: 'decimal' must be '.' or ',', not {decimal!r}")
    rows, separator = read_rows(Path(path), sheet, encoding and str(encoding), separator)
    names, units, body = split_header(rows, header_line, str(path))
    return Table(str(path), names, units, body, separator, decimal, date_order)


def _key(name: str) -> str:
    return re.sub(r"[\s_]+", " ", clean(name).casefold())


def _name_and_unit(heading: str) -> tuple[str, str | None]:
    if match := _BRACKETED.fullmatch(heading):
        return match[1].rstrip("_, "), (match[2] or match[3] or "").strip() or None
    return heading, None


def _unbracketed_units(heading: str) -> dict[str, str]:
    """The ways to read a heading such as O2_mg/L as a name and a unit, longest unit first."""
    marks = re.finditer(r"[ _,/]+", heading[:100])
    splits = {heading[: mark.start()]: heading[mark.end() :] for mark in marks}
    return {name: unit for name, unit in splits.items() if unit and is_unit(unit)}


class Table:
    """Columns by name, in any letter case and with or without the unit in the heading."""

    def __init__(
        self,
        origin: str,
        names: Row,
        units: Row | None,
        body: list[Row],
        separator: str,
        decimal: str | None,
        date_order: str | None,
    ) -> None:
        self.origin = origin
        self.lines = np.array([row.line for row in body])  # the file's line of each row
        self._separator, self._decimal, self._date_order = separator, decimal, date_order
        self._header_line = names.line
        self._headings = [" ".join(_text(cell).lstrip("#").split()) for cell in names.cells]
        self.columns = [_name_and_unit(heading)[0] for heading in self._headings]
        self._units = [_name_and_unit(heading)[1] for heading in self._headings]
        for index, cell in enumerate(units.cells if units else []):
            text = _text(cell).lstrip("# ")
            before, bracketed = _name_and_unit(text)
            if text.lower() not in ("", "-", "unit", "units"):
                self._units[index] = text if before else bracketed
        width = len(self.columns)
        for row in body:
            if len(row.cells) > width:
                hint = "; decimal commas need quotes or another separator" if separator == "," else ""
                raise InputError(
                    f"{origin}, line {row.line}: {len(row.cells)} cells, but the header in line "
                    f"{names.line} has {width}{hint}"
                )
        self._cells = list(zip(*(row.cells + [""] * (width - len(row.cells)) for row in body), strict=True))

    def __len__(self) -> int:
        return len(self.lines)

    def __contains__(self, column: str) -> bool:
        return bool(self._matches(column))

    def place(self, row: int) -> str:
        """The file and line of a row, for messages."""
        return f"{self.origin}, line {self.lines[row]}"

    def unit(self, column: str) -> str | None:
        """The unit that the file gives for a column."""
        return self._unit(self._index(column), column)

    def text(self, column: str) -> list[str]:
        """A column's cells as text."""
        return self._texts(self._index(column))

    def numbers(self, column: str) -> np.ndarray:
        """A column in the file's unit, with NaN where a value is missing."""
        values = self._numbers(self._index(column))
        return np.where(np.isin(values, _MISSING_CODES), np.nan, values)

    def times(
        self,
        column: str | None = None,
        start: str | None = None,
        calendar: str = "standard",
        *,
        unit: str | None = None,
    ) -> np.ndarray:
        """Seconds from `start`, in the file's order, from dates or from numbers with a unit of time."""
        keys = [_key(name) for name in self.columns]
        if column is None and {"year", "month", "day"} <= set(keys):
            parts = [self._texts(keys.index(key)) for key in ("year", "month", "day")]
            texts = ["-".join(day) for day in zip(*parts, strict=True)]
            if "hour" in keys:
                minutes = self.text("minute") if "minute" in keys else ["00"] * len(self)
                texts = [
                    "{} {}:{}".format(*row) for row in zip(texts, self.text("hour"), minutes, strict=True)
                ]
            return self._dated(texts, start, calendar)
        index = self._time_index() if column is None else self._index(str(column))
        unit = unit or self._unit(index) or (keys[index] if keys[index] in _TIME_UNIT_NAMES else None)
        unit, *epoch = re.split(r" since ", str(unit or ""), maxsplit=1, flags=re.IGNORECASE)
        texts = self._texts(index)
        try:
            seconds_per_unit = convert(1.0, unit, "s")
        except InputError:
            seconds_per_unit = 0.0
        if match_date(texts[0]) and not (seconds_per_unit and texts[0].isdigit()):
            return self._dated(texts, start, calendar)
        values = self._numbers(index)
        for row in np.flatnonzero(np.isnan(values))[:1]:
            raise InputError(f"{self.place(row)}: the time is missing")
        if not seconds_per_unit:
            raise InputError(
                f"{self.origin}, line {self._header_line}: the column '{self._headings[index]}' has no unit "
                f"of time; name it like '{self.columns[index] or 'time'} (d)', or give 'time_unit: d'"
            )
        offset = 0.0
        if epoch:
            header = f"{self.origin}, line {self._header_line}"
            if not (dates := parse_dates(epoch, lambda _: header, self._date_order)):
                raise InputError(f"{header}: '{epoch[0]}' is not a date")
            offset = seconds_from_start(dates, start, calendar, lambda _: header)[0]
        return values * seconds_per_unit + offset

    def _dated(self, texts: list[str], start: str | None, calendar: str) -> np.ndarray:
        clocks = [index for index, cells in enumerate(self._cells) if _CLOCK.fullmatch(str(cells[0]))]
        if len(clocks) == 1:  # the time of day has a column of its own
            days = [text.removesuffix("T00:00:00") for text in texts]
            if not any(":" in day for day in days):
                texts = [f"{day} {clock}" for day, clock in zip(days, self._texts(clocks[0]), strict=True)]
        if not (dates := parse_dates(texts, self.place, self._date_order)):
            raise InputError(f"{self.place(0)}: '{texts[0]}' is not a date")
        return seconds_from_start(dates, start, calendar, self.place)

    def _time_index(self) -> int:
        dated = [
            index
            for index, cells in enumerate(self._cells)
            if match_date(first := _text(cells[0])) and not first.isdigit()
        ]
        named = [
            index
            for index, name in enumerate(self.columns)
            if _TIME_NAMES & {_key(option) for option in (name, *_unbracketed_units(name))}
        ]
        found = dated or named
        if len(found) != 1:
            raise InputError(
                f"{self.origin}, line {self._header_line}: cannot tell which column is the time; choose one "
                f"of {', '.join(self._headings[index] for index in found or range(len(self.columns)))} "
                "with 'time'"
            )
        return found[0]

    def _matches(self, column: str) -> list[int]:
        """The columns that fit a name, in the strictest sense in which any does."""
        for normal in (clean, _key):
            for names in (self._headings, self.columns):
                if found := [index for index, name in enumerate(names) if normal(name) == normal(column)]:
                    return found
        return [
            index
            for index, heading in enumerate(self._headings)
            if _key(column) in map(_key, _unbracketed_units(heading))
        ]

    def _index(self, column: str) -> int:
        found, header = self._matches(column), f"{self.origin}, line {self._header_line}"
        if not found:
            raise InputError(f"{header}: {unknown_name('column', column, filter(None, self.columns))}")
        if len(found) > 1:
            headings = " and ".join(f"'{self._headings[index]}'" for index in found)
            raise InputError(
                f"{header}: '{column}' fits the columns {headings}; use one whole, unique heading"
            )
        return found[0]

    def _unit(self, index: int, column: str = "") -> str | None:
        units = {_key(name): unit for name, unit in _unbracketed_units(self._headings[index]).items()}
        return self._units[index] or units.get(_key(column)) or next(iter(units.values()), None)

    def _texts(self, index: int) -> list[str]:
        return [_text(cell) for cell in self._cells[index]]

    def _numbers(self, index: int) -> np.ndarray:
        cells = self._cells[index]
        if "%" in (self._unit(index) or ""):
            cells = tuple(cell.rstrip("% ") if isinstance(cell, str) else cell for cell in cells)
        mark = self._decimal or _evident_mark(cells) or self._default_mark(cells)
        plain = str.maketrans({",": None, ".": None, "'": None, " ": None, "d": "e", "D": "e", mark: "."})
        values = np.full(len(cells), np.nan)
        for row, cell in enumerate(cells):
            if isinstance(cell, float):
                values[row] = cell
            elif _NUMBERS[mark].fullmatch(cell) and math.isfinite(number := float(cell.translate(plain))):
                values[row] = number
            elif cell.lower() not in MISSING:
                hint = f" with the decimal mark '{mark}'" if _evident_mark((cell,)) else ""
                raise InputError(
                    f"{self.place(row)}: '{cell:.60}' in the column '{self.columns[index]}' "
                    f"is not a number{hint}"
                )
        return values

    def _default_mark(self, cells: tuple[Cell, ...]) -> str:
        """The decimal mark of a column in which every number reads both ways, as 1,234 does."""
        marks = {_evident_mark(other) for other in self._cells} - {None}
        if len(marks) == 1:
            return str(marks.pop())
        doubtful = ",." if self._separator == ";" or marks else ","
        for row, cell in enumerate(cells):
            if isinstance(cell, str) and _NUMBERS["."].fullmatch(cell) and set(doubtful) & set(cell):
                raise InputError(
                    f"{self.place(row)}: '{cell}' could have a decimal mark or a thousands separator; "
                    "give decimal: ',' or decimal: '.'"
                )
        return "."


def _text(cell: Cell) -> str:
    return cell if isinstance(cell, str) else f"{cell:.15g}"


def _evident_mark(cells: tuple[Cell, ...]) -> str | None:
    """The decimal mark of the first number that can be read in only one way."""
    for cell in cells:
        if isinstance(cell, str) and ("." in cell or "," in cell):
            marks = [mark for mark, number in _NUMBERS.items() if number.fullmatch(cell)]
            if len(marks) == 1:
                return marks[0]
    return None
