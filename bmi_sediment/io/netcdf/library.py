"""What every use of the NetCDF library needs: its lock, and users' files opened with clear errors."""

import os
import threading
from typing import Any

import numpy as np

from bmi_sediment.errors import InputError
from bmi_sediment.io.netcdf.classic import is_cut_short
from bmi_sediment.io.paths import Embedded, File
from bmi_sediment.io.yaml_files import unknown_name

ABSENCE_NOTE = "a fill value means that it was not given"
_READ_AHEAD = 8192  # bytes; the library reads a header in blocks, and fails at the end of a file in memory
# The library crashes when two threads are in it at once, even on different files.
NETCDF = threading.RLock()
if hasattr(os, "register_at_fork"):
    # A child forked while another thread reads would wait for the lock for ever.
    os.register_at_fork(before=NETCDF.acquire, after_in_parent=NETCDF.release, after_in_child=NETCDF.release)


def open_dataset(path: File, name: str | None = None) -> Any:
    """For reading, and only while NETCDF is held. `name` stands for the path in messages."""
    import netCDF4  # slow to import, and most components never need it

    try:
        if isinstance(path, Embedded):
            return netCDF4.Dataset(path.name, memory=path.contents + bytes(_READ_AHEAD))
        # netCDF4 would fetch a path that looks like a URL.
        if not path.is_file():
            raise InputError(f"cannot read {name or path}: no such file")
        if is_cut_short(path):
            raise InputError(f"cannot read {name or path}: it is cut short; copy or download it again")
        return netCDF4.Dataset(path.absolute())
    except OSError as error:
        is_format = (error.errno or 0) < 0  # the library's own codes are negative
        cause = f"it is cut short, damaged, or not a NetCDF file ({error.strerror})"
        raise InputError(f"cannot read {name or path}: {cause if is_format else error.strerror}") from None


class OpenFile:
    """Keeps the file that was last asked for open. Use it only while NETCDF is held."""

    def __init__(self) -> None:
        self._dataset: Any = None
        self._opened: tuple[File, int] | None = None

    def __reduce__(self) -> tuple[type, tuple[()]]:
        return OpenFile, ()

    def dataset(self, path: File) -> Any:
        # Forked processes share the position in an open file, so each needs to open its own.
        if self._opened != (path, os.getpid()):
            self.close()
            self._dataset = open_dataset(path)
            self._opened = (path, os.getpid())
        return self._dataset

    def close(self) -> None:
        dataset, self._dataset, self._opened = self._dataset, None, None
        if dataset is not None:
            dataset.close()


def holds_numbers(variable: Any) -> bool:
    return isinstance(variable.datatype, np.dtype) and np.issubdtype(variable.datatype, np.number)


def numeric_variable(dataset: Any, name: str) -> Any:
    if name not in dataset.variables:
        raise InputError(f"{dataset.filepath()}: {unknown_name('variable', name, dataset.variables)}")
    if not np.issubdtype(dataset[name].dtype, np.number):
        raise InputError(f"{dataset.filepath()}: the variable '{name}' does not hold numbers")
    return dataset[name]


def attribute(holder: Any, name: str) -> str:
    """As text, which is empty if there is no such attribute."""
    return str(getattr(holder, name, "")).strip()


def filled(values: Any) -> np.ndarray:
    """As float64, with NaN for what is missing."""
    return np.ma.filled(np.ma.asarray(values, dtype=np.float64), np.nan)
