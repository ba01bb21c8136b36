"""Objects of pandas and xarray give what the same data give in a file."""

import datetime

import cftime
import numpy as np
import pandas as pd
import pytest
import xarray as xr
import yaml
from support import DAY, TEMPERATURE, assert_identical, get, outputs, sediment

from bmi_sediment import InputError, SoilNitrateBmi, WaterColumnBmi, run

DATED = {"start": "2024-07-01", "step": "1 d", "duration": "2 d"}
DAYS = pd.date_range("2024-07-01", periods=3)
LON, LAT = [10.0, 10.1, 10.2], [54.0, 54.1]
MAP = np.array([[1.0, 2, 3], [4, 5, 6]])


def means(spec, name="temperature", time=DATED, **config):
    """The input in each of two steps."""
    bmi, found = sediment(model="instant", time=time, bottom_water={name: spec}, **config), []
    for _ in range(2):
        bmi.update()
        found.append(get(bmi, f"bottom_{name}"))
    return np.squeeze(found)


def labelled(series, **attrs):
    series.attrs.update(attrs)
    return series


def on_grid(values=MAP, **attrs):
    return xr.DataArray(values, {"lat": LAT, "lon": LON}, ("lat", "lon"), attrs=attrs)


GRID = {"mask": on_grid(MAP != 3), "x": on_grid().lon, "y": on_grid().lat}


@pytest.mark.parametrize("kind", [pd.Series, lambda values, index: xr.DataArray(values, [("time", index)])])
@pytest.mark.parametrize(
    "index",
    [
        DAYS,
        DAYS.as_unit("s"),
        DAYS.tz_localize("UTC").tz_convert("Asia/Tokyo"),
        DAYS - DAYS[0],
        [datetime.date(2024, 7, day) for day in (1, 2, 3)],
        [cftime.DatetimeGregorian(2024, 7, day) for day in (1, 2, 3)],
    ],
    ids=["dates", "seconds", "zone", "elapsed", "date objects", "cftime"],
)
def test_every_kind_of_time(kind, index):
    assert means(kind([10, 12, 18], index)) == pytest.approx([11, 15], rel=1e-14)


@pytest.mark.parametrize(
    "spec",
    [
        pd.Series([10, 12, 18], ["2024-07-01", "2024-07-02", "2024-07-03"]),
        pd.Series([10, 12, 18], pd.Index([0, 24, 48], name="time (h)")),
        {"data": pd.Series([10, 12, 18]), "time_unit": "d"},
        {"file": pd.Series([10, 12, 18], DAYS)},
        pd.Series([18, 12, 10], DAYS[::-1]),
        {"data": pd.DataFrame({"T": [10, 12, 18], "S": 30}, DAYS), "column": "T"},
        {"data": pd.DataFrame({"date": DAYS, "T (K)": [283.15, 285.15, 291.15]}), "column": "T"},
        {"data": xr.Dataset({"T": ("time", [10, 12, 18])}, {"time": DAYS}), "variable": "T"},
        pd.Series(
            [30, 10, 30, 12, 30, 18], pd.MultiIndex.from_product([DAYS, [1, 9]], names=["date", "depth"])
        ),
        xr.DataArray([[10, 12, 18], [30, 30, 30]], [("depth", [9, 1]), ("time", DAYS)]),
        xr.DataArray([20, 24, 36], [("time", DAYS)], attrs={"scale_factor": 0.5}),
        xr.DataArray([10, 12, 18], [("time", DAYS)]).chunk(),
    ],
)
def test_layouts_of_a_series(spec):
    assert means(spec) == pytest.approx([11, 15], rel=1e-13)


@pytest.mark.parametrize("kind", [pd.Series, lambda values, index: xr.DataArray(values, [("time", index)])])
@pytest.mark.parametrize(
    "index",
    [
        pd.period_range("2020-06", periods=3, freq="M"),
        pd.interval_range(pd.Timestamp("2020-06-01"), periods=3, freq="MS"),
    ],
)
def test_a_period_is_a_mean_over_its_bounds(kind, index):
    assert means(kind([8.0, 12, 16], index), time=DATED | {"start": "2020-07-31"}).tolist() == [12, 16]
    assert means(kind([8.0, 12, 16], index), time=DATED | {"start": "2020-08-30"}).tolist() == [16, 16]


