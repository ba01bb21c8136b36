"""Signs in a file of where there is water: masks, fill values, and the values of other variables."""

import re
from dataclasses import replace
from typing import Any

import numpy as np

from bmi_sediment.io.netcdf.axes import Axes
from bmi_sediment.io.netcdf.coordinates import metres_per_unit, spanned
from bmi_sediment.io.netcdf.library import attribute, holds_numbers
from bmi_sediment.io.netcdf.window import Window, read_box

_NO_UNITS = ("", "1", "-", "none", "nondimensional", "dimensionless")
_LAND_MASKS = ("mask", "mask_rho", "tmaskutil")
_PHYSICAL_NAME = re.compile(
    r"temp|temperature|salt|salinity|thetao|so|toce|soce|votemper|vosaline|bottomt|sb[ts]|[ts]ob|mesh2d_(sa|tem)1",
    re.IGNORECASE,
)
_PHYSICAL_CF_NAME = re.compile(r"sea_water_\w*(temperature|salinity)(_at_sea_floor)?")
_CONCENTRATION_UNIT = re.compile(r"mol|^[mun]M$|g.*(/ ?(l|m\^?3)|(l|m)-[13])", re.IGNORECASE)


def is_physical(variable: Any) -> bool:
    """Temperature and salinity have a value wherever there is water."""
    return bool(
        _PHYSICAL_NAME.fullmatch(variable.name)
        or _PHYSICAL_CF_NAME.fullmatch(attribute(variable, "standard_name"))
    )


def is_length(variable: Any) -> bool:
    return metres_per_unit(variable) is not None


def is_quantity(variable: Any) -> bool:
    """Whether it has a unit, as a mask has not."""
    return attribute(variable, "units").lower() not in _NO_UNITS


def tracers_beside(variable: Any) -> list[Any]:
    """The file's other temperatures and salinities with the same dimensions, or else its concentrations."""
    alike = [
        each
        for each in variable.group().variables.values()
        if each.dimensions == variable.dimensions and each.name != variable.name and holds_numbers(each)
    ]
    return list(filter(is_physical, alike)) or [
        each
        for each in alike
        if _CONCENTRATION_UNIT.search(attribute(each, "units"))
        and "density" not in f"{attribute(each, 'standard_name')} {attribute(each, 'long_name')}".lower()
    ]


def physical_tracers(variable: Any) -> list[Any]:
    """Among the variable and those beside it."""
    return list(filter(is_physical, [variable, *tracers_beside(variable)]))


def is_nonzero(variable: Any, values: np.ndarray) -> np.ndarray:
    """False for NaN too. Packing moves 0 by up to half a step."""
    is_packed = np.issubdtype(variable.dtype, np.integer)
    step = abs(float(np.ravel(getattr(variable, "scale_factor", 0.0))[0])) if is_packed else 0.0
    return np.abs(values) > 0.51 * step


def are_flags(values: np.ndarray) -> bool:
    return bool(((values == 0) | (values == 1) | np.isnan(values)).all())


def holds_water(variable: Any, window: Window) -> np.ndarray:
    """For each cell, in the first record. Only temperature and salinity show that zeros are land."""
    is_wet = np.isfinite(window.read(variable, 0)).any(axis=0)
    if physical := physical_tracers(variable):
        is_wet &= np.any([is_nonzero(each, window.read(each, 0)).any(axis=0) for each in physical], axis=0)
    for name in _LAND_MASKS:
        mask = variable.group().variables.get(name)
        if mask is not None and spanned(mask) == window.axes.horizontal:
            flat = Window(replace(window.axes, time=None, vertical=None, levels=1), window.cells)
            is_wet &= is_nonzero(mask, flat.read(mask, 0)[0])
    return is_wet


def has_fills_below_bed(variable: Any, axes: Axes) -> bool:
    """Whether some levels of the first record have values in fewer cells than others, in the whole grid."""
    counts = set()
    for level in range(axes.levels):
        counts.add(int(np.isfinite(read_box(variable, axes, 0, levels=slice(level, level + 1))).sum()))
        if len(counts - {0}) > 1:
            return True
    return False


def deepest(is_water: np.ndarray, bottom_first: bool) -> np.ndarray:
    """For each cell, the deepest level that is true, or -1."""
    levels = is_water.argmax(axis=0) if bottom_first else len(is_water) - 1 - is_water[::-1].argmax(axis=0)
    return np.where(is_water.any(axis=0), levels, -1)


def at_levels(values: np.ndarray, levels: np.ndarray) -> np.ndarray:
    """For each cell, the value at its level, or NaN for -1."""
    return np.where(levels >= 0, values[levels, np.arange(values.shape[1])], np.nan)
