"""One column of a table, as it is written."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from bmi_sediment.io.tables.headings import Heading
from bmi_sediment.io.tables.numbers import Cell, as_text, is_missing


@dataclass(frozen=True, eq=False)
class Column:
    heading: Heading
    first: str  # the first cell that is not empty, which shows what the column holds
    packed: str | tuple[Cell, ...]  # tables are kept, and one long text is far smaller than many short ones

    @classmethod
    def of(cls, heading: Heading, cells: Sequence[Cell]) -> "Column":
        first = next((as_text(cell) for cell in cells if not is_missing(cell)), "")
        texts = [cell for cell in cells if isinstance(cell, str) and "\0" not in cell]
        return cls(heading, first, "\0".join(texts) if len(texts) == len(cells) else tuple(cells))

    def __str__(self) -> str:
        return self.heading.text

    def cells(self) -> list[Cell]:
        return list(self.packed.split("\0") if isinstance(self.packed, str) else self.packed)

    def texts(self) -> list[str]:
        return list(map(as_text, self.cells()))

    def take(self, rows: np.ndarray) -> "Column":
        cells = self.cells()
        return Column.of(self.heading, [cells[row] for row in rows])

    def renamed(self, text: str) -> "Column":
        """Under another heading. It keeps its unit unless the new heading has one."""
        heading = Heading.parse(text)
        if heading.unit() is None:
            heading = replace(heading, stated_unit=self.heading.unit())
        return replace(self, heading=heading)
