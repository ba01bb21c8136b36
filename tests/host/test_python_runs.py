"""`run` from Python: its result in xarray, and configs that hold objects of pandas and xarray."""

import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import psutil
import pytest
import xarray as xr

from bmi_sediment import InputError, run
from bmi_sediment.bmi.reading import read_case
from bmi_sediment.running.loop import run_case

DAYS = pd.date_range("2024-07-01", periods=5)
TIME = {"start": "2024-07-01", "step": "1 d", "duration": "4 d"}


@pytest.fixture(autouse=True)
def _in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def with_objects(days=DAYS, warmer=0.0, richer=0.0):
    ramp = np.arange(len(days)) / 3
    temperature = xr.DataArray(
        np.add.outer(ramp % 9, [5, 6, 7, 8]) + warmer, {"time": days}, ("time", "column")
    )
    oxygen = pd.Series(200 - ramp % 90 + richer, days, name="O2 (uM)")
    return {
        "columns": {"mask": xr.DataArray([1, 1, 1, 1], dims="column")},
        "layers": 6,
        "time": TIME,
        "bottom_water": {"temperature": temperature, "oxygen": oxygen},
        "output": {"checkpoint": "1 d"},
    }


def test_the_result_is_a_loaded_dataset_with_dates():
    outcome = run({"layers": 6, "time": TIME, "bottom_water": {"temperature": 7}}, "out.nc")
    result = outcome.to_xarray()
    assert not [each for each in psutil.Process().open_files() if each.path.endswith("out.nc")]
    with xr.open_dataset(outcome) as opened:
        xr.testing.assert_identical(opened, result)
    outcome.file.unlink()
    assert result.indexes["time"].tolist() == DAYS.tolist()
    assert result["bottom_temperature"].sel(time="2024-07-03") == 7


def test_a_run_beyond_every_calendar_keeps_its_seconds():
    outcome = run({"model": "instant", "time": {"step": "1e6 yr", "duration": "1e6 yr"}}, "out.nc")
    with pytest.warns(UserWarning, match="left in seconds"):
        assert outcome.to_xarray()["time"].values.tolist() == [0, 1e6 * 365.25 * 86400]


@pytest.mark.parametrize(("records", "files"), [(5, 0), (12000, 2)])
def test_the_config_in_the_output_runs_again(records, files):
    first = run(with_objects(pd.date_range(DAYS[0], periods=records)), "first.nc").to_xarray()
    assert len(list(Path().glob("first.inputs/*"))) == files
    assert len(first.attrs["config"]) < 5000
    Path("elsewhere").mkdir()
    Path("elsewhere/copy.yaml").write_text(first.attrs["config"], "utf-8")
    xr.testing.assert_equal(run("elsewhere/copy.yaml").to_xarray(), first)


def test_a_faulty_config_leaves_no_data_behind():
    with pytest.raises(InputError, match="unknown parameter"):
        run(with_objects(pd.date_range(DAYS[0], periods=12000)) | {"parameters": {"none": 1}}, "out.nc")
    assert not list(Path().iterdir())


def test_resuming_notices_other_data():
    def stop(plan, recorder):
        if recorder.steps_taken == 2:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        run_case(read_case(with_objects()), "stopped.nc", False, False, stop)
    with pytest.raises(InputError, match=r"bottom_water\.temperature has other data"):
        run(with_objects(warmer=1e-9), "stopped.nc", resume=True)
    with pytest.raises(InputError, match=r"bottom_water\.oxygen has other data"):
        run(with_objects(richer=1e-9), "stopped.nc", resume=True)
    resumed = run(with_objects(), "stopped.nc", resume=True).to_xarray()
    xr.testing.assert_identical(resumed, run(with_objects(), "whole.nc").to_xarray())


def test_workers_get_the_data():
    shared = run(with_objects(), "shared.nc", workers=1).to_xarray()
    xr.testing.assert_identical(shared, run(with_objects(), "alone.nc").to_xarray())


def test_a_run_without_objects_does_not_import_xarray():
    code = (
        "import sys, bmi_sediment as b; b.run({'model': 'instant', 'time': {'duration': '1 h'}}, 'out.nc');"
    )
    subprocess.run([sys.executable, "-c", code + "assert 'xarray' not in sys.modules"], check=True)
