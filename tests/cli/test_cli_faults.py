"""Runs that are killed or cannot write, in real processes."""

import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import netCDF4
import numpy as np
import pytest
import yaml

from bmi_sediment import InputError, run
from bmi_sediment.bmi.reading import read_case
from bmi_sediment.running import loop

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals and limits")
COMMAND = [sys.executable, "-m", "bmi_sediment.cli", "run", "case.yaml"]
# Checkpoints fall inside the records' intervals, and take most of the time, so that kills hit them too.
OUTPUT = {"interval": "5 h", "checkpoint": "7 h"}
CYCLE = {"mean": "100 uM", "amplitude": "100 uM", "period": "3 d"}
CASES = {
    "grid": {"model": "omexdia", "columns": {"mask": [[1, 0], [1, 1]]}, "bottom_water": {"oxygen": CYCLE}},
    "coupled": {"water_column": {"load": {"nitrate": "4 mmol m-2 d-1"}}},
    "soil": {"model": "soil", "inflow": {"nitrate": CYCLE}},
}


def write_case(name="grid", **more):
    config = CASES[name] | {"time": {"duration": "5 d", "from_zero": True}, "output": OUTPUT} | more
    Path("case.yaml").write_text(yaml.safe_dump(config))


def start(*options, past_bytes):
    """A process that has written more than this much output."""
    process = subprocess.Popen(
        [*COMMAND, *options],
        stdout=subprocess.DEVNULL,
        stderr=subprocess.PIPE,
        text=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),  # a background job ignores it
    )
    while not (Path("case.nc").exists() and Path("case.nc").stat().st_size > past_bytes):
        assert process.poll() is None, process.stderr.read()
        time.sleep(0.001)
    return process


def assert_whole_records():
    with netCDF4.Dataset("case.nc") as broken, netCDF4.Dataset("whole.nc") as whole:
        count = broken["time"].size
        assert 0 < count < whole["time"].size
        for name, variable in broken.variables.items():
            if "time" in variable.dimensions:
                np.testing.assert_array_equal(variable[:], whole[name][:count], err_msg=name)


def assert_resumes_to(whole):
    resumed = run("case.yaml", resume=True)
    assert resumed.file.read_bytes() == whole.file.read_bytes()
    for name, balance in whole.budgets.items():
        np.testing.assert_equal(vars(resumed.budgets[name]), vars(balance))
    assert sorted(os.listdir("case.checkpoint")) == sorted(os.listdir("whole.checkpoint"))


@pytest.mark.parametrize("name", CASES)
def test_a_killed_run_is_readable_and_resumes_bit_for_bit(name):
    write_case(name)
    whole = run("case.yaml", "whole.nc")
    for share, delay in [(0.3, 0.0), (0.55, 0.011)]:
        process = start("--resume", past_bytes=share * whole.file.stat().st_size)
        time.sleep(delay)
        process.kill()
        process.communicate()
        assert process.returncode == -signal.SIGKILL
        assert_whole_records()
    assert_resumes_to(whole)


@pytest.mark.parametrize("blocked", ["case.nc", "restart"])
def test_a_write_limit_is_explained_and_loses_nothing(blocked):
    import resource

    write_case()
    whole = run("case.yaml", "whole.nc")
    size = whole.file.stat().st_size
    if blocked == "restart":  # a small output file, so that a later checkpoint is what fails
        write_case(output=OUTPUT | {"variables": ["oxygen_flux"]})
        whole = run("case.yaml", "whole.nc", overwrite=True)
        size = Path("whole.checkpoint/restart.nc").stat().st_size
        process = start(past_bytes=whole.file.stat().st_size - 1000)
        process.kill()
        process.communicate()
    limit = size // 2 + 3
    failed = subprocess.run(
        [*COMMAND, "--resume"],
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (limit, limit)),
        capture_output=True,
        text=True,
    )
    assert failed.returncode == 1 and "Traceback" not in failed.stderr
    assert "error: cannot write" in failed.stderr and blocked in failed.stderr and "--resume" in failed.stderr
    assert_whole_records()
    assert_resumes_to(whole)


def test_checkpoints_follow_the_wall_clock_by_default(monkeypatch):
    write_case(output={})
    whole = run("case.yaml", "whole.nc")

    def stop(plan, recorder):
        if recorder.steps_taken == 3:
            raise KeyboardInterrupt

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(loop, "_CHECKPOINT_SECONDS", -1.0)
        loop.run_case(read_case("case.yaml"), None, False, False, stop)
    assert any(Path("case.checkpoint").glob("restart-[123].nc"))
    assert_resumes_to(whole)


def test_a_second_run_keeps_off_and_an_interrupt_is_tidy():
    write_case(time={"duration": "1000 d"})
    process = start(past_bytes=100_000)
    try:
        with pytest.raises(InputError, match="another run is writing"):
            run("case.yaml", overwrite=True)
    finally:
        process.send_signal(signal.SIGINT)
        printed = process.communicate()[1]
    assert process.returncode != 0 and "--resume" in printed and "Traceback" not in printed


def test_existing_output_stays_unless_asked(command):
    write_case(time={"duration": "1 d"})
    Path("case.nc").write_text("precious")
    assert "already exists" in command("run case.yaml", 1)
    assert "no checkpoint" in command("run case.yaml --resume", 1)
    assert Path("case.nc").read_text() == "precious"
    command("run case.yaml --overwrite")
    finished = Path("case.nc").read_bytes()
    command("run case.yaml --resume")
    write_case(layers=1)
    command("run case.yaml --overwrite", 1)
    assert Path("case.nc").read_bytes() == finished


def test_resume_names_what_has_changed(command):
    Path("o2.csv").write_text("day,O2 (uM)\n0,200\n1,100\n")
    case = {"time": {"duration": "1 d"}, "bottom_water": {"oxygen": {"file": "o2.csv", "column": "O2"}}}
    write_case(**case)
    command("run case.yaml")
    write_case(**case | {"time": {"duration": "12 h"}, "layers": 9})
    printed = command("run case.yaml --resume", 1)
    assert (
        'time.duration was "1 d" and is now "12 h"' in printed
        and "layers was not given and is now 9" in printed
    )
    write_case(**case, output=OUTPUT | {"checkpoint": "2 h"})
    command("run case.yaml --resume")
    Path("case.nc").write_bytes(Path("case.nc").read_bytes()[:-8])
    assert "cut short" in command("run case.yaml --resume", 1)
    Path("o2.csv").write_text("day,O2 (uM)\n0,200\n1,150\n")
    assert "o2.csv has other contents" in command("run case.yaml --resume", 1)
    Path("case.checkpoint/progress.npz").write_bytes(b"PK")
    assert "damaged" in command("run case.yaml --resume", 1)
