import pickle
from dataclasses import replace
from pathlib import Path

import netCDF4
import numpy as np
import pytest

from bmi_sediment.errors import InputError
from bmi_sediment.io.frame import Frame
from bmi_sediment.io.quantities import absolute_paths, resolve
from bmi_sediment.io.units import Substance
from bmi_sediment.model.columns import read_columns

DAY = 86400.0
OXYGEN = Substance({"O": 2}, "O2")


@pytest.fixture
def frame(tmp_path):
    return Frame((2, 2), np.array([0, 1, 3]), tmp_path, "2024-02-28", duration=2 * DAY)


def oxygen(spec, frame, **options):
    return resolve(spec, "mmol m-3", "oxygen", frame, OXYGEN, **options)


HOST = {"file": "host.nc", "variable": "oxy"}
# From the surface down, in a 2 x 2 grid with a deep cell, a shallow one, land and a middling one.
LEVELS = np.array([[[9, 2], [np.nan, 9]], [[9, np.nan], [np.nan, 4]], [[1, np.nan], [np.nan, np.nan]]])


def write_host(folder, heights=(1, 5, 9), positive="down", flip=False, calendar="standard", dry=False):
    values = np.stack([LEVELS + 10 * record for record in range(3)])
    if dry:
        values[2, :, 0, 1] = np.nan
    order = slice(None, None, -1 if flip else 1)
    with netCDF4.Dataset(folder / "host.nc", "w") as file:
        for name, size in [("time", None), ("k", 3), ("y", 2), ("x", 2)]:
            file.createDimension(name, size)
        time = file.createVariable("time", "f8", ("time",))
        time.setncatts({"units": "hours since 2024-02-27", "calendar": calendar})
        time[:] = [24, 48, 72]
        level = file.createVariable("k", "f8", ("k",))
        level[:] = heights[order]
        if positive:
            level.positive = positive
        oxy = file.createVariable("oxy", "i2", ("time", "k", "y", "x"), fill_value=-32767)
        oxy.setncatts({"units": "mmol O2/m^3", "scale_factor": 0.5, "add_offset": 100.0})
        oxy[:] = np.ma.array(np.nan_to_num(values), mask=np.isnan(values))[:, order]
        top = file.createVariable("top", "f4", ("y", "x"), fill_value=-1e30)
        top[:] = np.ma.masked_invalid(LEVELS[0])


@pytest.mark.parametrize("flip", [False, True])
@pytest.mark.parametrize(
    ("heights", "positive"), [((1, 5, 9), "down"), ((-1, -5, -9), "up"), ((-0.1, -0.5, -0.9), None)]
)
def test_netcdf_gives_the_deepest_valid_level(frame, heights, positive, flip):
    write_host(frame.folder, heights, positive, flip)
    field = oxygen(HOST, frame)
    assert field.at(DAY / 2).tolist() == [6, 7, 9]
    assert pickle.loads(pickle.dumps(field)).mean(0, 2 * DAY).tolist() == [11, 12, 14]


def test_levels_that_are_only_numbered_need_the_bottom_named(frame):
    write_host(frame.folder, positive=None)
    with pytest.raises(InputError, match="bottom: first"):
        oxygen(HOST, frame)
    assert oxygen({**HOST, "bottom": "last"}, frame).at(0).tolist() == [1, 2, 4]


def test_netcdf_calendar(frame):
    write_host(frame.folder, calendar="360_day")
    with pytest.raises(InputError, match="calendar: 360_day"):
        oxygen(HOST, frame)
    late = replace(frame, calendar="360_day", start="2024-02-30", duration=0)
    assert oxygen(HOST, late).at(0).tolist() == [21, 22, 24]


def test_fill_value_is_met_only_when_its_record_is_reached(frame):
    write_host(frame.folder, dry=True)
    field = oxygen(HOST, frame)
    assert field.mean(0, DAY).tolist() == [6, 7, 9]
    with pytest.raises(InputError, match=r"host\.nc.*2 d into the run.*column 1 \[0, 1\]"):
        field.at(1.5 * DAY)
    drying = oxygen(HOST, frame, dry_where_missing=True)
    assert drying.at(DAY).tolist() == [11, 12, 14]
    np.testing.assert_array_equal(drying.at(1.5 * DAY), [16, np.nan, 19])


def test_static_maps(frame):
    write_host(frame.folder)
    spec = {"file": "host.nc", "variable": "top"}
    field = oxygen({**spec, "unit": "mM"}, frame)
    assert field.constant
    assert field.at(0).tolist() == [9000, 2000, 9000]
    for mask in (spec, [[9, 2], [None, 9]]):
        assert read_columns({"mask": mask}, frame.folder).active.tolist() == [0, 1, 3]
    with pytest.raises(InputError, match="no unit is given"):
        oxygen(spec, frame)
    with pytest.raises(InputError, match="do not fit the grid of 3 x 2"):
        oxygen(HOST, replace(frame, shape=(3, 2)))


def test_absolute_paths(tmp_path):
    config = {"a": [{"file": "data/x.csv", "column": "O2"}], "b": 1}
    moved = absolute_paths(config, tmp_path)
    assert Path(moved["a"][0]["file"]) == tmp_path / "data" / "x.csv"
    assert config["a"][0]["file"] == "data/x.csv"
    assert absolute_paths(moved, Path("elsewhere")) == moved
