"""Output files: CF NetCDF that is readable at every moment of a run.

HDF5 rewrites its indexes in place, so a kill can ruin a whole file. In the classic format a record is the
variables' big-endian values at the end of the file, and counts once the header says so. The NetCDF library
lays out the header, and this module appends: it alone can promise that the count follows the data.
"""

import math
import os
import struct
import zlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import netCDF4
import numpy as np

from bmi_sediment.errors import InputError
from bmi_sediment.io.atomic import explain_failure, whole_file
from bmi_sediment.io.netcdf.classic import start_of_records
from bmi_sediment.io.netcdf.library import NETCDF
from bmi_sediment.io.netcdf.times import NOMINAL_NOTE, NOMINAL_START
from bmi_sediment.version import __version__

FORMAT_VERSION = 1
FILL = float(netCDF4.default_fillvals["f8"])
_COUNT_OFFSET = 4  # bytes before the header's count of records
_MOST_VALUES = 2**29 - 1  # of one variable in one record


@dataclass(frozen=True)
class Stored:
    """A variable of the file."""

    name: str
    attributes: Mapping[str, str]
    vertical: str | None  # a key of Layout.verticals


@dataclass(frozen=True)
class Layout:
    variables: Sequence[Stored]
    verticals: Mapping[str, tuple[np.ndarray, dict[str, str]]]  # depths of the faces (m), and attributes
    shape: tuple[int, ...]
    active: np.ndarray  # flat indices of the cells that are not land
    x: np.ndarray | None
    y: np.ndarray | None
    in_degrees: bool
    date_unit: str | None
    calendar: str
    attributes: Mapping[str, str]
    constants: Sequence[tuple[Stored, np.ndarray]] = ()  # each has one value, or one per active column

    @property
    def has_axes(self) -> bool:
        """Whether x and y are the axes of a rectilinear grid."""
        return self.x is not None and self.x.shape != self.shape


@dataclass(frozen=True)
class Record:
    """Means from start to end (s) and states at the end, with the active columns along the last axis."""

    start: float
    end: float
    values: dict[str, np.ndarray]


class OutputFile:
    """`count` and `size` (bytes) cover the whole records."""

    def __init__(self, path: Path, layout: Layout) -> None:
        self.path, self._layout = path, layout
        self.count = self.size = 0

    def create(self) -> None:
        with NETCDF:
            header = _header(self._layout)
        with whole_file(self.path) as file:
            file.write(header)
        self.count, self.size = 0, len(header)

    def rewind(self, count: int, size: int, signature: int) -> None:
        """Drop what follows an earlier count and size, if it is the same file."""
        self.count, self.size = count, size
        if not self.path.is_file() or self.signature() != signature:
            raise InputError(f"cannot resume: {self.path} is missing, cut short or from another run")
        with explain_failure(self.path), open(self.path, "r+b") as file:
            file.seek(_COUNT_OFFSET)
            file.write(struct.pack(">i", count))
            file.flush()
            file.truncate(size)

    def signature(self) -> int:
        """A checksum of the end of the whole records."""
        if not self.count:
            return 0
        with open(self.path, "rb") as file:
            start = file.seek(max(self.size - 2**20, _COUNT_OFFSET + 4))
            return zlib.crc32(file.read(self.size - start))

    def append(self, record: Record) -> None:
        layout, cells = self._layout, math.prod(self._layout.shape)
        arrays = [record.values[variable.name] for variable in layout.variables]
        if cells == 1 and arrays:  # the variables then follow each other like the layers of one
            arrays = [np.concatenate(arrays, axis=None)]
        with explain_failure(self.path), open(self.path, "r+b") as file:
            file.seek(self.size)
            file.write(struct.pack(">3d", record.end, record.start, record.end))
            for values in arrays:
                whole = values = np.where(np.isfinite(values), values, FILL)
                if layout.active.size < cells:
                    whole = np.full((*values.shape[:-1], cells), FILL)
                    whole[..., layout.active] = values
                file.write(np.ascontiguousarray(whole if layout.has_axes else whole.T, ">f8").data)
            file.flush()
            size = file.tell()
            file.seek(_COUNT_OFFSET)
            file.write(struct.pack(">i", self.count + 1))
        self.count, self.size = self.count + 1, size

    def sync(self) -> None:
        """Make what is written outlast a power cut."""
        with explain_failure(self.path), open(self.path, "r+b") as file:
            os.fsync(file.fileno())


class _Definitions(netCDF4.Dataset):
    """netCDF4 has the whole header written anew after each definition, which is slow for many variables."""

    def _enddef(self) -> None:
        pass

    def finish(self) -> None:
        if end := getattr(super(), "_enddef", None):  # it is not public, so a later netCDF4 may lack it
            end()


