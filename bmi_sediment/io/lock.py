"""The NetCDF library crashes when two threads are in it at once, even on different files."""

import threading

NETCDF = threading.RLock()
