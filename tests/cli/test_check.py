"""`check` says what was read, finds what a run would meet late, and solves nothing."""

import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import xarray as xr
import yaml

from bmi_sediment import run
from bmi_sediment.cli.examples import examples, write_example
from bmi_sediment.solver.batch import Batch

TIME = {"start": "2020-07-01", "duration": "10 d"}
SAMPLES = "date,depth (m),O2 (mg/L)\n" + "".join(
    f"2020-07-{day:02},1,9\n2020-07-{day:02},12,{value}\n"
    for day, value in ((1, 3.2), (3, 6.4), (5, 1.6), (15, 4.8))
)


@pytest.fixture
def check(command):
    def checked(status=0, **config):
        Path("case.yaml").write_text(yaml.safe_dump({"model": "mud2", "time": TIME} | config))
        return re.sub(" +", " ", command("check case.yaml", status))

    return checked


@pytest.mark.parametrize("name", examples())
def test_every_example_is_checked_without_a_solver(command, monkeypatch, name):
    monkeypatch.delattr(Batch, "__init__")
    write_example(name, Path(), overwrite=False)
    printed = command(f"check {name}.yaml")
    assert "'run' takes roughly" in printed and "warning" not in printed


def test_a_table_is_described(check):
    Path("samples.csv").write_text(SAMPLES)
    printed = check(bottom_water={"oxygen": {"file": "samples.csv", "column": "O2", "max_gap": "10 d"}})
    for line in (
        "file samples.csv, column 'O2'",
        "rows 4 of 8, in lines 3 to 9",
        "depth 12 under 'depth (m)'",
        "unit mg/L, times 31.25 gives mmol m-3",
        "span 2020-07-01 to 2020-07-15, 4 times, usually 2 d apart",
        "gaps 1; the longest is 10 d, after 2020-07-05",
        "values joined by lines (default)",
        "range 1.6 to 6.4 mg/L, which is 50 to 200 mmol m-3",
        "bottom_water.temperature 10 degC (default)",
        "time.step 1 h (default)",
    ):
        assert line in printed
    assert "model mud2\n" in printed and Path("case-check.png").read_bytes().startswith(b"\x89PNG")


def test_observations_cores_and_scenarios_are_described(check):
    Path("core.csv").write_text("depth (cm),NH4 (mM)\n1,0.1\n20,0.5\n")
    Path("warm.csv").write_text("time (d),T (K)\n0,290\n10,291\n")
    printed = check(
        initial={"profiles": "core.csv"},
        calibration={"observations": "core.csv", "parameters": ["irrigation"]},
        forecast={
            "scenarios": {"warm": {"set": {"bottom_water.temperature": {"file": "warm.csv", "column": "T"}}}}
        },
    )
    assert printed.count("depth 1 to 20 cm in the bed") == printed.count("unit mM, times 1000 gives") == 2
    assert (
        "warm: bottom_water.temperature" in printed
        and "290 to 291 K, which is 16.85 to 17.85 degC" in printed
    )


def test_a_fault_in_a_later_file_is_found_and_one_beyond_the_run_is_a_warning(check):
    for name, start, last in (("a.nc", "2020-07-01", 5.0), ("b.nc", "2020-07-09", np.nan)):
        xr.Dataset({"T": ("time", [5.0] * 7 + [last])}, {"time": pd.date_range(start, periods=8)}).to_netcdf(
            name
        )
    water = {"temperature": {"file": "?.nc", "variable": "T"}}
    assert re.search("warning: .*b.nc.*record 7.*fill value.*does not reach", check(bottom_water=water))
    assert re.search(
        "error: .*b.nc.*record 7.*fill value", check(1, bottom_water=water, time=TIME | {"duration": "15 d"})
    )


def test_every_fault_is_listed_after_the_report(check):
    printed = check(
        1,
        bottom_water={"salinity": {"times": ["0 d", "9 d", "10 d"], "values": [30, 30, 999]}},
        calibration={"observations": "missing.csv"},
        forecast={"scenarios": {"a": {"scael": {"irrigation": 2}}}},
        initial="missing.nc",
    )
    assert "Not in the config" in printed and "4 mistakes" in printed and "999 is outside" in printed


def test_it_replaces_its_own_figure_and_no_other_file(check):
    water = {"oxygen": {"mean": "100 uM", "amplitude": "50 uM", "period": "2 d"}}
    assert "50 to 150 mmol m-3, in a cycle of 2 d" in check(bottom_water=water) == check(bottom_water=water)
    Path("case-check.png").write_text("precious")
    assert "already exists" in check(1, bottom_water=water)
    assert Path("case-check.png").read_text() == "precious"


def test_the_disk_that_it_foresees_is_that_of_the_run(check):
    foreseen = float(re.search(r"([\d.]+) MB of disk", check(columns=3))[1])
    files = [run("case.yaml").file, *Path("case.checkpoint").iterdir()]
    assert foreseen == pytest.approx(sum(each.stat().st_size for each in files) / 1e6, rel=0.05)


def test_a_series_that_is_too_short_is_still_described(check):
    Path("samples.csv").write_text("date,O2 (uM),boat\n2020-07-01,100,A\n2020-07-03,90,A\n")
    printed = check(1, bottom_water={"oxygen": {"file": "samples.csv", "column": "O2"}})
    assert "span 2020-07-01 to 2020-07-03" in printed and "unused boat" in printed
    assert "but 10 d is needed" in printed and "roughly" not in printed


def test_the_members_of_a_forecast_are_described(check):
    Path("members.csv").write_text("irrigation (yr-1)\n10\n40\n")
    printed = check(forecast={"members": "members.csv"})
    assert "2 members in members.csv" in printed and "parameters.irrigation 10 to 40 yr-1" in printed
