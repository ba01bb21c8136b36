"""What hosts' files say about time, and several files joined."""

import numpy as np
import pytest
from netcdf_cases import DAY, MOLAR, days, field, frame_of, named, write

from bmi_sediment import run
from bmi_sediment.errors import InputError
from bmi_sediment.io.quantities import absolute_paths

pytestmark = pytest.mark.filterwarnings("error")

MEAN = MOLAR | {"cell_methods": "time: mean"}
MONTHS = [[0, 31], [31, 59], [59, 90]]


def on_days(series, *times):
    return [series.at(time * DAY).item() for time in times]


def means(path, bounds=MONTHS, values=(4, 8, 12), attributes=MEAN):
    time = days(*np.mean(bounds, axis=1), since="2021-01-01", bounds="edges")
    write(path, time=time, edges=("time two", bounds), v=("time", values, attributes))


def part(path, times, values, **attributes):
    write(path, time=days(*times), v=("time", values, MOLAR | attributes))


@pytest.mark.parametrize("keys", [{}, {"interpolation": "step"}])
@pytest.mark.parametrize("attributes", [MEAN, MOLAR])
def test_means_hold_over_their_bounds(tmp_path, keys, attributes):
    means(tmp_path / "host.nc", attributes=attributes)
    assert on_days(field(frame_of(tmp_path, start="2021-02-10"), **keys), 0) == [8]
    series = field(frame_of(tmp_path, start="2021-01-01", duration=90 * DAY), **keys)
    assert on_days(series, 0, 30.9, 31, 90) == [4, 4, 8, 12]
    assert series.mean(0, 90 * DAY) == pytest.approx((4 * 31 + 8 * 28 + 12 * 31) / 90, rel=1e-14)
    with pytest.raises(InputError, match="covers 0 d to 90 d"):
        series.at(91 * DAY)


def test_means_joined_by_lines_and_repeated(tmp_path):
    means(tmp_path / "host.nc")
    frame = frame_of(tmp_path, start="2021-01-01", duration=90 * DAY)
    assert on_days(field(frame, interpolation="linear"), 0, 15.5, 30.25, 90) == [4, 4, 6, 12]
    for period in (89, 90, 90.25):
        assert on_days(field(frame, repeat=f"{period} d"), period - 0.1, period + 1) == [12, 4]
    with pytest.raises(InputError, match="more than its 'repeat'"):
        field(frame, repeat="60 d")
    with pytest.raises(InputError, match="a gap of 275 d"):
        field(frame, repeat="365 d")


def test_a_missing_month_is_a_gap(tmp_path):
    means(tmp_path / "host.nc", MONTHS[::2], [4, 12])
    frame = frame_of(tmp_path, start="2021-01-01")
    with pytest.raises(InputError, match=r"a gap of 28 d.*'max_gap: 28 d'"):
        field(frame)
    assert on_days(field(frame, max_gap="28 d"), 40) == [4]


def test_instants_pass_over_the_bounds(tmp_path):
    means(tmp_path / "host.nc", attributes=MOLAR | {"cell_methods": "area: mean time: point"})
    assert on_days(field(frame_of(tmp_path, start="2021-01-31")), 0.25) == [6]


@pytest.mark.parametrize("start", [None, "2021-03-01"])
def test_our_own_output_forces_a_run(tmp_path, start):
    ramp = {"times": ["0 d", "3 d"], "values": [100, 220], "unit": "uM"}
    config = {"model": "instant", "time": {"start": start, "duration": "2.5 d"}}
    run(config | {"bottom_water": {"oxygen": ramp}, "output": {"interval": "1 d"}}, tmp_path / "host.nc")
    series = field(frame_of(tmp_path, start=start, duration=2.5 * DAY), "bottom_oxygen")
    assert on_days(series, 0, 0.9, 1.1, 2.5) == pytest.approx([120, 120, 160, 190], rel=1e-13)


