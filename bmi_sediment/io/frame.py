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

    def cell_name(self, position: int) -> str:
        """The place in the grid of one of the active cells."""
        index = np.unravel_index(self.active[position], self.shape)
        return f"cell [{', '.join(map(str, index))}]"
