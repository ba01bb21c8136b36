import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from analysis_cases import DECAY_NETWORK, decay_profile

from bmi_sediment.cli import main
from bmi_sediment.io.yaml_files import load_yaml


def command(*words):
    with pytest.raises(SystemExit) as stop:
        main(list(words))
    return stop.value.code


@pytest.fixture(autouse=True)
def _in_scratch(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_the_example_is_fitted_and_its_config_runs(capsys):
    assert command("init", "calibration") == 0
    assert command("calibrate", "calibration.yaml", "--starts", "1") == 0
    table = pd.read_csv("calibration-calibrated-parameters.csv")
    assert ((table["low_95"] < [35, 120, 10]) & (table["high_95"] > [35, 120, 10])).all()
    written = load_yaml("calibration-calibrated.yaml")
    assert written["calibration"] == load_yaml("calibration.yaml")["calibration"]
    assert Path("calibration-calibrated.png").read_bytes().startswith(b"\x89PNG")
    assert command("run", "calibration-calibrated.yaml") == 0
    assert command("calibrate", "calibration.yaml") == 1
    assert "--overwrite" in capsys.readouterr().err


def test_a_config_that_is_written_elsewhere_finds_its_files():
    Path("decay.yaml").write_text(DECAY_NETWORK)
    Path("water.csv").write_text("day,nitrate (uM)\n0,100\n365,100\n")
    Path("site.yaml").write_text(
        "model: decay.yaml\ntime: {duration: 1 d}\n"
        "bottom_water: {nitrate: {file: water.csv, column: nitrate}}"
    )
    decay_profile(4.0).to_csv("core.csv", index=False)
    Path("fits").mkdir()
    assert (
        command(
            "calibrate",
            "site.yaml",
            "core.csv",
            "-p",
            "rate=0.1:9 d-1",
            "--starts",
            "1",
            "--out",
            "fits/best.yaml",
        )
        == 0
    )
    assert command("run", "fits/best.yaml") == 0


def test_sensitivity_writes_its_failures_and_clears_old_ones(capsys):
    Path("bed.yaml").write_text("layers: 8")
    assert command("sensitivity", "bed.yaml", "-p", "pH", "-p", "irrigation") == 0
    assert "2 of 5 runs failed" in capsys.readouterr().err
    assert list(pd.read_csv("bed-sensitivity-failures.csv")["pH"]) == [0.75, 75]
    assert (
        command(
            "sensitivity",
            "bed.yaml",
            "-p",
            "pH",
            "-p",
            "irrigation",
            "--method",
            "sobol",
            "--samples",
            "8",
            "--overwrite",
        )
        == 0
    )
    assert not Path("bed-sensitivity-failures.csv").exists()
    assert len(pd.read_csv("bed-sensitivity.csv")) == 2 * 4
    assert command("sensitivity", "bed.yaml", "bed-sensitivity.csv", "--overwrite") == 1
    assert "holds the observations" in capsys.readouterr().err


def test_the_flux_benchmark_writes_a_row_for_every_row():
    Path("in.csv").write_text(
        "water_depth_m,bw_O2_uM,bw_NO3_uM,derived_POC_rain\n200,0,30,8\n50,,5,10\n4500,250,20,0.5\n"
    )
    script = Path(__file__).parents[2] / "benchmarks" / "field.py"
    done = subprocess.run(
        [sys.executable, "-B", script, "--fluxes", "in.csv", "out.csv"],
        capture_output=True,
        text=True,
        check=True,
    )
    fluxes = pd.read_csv("out.csv")
    # An anoxic bed takes nitrate and gives ammonium; an abyssal one gives nitrate.
    np.testing.assert_array_equal(np.sign(fluxes["J_NO3"]), [-1, np.nan, 1])
    assert fluxes["J_NH4"][0] > 0
    assert "line 3" in done.stderr