def test_periods_keep_their_meaning_in_the_config_that_a_run_saves(tmp_path):
    monthly = pd.Series([8.0, 12, 16], pd.period_range("2020-06", periods=3, freq="M"))
    config = {
        "model": "instant",
        "time": DATED | {"start": "2020-07-31"},
        "bottom_water": {"temperature": monthly},
    }
    saved = yaml.safe_load(run(config, tmp_path / "out.nc").to_xarray().attrs["config"])
    assert means(saved["bottom_water"]["temperature"], time=saved["time"]).tolist() == [12, 16]


def test_a_model_calendar():
    days = [cftime.Datetime360Day(2024, 2, 29) + datetime.timedelta(day) for day in range(3)]
    array, time = xr.DataArray([10, 12, 18], [("time", days)]), DATED | {"start": "2024-02-29"}
    for spec in (array, array.to_series()):
        assert means(spec, time=time | {"calendar": "360_day"}) == pytest.approx([11, 15])
    with pytest.raises(InputError, match="its calendar is 360_day"):
        means(array, time=time)


def test_a_dataset_keeps_its_time_bounds():
    bounds = (("time", "ends"), np.c_[DAYS[:2], DAYS[1:]])
    clock = ("time", DAYS[:2] + pd.Timedelta("12h"), {"bounds": "edges"})
    data = xr.Dataset({"T": ("time", [10.0, 20.0]), "edges": bounds}, {"time": clock})
    assert means({"data": data, "variable": "T"}).tolist() == [10, 20]


@pytest.mark.parametrize(
    "spec",
    [
        labelled(pd.Series(0.2, DAYS), units="mM"),
        pd.Series(0.2, DAYS, name="O2 (mmol/L)"),
        {"data": pd.Series(0.2, DAYS, name="O2"), "unit": "mM"},
        xr.DataArray([200] * 3, [("time", DAYS)], name="溶存 O2/L", attrs={"units": "µmol/L"}),
        {"data": xr.DataArray(0.2), "unit": "mM"},
    ],
)
def test_ways_to_give_the_unit(spec):
    assert means(spec, "oxygen") == pytest.approx([200, 200])


@pytest.mark.parametrize(
    ("spec", "cause"),
    [
        (pd.Series(6.0, DAYS), "no unit is given"),
        (xr.DataArray([6.0] * 3, [("time", DAYS)]), "no unit is given"),
        (
            {"data": labelled(pd.Series(6.0, DAYS), units="mg/L"), "unit": "uM"},
            "'uM' in the config, but 'mg/L'",
        ),
        (labelled(pd.Series(6.0, DAYS, name="O2 (uM)"), units="mg/L"), "another unit than 'mg/L'"),
        (pd.Series([1, np.nan, 3], DAYS, name="O2 (uM)"), "no value .* 'max_gap'"),
        (xr.DataArray([np.nan, 1, 3], [("time", DAYS)], attrs={"units": "uM"}), "a fill value"),
        (pd.Series(6.0, [DAYS[0], pd.NaT], name="O2 (uM)"), "the time is missing"),
        (pd.Series(6.0, [0.0, 2.0], name="O2 (uM)"), "no unit of time"),
        (pd.Series([], DAYS[:0], float), "it is empty"),
        (xr.DataArray([]), "it is empty"),
        (xr.DataArray(["high"]), "must hold numbers, not values such as high"),
        ({"data": pd.DataFrame({"O2": 6.0}, DAYS)}, "'column' is required"),
        ({"data": pd.Series(6.0, DAYS), "file": "a.csv"}, "not both"),
        ({"data": [1, 2], "unit": "uM"}, "plain numbers go under 'values'"),
        ({"data": "station.csv", "column": "O2"}, "goes under 'file'"),
    ],
)
def test_faults_are_named(spec, cause):
    with pytest.raises(InputError, match=f"bottom_water.oxygen: .*{cause}"):
        means(spec, "oxygen")


def test_a_gap_is_bridged_when_allowed():
    assert means({"data": pd.Series([10, None, 18], DAYS, "Float64"), "max_gap": "2 d"}) == pytest.approx(
        [12, 16]
    )


