"""Analyses that take long: their limits, their destination, their log, and going on after a stop."""

import sqlite3
import subprocess
import sys
from contextlib import closing
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import yaml

from bmi_sediment import InputError, calibrate, forecast, run, spin_up
from bmi_sediment.analysis.ensemble import Run
from bmi_sediment.cli import main

SCENARIOS = {"half": {"scale": {"box.load.salt": 0.5}}, "calm": {"add": {"box.exchange": "-0.05 d-1"}}}
MEMBERS = pd.DataFrame({"box.exchange (d-1)": [0.01, 0.1, 0.25]})
SAMPLES = pd.DataFrame({"time (d)": [5, 10, 20], "salt (uM)": [26.0, 44, 59]})


@pytest.fixture(autouse=True)
def in_a_new_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def solved(monkeypatch):
    """How many members each solve had."""
    counts, solve_all = [], Run.solve_all
    monkeypatch.setattr(Run, "solve_all", lambda run: counts.append(len(run.members)) or solve_all(run))
    return counts


def command(config, *arguments, status=0):
    Path("case.yaml").write_text(yaml.safe_dump(config, sort_keys=False))
    with pytest.raises(SystemExit, match=str(status)):
        main([arguments[0], "case.yaml", *arguments[1:]])


def test_a_stopped_forecast_goes_on_with_its_failures(chamber, solved):
    def stop(name):
        if name == "calm":
            raise KeyboardInterrupt

    whole = forecast(chamber, MEMBERS, SCENARIOS)
    with pytest.raises(KeyboardInterrupt):
        forecast(chamber, MEMBERS, SCENARIOS, progress=stop, checkpoint="kept")
    for still_to_run in ([3], []):
        solved.clear()
        again = forecast(chamber, MEMBERS, SCENARIOS, checkpoint="kept")
        assert solved == still_to_run and again.warnings == whole.warnings and again.members == 2
        pd.testing.assert_frame_equal(again.table, whole.table, check_exact=True)


def test_no_result_is_taken_from_another_config_file_or_scenario(chamber, solved):
    def members_run(load, factor):
        Path("load.csv").write_text(f"time (d),salt (mmol/m2/d)\n0,{load}\n40,{load}\n")
        chamber["box"]["load"]["salt"] = {"file": "load.csv", "column": "salt"}
        solved.clear()
        forecast(chamber, MEMBERS, {"a": {"scale": {"box.load.salt": factor}}}, checkpoint="kept")
        return sum(solved)

    assert [members_run(5, 2), members_run(5, 2), members_run(5, 3), members_run(6, 3)] == [6, 0, 3, 6]
    chamber["box"]["height"] = "2 m"
    assert members_run(6, 3) == 6


@pytest.mark.skipif(sys.platform == "win32", reason="needs a kill")
def test_a_killed_calibration_goes_on_to_the_same_files(chamber, solved, capsys):
    SAMPLES.to_csv("samples.csv", index=False)
    chamber["calibration"] = {"observations": "samples.csv", "members": 20, "starts": 1}
    chamber["calibration"]["parameters"] = {"box.load.salt": [0, "20 mmol m-2 d-1"]}
    command(chamber, "calibrate", "--out", "whole.yaml")
    every_run = sum(solved)
    arguments = [sys.executable, "-m", "bmi_sediment.cli", "calibrate", "case.yaml"]
    with subprocess.Popen(arguments, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True) as process:
        assert any("Drawing 20 members" in line for line in process.stderr)  # the log has each stage
        process.kill()
    with closing(sqlite3.connect("case-calibrated.yaml.checkpoint")) as kept:
        (count,) = kept.execute("SELECT COUNT(*) FROM results_1").fetchone()
    solved.clear()
    command(chamber, "calibrate", "--resume")
    assert count > 10 and sum(solved) <= every_run - count and "Going on from" in capsys.readouterr().err
    assert Path("case-calibrated-members.csv").read_text() == Path("whole-members.csv").read_text()
    assert not list(Path().glob("*.checkpoint"))


def test_a_damaged_checkpoint_is_named(chamber):
    Path("kept").write_text("not a database" * 100)
    with pytest.raises(InputError, match=r"cannot go on from kept.*remove it"):
        forecast(chamber, checkpoint="kept")


