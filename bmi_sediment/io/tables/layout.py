"""Find the cells, the header and the row of units in a text table or a spreadsheet."""

import csv
import datetime
import io
import re
import unicodedata
import warnings
from collections.abc import Iterator
from itertools import islice
from pathlib import Path
from typing import Any, NamedTuple

from bmi_sediment.errors import InputError
from bmi_sediment.io.dates import match_date
from bmi_sediment.io.units.syntax import parse_unit
from bmi_sediment.io.yaml_files import read_text, unknown_name

Cell = str | float  # a spreadsheet's numbers are never text, so they have no decimal mark to doubt
MISSING = {"", "-", "--", "na", "n/a", "#n/a", "nan", "null", "none"}
MAX_SHEET_CELLS = 20_000_000
_SAMPLE_ROWS = 500
_NUMERIC = re.compile(r"[-+]?[.,]?\d[\d.,' ]*(?:[eEdD][-+]?\d+)? ?%?")
_TIME_FORMAT = re.compile(r"utc|gmt|date|.*(yy|hh:mm| since ).*", re.IGNORECASE)
_SEPARATOR_NAMES = {"tab": "\t", "space": " ", "comma": ",", "semicolon": ";"}


class Row(NamedTuple):
    line: int
    cells: list[Cell]  # without the empty ones at the end


def clean(text: str) -> str:
    """Text without padding, full-width forms, typographic minus signs or invisible characters."""
    if not text.isascii():
        # NFKC would turn the number 10² into 102.
        text = re.sub("[⁻⁺]?[⁰¹²³⁴-⁹]+", r"^\g<0>", text)
        text = unicodedata.normalize("NFKC", text).translate({0x2212: "-", 0x2013: "-", 0x200B: None})
    return text.strip()


def is_unit(text: str) -> bool:
    try:
        parse_unit(text)
    except InputError:
        return False
    return True


def read_rows(
    path: Path, sheet: str | None, encoding: str | None, separator: str | None
) -> tuple[list[Row], str]:
    """The rows that are not empty, and the separator ("" for a spreadsheet)."""
    if path.suffix.lower() in (".xlsx", ".xlsm"):
        return _sheet_rows(path, sheet), ""
    if path.suffix.lower() in (".xls", ".ods"):
        raise InputError(f"{path}: save this spreadsheet as .xlsx or CSV")
    text = read_text(path, encoding)
    if declared := re.match(r'"?sep=(.)"?\n', text):
        text, separator = text[declared.end() - 1 :], separator or declared[1]
    separator = _SEPARATOR_NAMES.get(str(separator), separator) or _guess_separator(text, path)
    if not isinstance(separator, str) or len(separator) != 1 or separator in '"\n\r':
        raise InputError(f"{path}: the separator must be one character, 'tab' or 'space', not {separator!r}")
    return list(_text_rows(text, separator, path)), separator


def _row(line: int, cells: list[Cell]) -> Row:
    while cells and cells[-1] == "":
        cells.pop()
    return Row(line, cells)


def _text_rows(text: str, separator: str, path: Path) -> Iterator[Row]:
    if separator == " ":
        # A unit in brackets stays with its name, and a time of day with its date.
        cell = re.compile(r'"([^"]*)"|((?:# *)?[^\s(\[]* ?[(\[][^)\]]*[)\]]|(?:# *)?\S+(?: \d\d?:\d\S*)?)')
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
    sample = "\n".join(text.split("\n", _SAMPLE_ROWS)[:_SAMPLE_ROWS])

    def score(separator: str) -> int:
        try:
            rows = list(_text_rows(sample, separator, path))
        except InputError:
            return 1  # so that its error is the one shown, if nothing else fits
        split = [row for row in rows if len(row.cells) > 1]
        with_values = sum(map(_has_value, split))
        return with_values if with_values < len(split) else 0  # it must split a header too

    scores = {separator: score(separator) for separator in "\t;|,"}
    best = next(separator for separator in scores if scores[separator] >= max(scores.values()) / 2)
    if scores[best]:
        return best
    return " " if score(" ") and "," not in sample.strip().rpartition("\n")[2] else ","


def _sheet_rows(path: Path, sheet: str | None) -> list[Row]:
    import openpyxl

    try:
        with warnings.catch_warnings(), path.open("rb") as file:
            warnings.simplefilter("ignore")  # about styles and extensions, which do not matter here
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
        raise InputError(f"cannot read {path} as a spreadsheet: {error}") from None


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


