"""A table's columns by name, with their cells as they are written."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from itertools import pairwise, zip_longest
from typing import NamedTuple, Self

import numpy as np

from bmi_sediment.errors import InputError
from bmi_sediment.io.tables.cells import clean
from bmi_sediment.io.tables.column import Column
from bmi_sediment.io.tables.headings import Heading, name_key
from bmi_sediment.io.tables.layout import NO_HEADER, Layout
from bmi_sediment.io.tables.numbers import as_text
from bmi_sediment.io.tables.time_columns import is_clock
from bmi_sediment.io.yaml_files import unknown_name


class Notation(NamedTuple):
    """What the config says about how the cells are written."""

    decimal: str | None = None
    date_order: str | None = None
    missing: tuple[str, ...] | None = None
    codes: tuple[tuple[str, float], ...] = ()  # each with the value that it stands for


@dataclass(frozen=True, eq=False)
class Sheet:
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
    def from_layout(cls, origin: str, layout: Layout, separator: str) -> Self:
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
        columns = _told_apart(columns)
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
                f"number, from 1 for the first after the time to {len(self.numbered()) - 1}"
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

    def text(self, column: str) -> list[str]:
        """A column's cells as text."""
        return self.find(column).texts()

    def read_as(self, notation: Notation) -> Self:
        return replace(self, notation=notation)

    def take(self, rows: np.ndarray) -> Self:
        """With only these rows."""
        if np.array_equal(rows, np.arange(len(self))):
            return self
        return replace(self, contents=[column.take(rows) for column in self.contents], lines=self.lines[rows])

    def renamed(self, headings: Mapping) -> Self:
        """With new headings, and without the columns whose new heading is None."""
        new = {self.find(str(old)): heading for old, heading in headings.items()}
        kept = [column for column in self.contents if new.get(column, "") is not None]
        return replace(
            self, contents=[each.renamed(clean(str(new[each]))) if each in new else each for each in kept]
        )

    def titles_about(self, column: Column) -> str:
        """The line of the titles that begins with a column's name, as in a weather service's legend."""
        line = re.search(rf"^\W*{re.escape(column.heading.name)} *[=:].*", self.titles, re.MULTILINE)
        return line[0] if line else ""

    def numbered(self) -> list[Column]:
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
            return self.numbered()[int(name) : int(name) + 1]
        key, asked = name_key(name), Heading.parse(clean(name))
        return [
            each
            for each in self.contents
            if key in each.heading.keys
            or (name_key(each.heading.name), each.heading.stated_unit)
            == (name_key(asked.name), asked.stated_unit)
        ]


def _told_apart(columns: list[Column]) -> list[Column]:
    """A heading that follows several others, as Ocean Data View's flags do, gets their names in front."""
    names = [str(each) for each in columns]
    for index, (before, column) in enumerate(pairwise(columns[1:]), 2):
        if names.count(names[index]) > 1 and names.count(names[index - 1]) == 1 and not column.heading.unit():
            columns[index] = column.renamed(f"{before.heading.bare_name} {column}" if names[index] else "")
    return columns
