"""Write small NetCDF files, and read them as a model does."""

import netCDF4
import numpy as np

from bmi_sediment.io.frame import Frame
from bmi_sediment.io.quantities import resolve
from bmi_sediment.model.columns import read_columns

DAY = 86400.0
NAN = np.nan
EAST, NORTH = {"units": "degrees_east"}, {"units": "degrees_north"}
DOWN = {"units": "m", "positive": "down"}
CELSIUS, MOLAR = {"units": "degC"}, {"units": "mmol m-3"}


def days(*times, since="2020-07-01", **attributes):
    return "time", np.array(times, float), {"units": f"days since {since}", **attributes}


def write(path, format="NETCDF3_CLASSIC", **variables):
    """Each variable is its dimensions as one text, its values with NaN for fills, and its attributes.

    The attribute `dtype` is the stored type.
    """
    with netCDF4.Dataset(path, "w", format=format) as file:
        for name, (dimensions, values, *rest) in variables.items():
            values, attributes = np.asarray(values, float), dict(*rest)
            for dimension, size in zip(dimensions.split(), values.shape, strict=True):
                if dimension not in file.dimensions:
                    file.createDimension(dimension, size)
            kind, fill = attributes.pop("dtype", "f8"), attributes.pop("_FillValue", None)
            variable = file.createVariable(name, kind, dimensions.split(), fill_value=fill)
            variable.setncatts(attributes)
            variable[...] = np.ma.array(np.nan_to_num(values), mask=np.isnan(values))


def frame_of(folder, columns=1, start="2020-07-01", duration=0.0, active=None):
    grid = read_columns(columns, folder)
    cells = grid.active if active is None else np.array(active)
    return Frame(grid.shape, cells, folder, start, duration=duration, geography=grid.geography)


def field(frame, variable="v", file="host.nc", target="mmol m-3", substance=None, **keys):
    return resolve({"file": file, "variable": variable, **keys}, target, "input", frame, substance)


def at_start(frame, variable="v", **keys):
    return field(frame, variable, **keys).at(0.0).tolist()


def named(variable, file="host.nc"):
    return {"file": file, "variable": variable}
