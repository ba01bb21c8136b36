"""A table's columns by name, and its cells as numbers."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from itertools import zip_longest
from typing import NamedTuple

import numpy as np

from bmi_sediment.errors import InputError
from bmi_sediment.io.tables.cells import clean
from bmi_sediment.io.tables.column import Column
from bmi_sediment.io.tables.headings import Heading, name_key
from bmi_sediment.io.tables.layout import NO_HEADER, Layout
from bmi_sediment.io.tables.numbers import as_text, parse_number
from bmi_sediment.io.tables.time_columns import is_clock
from bmi_sediment.io.tables.times import read_times
from bmi_sediment.io.tables.values import decimal_mark, measured_values
from bmi_sediment.io.yaml_files import unknown_name


class Notation(NamedTuple):
    """What the config says about how the cells are written."""

    decimal: str | None = None
    date_order: str | None = None
    missing: tuple[str, ...] | None = None


@dataclass(frozen=True, eq=False)
class Table:
    """Columns by name, in any letter case and with or without the unit in the heading."""

    origin: str
    contents: list[Column]
    lines: np.ndarray  # the file's line of each row
    header_line: int | None
    titles: str  # the text above the header
    separator: str
    is_numbered: bool  # whether a column may be chosen by its number
    warnings: tuple[str, ...]  # about the layout
    notation: Notation = field(default_factory=Notation)
    known_times: dict = field(default_factory=dict)  # shared by every view of one file

    @classmethod
    def from_layout(cls, origin: str, layout: Layout, separator: str) -> "Table":
        titles, names, units, body, notes = layout
        width = len(names.cells) if names else max(len(row.cells) for row in body)
        for row in body:
            if names and len(row.cells) > width:
                hint = "; decimal commas need quotes or another separator" if separator == "," else ""
                raise InputError(
                    f"{origin}, line {row.line}: {len(row.cells)} cells, but the header in line "
                    f"{names.line} has {width}{hint}"
                )
        texts = zip_longest(
            names.cells if names else [""] * width, units.cells if units else [], fillvalue=""
        )
        cells = zip(*(row.cells + [""] * (width - len(row.cells)) for row in body), strict=True)
        columns = [
            Column.of(Heading.parse(as_text(name), as_text(unit)), column)
            for (name, unit), column in zip(texts, cells, strict=False)
        ]
        title = "\n".join(" ".join(map(as_text, row.cells)) for row in titles)
        lines, is_numbered = np.array([row.line for row in body]), names is None or names.is_comment
        return cls(
            origin, columns, lines, names.line if names else None, title, separator, is_numbered, notes
        )

    def __len__(self) -> int:
        return len(self.lines)

    def __contains__(self, column: str) -> bool:
        return bool(self._matches(column))

    @property
    def columns(self) -> list[str]:
        return [column.heading.name for column in self.contents]

    @property
    def header_place(self) -> str:
        return f"{self.origin}, line {self.header_line or self.lines[0]}"

    def place(self, row: int) -> str:
        """The file and line of a row, for messages."""
        return f"{self.origin}, line {self.lines[row]}"

    def find(self, name: str | Column) -> Column:
        if isinstance(name, Column):
            return name
        found = self._matches(name)
        if not found and self.header_line is None:
            raise InputError(
                f"{self.header_place}: {NO_HEADER}, so there is no column '{name}'; add one, or choose by "
                f"number, from 1 for the first after the time to {len(self._numbered()) - 1}"
            )
        if not found:
            raise InputError(
                f"{self.header_place}: {unknown_name('column', name, filter(None, self.columns))}"
            )
        if len(found) > 1:
            headings = " and ".join(f"'{column}'" for column in found)
            raise InputError(
                f"{self.header_place}: '{name}' fits the columns {headings}; use one whole, unique heading"
            )
        return found[0]

    def unit(self, column: str) -> str | None:
        """The unit that the file gives for a column."""
        return self.find(column).heading.unit(column)

    def text(self, column: str) -> list[str]:
        """A column's cells as text."""
        return self.find(column).texts()

    def numbers(self, column: str | Column, *, signed: bool = False) -> np.ndarray:
        """A column in the file's unit, with NaN where a value is missing.

        `signed` says that negative values are usual, so that -9 is less likely to be a code.
        """
        return measured_values(self, self.find(column), signed)

    def times(
        self,
        column: str | None = None,
        start: str | None = None,
        calendar: str = "standard",
        *,
        unit: str | None = None,
        end: float | None = None,
    ) -> np.ndarray:
        """Seconds from `start`, in the file's order. A rounded time that is the run's `end` (s) stays so."""
        return read_times(self, column, start, calendar, unit, end).seconds

    def read_as(self, notation: Notation) -> "Table":
        return replace(self, notation=notation)

    def take(self, rows: np.ndarray) -> "Table":
        """With only these rows."""
        return replace(self, contents=[column.take(rows) for column in self.contents], lines=self.lines[rows])

    def renamed(self, headings: Mapping) -> "Table":
        """With new headings, and without the columns whose new heading is None."""
        new = {self.find(str(old)): heading for old, heading in headings.items()}
        kept = [column for column in self.contents if new.get(column, "") is not None]
        return replace(
            self, contents=[each.renamed(clean(str(new[each]))) if each in new else each for each in kept]
        )

    def where(self, name: str, wanted: tuple[str, ...]) -> "Table":
        """With only the rows in which a column has one of these texts or numbers."""
        column = self.find(name)
        cells, texts = column.cells(), set(map(name_key, wanted))
        numbers = {parse_number(value, ".") for value in wanted} - {None}
        mark = decimal_mark(self, cells) if numbers else "."
        fitting = {
            cell
            for cell in set(cells)
            if name_key(as_text(cell)) in texts or parse_number(cell, mark) in numbers
        }
        if not fitting:
            found = ", ".join(f"{text:.30}" for text in list(dict.fromkeys(column.texts()))[:20])
            raise InputError(
                f"{self.origin}: no row has {' or '.join(wanted)} under '{column}', only {found}"
            )
        return self.take(np.flatnonzero([cell in fitting for cell in cells]))

    def _numbered(self) -> list[Column]:
        """As GOTM counts: the date and the time of day together are column 0."""
        return [each for index, each in enumerate(self.contents) if index != 1 or not is_clock(each.first)]

    def _matches(self, name: str) -> list[Column]:
        """The columns that fit a name, in the strictest sense in which any does."""
        for normal in (clean, name_key):
            for part in ("text", "name"):
                if found := [
                    each for each in self.contents if normal(getattr(each.heading, part)) == normal(name)
                ]:
                    return found
        if self.is_numbered and name.isdecimal() and len(name) < 9:
            return self._numbered()[int(name) : int(name) + 1]
        key, asked = name_key(name), Heading.parse(clean(name))
        return [
            each
            for each in self.contents
            if key in each.heading.keys
            or (name_key(each.heading.name), each.heading.stated_unit)
            == (name_key(asked.name), asked.stated_unit)
        ]
