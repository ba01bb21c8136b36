"""Where the columns are: a count, a masked 2-D grid, or unstructured points."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import Field

from bmi_sediment.errors import InputError, warn
from bmi_sediment.io.frame import Geography, Map, Places
from bmi_sediment.io.paths import netcdf_files, source_key
from bmi_sediment.io.quantities.reader import check_keys, plain_numbers
from bmi_sediment.io.yaml_files import validated
from bmi_sediment.model.config import MAX_COLUMNS, Count, Section


class _Layout(Section):
    shape: Annotated[list[Annotated[Count, Field(ge=1)]], Field(min_length=1, max_length=2)] | None = None
    mask: Any = None  # 0 or missing is land
    x: Any = None
    y: Any = None
    unit: Literal["m", "degrees"] | None = None  # by default as the file of x says, or else m


@dataclass(frozen=True)
class Columns:
    shape: tuple[int, ...]
    active: np.ndarray  # flat indices of the cells that are not land
    x: np.ndarray | None = None  # one per cell, or on a rectilinear grid one per place on the axis
    y: np.ndarray | None = None
    unit: str = "m"  # of x and y
    geography: Geography | None = None  # what input files are checked against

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
        return _columns(layout, folder)
    except InputError as error:
        raise InputError(f"columns: {error}") from None


def _columns(layout: _Layout, folder: Path) -> Columns:
    mask = _read_map(layout.mask, "mask", folder)
    x, y = _read_map(layout.x, "x", folder), _read_map(layout.y, "y", folder)
    shape = tuple(layout.shape or _implied_shape(mask, x, y))
    if len(shape) not in (1, 2):
        raise InputError("give a count, a shape of [rows, columns], a mask, or the x and y of points")
    if math.prod(shape) > MAX_COLUMNS:
        raise InputError(f"{math.prod(shape):,} is more than the limit of {MAX_COLUMNS:,}")
    is_placed = mask is not None and mask.geography.file is not None and x is not None
    if mask is not None and mask.values.shape not in (shape, shape[::-1] if is_placed else shape):
        raise InputError(f"the mask has the shape {list(mask.values.shape)}, not {list(shape)}")
    found = tuple(None if each is None else each.values.shape for each in (x, y))
    if found not in ((None, None), (shape, shape), (shape[1:], shape[:1])):
        raise InputError(
            f"x and y must both have the shape {list(shape)}, or be its two axes; they have {found}"
        )
    if x is None or y is None:
        return Columns(shape, _water_cells(shape, mask), geography=mask.geography if mask else None)

    in_degrees = layout.unit == "degrees" if layout.unit else x.in_degrees
    are_axes = x.values.shape != shape
    places = Places(x.values, y.values[:, None] if are_axes else y.values, in_degrees)
    source = mask.geography if mask and mask.geography.file else x.geography
    dimensions = y.geography.dimensions + x.geography.dimensions if are_axes else x.geography.dimensions
    geography = Geography(
        shape, dimensions or (("y", "x") if are_axes else ()), (places,), source.file, source.variable
    )
    if mask is None and layout.shape is None and are_axes and x.geography.file and len(dimensions) == 2:
        from bmi_sediment.io.netcdf.maps import water_in_file

        water = water_in_file(x.geography.file, dimensions)
        mask = None if water is None else Map(water, Geography(shape))
    active = _water_cells(shape, mask)
    if mask and mask.geography.file:
        active = _placed(mask.geography, active, geography)
    return Columns(shape, active, x.values, y.values, "degrees" if in_degrees else "m", geography)


def _read_map(spec: object, key: str, folder: Path) -> Map | None:
    """From a nested list or {file, variable}. Of several files, the first is read."""
    if spec is None:
        return None
    if not isinstance(spec, Mapping):
        values = plain_numbers(spec, "a map")
        return Map(values, Geography(values.shape))
    from bmi_sediment.io.netcdf.maps import read_coordinate, read_mask  # slow to import

    check_keys(spec, "a map", (source_key(spec), "variable"))
    read = read_mask if key == "mask" else read_coordinate
    return read(netcdf_files(spec, key, folder)[0], str(spec["variable"]))


def _implied_shape(mask: Map | None, x: Map | None, y: Map | None) -> tuple[int, ...]:
    if x is not None and y is not None and x.values.ndim == y.values.ndim == 1:
        names = x.geography.dimensions, y.geography.dimensions
        # Typed lists of unequal length with no mask are more likely points of which one is missing.
        are_axes = names[0] != names[1] if all(names) else mask is not None and x.values.size != y.values.size
        if are_axes and (mask is None or mask.values.ndim == 2):
            return y.values.size, x.values.size
    return next((each.values.shape for each in (mask, x) if each is not None), ())


def _water_cells(shape: tuple[int, ...], mask: Map | None) -> np.ndarray:
    active = np.arange(math.prod(shape)) if mask is None else np.flatnonzero(np.nan_to_num(mask.values))
    if not active.size:
        raise InputError("there is no water cell; the mask must be 1 in water and 0 on land")
    return active


def _placed(mask: Geography, cells: np.ndarray, grid: Geography) -> np.ndarray:
    """The mask's file may be flipped or turned against x and y."""
    from bmi_sediment.io.netcdf.cells import Matching

    found = Matching(mask, cells, grid).exact()
    if found is not None and np.unique(found).size == cells.size:
        return np.sort(found)
    if mask.shape != grid.shape:
        raise InputError(f"the mask has the shape {list(mask.shape)}, not {list(grid.shape)}")
    warn(f"columns: the mask in {mask.file} has other coordinates than x and y, and is taken in their order")
    return cells