def test_a_forecast_on_workers_is_that_of_a_serial_run(chamber, monkeypatch):
    serial = forecast(chamber, MEMBERS, SCENARIOS)
    monkeypatch.delattr(Run, "solve")  # no member may run here
    shared = forecast(chamber, MEMBERS, SCENARIOS, workers=2, checkpoint="kept")
    pd.testing.assert_frame_equal(shared.table, serial.table, check_exact=True)
    assert shared.warnings == serial.warnings


@pytest.mark.parametrize(("name", "out"), [("forecast", "a.csv"), ("calibrate", "a.yaml")])
def test_an_unwritable_destination_is_found_first(chamber, solved, capsys, name, out):
    Path("a.png").mkdir()
    command(chamber, name, "--out", out, "--overwrite", status=1)
    assert "a.png: it is a folder" in capsys.readouterr().err
    if Path("/proc").is_dir():  # even root cannot write there
        command(chamber, name, "--out", f"/proc/{out}", status=1)
        assert f"cannot write /proc/{out}" in capsys.readouterr().err
    assert not solved


def test_too_much_work_is_refused_with_its_limit(chamber, solved):
    Path("members.csv").write_text("box.height (m)\n" + "1\n" * 10**6)
    for time, arguments, words in [
        ({"duration": "1e6 yr", "step": "1 yr"}, {}, "1,000,000 years .* limit of 100,000"),
        ({"duration": "2000 yr", "step": "1 h"}, {}, "steps .* limit of 10,000,000"),
        ({}, {"scenarios": dict.fromkeys(map(str, range(5000)))}, "5,000 are beyond the limit of 1,000"),
        ({}, {"members": "members.csv"}, "1,000,000 are beyond the limit of 100,000"),
        ({}, {"members": pd.DataFrame({"box.height (m)": np.ones(10**6)})}, "limit of 100,000"),
        (
            {"duration": "2000 d"},
            {"members": pd.concat([MEMBERS] * 400), "scenarios": dict.fromkeys(map(str, range(100)))},
            "would not fit in memory.*scenarios",
        ),
    ]:
        with pytest.raises(InputError, match=words):
            forecast(chamber | {"time": chamber["time"] | time}, **arguments)
    with pytest.raises(InputError, match="members: 1,000,000 are beyond the limit of 10,000"):
        calibrate(chamber, SAMPLES, "box.load.salt", members=10**6)
    assert not solved


def test_editing_the_forecast_does_not_block_the_resuming_of_a_run(chamber):
    Path("members.csv").write_text("box.height (m)\n1\n")
    chamber["forecast"]["members"] = "members.csv"
    written = run(chamber, "out.nc").file.read_bytes()
    Path("members.csv").write_text("box.height (m)\n2\n")
    chamber["forecast"]["scenarios"] = SCENARIOS
    assert run(chamber, "out.nc", resume=True).file.read_bytes() == written


@pytest.mark.parametrize(
    ("keys", "loss"),
    [
        ({"deposition": {"accretion": {"mean": "-3 cm/yr", "amplitude": "9 cm/yr", "period": "365 d"}}}, "2"),
        # Twice the critical stress lifts 15 kg m-2 yr-1, which is 3 cm of a bed with 500 kg of grains per m3.
        ({"bottom_water": {"shear_stress": "0.2 Pa"}, "erodibility": "15 kg m-2 yr-1"}, "2"),
        ({"water_column": {"current": "1 m/s"}, "erodibility": "15 kg m-2 yr-1"}, r"[\d.]+"),
    ],
)
def test_a_spin_up_under_net_erosion_is_refused_before_a_cycle(keys, loss):
    bed = {"burial_velocity": "1 cm/yr", "critical_stress": "0.1 Pa", "grain_density": "2500 kg m-3"}
    bed |= {"porosity_deep": 0.8, "porosity_surface": 0.8, "erodibility": keys.pop("erodibility", 0)}
    with pytest.raises(InputError, match=f"net erosion of {loss} cm/yr"):
        spin_up({"model": "mud", "parameters": bed} | keys, "spun.nc", progress=pytest.fail)
