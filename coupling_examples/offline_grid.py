"""Offline mode: force a grid of sediment columns from a hydrodynamic model's NetCDF output.

The first half stands in for your host. Both files are written to the current folder.
"""

import netCDF4
import numpy as np

import bmi_sediment

days = np.arange(0, 20.25, 0.25)
levels = np.array([[0, 1, 2, 3], [1, 2, 3, 3], [0, 2, 3, 3]])  # of water in each cell; 0 is land
level = np.arange(3)[:, None, None]
is_out = (days[:, None, None, None] % 5 >= 4) & (levels == 1)  # the shallows fall dry every fifth day
is_missing = (level >= levels) | is_out
oxygen = 280 - 4.5 * days[:, None, None, None] * (level + 1) + np.zeros(levels.shape)

with netCDF4.Dataset("host.nc", "x") as host:
    for name, size in {"time": None, "z": 3, "y": 3, "x": 4}.items():
        host.createDimension(name, size)

    def write(name, axes, values, **attributes):
        variable = host.createVariable(name, "f8", axes, fill_value=-9999 if len(axes) > 2 else None)
        variable.setncatts(attributes)
        variable[...] = values

    write("time", ["time"], days, units="days since 2024-02-20", calendar="noleap")
    write("z", ["z"], [1, 3, 5], units="m", positive="down")
    write("x", ["x"], 500 * np.arange(4), units="m")
    write("y", ["y"], 500 * np.arange(3), units="m")
    write("mask", ["y", "x"], levels > 0)
    write("oxy", ["time", "z", "y", "x"], np.ma.array(oxygen, mask=is_missing), units="mmol m-3")
    write("h", ["time", "z", "y", "x"], np.ma.array(np.full(oxygen.shape, 2.0), mask=is_missing), units="m")


def from_host(variable):
    return {"file": "host.nc", "variable": variable}


# The same keys work in a YAML file, for `bmi-sediment run`.
config = {
    "model": "mud2",
    "parameters": {"water_depth": {"values": (2 * levels).tolist(), "unit": "m"}},
    "columns": {"mask": from_host("mask"), "x": from_host("x"), "y": from_host("y")},
    "time": {"start": "2024-02-20", "calendar": "noleap", "duration": "20 d"},
    # Each cell takes its deepest level with a value. A cell with no thickness is dry, and exchanges nothing.
    "bottom_water": {"oxygen": from_host("oxy"), "thickness": from_host("h"), "temperature": "15 degC"},
    "deposition": {"organic_carbon": "30 mmol m-2 d-1"},
    "output": {"file": "offline.nc", "interval": "6 h"},
}
outcome = bmi_sediment.run(config)

with netCDF4.Dataset(outcome.file) as output:
    uptake = -86400 * output["oxygen_flux"][1:].mean(axis=0)
print("Mean oxygen uptake (mmol m-2 d-1):", uptake.round(1), sep="\n")
print(f"Worst nitrogen imbalance: {outcome.budgets['nitrogen'].imbalance.max():.0e}")
