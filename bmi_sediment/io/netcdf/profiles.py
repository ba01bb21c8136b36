"""The levels of one water column, as depths below the surface of each moment."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from bmi_sediment.errors import InputError, warn
from bmi_sediment.io.netcdf.axes import Axes, find_axes, is_from_glm, level_coordinates
from bmi_sediment.io.netcdf.beside import bad_flags
from bmi_sediment.io.netcdf.coordinates import metres_per_unit
from bmi_sediment.io.netcdf.library import attribute, filled, numeric_variable
from bmi_sediment.io.netcdf.window import read_box

_BLOCK = 1000  # records that are read at once


def column_axes(variable: Any, vertical: object) -> Axes:
    axes = find_axes(variable, None, vertical)
    if axes.time is None:
        raise InputError("it has no times")
    if axes.vertical is None:
        raise InputError("it has no levels; if one of its dimensions is the depth, name it with 'vertical'")
    if axes.horizontal:
        raise InputError(f"it has several columns along '{axes.horizontal[0]}'; cut out one of them")
    return axes


def is_modelled(variable: Any) -> bool:
    """The levels of GLM and GOTM always reach from the bed to the surface."""
    return is_from_glm(variable) or "zi" in variable.group().dimensions


def read_profiles(variable: Any, axes: Axes, records: np.ndarray) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """The depths (m) and values of each of these rising records. Both may hold NaN."""
    for wanted in np.split(records, np.flatnonzero(np.diff(records // _BLOCK)) + 1):
        block = slice(wanted[0], wanted[-1] + 1)
        values = read_box(variable, axes, block)
        for flags, bad in bad_flags(variable):
            values[np.isin(read_box(flags, axes, block), bad)] = np.nan
        if is_from_glm(variable):
            depths = _glm_depths(variable.group(), axes, block)
            values[np.isnan(depths)] = np.nan
        else:
            depths = np.broadcast_to(_depths(variable, axes, block), values.shape)
        yield from zip(depths.T[wanted - wanted[0]], values.T[wanted - wanted[0]], strict=True)


def _glm_depths(dataset: Any, axes: Axes, block: slice) -> np.ndarray:
    """GLM gives the top of each layer above the bed, and a layer's value stands for its middle."""
    tops = read_box(numeric_variable(dataset, "H" if "H" in dataset.variables else "z"), axes, block)
    tops[~(np.arange(axes.levels)[:, None] < filled(dataset["NS"][block]))] = np.nan
    return np.fmax.reduce(tops) - tops + np.diff(tops, axis=0, prepend=0.0) / 2


def _depths(variable: Any, axes: Axes, block: slice) -> np.ndarray:
    lengths = filter(metres_per_unit, level_coordinates(variable, str(axes.vertical)))
    if (coordinate := next(lengths, None)) is None:
        raise InputError(f"no coordinate gives the levels along '{axes.vertical}' in a unit of length")
    levels = read_box(coordinate, axes, block) * metres_per_unit(coordinate)
    positive, name = attribute(coordinate, "positive").lower(), coordinate.name
    if positive != "up" and np.nansum(levels) >= 0:
        if positive != "down" and "depth" not in f"{name} {attribute(coordinate, 'standard_name')}".lower():
            raise InputError(f"cannot tell whether '{name}' is a depth; give it the attribute 'positive'")
        return levels
    if (surface := _surface(variable.group(), axes, block, levels)) is not None:
        return surface - levels
    if axes.time in coordinate.dimensions and block.start < _BLOCK:
        warn(f"{variable.group().filepath()}: it has no 'zi', 'h' or 'zeta', so the surface is at {name} = 0")
    return -levels


def _surface(dataset: Any, axes: Axes, block: slice, heights: np.ndarray) -> np.ndarray | None:
    """GOTM counts heights from a fixed level, which a lake's surface may be far from."""
    if "zi" in dataset.variables and axes.time in dataset["zi"].dimensions:
        return read_box(dataset["zi"], replace(axes, vertical="zi"), block).max(axis=0)
    if "h" in dataset.variables and {axes.time, axes.vertical} <= {*dataset["h"].dimensions}:
        return (heights + read_box(dataset["h"], axes, block) / 2).max(axis=0)
    if "zeta" in dataset.variables:
        return read_box(dataset["zeta"], replace(axes, vertical=None), block)
    return None