@pytest.mark.parametrize(
    "arrange",
    [
        lambda array: array,
        lambda array: array.transpose("lon", "time", "lat"),
        lambda array: array.isel(lat=slice(None, None, -1)),
        lambda array: array.astype(np.float32),
        lambda array: array.to_series(),
    ],
)
def test_maps_in_time_are_matched_by_their_coordinates(arrange):
    array = xr.DataArray([0, 2, 4], [("time", DAYS)]) + on_grid().where(MAP != 3)
    found = means(arrange(array), columns=GRID)
    assert np.delete(found, 2, axis=1).tolist() == [[2, 3, 5, 6, 7], [4, 5, 7, 8, 9]]


def test_a_shifted_map_is_refused():
    with pytest.raises(InputError, match="its coordinates are not the grid's"):
        means(on_grid().assign_coords(lon=np.add(LON, 0.05)), columns=GRID)


def test_a_mask_with_levels_gives_the_bed():
    levels = {"depth": [1.0, 5.0], "lat": LAT, "lon": LON}
    mask = xr.DataArray([MAP > 0, MAP > 3], levels, name="tmask")
    zero_below_the_bed = xr.DataArray([20 + MAP, MAP * (MAP > 3)], levels)
    assert means(zero_below_the_bed, columns={"mask": mask})[0].tolist() == [21, 22, 23, 4, 5, 6]


def test_a_grid_gives_the_results_of_the_same_file(tmp_path):
    data = xr.Dataset(
        {
            "wet": on_grid(MAP != 3).astype("i1"),
            "mixed": on_grid(MAP, units="cm").T,
            "oxygen": (xr.DataArray([1, 2, 3], [("time", DAYS)]) * on_grid()).assign_attrs(units="mg/L"),
        }
    )
    data.to_netcdf(tmp_path / "host.nc")

    def results(entry):
        bmi = sediment(
            time=DATED,
            columns={"mask": entry("wet"), "x": entry("lon"), "y": entry("lat")},
            parameters={"mixed_depth": entry("mixed")},
            bottom_water={"oxygen": entry("oxygen")},
        )
        bmi.update_until(2 * DAY)
        assert bmi.get_grid_x(0, np.empty(3)).tolist() == LON
        return outputs(bmi)

    from_file = results(lambda name: {"file": tmp_path / "host.nc", "variable": name})
    assert_identical(results(data.get), from_file)


def test_the_columns_of_a_table_of_sites():
    sites = pd.DataFrame({"x": [5.0, 7.0], "y": [1.0, 2.0], "T": [8, 9]}, ["north", "south"])
    assert means(sites["T"], columns={"x": sites.x, "y": sites.y})[0].tolist() == [8, 9]
    cycle = {"mean": sites["T"], "amplitude": 0, "period": "1 d"}
    assert means(cycle, columns=2)[0].tolist() == [8, 9]
    with pytest.raises(InputError, match=r"column = 2\) do not fit the grid of 3 cells"):
        means(sites["T"], columns=3)


def test_soil_and_weather():
    soil, water = SoilNitrateBmi(), WaterColumnBmi()
    soil.initialize({"time": DATED, "top": {"rain": pd.Series([4.32, 12.96, 0], DAYS, name="rain (mm/d)")}})
    load = xr.DataArray([0, 2e-6, 0], [("time", DAYS)], attrs={"units": "mmol m-2 s-1"})
    column = {
        "weather": {"wind_speed": pd.Series([2, 4, 2], DAYS, name="wind (m/s)")},
        "load": {"nitrate": load},
    }
    water.initialize({"time": DATED, "water_column": column})
    soil.update()
    water.update()
    assert get(soil, "rain") == pytest.approx(1e-7)
    assert get(water, "wind_speed") == pytest.approx(3)
    assert get(water, "nitrate_load") == pytest.approx(1e-6)


def test_a_later_change_to_the_object_does_not_reach_the_model():
    array = xr.DataArray([10.0, 12, 18], [("time", DAYS)])
    bmi = sediment(model="instant", time=DATED, bottom_water={"temperature": array})
    array[:] = 0
    bmi.update_until(DAY)
    bmi.update()
    assert get(bmi, TEMPERATURE) == pytest.approx(15)
