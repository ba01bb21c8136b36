"""Split a text table or a spreadsheet into rows of cells."""

import csv
import datetime
import io
import re
import unicodedata
from collections.abc import Iterator
from itertools import islice
from pathlib import Path
from typing import Any, NamedTuple

from bmi_sediment.errors import InputError
from bmi_sediment.io.tables.numbers import Cell, is_value, slice_ends
from bmi_sediment.io.yaml_files import read_text, unknown_name

MAX_SHEET_CELLS = 20_000_000
SAMPLE_ROWS = 500
_MAX_DIGITS = 1000
_SEPARATOR_NAMES = {"tab": "\t", "space": " ", "comma": ",", "semicolon": ";"}


class Row(NamedTuple):
    line: int
    cells: list[Cell]  # without the empty ones at the end

    @property
    def has_value(self) -> bool:
        return any(is_value(cell) or slice_ends(cell) for cell in self.cells)

    @property
    def is_comment(self) -> bool:
        first = str(self.cells[0])
        is_sheet_error = len(self.cells) > 1 and re.fullmatch(r"#([A-Z/0]+[!?]?|\d+|#+)", first)
        return first.startswith(("#", "!", "//")) and not is_sheet_error


def clean(text: str) -> str:
    """Text without padding, full-width forms, typographic minus signs or invisible characters."""
    if not text.isascii():
        # NFKC would turn the number 10² into 102.
        text = re.sub("[⁻⁺]?[⁰¹²³⁴-⁹]+", r"^\g<0>", text)
        text = unicodedata.normalize("NFKC", text).translate({0x2212: "-", 0x2013: "-", 0x200B: None})
    return text.strip()


def read_rows(
    path: Path, sheet: str | None, encoding: str | None, separator: str | None
) -> tuple[list[Row], str]:
    """The rows that are not empty, and the separator ("" for a spreadsheet)."""
    if path.suffix.lower() in (".xlsx", ".xlsm"):
        return _sheet_rows(path, sheet), ""
    if path.suffix.lower() in (".xls", ".ods"):
        raise InputError(f"{path}: save this spreadsheet as .xlsx or CSV")
    text = read_text(path, encoding)
    if digits := re.search(rf"(?<!\d)\d{{{_MAX_DIGITS}}}", text):
        line = text.count("\n", 0, digits.start()) + 1
        raise InputError(f"{path}, line {line}: a number is longer than the limit of {_MAX_DIGITS} digits")
    if text.startswith("/*") and (end := text.find("\n*/")) > 0:  # PANGAEA's description
        text = "\n" * text.count("\n", 0, end + 1) + text[end + 3 :]
    if declared := re.match(r'"?sep=(.)"?\n', text):
        text, separator = text[declared.end() - 1 :], separator or declared[1]
    separator = _SEPARATOR_NAMES.get(str(separator), separator) or _guess_separator(text, path)
    if not isinstance(separator, str) or len(separator) != 1 or separator in '"\n\r':
        raise InputError(f"{path}: the separator must be one character, 'tab' or 'space', not {separator!r}")
    return list(text_rows(text, separator, path)), separator


def typed_rows(rows: list[list[Any]]) -> Iterator[Row]:
    """Of a DataFrame, whose numbers need no reading."""
    for line, cells in enumerate(rows, 1):
        if (
            row := _row(line, [clean(each) if isinstance(each, str) else float(each) for each in cells])
        ).cells:
            yield row


def _row(line: int, cells: list[Cell]) -> Row:
    while cells and cells[-1] == "":
        cells.pop()
    return Row(line, cells)


def text_rows(text: str, separator: str, path: Path | str) -> Iterator[Row]:
    if separator == " ":
        # A unit in brackets stays with its name, and a time of day with its date.
        cell = re.compile(
            r'"([^"]*)"|((?:# *)?(?:[^\s(\[]* ?[(\[][^)\]]{0,200}[)\]]|(?:< )?\S+(?: \d\d?:\d\S*)?))'
        )
        for line, content in enumerate(text.split("\n"), 1):
            if (row := _row(line, [clean("".join(groups)) for groups in cell.findall(content)])).cells:
                yield row
        return
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
    swallowed_row = re.compile(rf"\n.*{re.escape(separator)}-?\d")
    line = 1
    try:
        for cells in reader:
            if any(swallowed_row.search(cell) for cell in cells if "\n" in cell):
                raise csv.Error("a quotation mark is not closed")
            if (row := _row(line, [clean(cell) for cell in cells])).cells:
                yield row
            line = reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"{path}, line {line}: {error}") from None


def _guess_separator(text: str, path: Path) -> str:
    """The separator that sets apart a number or date in the most rows; the rarer one wins a tie."""
    sample = "\n".join(text.lstrip("\n").split("\n", SAMPLE_ROWS)[:SAMPLE_ROWS])

    def score(separator: str) -> int:
        try:
            rows = list(text_rows(sample, separator, path))
        except InputError:
            return 1  # so that its error is the one shown, if nothing else fits
        split = [row for row in rows if len(row.cells) > 1]
        with_values = sum(row.has_value for row in split)
        return with_values if with_values < len(split) else 0  # it must split a header too

    scores = {separator: score(separator) for separator in "\t;|,"}
    best = next(separator for separator in scores if scores[separator] >= max(scores.values()) / 2)
    if scores[best]:
        return best
    lines = [line for line in sample.split("\n") if line.strip() and not line.startswith(("#", "!"))]
    for separator in ";|\t":  # there is no header
        if lines and all(separator in line.strip() for line in lines):
            return separator
    return " " if lines and len(lines[-1].split()) > 1 and "," not in lines[-1] else ","


def _sheet_rows(path: Path, sheet: str | None) -> list[Row]:
    import openpyxl

    try:
        with path.open("rb") as file:
            book = openpyxl.load_workbook(file, read_only=True, data_only=True)
            pages = {page.title: page for page in book.worksheets}
            if sheet is None:
                filled = [name for name, page in pages.items() if any(islice(_page_rows(page, path), 1))]
                if len(filled) > 1:
                    raise InputError(f"{path} has the sheets {', '.join(filled)}; choose one with 'sheet'")
                sheet = (filled or list(pages))[0]
            if str(sheet) not in pages:
                raise InputError(f"{path}: {unknown_name('sheet', sheet, pages)}")
            return list(_page_rows(pages[str(sheet)], path))
    except InputError:
        raise
    except Exception as error:  # a damaged workbook fails with the errors of zip, XML or openpyxl
        raise InputError(f"cannot read {path} as a spreadsheet: {error!s:.200}") from None


def _page_rows(page: Any, path: Path) -> Iterator[Row]:
    page.reset_dimensions()  # some programs write a wrong size, which would cut rows off
    count = 0
    for line, cells in enumerate(page.iter_rows(), 1):
        count += len(cells) + 1
        if count > MAX_SHEET_CELLS:
            raise InputError(f"{path} has more than the limit of {MAX_SHEET_CELLS:,} cells")
        if (row := _row(line, [_sheet_cell(cell) for cell in cells])).cells:
            yield row


def _sheet_cell(cell: Any) -> Cell:
    value = cell.value
    if isinstance(value, datetime.date | datetime.time):
        return value.isoformat()
    if isinstance(value, int | float) and not isinstance(value, bool):
        is_percentage = "%" in re.sub(r'"[^"]*"|\\.', "", cell.number_format or "")
        return f"{value * 100:.14e}%" if is_percentage else float(value)
    return "" if value is None else clean(str(value))
