"""Where the columns are: a count, a masked 2-D grid, or unstructured points."""

import math
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import Field

from bmi_sediment.errors import InputError
from bmi_sediment.io.quantities import read_map
from bmi_sediment.io.yaml_files import validated
from bmi_sediment.model.config import MAX_COLUMNS, Count, Section


class _Layout(Section):
    shape: Annotated[list[Annotated[Count, Field(ge=1)]], Field(min_length=1, max_length=2)] | None = None
    mask: Any = None  # 0 or missing is land
    x: Any = None
    y: Any = None
    unit: Literal["m", "degrees"] = "m"


@dataclass(frozen=True)
class Columns:
    shape: tuple[int, ...]
    active: np.ndarray  # flat indices of the cells that are not land
    x: np.ndarray | None = None  # one per cell, or on a rectilinear grid one per place on the axis
    y: np.ndarray | None = None
    unit: str = "m"  # of x and y

    @cached_property
    def size(self) -> int:
        return math.prod(self.shape)

    @cached_property
    def has_land(self) -> bool:
        return self.active.size < self.size

    def spread(self, values: np.ndarray, whole: np.ndarray) -> None:
        """Write values for the active columns into an array whose last axis has every cell."""
        whole[..., self.active if self.has_land else slice(None)] = values


def read_columns(spec: object, folder: Path) -> Columns:
    if isinstance(spec, list | tuple) and spec and isinstance(spec[0], list | tuple | dict):
        try:
            points = [(point["x"], point["y"]) if isinstance(point, dict) else point for point in spec]
            spec = {"x": [x for x, _ in points], "y": [y for _, y in points]}
        except (KeyError, TypeError, ValueError):
            raise InputError("columns: each point must be [x, y]") from None
    if not isinstance(spec, dict):
        spec = {"shape": spec if isinstance(spec, list | tuple) else [spec]}
    layout = validated(_Layout, spec, "columns")
    try:
        mask, x, y = (
            None if each is None else read_map(each, folder) for each in (layout.mask, layout.x, layout.y)
        )
    except InputError as error:
        raise InputError(f"columns: {error}") from None
    given = [array.shape for array in (mask, x) if array is not None]
    shape = tuple(layout.shape or (given[0] if given else ()))
    if len(shape) not in (1, 2):
        raise InputError(
            "columns: give a count, a shape of [rows, columns], a mask, or the x and y of points"
        )
    if math.prod(shape) > MAX_COLUMNS:
        raise InputError(f"columns: {math.prod(shape):,} is more than the limit of {MAX_COLUMNS:,}")
    if mask is not None and mask.shape != shape:
        raise InputError(f"columns: the mask has the shape {list(mask.shape)}, not {list(shape)}")
    found = tuple(None if array is None else array.shape for array in (x, y))
    if found not in ((None, None), (shape, shape), (shape[1:], shape[:1])):
        raise InputError(
            f"columns: x and y must both have the shape {list(shape)}, or be its two axes; they have {found}"
        )
    active = np.arange(math.prod(shape)) if mask is None else np.flatnonzero(np.nan_to_num(mask))
    if not active.size:
        raise InputError("columns: there is no water cell; the mask must be 1 in water and 0 on land")
    return Columns(shape, active, x, y, layout.unit)
