"""Find the horizontal coordinates of a variable in its file."""

import re
from collections.abc import Collection, Sequence
from contextlib import suppress
from typing import Any

import numpy as np

from bmi_sediment.errors import InputError
from bmi_sediment.io.frame import Places
from bmi_sediment.io.netcdf.library import attribute, filled, holds_numbers
from bmi_sediment.io.units import convert

# What a coordinate measures, by its CF name, its unit or its own name.
_KINDS = {
    "longitude": ("longitude", r"degrees?[_ ]?e(ast)?", r"(\w+_)?(lon|longitude)([ct]|_\w+)?|glamt"),
    "latitude": ("latitude", r"degrees?[_ ]?n(orth)?", r"(\w+_)?(lat|latitude)([ct]|_\w+)?|gphit"),
    "x": ("projection_x_coordinate|grid_longitude", None, r"xc?|x_rho|\w+_(node|face)_x|easting|rlon"),
    "y": ("projection_y_coordinate|grid_latitude", None, r"yc?|y_rho|\w+_(node|face)_y|northing|rlat"),
}


def kind_of(variable: Any) -> str:
    """For a horizontal coordinate longitude, latitude, x or y, and for anything else no text."""
    signs = (attribute(variable, "standard_name"), attribute(variable, "units"), variable.name)
    for position, sign in enumerate(signs):
        for kind, patterns in _KINDS.items():
            if (pattern := patterns[position]) and re.fullmatch(pattern, sign, re.IGNORECASE):
                return kind
    return {"X": "x", "Y": "y"}.get(attribute(variable, "axis"), "")


def spanned(variable: Any) -> tuple[str, ...]:
    """Its dimensions, but for those of length 1."""
    return tuple(name for name, size in zip(variable.dimensions, variable.shape, strict=True) if size != 1)


def coordinates_along(variable: Any, dimensions: Collection[str]) -> list[Any]:
    """The file's horizontal coordinates within these dimensions, beginning with the variable's own."""
    named = [*attribute(variable, "coordinates").split(), *variable.dimensions]
    found = [
        each
        for each in variable.group().variables.values()
        if set(spanned(each)) <= set(dimensions) and holds_numbers(each) and kind_of(each)
    ]
    return sorted(found, key=lambda each: (each.name not in named, not spanned(each)))


def read_places(variable: Any, dimensions: Sequence[str]) -> tuple[Places, ...]:
    """Its cells along these dimensions, in degrees and in metres, as far as the file gives them."""
    candidates, places = coordinates_along(variable, dimensions), []
    for kinds in (("longitude", "latitude"), ("x", "y")):
        x, y = (next((each for each in candidates if kind_of(each) == kind), None) for kind in kinds)
        if x is None or y is None or {*spanned(x), *spanned(y)} != set(spanned(variable)) & set(dimensions):
            continue
        east, north = _arranged(x, dimensions), _arranged(y, dimensions)
        # FVCOM writes zeros for the pair that it does not use.
        is_unset = not np.nan_to_num(east).any() and not np.nan_to_num(north).any()
        if not is_unset and not (_only_counts(x, east) and _only_counts(y, north)):
            places.append(Places(east, north, kinds[0] == "longitude"))
    return tuple(places)


def metres_per_unit(coordinate: Any) -> float | None:
    """None if its unit is no length."""
    with suppress(InputError):
        return convert(1.0, attribute(coordinate, "units"), "m")
    return None


def _arranged(coordinate: Any, dimensions: Sequence[str]) -> np.ndarray:
    own = spanned(coordinate)
    values = filled(coordinate[...]).squeeze() * (metres_per_unit(coordinate) or 1.0)
    values = values.transpose([own.index(name) for name in dimensions if name in own])
    return np.expand_dims(values, [axis for axis, name in enumerate(dimensions) if name not in own])


def _only_counts(coordinate: Any, values: np.ndarray) -> bool:
    """Whether it numbers the cells, and does not place them."""
    if kind_of(coordinate) in ("longitude", "latitude") or metres_per_unit(coordinate):
        return False
    return values.flat[0] in (0, 1) and bool((np.diff(values.ravel()) == 1).all())
