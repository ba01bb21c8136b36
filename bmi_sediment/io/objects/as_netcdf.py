"""A DataArray, a Dataset or a Series over the columns, as the bytes of a NetCDF file."""

import re
from datetime import timedelta
from typing import Any

import cftime
import netCDF4
import numpy as np
import pandas as pd
import xarray as xr

from bmi_sediment.errors import InputError
from bmi_sediment.io.netcdf.classic import without_padding
from bmi_sediment.io.netcdf.library import NETCDF
from bmi_sediment.io.netcdf.times import NOMINAL_START
from bmi_sediment.io.objects.labels import bounds_of, holds_times, unit_of

# They are in packed numbers, and xarray shows the values beyond them too.
_RANGES = ("valid_range", "valid_min", "valid_max")
_LINKS = ("bounds", "climatology")  # attributes that xarray may have moved to the encoding


def netcdf_variable(data: Any, keys: dict[str, Any], name: str) -> dict[str, Any]:
    """A quantity's entry. `name` stands in where the data have none."""
    if isinstance(data, xr.Dataset):
        return {"data": _image(data), **keys}
    array = _by_column(data) if isinstance(data, pd.Series) else data.copy(deep=False)
    label = str(keys.get("variable") or (array.name if isinstance(array.name, str) else "") or name)
    if not array.size:
        raise InputError("it is empty")
    if array.dtype.kind not in "biuf":
        array = _as_numbers(array)
    if label in array.coords or label in array.dims:
        label += "_values"
    if _plain_name(label) != label:  # it may say what a mass counts
        array.attrs = {"long_name": label, **array.attrs}
    return {"data": _image(array.to_dataset(name=label)), **keys, "variable": _plain_name(label)}


def _by_column(series: pd.Series) -> xr.DataArray:
    if series.index.nlevels == 1:
        return xr.DataArray(series.to_numpy(), dims="column", name=series.name, attrs=series.attrs)
    if not series.index.is_unique:
        raise InputError(f"its index has {series.index[series.index.duplicated()][0]} twice")
    return series.to_xarray().assign_attrs(series.attrs)


def _as_numbers(array: xr.DataArray) -> xr.DataArray:
    """Pandas keeps numbers as objects when some are missing."""
    values = array.to_numpy()
    try:
        if values.dtype.kind == "O":
            return array.copy(data=np.where(pd.isna(values), np.nan, values).astype(float))
    except (TypeError, ValueError):
        pass
    raise InputError(f"it must hold numbers, not values such as {values.flat[0]!s:.60}")


def _plain_name(name: object) -> str:
    return re.sub(r"\W", "_", str(name))[:60] or "_"


def _image(dataset: xr.Dataset) -> bytes:
    for axis, index in dict(dataset.indexes).items():
        if index.size and bounds_of(index[0]):
            edges = np.array([pd.to_datetime(bounds_of(each), utc=True).tz_localize(None) for each in index])
            dataset = dataset.assign_coords({axis: edges[:, 0]}).assign(
                {f"{axis}_bounds": ((axis, "ends"), edges)}
            )
    # Lazy data are read first, since their threads may need the lock.
    encoded = {name: _encoded(dataset[name]) for name in dataset.variables}
    with NETCDF:
        file = netCDF4.Dataset("data", "w", format="NETCDF3_64BIT_DATA", memory=1)
        try:
            file.setncatts(_attributes(dataset))
            for name, size in dataset.sizes.items():
                file.createDimension(_plain_name(name), size)
            numeric = {name: each for name, each in encoded.items() if each}
            written = []
            for name, (values, attributes) in numeric.items():
                axes = tuple(map(_plain_name, dataset[name].dims))
                written.append((file.createVariable(_plain_name(name), values.dtype, axes), values))
                written[-1][0].setncatts(attributes)
            for variable, values in written:  # last, because each definition moves the data
                variable[...] = values
        except RuntimeError as error:
            raise InputError(f"NetCDF cannot hold it ({error})") from None
        finally:
            image = bytes(file.close())
    return without_padding(image)


def _encoded(array: xr.DataArray) -> tuple[np.ndarray, dict[str, str]] | None:
    """None for labels such as the names of stations, which no reader looks at."""
    variable = array.variable
    if variable.dtype.kind in "iuf":  # it may have been opened without unpacking
        packed = xr.Dataset({"values": variable})
        variable = xr.decode_cf(packed, decode_times=False, decode_timedelta=False)["values"].variable
    values, attributes = variable.to_numpy(), _attributes(variable)
    if values.dtype.kind == "O" and array.name in array.indexes:  # an old xarray keeps the zone only there
        values = array.to_index().to_numpy()
    if unit := unit_of(array):
        attributes["units"] = unit
    if others := [_plain_name(name) for name in array.coords if name not in (*array.dims, array.name)]:
        attributes["coordinates"] = " ".join(others)
    if holds_times(values):
        seconds, clock = _seconds(values.ravel())
        return seconds.reshape(values.shape), attributes | clock
    if values.dtype.kind not in "biuf":
        return None
    is_small = values.dtype.kind != "f" and (values.astype(np.int32) == values).all()
    kind = np.int32 if is_small else np.float32 if values.dtype == np.float32 else np.float64
    return values.astype(kind, copy=False), attributes


def _attributes(holder: xr.Variable | xr.Dataset) -> dict[str, str]:
    links = {key: holder.encoding[key] for key in _LINKS if key in holder.encoding}
    return {
        _plain_name(key): str(value)
        for key, value in (links | holder.attrs).items()
        if key not in _RANGES and not str(key).startswith("_")
    }


def _seconds(times: np.ndarray) -> tuple[np.ndarray, dict[str, str]]:
    """With the attributes that say what they count from. Dates with a zone are converted to UTC."""
    first, second, dated = times[0], pd.Timedelta(1, "s"), {"units": f"seconds since {NOMINAL_START}"}
    if times.dtype.kind == "m" or isinstance(first, timedelta):
        return np.asarray(pd.to_timedelta(times) / second), {"units": "s", "axis": "T"}
    if isinstance(first, cftime.datetime):
        seconds = cftime.date2num(times, dated["units"], first.calendar)
        return np.asarray(seconds, float), dated | {"calendar": first.calendar}
    dates = pd.to_datetime(
        pd.PeriodIndex(times).start_time if isinstance(first, pd.Period) else times, utc=True
    )
    elapsed = dates.as_unit("us") - pd.Timestamp(NOMINAL_START, tz="UTC")
    return np.asarray(elapsed / second), dated | {"calendar": "proleptic_gregorian"}
