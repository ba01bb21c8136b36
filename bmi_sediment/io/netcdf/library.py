"""What every use of the NetCDF library needs: its lock, and users' files opened with clear errors."""

import threading
from pathlib import Path
from typing import Any

import numpy as np

from bmi_sediment.errors import InputError

# The library crashes when two threads are in it at once, even on different files.
NETCDF = threading.RLock()


def open_dataset(path: Path, name: str | None = None) -> Any:
    """For reading, and only while NETCDF is held. `name` stands for the path in messages."""
    import netCDF4  # slow to import, and most components never need it

    # netCDF4 would fetch a path that looks like a URL.
    if not path.is_file():
        raise InputError(f"cannot read {name or path}: no such file")
    try:
        return netCDF4.Dataset(path.absolute())
    except OSError as error:
        is_format = (error.errno or 0) < 0  # the library's own codes are negative
        cause = f"it is damaged, or not a NetCDF file ({error.strerror})" if is_format else error.strerror
        raise InputError(f"cannot read {name or path}: {cause}") from None


def filled(values: Any) -> np.ndarray:
    """As float64, with NaN for what is missing."""
    return np.ma.filled(np.ma.asarray(values, dtype=np.float64), np.nan)
