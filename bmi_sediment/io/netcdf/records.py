"""Read the bottom values of a host's NetCDF variable, one record at a time, from one file or several."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from bmi_sediment.errors import InputError, warn
from bmi_sediment.io.frame import Frame, Geography
from bmi_sediment.io.netcdf.axes import Axes, find_axes, geography_of, is_across
from bmi_sediment.io.netcdf.bed import AboveBed, Bed, Bottom, Layered
from bmi_sediment.io.netcdf.beside import unused_descriptions
from bmi_sediment.io.netcdf.cells import Matching, warn_if_far
from bmi_sediment.io.netcdf.coordinates import read_places
from bmi_sediment.io.netcdf.library import NETCDF, OpenFile, attribute, numeric_variable
from bmi_sediment.io.netcdf.timeline import joined
from bmi_sediment.io.netcdf.times import Times, read_times
from bmi_sediment.io.netcdf.water import holds_water
from bmi_sediment.io.netcdf.window import Window
from bmi_sediment.io.paths import File


@dataclass(frozen=True)
class Request:
    """What a config asks of its files."""

    variable: str
    bottom: Bottom = None
    height: float | None = None  # m above the bed
    may_bridge: bool = False  # a gap at the bed
    vertical: object = None
    cell: object = None
    time_unit: object = None


class Labels(NamedTuple):
    units: str
    standard_name: str
    long_name: str
    comment: str


@dataclass(frozen=True)
class _Reading:
    """How one file is read."""

    window: Window
    bed: Bed | AboveBed | None


class NetcdfRecords:
    """One variable's values at the bed of the active cells. `timeline` is None for a static map.

    `paths` and `labels` are in the order of the files' first times.
    """

    def __init__(self, paths: Sequence[File], request: Request, name: str, frame: Frame) -> None:
        self._request, self._name, self._frame = request, name, frame
        self.variable, self._open = request.variable, OpenFile()
        self._readings: dict[int, _Reading] = {}  # of the first file and the latest others
        self._first_geography: Geography | None = None
        files = [self._describe(path, len(paths) > 1) for path in paths]
        files.sort(key=lambda file: 0.0 if file[2] is None else file[2].starts[0])
        self.paths, self.labels = [path for path, _, _ in files], [labels for _, labels, _ in files]
        times = [each for _, _, each in files if each is not None]
        self.is_cyclic = any(each.is_cyclic for each in times)
        self.first_times = [each.starts[0] for each in times]
        try:
            self.timeline = joined(self.paths, times) if times else None
        except InputError as error:
            self.close()
            raise InputError(f"{name}: {error}") from None
        for note in dict.fromkeys(note for each in times for note in each.notes):
            warn(f"{name}: {self.origin()}: {note}")
        with self._variable(self.paths[0]) as variable:
            self._readings[0] = first = self._plan(variable, 0)
        self.level = first.bed.description if first.bed else ""  # for a report

    def close(self) -> None:
        """Release the file; the next read opens it again."""
        with NETCDF:
            self._open.close()

    def origin(self, file: int | None = None) -> str:
        """One of the files or all of them, for messages."""
        more = f" to {self.paths[-1].name}" if file is None and len(self.paths) > 1 else ""
        return f"{self.paths[file or 0]}{more}, variable '{self.variable}'"

    def read(self, file: int, record: int) -> np.ndarray:
        """One value, or one per active cell, in the file's unit and with NaN where there is no water."""
        with self._variable(self.paths[file]) as variable:
            if file not in self._readings:
                self._readings = {key: each for key, each in self._readings.items() if key in (0, file - 1)}
                self._readings[file] = self._plan(variable, file)
            reading = self._readings[file]
            values = (
                reading.bed.read(variable, record)
                if reading.bed
                else reading.window.read(variable, record)[0]
            )
        return np.where(np.isfinite(values), values, np.nan)

    @contextmanager
    def _variable(self, path: File) -> Iterator[Any]:
        try:
            with NETCDF:
                yield numeric_variable(self._open.dataset(path), self.variable)
        except (InputError, OSError, RuntimeError) as error:
            self.close()
            is_named = str(error).startswith((str(path), f"cannot read {path}"))
            origin = "" if is_named else f"{path}, variable '{self.variable}': "
            raise InputError(f"{self._name}: {origin}{error}") from None

    def _describe(self, path: File, is_one_of_several: bool) -> tuple[File, Labels, Times | None]:
        with self._variable(path) as variable:
            times = read_times(variable, self._frame, self._request.time_unit, is_one_of_several)
            if times is None and is_one_of_several:
                raise InputError("it has no times, so the files cannot be joined; give 'file' just one")
            labels = Labels(*(attribute(variable, name) for name in Labels._fields))
            return path, labels, times

    def _plan(self, variable: Any, file: int) -> _Reading:
        frame, request, origin = self._frame, self._request, f"{self._name}: {self.origin(file)}"
        axes = find_axes(variable, frame.shape, request.vertical)
        if request.bottom and not axes.vertical and len(axes.horizontal) == 1 and request.cell is None:
            (dimension,) = axes.horizontal
            if not is_across(variable, dimension):
                raise InputError(
                    f"cannot tell whether '{dimension}' is the vertical or the columns; "
                    f"give 'vertical: {dimension}', or leave out 'bottom'"
                )
        if not axes.horizontal and request.cell is None and frame.geography and file == 0:
            warn_if_far(read_places(variable, ()), frame.geography, origin)
        for note in unused_descriptions(variable) if axes.time and not axes.horizontal else ():
            warn(f"{origin}: {note}")
        geography, first = geography_of(variable, axes.horizontal), self._readings.get(0)
        self._first_geography = self._first_geography or geography
        if first is not None and _is_same_grid(self._first_geography, geography):
            cells = first.window.cells
        elif first is not None and request.cell not in (None, "nearest", "same"):
            raise InputError(f"its grid is not that of {self.paths[0]}, so 'cell' would be another place")
        else:
            matching = Matching(frame.geography or Geography(frame.shape), frame.active, geography)
            is_wet = partial(self._is_wet, variable, axes, geography)
            cells = matching.chosen(request.cell, is_wet, frame.seen, origin)
        window = Window(axes, cells)
        if axes.vertical is None:
            if request.height is not None:
                raise InputError("it has no levels, so it takes no 'height'")
            return _Reading(window, None)
        layered = Layered(variable, window, geography, request.bottom)
        if request.height is not None:
            return _Reading(window, AboveBed(layered, request.height))
        earlier = first.bed if first and isinstance(first.bed, Bed) else None
        return _Reading(window, Bed(layered, frame, origin, earlier, request.may_bridge))

    def _is_wet(self, variable: Any, axes: Axes, geography: Geography, cells: np.ndarray) -> np.ndarray:
        window = Window(axes, cells)
        marked = (
            Layered(variable, window, geography, self._request.bottom).stated() if axes.vertical else None
        )
        return holds_water(variable, window) & (marked is None or marked.levels >= 0)


def _is_same_grid(one: Geography, other: Geography) -> bool:
    return (one.shape, one.dimensions, len(one.places)) == (
        other.shape,
        other.dimensions,
        len(other.places),
    ) and all(
        np.array_equal(ours.x, theirs.x, equal_nan=True) and np.array_equal(ours.y, theirs.y, equal_nan=True)
        for ours, theirs in zip(one.places, other.places, strict=True)
    )
