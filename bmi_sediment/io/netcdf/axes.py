"""Tell a variable's dimensions apart: time, the vertical, and those across the bed."""

import math
import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from bmi_sediment.errors import InputError
from bmi_sediment.io.frame import Geography
from bmi_sediment.io.netcdf.coordinates import coordinates_along, read_places, spanned
from bmi_sediment.io.netcdf.library import attribute, filled, holds_numbers
from bmi_sediment.io.yaml_files import unknown_name

_VERTICAL_NAME = re.compile(
    r"z[itlw]?|z_\w+|kmax\w*|n?k|nz1?|lev\w*|sig\w+|s_rho|s_w|laydim|nlay\w*|\w*(depth|layer|level|vgrid)\w*"
    r"|[nz]lev\w*|\w+_lev|\w*_ninterfaces",
    re.IGNORECASE,
)
HORIZONTAL_NAME = re.compile(
    r"n?[xy]|[ij]|([xy]|xi|eta)_\w+|(lon|lat)\w*|nele|nod2|elem\w*|\w*(node|face|cell|column|station|site)s?",
    re.IGNORECASE,
)
_FOLLOWS_THE_BED = re.compile(r"sig\w+|s_rho|s_w|ocean_(s|sigma|double_sigma)_coordinate\w*|ocean_sigma/\w+")
# Hosts that always number their levels one way, and may write no coordinate.
_BOTTOM_FIRST = {"nSCHISM_vgrid_layers": True, "s_rho": True, "s_w": True, "siglay": False, "siglev": False}


@dataclass(frozen=True)
class Axes:
    """Names of dimensions. Others of the variable have length 1."""

    time: str | None
    vertical: str | None
    levels: int
    horizontal: tuple[str, ...]
    shape: tuple[int, ...]  # of the horizontal ones


def find_axes(variable: Any, grid_shape: tuple[int, ...] | None = None, vertical: object = None) -> Axes:
    """`vertical` is the config's name for that dimension. The grid's shape helps where no name does."""
    time = time_dimension(variable)
    sizes = {
        name: size
        for name, size in zip(variable.dimensions, variable.shape, strict=True)
        if name != time and size != 1
    }
    if vertical is not None and vertical not in variable.dimensions:
        raise InputError(f"vertical: {unknown_name('dimension', str(vertical), variable.dimensions)}")
    name = str(vertical or _vertical_dimension(variable, sizes, grid_shape))
    levels = sizes.pop(name, 1)
    return Axes(time, name if levels != 1 else None, levels, tuple(sizes), tuple(sizes.values()))


def geography_of(variable: Any, dimensions: tuple[str, ...]) -> Geography:
    shape = tuple(variable.shape[variable.dimensions.index(name)] for name in dimensions)
    places = read_places(variable, dimensions) if math.prod(shape) > 1 else ()
    return Geography(shape, dimensions, places, Path(variable.group().filepath()), variable.name)


def is_dated(variable: Any) -> bool:
    return " since " in attribute(variable, "units").lower()


def time_dimension(variable: Any) -> str | None:
    dataset = variable.group()
    for name in variable.dimensions:
        own = dataset.variables.get(name)
        if "time" in name.lower() or name.lower() == "t" or is_dated(own) or attribute(own, "axis") == "T":
            return str(name)
    named = ["time", *attribute(variable, "coordinates").split()]
    for name in variable.dimensions:
        clocks = [
            each for each in dataset.variables.values() if each.dimensions == (name,) and is_dated(each)
        ]
        is_record = dataset.dimensions[name].isunlimited()
        if any(is_record or (each.name in named and not is_across(variable, name)) for each in clocks):
            return str(name)
    return None


def is_vertical(variable: Any, dimension: str) -> bool:
    dataset = variable.group()
    own = dataset.variables.get(dimension)
    words = f"{attribute(own, 'standard_name')} {attribute(own, 'long_name')}".lower().split()
    return bool(
        attribute(own, "positive").lower() in ("up", "down")
        or "Z" in (attribute(own, "axis"), attribute(own, "cartesian_axis"))
        or {"depth", "height", "altitude"} & set(words)
        or _VERTICAL_NAME.fullmatch(dimension)
        or any(_is_stretched(each) for each in dataset.variables.values() if each.dimensions == (dimension,))
    )


