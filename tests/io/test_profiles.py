import netCDF4
import numpy as np
import pandas as pd
import pytest
import xarray as xr
from pytest import approx

from bmi_sediment.errors import InputError
from bmi_sediment.io.frame import Frame
from bmi_sediment.io.objects import without_objects
from bmi_sediment.io.quantities.profiles import resolve_profiles

pytestmark = pytest.mark.filterwarnings("error::UserWarning")
DAY = 86400.0
LONG = "date,depth (m),T (degC)\n2020-07-01,0,20\n2020-07-01,10,10\n2020-07-03,10,12\n2020-07-03,0,24\n"
SIMSTRAT = {"time_unit": "days since 2020-01-01"}


@pytest.fixture
def frame(tmp_path):
    return Frame((1,), np.array([0]), tmp_path, "2020-07-01", duration=0.0)


@pytest.fixture
def read(frame):
    def read(text=None, depths=(0, 5, 10), target="degC", **keys):
        if text is not None:
            (frame.folder / "x.csv").write_text(text)
            keys["file"] = "x.csv"
        return resolve_profiles(keys, target, "lake", frame, np.array(depths, float), valid=(-2, 40))

    return read


@pytest.fixture
def write(tmp_path):
    """Each variable is its dimensions, its values and its attributes."""

    def write(name="x.nc", days=(0, 1), **variables):
        variables["time"] = ("time", days, {"units": "days since 2020-07-01"})
        with netCDF4.Dataset(tmp_path / name, "w") as dataset:
            for key, (dimensions, values, attributes) in variables.items():
                for dimension, size in zip(dimensions.split(), np.shape(values), strict=True):
                    if dimension not in dataset.dimensions:
                        dataset.createDimension(dimension, size)
                variable = dataset.createVariable(key, "f8", dimensions.split())
                variable.setncatts(attributes)
                variable[:] = values
        return name

    return write


def wide(*rows):
    return "date,T_0m,T_2m,T_10m\n" + "".join(f"2020-07-0{day},{row}\n" for day, row in enumerate(rows, 1))


def test_a_long_table_is_linear_in_depth_and_time(read, frame):
    field = read(LONG, (0, 2.5, 10, 12), column="T")
    assert field.at(0) == approx([20, 17.5, 10, 10])
    assert field.mean(0, 2 * DAY) == approx([22, 19.25, 11, 11])
    reading = frame.seen.readings["lake"]
    assert reading.values is field
    assert reading.facts["rows"] == "4 of 4, in lines 2 to 5"
    assert reading.facts["depths"] == "0 to 10 m, in 2 profiles"


def test_replicates_are_averaged_and_empty_cells_skipped(read):
    field = read(LONG + "2020-07-01,0,21\n2020-07-01,5,\n2020-07-02,5,\n", column="T")
    assert field.at(0) == approx([20.5, 15.25, 10])


def test_a_cast_may_have_a_minute_for_each_depth(read):
    rows = ["01 00:00,0,20", "01 00:02,500,12", "01 00:05,1000,10", "03 00:00,1000,12", "03 00:04,0,24"]
    field = read("time,depth (cm),T\n" + "".join(f"2020-07-{row}\n" for row in rows), column="T")
    assert field.at(DAY) == approx([22, 15, 11])


def test_the_keys_of_a_series_apply(read):
    assert read(LONG, column="T", interpolation="step").at(DAY) == approx([20, 15, 10])
    assert read(LONG, column="T", repeat="4 d").at(3 * DAY) == approx([22, 16.5, 11])
    field = read(LONG + "2020-08-01,0,99\n", column="T", window=[None, "2020-07-10"])
    assert field.end == 2 * DAY


def test_a_gap_needs_max_gap(read):
    text = wide("9,9,9", "9,9,9", "9,9,9", ",,", "7,7,7")
    with pytest.raises(InputError, match=r"lake: .*line 4: a gap of 2 d .*max_gap: 2 d"):
        read(text)
    assert read(text, max_gap="2 d").at(3 * DAY) == approx([8, 8, 8])


@pytest.mark.parametrize(
    "headings",
    [
        "degC_at_0_m,degC_at_10_m",
        "wtr_0.0,wtr_10",
        "T 0 m (degC),T 10 m (degC)",
        "T (0 m),T (10 m)",
        "T-0m,T-10m",
        "T0cm,T1000cm",
        "0,10",
        "0,-10",
    ],
)
def test_headings_hold_depths(read, headings):
    assert read(f"date,{headings}\n2020-07-01,20,10\n2020-07-02,20,10\n").at(0) == approx([20, 15, 10])