def _is_value(cell: Cell) -> bool:
    return isinstance(cell, float) or bool(_NUMERIC.fullmatch(cell) or match_date(cell))


def _has_value(row: Row) -> bool:
    return any(map(_is_value, row.cells))


def _is_blank(row: Row) -> bool:
    return all(str(cell).lower() in MISSING for cell in row.cells)


def _is_comment(row: Row) -> bool:
    first = str(row.cells[0])
    return first.startswith("#") and (
        len(row.cells) == 1 or not re.fullmatch(r"#([A-Z/0]+[!?]?|\d+|#+)", first)
    )


def _are_units(row: Row, names: Row) -> bool:
    cells = [str(cell).lstrip("# ") for cell in row.cells]
    if _has_value(names) or len(names.cells) < max(len(cells), 2):
        return False
    units = [cell[:1] in "([" or bool(_TIME_FORMAT.fullmatch(cell)) or is_unit(cell) for cell in cells]
    labelled = cells[0].lower() in ("unit", "units", "単位")
    return labelled or sum(units) > len(cells) / 2


def split_header(rows: list[Row], header_line: int | None, origin: str) -> tuple[Row, Row | None, list[Row]]:
    """The row of names, the row of units if there is one, and the rows of data."""
    if header_line is None:
        position = _last_heading(rows, origin)
        if position > 0 and _are_units(rows[position], rows[position - 1]):
            position -= 1
    else:
        position = next((index for index, row in enumerate(rows) if row.line == header_line), -1)
        if position < 0:
            raise InputError(f"{origin}: header_line {header_line!r} is not a line with text")
    names, body, units = rows[position], rows[position + 1 :], None
    # Below a column of units, a row such as "oxygen, 1, uM" is data, although 1 is a unit too.
    has_unit_column = any(str(cell).strip().lower() in ("unit", "units") for cell in names.cells)
    if (
        body
        and not has_unit_column
        and _is_heading(body[0])
        and _are_units(body[0], Row(0, ["name"] * len(names.cells)))
    ):
        units = body.pop(0)
    body = [row for row in body if not _is_comment(row) and not _is_blank(row)]
    while body and len(body[-1].cells) == 1 < len(names.cells) and _is_footnote(str(body[-1].cells[0])):
        body.pop()
    if not body:
        raise InputError(f"{origin}: no rows of data below the header in line {names.line}")
    return names, units, body


def _is_footnote(text: str) -> bool:
    return not text[0].isdigit() and not _is_value(text)


def _is_heading(row: Row) -> bool:
    """Whether a row has only words, apart from the units that are numbers."""
    words = [cell for cell in row.cells if cell not in ("1", "1e-3", 1.0)]
    return not any(map(_is_value, words)) and not _is_blank(Row(row.line, words))


def _last_heading(rows: list[Row], origin: str) -> int:
    """The position of the last row of words above the data. Titles may hold numbers and dates too."""
    sample = [row for row in rows[-_SAMPLE_ROWS:] if _has_value(row) and not _is_comment(row)]
    sample = sample[len(sample) // 2 :]
    if not sample:
        raise InputError(f"{origin}: no rows of numbers were found")
    width = max(len(row.cells) for row in sample)
    value_columns = [
        column
        for column in range(width)
        if sum(_is_value(cell) for row in sample for cell in row.cells[column : column + 1]) > len(sample) / 2
    ]

    def is_data(row: Row) -> bool:
        cells = [row.cells[column] for column in value_columns if column < len(row.cells)]
        fits = all(_is_value(cell) or str(cell).lower() in MISSING for cell in cells)
        return fits and _has_value(row) and len(row.cells) >= min(width, 2) and not _is_comment(row)

    first_data = next((index for index, row in enumerate(rows) if is_data(row)), len(rows) - 1)
    for position in reversed(range(first_data)):
        row = rows[position]
        is_units = position > 0 and _are_units(row, rows[position - 1])
        is_wide = len(row.cells) >= min(width, 2) and not (_is_comment(row) and len(row.cells) < width)
        if _is_heading(row) and (is_units or (is_wide and not _has_value(row))):
            return position
    raise InputError(
        f"{origin}, line {rows[first_data].line}: no row of column names above the data; add one, or give "
        "'header_line' or 'separator'"
    )
