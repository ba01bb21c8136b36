"""A lake's shape, from a table of area by depth, or from its area and its mean depth."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from bmi_sediment.errors import InputError
from bmi_sediment.io.frame import Frame
from bmi_sediment.io.paths import source_key
from bmi_sediment.io.quantities import resolve
from bmi_sediment.io.quantities.reader import check_keys
from bmi_sediment.io.units import convert, quantity
from bmi_sediment.water.basin import Basin

_KEY = "water_column.bathymetry"
_USUAL_DEPTH_RATIO = 0.467  # mean over greatest depth (Neumann 1959)
_LEVELS = np.linspace(0, 1, 2001)


def read_bathymetry(spec: Any, frame: Frame, layers: int, beds: int) -> tuple[Basin, np.ndarray]:
    """The basin, and the area of its surface (m2) by column."""
    if not isinstance(spec, Mapping):
        raise InputError(
            f"{_KEY}: give {{file: NAME}}, or {{area: 2 km2, mean_depth: 8 m}}, not {spec!r:.60}"
        )
    by_column = np.ones(frame.active.size)
    if spec.keys() & {"file", "data", "depths", "areas"}:
        depths, areas = _checked(
            *(_typed(spec) if spec.keys() & {"depths", "areas"} else _tabled(spec, frame))
        )
        basin = Basin.sloping(depths[-1] * by_column, depths / depths[-1], areas / areas[0], layers, beds)
        return basin, areas[0] * by_column
    check_keys(spec, _KEY, ("area", "mean_depth"), ("max_depth",))
    area, mean = (
        _positive(spec, key, unit, frame) * by_column for key, unit in (("area", "m2"), ("mean_depth", "m"))
    )
    ratios = mean / _positive(spec, "max_depth", "m", frame) if "max_depth" in spec else [_USUAL_DEPTH_RATIO]
    if not 0.05 <= (ratio := ratios[0]) <= 1:
        raise InputError(
            f"{_KEY}.max_depth: must be from 1 to 20 times the mean depth, not {1 / ratio:.3g} times"
        )
    if np.ptp(ratios) > 1e-9:
        raise InputError(
            f"{_KEY}: the columns share one shape, so max_depth over mean_depth must be the same in all"
        )
    return Basin.sloping(mean / ratio, _LEVELS, (1 - _LEVELS) ** (1 / ratio - 1), layers, beds), area


def _positive(spec: Mapping, key: str, unit: str, frame: Frame) -> np.ndarray:
    field = resolve(spec[key], unit, f"{_KEY}.{key}", frame)
    if not field.constant or field.at(0.0).min() <= 0:
        raise InputError(f"{_KEY}.{key}: must be above 0, and cannot vary in time")
    return field.at(0.0)


def _typed(spec: Mapping) -> list[np.ndarray]:
    check_keys(spec, _KEY, ("depths", "areas"))
    if not all(isinstance(each, list | tuple) and len(each) == len(spec["depths"]) for each in spec.values()):
        raise InputError(f"{_KEY}: 'depths' and 'areas' must be lists of the same length")
    return [
        np.array([quantity(each, unit, f"{_KEY}.{key}") for each in spec[key]])
        for key, unit in (("depths", "m"), ("areas", "m2"))
    ]


def _tabled(spec: Mapping, frame: Frame) -> list[np.ndarray]:
    from bmi_sediment.io.tables import TABLE_KEYS, open_table  # slow to import
    from bmi_sediment.io.tables.depths import named_column

    check_keys(spec, _KEY, (source_key(spec),), TABLE_KEYS)
    try:
        table, found = open_table(spec, "data", frame.folder), []
        for names, unit, example in (("depths?|z", "m", "depth (m)"), ("areas?", "m2", "area (m2)")):
            column = named_column(table, names)
            if column is None or column.heading.unit() is None:
                raise InputError(
                    f"{table.origin} needs a column such as '{example}'; 'rename' can name one so"
                )
            values = table.numbers(column, signed=unit == "m")
            if np.isnan(values).any():
                raise InputError(f"{table.place(int(np.isnan(values).argmax()))}: no value for '{column}'")
            found.append(convert(values, str(column.heading.unit()).lower(), unit))
    except InputError as error:
        raise InputError(f"{_KEY}: {error}") from None
    return found


def _checked(depths: np.ndarray, areas: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """From the surface downwards, to where the area ends."""
    depths = -depths if depths.size and depths.max() <= 0 else depths
    order = np.argsort(depths)
    depths, areas = depths[order] + 0.0, areas[order]
    if depths.size < 2 or depths[0] != 0 or not np.diff(depths).all() or areas[0] <= 0 or areas.min() < 0:
        raise InputError(
            f"{_KEY}: give the area at the surface, which is at depth 0, and once at each deeper level"
        )
    if (grows := np.diff(areas) > 0).any():
        raise InputError(
            f"{_KEY}: the area grows below {depths[grows.argmax()]:g} m. Give the whole area at each depth "
            "below the surface, not that between two contours, and not by height above the bed"
        )
    count = np.count_nonzero(areas) + 1
    return depths[:count], areas[:count]