@pytest.mark.parametrize("heading", ["degF_at_{}_m", "T {} m (degF)", "T_{}m_degF", "T_degF_{}"])
def test_headings_hold_units(read, heading):
    text = f"date,{heading.format(0)},{heading.format(10)}\n2020-07-01,68,50\n"
    assert read(text).at(0) == approx([20, 15, 10])
    with pytest.raises(InputError, match="'degC' in the config, but 'degF'"):
        read(text, unit="degC")


def test_a_diffusivity_needs_its_unit(read):
    text = "date,Kz_0 (cm2 s-1),Kz_10 (cm2 s-1)\n2020-07-01,3,1\n"
    assert read(text, target="m2 s-1").at(0) == approx([3e-4, 2e-4, 1e-4])
    with pytest.raises(InputError, match="no unit is given"):
        read(text.replace(" (cm2 s-1)", ""), target="m2 s-1")


def test_column_chooses_among_quantities(read):
    text = "date,depth (m),wtr_0,wtr_10,doobs_0,doobs_10\n2020-07-01,11,20,10,9,1\n"
    with pytest.raises(InputError, match="'wtr_0' and 'doobs_0' may be different quantities"):
        read(text)
    assert read(text, column="wtr").at(0) == approx([20, 15, 10])
    assert read(text, column="do*").at(0) == approx([9, 5, 1])


def test_simstrat_below_the_surface(read):
    text = (
        '"Datetime",-11.000,-10.000,0.000\n182.0000,NaN,1.0E+001,2.0E+001\n183.0000,NaN,1.2E+001,2.2E+001\n'
    )
    assert read(text, **SIMSTRAT).at(DAY / 2) == approx([21, 16, 11])
    assert read(text.replace("Datetime", ""), header_line=1, time="", **SIMSTRAT).at(0) == approx(
        [20, 15, 10]
    )
    with pytest.raises(InputError, match="time_unit"):
        read(text)


def test_simstrat_above_the_bed(read):
    text = '"Datetime",0.000,5.000,10.000\n182.0000,8,12,20\n183.0000,8,18,NaN\n'
    with pytest.raises(InputError, match="positive: up"):
        read(text, **SIMSTRAT)
    field = read(text, positive="up", **SIMSTRAT)
    assert field.at(0) == approx([20, 12, 8])
    assert field.at(DAY) == approx([18, 8, 8])


def test_short_casts_are_filled_in_time(read, frame):
    text = wide("20,20,8", "25,24,", "22,22,10", ",,11", "24,23,12")
    field = read(text, (0, 2, 10))
    assert field.at(DAY) == approx([25, 24, 9])
    assert field.at(3 * DAY) == approx([23, 22.5, 11])
    assert frame.seen.readings["lake"].facts["short casts"].startswith("2, the first in")
    assert read(text, (0, 2, 10), interpolation="step").at(DAY) == approx([25, 24, 8])
    with pytest.warns(UserWarning, match="over up to 2 d, which is more than 'max_gap'"):
        read(text, max_gap="1 d")


def test_most_casts_may_be_short(read):
    field = read(wide("20,20,8", "21,,", "22,,", "23,,", "24,24,12"), (0, 10))
    assert field.at(DAY) == approx([21, 9])


@pytest.mark.parametrize(
    ("text", "keys", "message"),
    [
        (LONG, {"column": "T", "depths": (0, 15)}, "reach from 0 to 10 m, but 0 to 15 m are needed"),
        (LONG.replace(" (m)", ""), {"column": "T"}, "m is assumed"),
        ("date,temp_1,temp_2\n2020-07-01,9,8\n", {"depths": (1, 2)}, "may only count sensors"),
        ("date,site,T_0m,T_10m\n2020-07-01,A,9,8\n2020-07-02,B,9,8\n", {}, "mix A and B"),
    ],
)
def test_doubts_are_said_once(read, text, keys, message):
    with pytest.warns(UserWarning, match=message) as caught:
        read(text, **keys)
    assert len(caught) == 1


@pytest.mark.parametrize(
    ("text", "keys", "message"),
    [
        (LONG + "2020-07-03,5,55\n", {"column": "T"}, "line 6, .*55 degC at 5 m is outside -2 to 40"),
        (wide("9,9,9", "9,55,9"), {}, "line 3, column 'T_2m': 55 degC"),
        (LONG + "2020-07-03,,15\n", {"column": "T"}, "line 6.*the depth is missing"),
        (LONG + "2020-07-03,-5,15\n", {"column": "T"}, "line 6.*5 m above the surface"),
        (LONG, {}, "needs 'column'"),
        (LONG, {"column": "S"}, "column 'S'"),
        (LONG, {"column": "T", "factor": 2}, "key 'factor'"),
        (LONG, {"column": "T", "positive": "up"}, "a column each"),
        ("date,T1,T2\n2020-07-01,9,8\n", {}, "no heading holds a depth"),
        ("date,depth (m),T\n2020-07-01,0,\n", {"column": "T"}, "no values"),
        ("date,depth (m),T\n2020-07-01,0,9\n2020-07-02,9,5\n", {"column": "T"}, "no two depths share a time"),
        ("date,site,T_0m,T_10m\n2020-07-01,A,9,8\n2020-07-01,B,9,8\n", {}, "where: {site: A}"),
        (None, {"values": 3}, "come from a 'file'"),
        (None, {"file": "none.nc", "variable": "T"}, "none.nc"),
    ],
)
def test_bad_input_is_named(read, text, keys, message):
    with pytest.raises(InputError, match=f"^lake: .*{message}"):
        read(text, **keys)


