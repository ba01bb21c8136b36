"""The cells and the time span of a run, as its inputs see them."""

from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from bmi_sediment.io.paths import File
from bmi_sediment.series.records import Reading


@dataclass(frozen=True)
class Places:
    """Where the cells of a grid lie. Both arrays broadcast to its shape."""

    x: np.ndarray  # m, or degrees east
    y: np.ndarray  # m, or degrees north
    in_degrees: bool


@dataclass(frozen=True)
class Geography:
    """What is known of a whole grid, land included: that of the run, or that of a file."""

    shape: tuple[int, ...]
    dimensions: tuple[str, ...] = ()  # their names, if they have any
    places: tuple[Places, ...] = ()  # a file may give both metres and degrees
    file: File | None = None  # that it was read from
    variable: str = ""  # in that file


@dataclass(frozen=True)
class Map:
    """A grid's mask, or one of its coordinates."""

    values: np.ndarray
    geography: Geography
    in_degrees: bool = False


@dataclass
class FilesSeen:
    """What the inputs so far have shown. Later NetCDF files must agree with it."""

    first_placed: Geography | None = None  # stands in for a grid that has no coordinates
    layered: dict[Path, list[str]] = field(default_factory=dict)  # variables whose fill values give the bed
    readings: dict[str, Reading] = field(default_factory=dict)  # by the config's key


@dataclass(frozen=True)
class Frame:
    """The cells and the time span that a quantity must cover."""

    shape: tuple[int, ...]
    active: np.ndarray  # flat indices of the cells that are computed, in any order and with any repeats
    folder: Path  # relative paths start here
    start: str | None  # the date of time 0
    calendar: str = "standard"
    duration: float | None = None  # s; None is open-ended
    geography: Geography | None = None
    seen: FilesSeen = field(default_factory=FilesSeen, repr=False, compare=False)

    def column_name(self, position: int) -> str:
        """One of the active cells, as messages give it."""
        return name_column(self.shape, self.active[position])


def name_column(shape: tuple[int, ...], cell: int) -> str:
    """A flat index, as messages give it."""
    place = ", ".join(map(str, np.unravel_index(cell, shape)))
    return f"column {cell}" + (f" [{place}]" if len(shape) > 1 else "")
