"""Read a grid's mask and coordinates from hosts' files."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

import numpy as np

from bmi_sediment.errors import InputError, warn
from bmi_sediment.io.frame import Geography, Map
from bmi_sediment.io.netcdf.axes import Axes, find_axes, geography_of, is_vertical
from bmi_sediment.io.netcdf.coordinates import kind_of, metres_per_unit, spanned
from bmi_sediment.io.netcdf.library import NETCDF, holds_numbers, numeric_variable, open_dataset
from bmi_sediment.io.netcdf.water import are_flags, is_length, is_nonzero, is_physical, is_quantity
from bmi_sediment.io.netcdf.window import read_box
from bmi_sediment.io.paths import File

_VALUES_PER_READ = 4_000_000


def read_coordinate(path: File, name: str) -> Map:
    """In m, if it is a length."""
    with _variable(path, name) as variable:
        axes = _map_axes(variable)
        values = read_box(variable, axes, 0)[0].reshape(axes.shape or 1) * (metres_per_unit(variable) or 1.0)
        in_degrees = kind_of(variable) in ("longitude", "latitude") and not is_length(variable)
        return Map(values, Geography(values.shape, axes.horizontal, (), path, name), in_degrees)


def read_mask(path: File, name: str) -> Map:
    """True for the cells that have water at any time and level."""
    with _variable(path, name) as variable:
        axes = _map_axes(variable)
        geography = replace(geography_of(variable, axes.horizontal), file=path)
        return Map(_water(variable, axes).reshape(axes.shape), geography)


def water_in_file(path: File, dimensions: tuple[str, ...]) -> np.ndarray | None:
    """True where any of a file's data along these dimensions has a value; None if it has no such data."""
    with NETCDF, open_dataset(path) as dataset:
        found = []
        for each in dataset.variables.values():
            if (
                set(dimensions) <= set(each.dimensions)
                and each.size
                and holds_numbers(each)
                and not kind_of(each)
            ):
                axes = _map_axes(each)
                if set(axes.horizontal) == set(dimensions):
                    found.append((each, axes))
        found = [(each, axes) for each, axes in found if axes.time] or found
        water = None
        for position, (each, axes) in enumerate(found):
            has_value = np.isfinite(read_box(each, axes, 0)).any(axis=0)
            if position == 0 and not has_value.all():  # one variable shows well enough what is dry at times
                has_value = _ever(each, axes)[0]
            has_value = has_value.reshape(axes.shape).transpose([*map(axes.horizontal.index, dimensions)])
            water = has_value if water is None else water | has_value
        return water


@contextmanager
def _variable(path: File, name: str) -> Iterator[Any]:
    with NETCDF, open_dataset(path) as dataset:
        variable = numeric_variable(dataset, name)
        try:
            if not variable.size:
                raise InputError("it is empty")
            yield variable
        except (InputError, OSError, RuntimeError) as error:
            raise InputError(f"{path}, variable '{name}': {error}") from None


def _map_axes(variable: Any) -> Axes:
    """A grid may have a single row or column, so the last two dimensions that can be horizontal stay."""
    if variable.ndim == 1:
        return Axes(None, None, 1, variable.dimensions, variable.shape)
    axes = find_axes(variable)
    if len(axes.horizontal) > 1:
        return axes
    flat = [name for name in variable.dimensions if name not in (axes.time, axes.vertical)]
    kept = [name for name in flat if name in spanned(variable) or not is_vertical(variable, name)][-2:]
    if not set(axes.horizontal) <= set(kept):
        return axes
    sizes = dict(zip(variable.dimensions, variable.shape, strict=True))
    return replace(axes, horizontal=tuple(kept), shape=tuple(sizes[name] for name in kept))


def _water(variable: Any, axes: Axes) -> np.ndarray:
    has_value, has_nonzero = _ever(variable, axes)
    zeros = int((has_value & ~has_nonzero).sum())
    # Oxygen may be 0 at the bed, though hardly all the way up.
    may_be_zero = is_quantity(variable) and not (
        axes.vertical or is_length(variable) or is_physical(variable)
    )
    if not zeros or not may_be_zero or are_flags(read_box(variable, axes, 0)):
        return has_nonzero
    if has_value.all():
        warn(f"columns: the {zeros} cells where '{variable.name}' is always 0 are taken for land")
        return has_nonzero
    warn(f"columns: '{variable.name}' has fill values for land, so its {zeros} cells of 0 are water")
    return has_value


def _ever(variable: Any, axes: Axes) -> tuple[np.ndarray, np.ndarray]:
    """Which cells ever have a value, and which a value other than 0."""
    has_value = has_nonzero = np.zeros((), bool)
    counts = []
    for level in range(axes.levels):
        values = read_box(variable, axes, 0, levels=slice(level, level + 1))[0]
        nonzero = is_nonzero(variable, values)
        has_value, has_nonzero = has_value | np.isfinite(values), has_nonzero | nonzero
        counts.append(nonzero.sum())
    # Later records can add only tidal flats, which the level with the most water shows.
    top = int(np.argmax(counts))
    records = variable.shape[variable.dimensions.index(axes.time)] if axes.time else 1
    batch = max(1, _VALUES_PER_READ // has_value.size)
    turned = replace(axes, time=axes.vertical, vertical=axes.time)  # to read many records of one level
    for first in range(1, records, batch):
        if has_nonzero.all():
            break
        values = read_box(variable, turned, top, levels=slice(first, first + batch))
        has_value = has_value | np.isfinite(values).any(axis=0)
        has_nonzero = has_nonzero | is_nonzero(variable, values).any(axis=0)
    return has_value, has_nonzero