def _header(layout: Layout) -> bytes:
    """A file with no records."""
    file = _Definitions("header", "w", format="NETCDF3_64BIT_OFFSET", memory=1)
    file.setncatts(
        {
            "Conventions": "CF-1.11",
            "source": f"bmi-sediment {__version__}",
            "history": f"written by bmi-sediment {__version__}",
            "output_format_version": np.int32(FORMAT_VERSION),
            **layout.attributes,
        }
    )
    file.createDimension("time", None)
    file.createDimension("bounds", 2)
    _define(file, "time", ("time",), _time_attributes(layout))
    _define(file, "time_bounds", ("time", "bounds"), {})
    fixed: dict[str, np.ndarray] = {}  # written once all is defined
    for name, (faces, names) in layout.verticals.items():
        file.createDimension(name, len(faces) - 1)
        attributes = {"units": "m", "positive": "down", "axis": "Z", "bounds": f"{name}_bounds"}
        _define(file, name, (name,), names | attributes)
        _define(file, f"{name}_bounds", (name, "bounds"), {})
        fixed |= {name: (faces[1:] + faces[:-1]) / 2, f"{name}_bounds": np.c_[faces[:-1], faces[1:]]}
    horizontal, located = _define_horizontal(file, layout, fixed)
    for variable in layout.variables:
        if variable.name in file.variables or variable.name in file.dimensions:
            raise InputError(f"output: '{variable.name}' is the name of a coordinate; rename the species")
        vertical = (variable.vertical,) if variable.vertical else ()
        # CF puts a dimension that is no direction in space before those that are.
        axes = vertical + horizontal if layout.has_axes else horizontal + vertical
        if np.prod([len(file.dimensions[axis]) for axis in axes]) > _MOST_VALUES:
            raise InputError(
                f"output: one record of '{variable.name}' is over the limit of 4 GiB; leave it out"
            )
        _define(file, variable.name, ("time", *axes), {**variable.attributes, **located}, FILL)
    for constant, values in layout.constants:
        if values.size == 1:
            _define(file, constant.name, (), constant.attributes)
            fixed[constant.name] = values[0]
        else:
            _define(file, constant.name, horizontal, {**constant.attributes, **located}, FILL)
            fixed[constant.name] = np.full(layout.shape, FILL)
            fixed[constant.name].flat[layout.active] = values
    file.finish()
    for name, values in fixed.items():
        file[name][...] = values
    image = bytes(file.close())
    begin = start_of_records(image)  # the library pads the image beyond it
    return image[:begin].ljust(begin, b"\0")


def _define(
    file: Any, name: str, axes: tuple[str, ...], attributes: Mapping[str, Any], fill: float | None = None
) -> None:
    file.createVariable(name, "f8", axes, fill_value=fill).setncatts(attributes)


def _time_attributes(layout: Layout) -> dict[str, str]:
    attributes = {
        "standard_name": "time",
        "long_name": "end of the interval",
        "units": layout.date_unit or f"seconds since {NOMINAL_START}",
        "calendar": layout.calendar,
        "axis": "T",
        "bounds": "time_bounds",
    }
    if layout.calendar in ("standard", "gregorian", "proleptic_gregorian", "julian"):
        attributes["units_metadata"] = "leap_seconds: none"
    if layout.date_unit is None:
        attributes["comment"] = f"the run has no time.start, so {NOMINAL_NOTE}"
    return attributes


def _define_horizontal(
    file: Any, layout: Layout, fixed: dict[str, np.ndarray]
) -> tuple[tuple[str, ...], dict[str, str]]:
    """The dimensions of the columns, and the attribute that points to their coordinates, if one must."""
    shape = layout.shape
    if shape == (1,) and layout.x is None:
        return (), {}
    axes = ("y", "x") if len(shape) == 2 else ("column",)
    for axis, size in zip(axes, shape, strict=True):
        file.createDimension(axis, size)
    located = []
    for axis, values, standard, direction in (
        ("x", layout.x, "longitude", "east"),
        ("y", layout.y, "latitude", "north"),
    ):
        if values is None:
            continue
        attributes = {"standard_name": f"projection_{axis}_coordinate", "units": "m"}
        if layout.in_degrees:
            attributes = {"standard_name": standard, "units": f"degrees_{direction}"}
        if values.shape == shape:
            located.append(name := standard if layout.in_degrees else f"{direction}ing")
            _define(file, name, axes, attributes, None if np.isfinite(values).all() else FILL)
        else:
            _define(file, name := axis, (axis,), attributes | {"axis": axis.upper()})
        fixed[name] = np.where(np.isfinite(values), values, FILL)
    pointer = {"coordinates": " ".join(located)} if located else {}
    if layout.active.size < np.prod(shape):
        flags = {"flag_values": np.array([0, 1], np.int32), "flag_meanings": "land computed"}
        file.createVariable("mask", "i4", axes).setncatts({"long_name": "computed cells", **flags, **pointer})
        fixed["mask"] = np.zeros(shape, np.int32)
        fixed["mask"].flat[layout.active] = 1
    return axes, pointer
