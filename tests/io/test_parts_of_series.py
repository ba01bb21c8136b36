"""Windows and repeats in every form of a series, and gaps and moving layers in NetCDF."""

from uuid import uuid4

import numpy as np
import pandas as pd
import pytest
import xarray as xr

from bmi_sediment.errors import InputError
from bmi_sediment.io.frame import Frame
from bmi_sediment.io.quantities import resolve

pytestmark = pytest.mark.filterwarnings("error::UserWarning")
DAY = 86400.0
DATES = pd.date_range("2020-07-01", periods=7)


@pytest.fixture
def read(tmp_path):
    def field(data, shape=(1,), **keys):
        frame = Frame(shape, np.arange(shape[0]), tmp_path, "2020-07-01", duration=0.0)
        if isinstance(data, xr.Dataset):
            data.to_netcdf(path := tmp_path / f"{uuid4().hex}.nc")  # an earlier one may be open
            data = {"file": path, "variable": "T"}
        return resolve(data | keys, "degC", "input", frame)

    return field


@pytest.fixture(params=["typed", "table", "netcdf"])
def ramp(request, tmp_path):
    """Ten times the day, for six days."""
    values = 10.0 * np.arange(7)
    pd.Series(values, DATES, name="T").to_csv(tmp_path / "x.csv", index_label="date")
    return {
        "typed": {"times": [f"{day} d" for day in range(7)], "values": values},
        "table": {"file": "x.csv", "column": "T"},
        "netcdf": xr.Dataset({"T": ("time", values)}, {"time": DATES}),
    }[request.param]


def on(field, *days):
    return pytest.approx([field.at(day * DAY).item() for day in days])


def test_a_window_repeats(read, ramp):
    field = read(ramp, window=["2020-07-03", "4 d"], repeat="3 d")
    assert on(field, 0, 2, 4, 4.5, 5, 30) == [30, 20, 40, 30, 20, 30]


def test_a_record_goes_on_with_a_part_of_itself(read, ramp):
    field = read(ramp, repeat=["2020-07-05", "2020-07-07"])
    assert on(field, 1, 5.5, 6, 7, 8.5, -0.5) == [10, 55, 40, 50, 45, 55]
    assert field.mean(0, 26 * DAY).item() == pytest.approx((6 * 30 + 20 * 50) / 26)
    steps = read(ramp, repeat=["4 d", "6 d"], interpolation="step")
    assert (steps.knots(4.5 * DAY, 8.5 * DAY) / DAY).tolist() == [5, 6, 7, 8]


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"window": ["1 d", None]}, "covers 1 d to 6 d of the run"),
        ({"window": ["2021-01-01", None]}, "no record lies in the 'window'"),
        ({"window": ["3 d", "1 d"]}, "and then a later one"),
        ({"window": "2020"}, r"give \[FROM, TO\]"),
        ({"repeat": ["4 d", "9 d"]}, "'repeat' must lie within it"),
        ({"repeat": ["4 d", None]}, "'repeat' must lie within it"),
        ({"repeat": "3 d"}, "choose the part to repeat with 'window"),
    ],
)
def test_faulty_parts_are_named(read, ramp, keys, words):
    with pytest.raises(InputError, match=words):
        read(ramp, **keys)


def test_what_lies_outside_a_window_is_not_looked_at(read, tmp_path):
    (tmp_path / "x.csv").write_text("date,site,T\n2019-01-01,B,broken\n2020-07-01,A,4\n2020-07-02,A,6\n")
    assert on(read({"file": "x.csv", "column": "T"}, window=["2020-01-01", None]), 0.5) == [5]


def mooring(*deepest):
    values = [[19.0] * 4, [12, np.nan, 12, 12], deepest]
    return xr.Dataset({"T": (("depth", "time"), values)}, {"time": DATES[:4], "depth": [1.0, 20, 60]})


@pytest.mark.parametrize("keys", [{}, {"bottom": 3}])
def test_a_sensors_gap_is_bridged_at_its_own_depth(read, keys):
    data = mooring(6, np.nan, np.nan, 6.3)
    assert on(read(data, max_gap="5 d", **keys), 0, 1, 2, 3) == [6, 6.1, 6.2, 6.3]
    assert on(read(data, max_gap="5 d", interpolation="step", **keys), 2) == [6]
    with pytest.raises(InputError, match=r"record 1 has a fill value at the bed.*level 3.*'max_gap'"):
        read(data, **keys).at(DAY)
    with pytest.raises(InputError, match="the gap is longer than 'max_gap'"):
        read(data, max_gap="2 d", **keys).at(DAY)


def test_a_sensor_that_begins_with_a_gap_is_still_the_deepest(read):
    with pytest.raises(InputError, match="record 0 has a fill value at the bed"):
        read(mooring(np.nan, 6, 6, 6))


def test_a_grid_whose_deepest_level_changes_is_reported(read):
    grid = xr.concat([mooring(6, 6, np.nan, 6), mooring(5, 5, 5, 5)], "station")
    with pytest.warns(UserWarning, match="record 2, column 0 is read at level 2 in place of 3"):
        assert read(grid, (2,)).at(2 * DAY).tolist() == [12, 5]
    assert read(grid, (2,), max_gap="2 d").at(2 * DAY).tolist() == [6, 5]


def test_flags_and_depths_beside_a_variable(read):
    data = xr.Dataset(
        {"T": ("time", [6.0, 30, 8], {"ancillary_variables": "T_QC"}), "T_QC": ("time", [1, 4, 1])}
    )
    data = data.assign_coords(time=DATES[:3])
    with pytest.warns(UserWarning, match="'T_QC' goes from 1 to 4"):
        read(data)
    data["T_QC"].attrs = {"flag_values": [1, 4], "flag_meanings": "good_data bad_data"}
    assert on(read(data, max_gap="2 d"), 1) == [7]
    with pytest.warns(UserWarning, match="'depth' goes from 1 to 10"):
        read(data.assign_coords(depth=("time", [10, 1, 10])), max_gap="2 d")


@pytest.fixture
def glm():
    """Layers that move and merge, and a last record that comes twice. Each is as warm as its top is high."""
    tops = np.array([[0.5, 2, 9, np.nan], [1.5, 3, 5, 9], [0.2, 0.4, 9, np.nan], [0.3, 1.2, 9, np.nan]])
    layered = (("time", "z", "lat", "lon"), tops[..., None, None])
    clock = ("time", [0.0, 24, 48, 48], {"units": "hours since 2020-07-01 00:00:00"})
    return xr.Dataset({"H": layered, "T": layered, "NS": ("time", [3, 4, 3, 3])}, {"time": clock})


def test_glms_output_at_the_bed_and_above_it(read, glm):
    assert on(read(glm), 0, 1, 2) == [0.5, 1.5, 0.3]
    assert on(read(glm, height="1 m"), 0, 1, 2) == [2, 1.5, 1.2]
    with pytest.raises(InputError, match="shallower than the 'height'"):
        read(glm, height="10 m")


def test_gotms_output_above_the_bed(read):
    def layered(values):
        return ("time", "z"), [values] * 2

    data = xr.Dataset(
        {"T": layered([4.0, 5, 9]), "h": layered([1.0, 2, 4])}, {"time": DATES[:2], "z": [-6.5, -5, -2]}
    )
    assert on(read(data, height="2.5 m"), 0) == [5]
    with pytest.raises(InputError, match="'height' is for the output of GLM or GOTM"):
        read(data.drop_vars("h"), height="1 m")
