"""Read this package's output files."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any

import netCDF4
import numpy as np

from bmi_sediment.errors import InputError
from bmi_sediment.io.output import FORMAT_VERSION
from bmi_sediment.plots.gotm import gotm_results, holds_sediment
from bmi_sediment.plots.results import Field, Results

_HORIZONTAL = ("column", "y", "x")
_COORDINATES = (("longitude", "latitude"), ("easting", "northing"), ("x", "y"))


@contextmanager
def open_output(path: Path) -> Iterator[Results]:
    """The fields can be read until the block ends."""
    if not path.is_file():
        raise InputError(f"cannot read {path}: no such file")
    try:
        file = netCDF4.Dataset(path.absolute())
    except OSError:
        raise InputError(f"{path} is not a NetCDF file; 'plot' draws what 'run' writes") from None
    with file:
        version = getattr(file, "output_format_version", None)
        if version is None and holds_sediment(file):
            yield gotm_results(file)
            return
        if version is None:
            raise InputError(f"{path} is not an output file of 'bmi-sediment run'")
        if version > FORMAT_VERSION:
            raise InputError(f"{path} has output format {version}; upgrade bmi-sediment to read it")
        if not file["time"].size:
            raise InputError(f"{path} has no records yet")
        yield _results(file)


def _results(file: Any) -> Results:
    time = file["time"]
    shape = tuple(len(file.dimensions[axis]) for axis in _HORIZONTAL if axis in file.dimensions)
    fields = {}
    for name, variable in file.variables.items():
        if "bmi_name" in variable.ncattrs():
            vertical = next((axis for axis in variable.dimensions if axis.endswith("depth")), None)
            bounds = _filled(file[f"{vertical}_bounds"][:]) if vertical else None
            fields[name] = Field(
                variable.units,
                variable.long_name,
                variable.bmi_name,
                partial(_read, variable, shape),
                None if bounds is None else np.append(bounds[:, 0], bounds[-1, 1]),
                in_water=vertical == "water_depth",
                is_mean=variable.cell_methods == "time: mean",
            )
    placed = [(file[x], file[y]) for x, y in _COORDINATES if x in file.variables]
    x, y = placed[0] if placed else (None, None)
    return Results(
        _filled(time[:]),
        fields,
        None if "comment" in time.ncattrs() else time.units,
        time.calendar,
        shape or (1,),
        None if x is None else _filled(x[:]),
        None if y is None else _filled(y[:]),
        in_degrees=x is not None and x.units.startswith("degrees"),
    )


def _filled(values: Any) -> np.ndarray:
    return np.ma.filled(values, np.nan)


def _read(variable: Any, shape: tuple[int, ...], times: slice, cells: slice) -> np.ndarray:
    count = int(np.prod(shape))
    chosen = range(count)[cells]
    if shape and len(chosen) == 1:
        place = iter(np.unravel_index(chosen[0], shape))
        where = [int(next(place)) if axis in _HORIZONTAL else slice(None) for axis in variable.dimensions[1:]]
        values = _filled(variable[(times, *where)])
        return values.reshape(len(values), -1, 1)
    values = _filled(variable[times])
    if variable.dimensions[-1].endswith("depth"):
        values = np.moveaxis(values, -1, 1)
    return values.reshape(len(values), -1, count)[..., cells]