@pytest.mark.parametrize("files", ["host_*.nc", ["host_10.nc", "host_9.nc"], ["host_9.nc", "host_*.nc"]])
def test_files_join_whatever_their_names_units_and_packing(tmp_path, files):
    (folder := tmp_path / "run [1]").mkdir()
    part(folder / "host_9.nc", [0, 1], [200, 180], dtype="i2", scale_factor=0.5, add_offset=100.0)
    hours = ("time", [0, 24], {"units": "hours since 2020-07-03"})
    write(folder / "host_10.nc", time=hours, v=("time", [0.16, 0.14], {"units": "mol m-3"}))
    moved = absolute_paths({"file": files}, folder)["file"]
    for series in (
        field(frame_of(folder, duration=3 * DAY), file=files),
        field(frame_of(tmp_path), file=moved),
    ):
        assert on_days(series, 0, 1, 1.5, 2, 3) == [200, 180, 170, 160, 140]


def test_files_of_one_record_without_a_time_axis(tmp_path):
    for day in range(2):
        write(tmp_path / f"{day}.nc", time=("", day, days()[2]), v=("", 10 + day, MOLAR))
    assert on_days(field(frame_of(tmp_path), file="*.nc"), 0.5) == [10.5]


def test_shared_times(tmp_path):
    part(tmp_path / "a.nc", [0, 1, 2], [10, 11, 12])
    part(tmp_path / "b.nc", [2, 3], [12, 13])
    part(tmp_path / "restarted.nc", [1, 2, 3], [21, 22, 23])
    frame = frame_of(tmp_path, duration=3 * DAY)
    assert on_days(field(frame, file="?.nc"), 0, 1, 2, 3) == [10, 11, 12, 13]
    with pytest.warns(UserWarning, match=r"a\.nc has other values.*begins later is used"):
        assert on_days(field(frame, file=["restarted.nc", "a.nc"]), 0, 1, 2, 3) == [10, 21, 22, 23]


@pytest.mark.parametrize(
    ("times", "message"),
    [
        ([0, 1, 2], "begins at the same time"),
        ([1.5, 2.5], "not at the same times"),
        ([5, 6], r"a\.nc.*a gap of 3 d"),
        ([3, 3], r"b\.nc, record 1: the time repeats"),
    ],
)
def test_files_that_do_not_join(tmp_path, times, message):
    part(tmp_path / "a.nc", [0, 1, 2], [10, 11, 12])
    part(tmp_path / "b.nc", times, np.full(len(times), 50))
    with pytest.raises(InputError, match=message):
        field(frame_of(tmp_path), file="*.nc")


def test_other_faults_of_several_files(tmp_path):
    means(tmp_path / "monthly.nc")
    means(tmp_path / "daily.nc", [[40, 41], [41, 42]], [1, 2])
    part(tmp_path / "instants.nc", [0, 1], [1, 2])
    write(tmp_path / "map.nc", v=("", 1, MOLAR))
    for other, message in {
        "daily.nc": "not at the same times",
        "instants.nc": "only one holds means",
        "map.nc": "it has no times",
        "absent_*.nc": r"absent_\*\.nc: no such file",
    }.items():
        with pytest.raises(InputError, match=message):
            field(frame_of(tmp_path, start="2021-01-01"), file=["monthly.nc", other])


def test_every_file_of_a_pattern_is_an_input_of_the_run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    part("a.nc", [0, 1], [10, 11])
    part("b.nc", [2, 3], [12, 13])
    config = {"model": "instant", "time": {"start": "2020-07-01", "duration": "1 h"}}
    for files in ("?.nc", ["a.nc", "b.nc"], ["a.nc", "b*.nc"]):
        with pytest.raises(InputError, match=r"b\.nc is an input of this run"):
            run(config | {"bottom_water": {"oxygen": named("v", files)}}, "b.nc", overwrite=True)


def hourly(folder, time, **more):
    """A value that is the hour of the record."""
    write(folder / "host.nc", time=time, v=("time", np.arange(len(time[1])), MOLAR), **more)
    return frame_of(folder)


