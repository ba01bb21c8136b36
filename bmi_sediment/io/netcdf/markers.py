"""Variables that mark the bed: a mask with levels, the number of the bed's level, or another quantity."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from bmi_sediment.errors import InputError
from bmi_sediment.io.frame import Geography
from bmi_sediment.io.netcdf.axes import find_axes, geography_of, is_bottom_first
from bmi_sediment.io.netcdf.cells import Matching
from bmi_sediment.io.netcdf.library import attribute, holds_numbers
from bmi_sediment.io.netcdf.water import are_flags, deepest, has_fills_below_bed, is_nonzero, is_quantity
from bmi_sediment.io.netcdf.window import Window, read_box

_MASKS = ("tmask", "mask", "sea_binary_mask")
_COUNTED_FROM_THE_SURFACE = ("mbathy", "bottom_level", "deptho_lev", "model_level_number_at_sea_floor")
_COUNTED_AS_STORED = ("bottom_index_node", "node_bottom_index")


@dataclass(frozen=True)
class Marked:
    levels: np.ndarray  # for each cell, the index of the bed's level in the data; -1 for land
    bottom_first: bool | None  # the data's order
    is_mask: bool  # and not a number of the level, nor another quantity


def known_markers(dataset: Any) -> list[Any]:
    """By the names that hosts give them, masks first."""
    return [
        each
        for name in (*_MASKS, *_COUNTED_FROM_THE_SURFACE, *_COUNTED_AS_STORED)
        for each in dataset.variables.values()
        if name in _names(each) and holds_numbers(each) and (name not in _MASKS or each.ndim > 1)
    ]


def is_level_number(marker: Any) -> bool:
    return bool(_names(marker) & {*_COUNTED_FROM_THE_SURFACE, *_COUNTED_AS_STORED})


def read_marker(marker: Any, window: Window, data: Geography, bottom_first: bool | None) -> Marked:
    """The bed in the window of some data, whose order of levels may be known."""
    levels, vertical = window.axes.levels, window.axes.vertical
    axes = find_axes(marker, data.shape, vertical if vertical in marker.dimensions else None)
    own = geography_of(marker, axes.horizontal)
    cells = Matching(data, window.cells, own).exact() if axes.horizontal else window.cells
    if cells is None:
        raise InputError(f"'{marker.name}' is on another grid")
    values = Window(axes, cells).read(marker, 0)
    values = np.broadcast_to(values, (len(values), cells.size))
    if axes.vertical is None:
        if "mask" in marker.name.lower():
            raise InputError(f"the mask '{marker.name}' has no levels")
        found = level_indices(values[0], levels, f"'{marker.name}'")
        if bottom_first and _names(marker) & set(_COUNTED_FROM_THE_SURFACE):
            found = np.where(found < 0, -1, levels - 1 - found)
        return Marked(found, bottom_first, is_mask=False)
    if axes.levels != levels:
        raise InputError(f"'{marker.name}' has {axes.levels} levels, not {levels}")

    is_mask, is_water = are_flags(values) and not is_quantity(marker), is_nonzero(marker, values)
    if not is_mask and (values == 0).any() and has_fills_below_bed(marker, axes):
        is_water = np.isfinite(values)
    own_order = is_bottom_first(marker, axes.vertical)
    if own_order is None:  # there is more water at the surface than at the deepest level
        first, last = (
            is_nonzero(marker, read_box(marker, axes, 0, levels=end)).sum()
            for end in (slice(0, 1), slice(-1, None))
        )
        own_order = bottom_first if first == last else bool(first < last)
    if own_order is None:
        raise InputError(f"cannot tell which end of '{axes.vertical}' is the bed; give the level's number")
    order = own_order if bottom_first is None else bottom_first
    return Marked(deepest(is_water if order == own_order else is_water[::-1], order), order, is_mask)


def level_indices(numbers: np.ndarray, levels: int, name: str) -> np.ndarray:
    """From numbers that count from 1, and are 0 or missing on land."""
    numbers = np.nan_to_num(numbers)
    if (is_wrong := (numbers != numbers.round()) | (numbers > levels)).any():
        raise InputError(f"{name} must be a level from 1 to {levels}, not {numbers[is_wrong][0]:g}")
    return np.maximum(numbers, 0).astype(int) - 1


def _names(variable: Any) -> set[str]:
    return {variable.name, attribute(variable, "standard_name")}
