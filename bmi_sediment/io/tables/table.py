"""A table whose columns can be read as numbers and times."""

from typing import Self

import numpy as np

from bmi_sediment.errors import InputError
from bmi_sediment.io.tables.column import Column
from bmi_sediment.io.tables.headings import name_key
from bmi_sediment.io.tables.numbers import as_text, parse_number
from bmi_sediment.io.tables.sheet import Sheet
from bmi_sediment.io.tables.times import read_times
from bmi_sediment.io.tables.values import decimal_mark, measured_values


class Table(Sheet):
    def unit(self, column: str) -> str | None:
        """The unit that the file gives for a column."""
        return self.find(column).heading.unit(column)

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

    def where(self, name: str, wanted: tuple[str, ...]) -> Self:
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
