"""The cells and the time span of a run, as its inputs see them."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np


@dataclass(frozen=True)
class Frame:
    """The cells and the time span that a quantity must cover."""

    shape: tuple[int, ...]
    active: np.ndarray  # flat indices of the cells that are computed; the rest is land
    folder: Path  # relative paths start here
    start: str | None  # the date of time 0
    calendar: str = "standard"
    duration: float | None = None  # s; None is open-ended

    def column_name(self, position: int) -> str:
        """One of the active cells, as messages give it."""
        return name_column(self.shape, self.active[position])


def name_column(shape: tuple[int, ...], cell: int) -> str:
    """A flat index, as messages give it."""
    place = ", ".join(map(str, np.unravel_index(cell, shape)))
    return f"column {cell}" + (f" [{place}]" if len(shape) > 1 else "")