def is_across(variable: Any, dimension: str) -> bool:
    """Whether the file shows that the dimension is horizontal."""
    placed = coordinates_along(variable, variable.dimensions)
    return bool(HORIZONTAL_NAME.fullmatch(dimension)) or any(dimension in spanned(each) for each in placed)


def is_from_glm(variable: Any) -> bool:
    """The General Lake Model counts its layers in NS, from the bed up. They move, split and merge."""
    dataset = variable.group()
    return "z" in dataset.dimensions and "NS" in dataset.variables


def follows_the_bed(variable: Any, vertical: str) -> bool:
    """Whether the levels are sigma layers or the like, none of which lies below the bed."""
    names = [attribute(each, "standard_name") for each in level_coordinates(variable, vertical)]
    return is_from_glm(variable) or any(_FOLLOWS_THE_BED.fullmatch(name) for name in (vertical, *names))


def is_bottom_first(variable: Any, vertical: str) -> bool | None:
    """None if the file does not say."""
    if is_from_glm(variable):
        return True
    for coordinate in level_coordinates(variable, vertical):
        if rise := _rise(coordinate, coordinate.dimensions.index(vertical)):
            return rise > 0
    return _BOTTOM_FIRST.get(vertical)


def _vertical_dimension(variable: Any, sizes: dict[str, int], grid_shape: tuple[int, ...] | None) -> str:
    found = ", ".join(f"{name} = {size}" for name, size in sizes.items())
    unsure = InputError(
        f"cannot tell which of its dimensions ({found}) is the vertical; name it with 'vertical: DIMENSION'"
    )
    marked = [name for name in sizes if is_vertical(variable, name)]
    if len(marked) > 1:
        raise unsure
    if marked:
        return marked[0]
    unknown = [name for name in sizes if not is_across(variable, name)]
    if grid_shape is None:
        return unknown[0] if unknown and len(sizes) > 2 else ""
    grid = [size for size in grid_shape if size != 1]
    if list(sizes.values()) == grid or len(sizes) < 2:
        return ""
    fitting = [name for name in unknown if [sizes[other] for other in sizes if other != name] == grid]
    if len(fitting) > 1 and len(grid) == 1:  # among three, no host puts it anywhere but first
        raise unsure
    return fitting[0] if fitting else unknown[0] if len(unknown) == 1 else ""


def _is_stretched(variable: Any) -> bool:
    return bool(re.fullmatch(r"ocean_\w+_coordinate\w*", attribute(variable, "standard_name")))


def level_coordinates(variable: Any, vertical: str) -> list[Any]:
    """What may give the heights of the levels. Delft3D-FM does not list its own among the coordinates."""
    variables = variable.group().variables
    named = [name for name in (vertical, *attribute(variable, "coordinates").split()) if name in variables]
    unlisted = [
        each
        for each in variables.values()
        if spanned(each) == (vertical,)
        and (
            _is_stretched(each)
            or attribute(each, "standard_name") in ("depth", "altitude", "height")
            or each.name == "depth"
        )
    ]
    candidates = [*(variables[name] for name in named), *unlisted]
    return [each for each in candidates if vertical in each.dimensions and holds_numbers(each)]


def _rise(coordinate: Any, axis: int) -> float:
    """Positive if a vertical coordinate runs upwards, negative if downwards, and 0 if it does not say."""
    # Levels that move have a time axis first, and one record is enough.
    heights = filled(coordinate[:1] if axis > 0 and coordinate.ndim > 2 else coordinate[...])
    change = float(np.nansum(np.diff(heights, axis=axis)))
    positive = attribute(coordinate, "positive").lower()
    if positive in ("up", "down"):
        return change if positive == "up" else -change
    # Negative numbers are heights or sigma below the surface; positive ones may be mere indices.
    if np.nansum(heights) < 0 or attribute(coordinate, "standard_name") in ("altitude", "height"):
        return change
    names = f"{coordinate.name} {attribute(coordinate, 'standard_name')}".lower()
    return -change if "depth" in names else 0.0