@pytest.mark.parametrize("dtype", ["f4", "f8"])
def test_single_precision_times_become_round(tmp_path, dtype):
    julian = (59031 + np.arange(1, 26) / 24).astype(np.float32)  # up to 169 s off
    frame = hourly(tmp_path, days(*julian, since="1858-11-17", dtype=dtype))
    series = field(frame_of(frame.folder, start="2020-07-01 01:00", duration=DAY))
    assert [series.at(3600.0 * hour).item() for hour in range(25)] == list(range(25))


def test_single_precision_times_that_are_not_round(tmp_path):
    seconds = np.array([0, 1000, 2000, 3000, 4000, 5000, 6000, 7000])
    time = days(*(59031 + seconds / DAY), since="1858-11-17", dtype="f4")
    with pytest.warns(UserWarning, match="single precision"):
        field(hourly(tmp_path, time))
    whole = ("time", np.full(8, 59031), {"units": time[2]["units"], "dtype": "i4"})
    frame = hourly(tmp_path, time, Itime=whole, Itime2=("time", 1000 * seconds, {"dtype": "i4"}))
    assert field(frame).at(2500.0) == [2.5]


@pytest.mark.parametrize(
    ("attributes", "keys"),
    [
        ({"units": "hours since 2020-07-01 00:00:00 +09:00"}, {}),
        ({"units": "hours since 2020-06-30T09:00:00-6"}, {}),
        ({"units": "hours since 2020-06-30 20:30 UTC+0530"}, {}),
        ({"units": "hours since 2020-06-30 15:00:00 0:00"}, {}),
        ({"units": "hours since 2020-06-30  15"}, {}),
        ({"units": "hours since 2020-07-01", "time_zone": "+9"}, {}),
        ({"units": "hours", "time_origin": "2020-06-30 15:00:00"}, {}),
        ({"units": "hours", "base_date": " 2020  6 30  7.00  8.00"}, {}),
        ({}, {"time_unit": "hours since 2020-06-30 15:00"}),
    ],
)
def test_origins_and_zones(tmp_path, attributes, keys):
    assert on_days(field(hourly(tmp_path, ("time", np.arange(24), attributes)), **keys), 0) == [9]


@pytest.mark.parametrize(
    ("of_time", "of_values", "message"),
    [
        ({"since": "2020-07-01 00:00 JST"}, {}, "read as UTC.*'JST'"),
        ({"time_zone": "local"}, {}, "read as UTC.*'local'"),
        ({"cycle_length": 360.0}, {}, "climatology"),
        ({"bounds": "dropped"}, {}, "no time bounds"),
        ({}, {"cell_methods": "time: mean"}, "no time bounds"),
    ],
)
def test_what_is_not_followed_is_warned_about(tmp_path, of_time, of_values, message):
    write(tmp_path / "host.nc", time=days(0, 1, **of_time), v=("time", [1, 2], MOLAR | of_values))
    with pytest.warns(UserWarning, match=message):
        assert on_days(field(frame_of(tmp_path)), 0.5) == [1.5]


def test_sums_and_running_means_are_warned_about(tmp_path):
    frame = frame_of(tmp_path, start="2021-01-03")
    means(tmp_path / "host.nc", attributes=MOLAR | {"cell_methods": "time: sum"})
    with pytest.warns(UserWarning, match="the sum over a time"):
        field(frame)
    means(tmp_path / "host.nc", [[0, 3], [1, 4], [2, 5]])
    with pytest.warns(UserWarning, match="overlap"):
        assert on_days(field(frame), 0) == [6]


def test_bounds_with_a_unit_of_their_own_along_a_dimension_of_any_name(tmp_path):
    write(
        tmp_path / "host.nc",
        time=("record", [12, 36], {"units": "hours since 2020-07-01"}),
        time_bnds=("record two", [[1, 2], [2, 3]], {"units": "days since 2020-06-30"}),
        v=("record", [4, 8], MEAN),
    )
    assert on_days(field(frame_of(tmp_path, 2)), 0, 0.9, 1, 2) == [4, 4, 8, 8]