def test_objects_are_read_like_files(read):
    times = pd.date_range("2020-07-01", periods=2, name="time")
    table = pd.DataFrame([[20, 10], [22, 12]], times, [0.0, 10.0])
    array = xr.DataArray(table.to_numpy(), {"time": times, "depth": ("depth", [0, 10], {"units": "m"})})
    long = array.rename(depth="depth (m)").to_series()
    for spec in ({"data": table}, array, long):
        assert read(**without_objects({"a": {"b": spec}})["a"]["b"]).at(DAY) == approx([22, 17, 12])


def test_glm_has_moving_layers(read, write):
    file = write(
        NS=("time", [3, 2], {}),
        z=("time z", [[4, 8, 10], [4, 6, 10]], {"units": "meters"}),
        temp=("time z", [[8, 12, 18], [10, 16, 99]], {"units": "celsius"}),
    )
    field = read(file=file, variable="temp", depths=(0, 2, 6, 9))
    assert field.at(0) == approx([18, 16, 10, 8])  # the middles are 1, 4 and 8 m deep
    assert field.at(DAY) == approx([16, 14, 10, 10])  # and now 1 and 4 m


@pytest.mark.parametrize("surface", ["zi", "h", "zeta"])
def test_gotm_counts_from_its_surface(read, write, surface):
    up = {"units": "m", "positive": "up"}
    surfaces = {
        "zi": ("time zi", [[-8, -4, 0], [-8, -5, -2]], up),
        "h": ("time z", [[4, 4], [3, 3]], {"units": "m"}),
        "zeta": ("time", [0, -2], {"units": "m"}),
    }
    file = write(
        z=("time z", [[-6, -2], [-6.5, -3.5]], up),
        temp=("time z", [[10, 18], [10, 16]], {"units": "Celsius"}),
        **{surface: surfaces[surface]},
    )
    field = read(file=file, variable="temp", depths=(0, 3, 6))
    assert field.at(0) == approx([18, 16, 10])
    assert field.at(DAY) == approx([16, 13, 10])


def test_gotm_has_diffusivity_at_interfaces(read, write):
    file = write(
        zi=("time zi", [[-8, -4, 0], [-8, -5, -2]], {"units": "m", "positive": "up"}),
        nuh=("time zi", [[0, 4e-5, 0], [0, 6e-5, 0]], {"units": "m2/s"}),
    )
    assert read(None, (1, 3), "m2 s-1", file=file, variable="nuh").at(DAY) == approx([2e-5, 6e-5])


def test_cf_files_are_joined(read, write):
    depth = ("depth", [1000, 200, 0], {"units": "cm"})
    write("b.nc", (0, 1), depth=depth, T=("depth time", [[283.15, np.nan], [291.15] * 2, [293.15] * 2], {}))
    write("a.nc", (2, 3), depth=depth, T=("depth time", [[285.15] * 2, [291.15] * 2, [293.15] * 2], {}))
    field = read(file="?.nc", variable="T", unit="K", depths=(0, 1, 10))
    assert field.at(DAY) == approx([20, 19, 11])
    with pytest.raises(InputError, match=r"b.nc, variable 'T', record 0: 293.15 degC at 0 m is outside"):
        read(file="?.nc", variable="T")


@pytest.mark.parametrize(
    ("variables", "message"),
    [
        ({"T": ("time", [9, 9], {})}, "no levels"),
        ({"T": ("time z", np.ones((2, 2)), {})}, "no coordinate gives the levels"),
        ({"T": ("time z", np.ones((2, 2)), {}), "z": ("z", [1, 2], {"units": "m"})}, "cannot tell whether"),
        ({"T": ("time z x", np.ones((2, 2, 2)), {})}, "several columns along 'x'"),
    ],
)
def test_netcdf_that_is_no_profile(read, write, variables, message):
    with pytest.raises(InputError, match=f"^lake: .*x.nc, variable 'T': .*{message}"):
        read(file=write(**variables), variable="T")
