"""What is drawn, whichever file it came from."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from bmi_sediment.errors import InputError


@dataclass(frozen=True)
class Field:
    """`read(times, cells)` takes two slices and gives [time][layer][cell], with NaN for what is missing.

    Cells are flat. Without layers that axis has length 1. Only what is drawn is read.
    """

    unit: str
    meaning: str
    bmi_name: str  # tells pore water from solids, and fluxes from the rest
    read: Callable[[slice, slice], np.ndarray]
    faces: np.ndarray | None = None  # depths of the layers' faces, in m
    in_water: bool = False  # of the water column
    is_mean: bool = False  # over the interval that ends at each time


@dataclass(frozen=True)
class Results:
    times: np.ndarray  # s
    fields: dict[str, Field]  # by short name
    date_unit: str | None = None  # "seconds since DATE"
    calendar: str = "standard"
    shape: tuple[int, ...] = (1,)
    x: np.ndarray | None = None  # one per cell, or one per place on the axis
    y: np.ndarray | None = None
    in_degrees: bool = False
    negative_oxygen: tuple[str, ...] = ()  # the fields whose negative values have become sulfide

    def varies(self, name: str) -> bool:
        """Whether a field changes in time by more than rounding. A large one is sampled."""
        field, count = self.fields[name], len(self.times)
        if np.prod(self.shape) == 1:
            values = field.read(slice(None, None, max(1, count // 1000)), slice(None))
        else:
            indices = sorted({0, count // 3, count // 2, count - 1})
            values = np.concatenate([field.read(slice(index, index + 1), slice(None)) for index in indices])
        values = np.nan_to_num(values)
        return bool(np.ptp(values, axis=0).max() > 1e-6 * abs(values).max() + 1e-14)

    def of_column(self, cell: int) -> "Results":
        if not 0 <= cell < np.prod(self.shape):
            raise InputError(f"there is no column {cell}; they run from 0 to {np.prod(self.shape) - 1}")

        def read(field: Field, times: slice, _: slice) -> np.ndarray:
            return field.read(times, slice(cell, cell + 1))

        fields = {name: replace(field, read=partial(read, field)) for name, field in self.fields.items()}
        if all(np.isnan(read(field, slice(-1, None), slice(None))).all() for field in self.fields.values()):
            raise InputError(f"column {cell} is land")
        return replace(self, fields=fields, shape=(1,), x=None, y=None)
