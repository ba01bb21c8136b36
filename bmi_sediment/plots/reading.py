"""Read this package's output files."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from bmi_sediment.errors import InputError
from bmi_sediment.io.netcdf.library import NETCDF, filled, open_dataset
from bmi_sediment.io.netcdf.output import FORMAT_VERSION
from bmi_sediment.plots.gotm import gotm_results, holds_sediment
from bmi_sediment.plots.results import Field, Results

_HORIZONTAL = ("column", "y", "x")
_COORDINATES = (("longitude", "latitude"), ("easting", "northing"), ("x", "y"))


@contextmanager
def open_output(path: Path) -> Iterator[Results]:
    """The fields can be read until the block ends."""
    with NETCDF:
        try:
            file = open_dataset(path)
        except InputError as error:
            raise InputError(f"{error}; 'plot' draws what 'run' writes") from None
        with file:
            yield _checked_results(file, path)


def _checked_results(file: Any, path: Path) -> Results:
    version = getattr(file, "output_format_version", None)
    if version is None and holds_sediment(file):
        return gotm_results(file)
    if version is None:
        raise InputError(f"{path} is not an output file of 'bmi-sediment run'")
    if version > FORMAT_VERSION:
        raise InputError(f"{path} has output format {version}; upgrade bmi-sediment to read it")
    if not file["time"].size:
        raise InputError(f"{path} has no records yet")
    return _results(file)


def _results(file: Any) -> Results:
    time = file["time"]
    shape = tuple(len(file.dimensions[axis]) for axis in _HORIZONTAL if axis in file.dimensions)
    fields = {}
    for name, variable in file.variables.items():
        if "bmi_name" in variable.ncattrs():
            vertical = next((axis for axis in variable.dimensions if axis.endswith("depth")), None)
            bounds = filled(file[f"{vertical}_bounds"][:]) if vertical else None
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
        filled(time[:]),
        fields,
        None if "comment" in time.ncattrs() else time.units,
        time.calendar,
        shape or (1,),
        None if x is None else filled(x[:]),
        None if y is None else filled(y[:]),
        in_degrees=x is not None and x.units.startswith("degrees"),
    )


def _read(variable: Any, shape: tuple[int, ...], times: slice, cells: slice) -> np.ndarray:
    count = int(np.prod(shape))
    chosen = range(count)[cells]
    if shape and len(chosen) == 1:
        place = iter(np.unravel_index(chosen[0], shape))
        where = [int(next(place)) if axis in _HORIZONTAL else slice(None) for axis in variable.dimensions[1:]]
        values = filled(variable[(times, *where)])
        return values.reshape(len(values), -1, 1)
    values = filled(variable[times])
    if variable.dimensions[-1].endswith("depth"):
        values = np.moveaxis(values, -1, 1)
    return values.reshape(len(values), -1, count)[..., cells]
