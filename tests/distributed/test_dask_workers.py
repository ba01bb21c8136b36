import logging
import sys
import threading
import time
from pathlib import Path

import netCDF4
import numpy as np
import pandas as pd
import psutil
import pytest
import yaml
from distributed import Client, LocalCluster

import bmi_sediment
from bmi_sediment.analysis.ensemble import Members, Run, run_ensemble
from bmi_sediment.analysis.sharing import solve_each
from bmi_sediment.bmi.reading import read_case
from bmi_sediment.cli import main
from bmi_sediment.errors import ImplausibleValueWarning, InputError
from bmi_sediment.running import split
from bmi_sediment.running.cluster import open_cluster
from bmi_sediment.running.loop import run_case

MASK = [[0, 1, 1, 1], [1, 1, 0, 1], [1, 1, 1, 0]]
RAMP = np.arange(12.0).reshape(3, 4)
OUTPUT = {"interval": "7 h", "variables": ["*oxygen*", "bottom_thickness"]}


@pytest.fixture(scope="module")
def cluster():
    """Stands for a user's own scheduler, with two worker processes."""
    with LocalCluster(
        n_workers=2,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address=None,
        scheduler_kwargs={"dashboard_address": "127.0.0.1:0"},
        silence_logs=logging.CRITICAL,
        env={"NUMBA_NUM_THREADS": "1"},
    ) as started:
        yield started


@pytest.fixture
def address(cluster, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)  # after the workers have started, so their folder is another
    return cluster.scheduler_address


def grid(oxygen=None, **changes):
    """Land, a host's file, a cell that falls dry, and a last step and a last interval that are short."""
    days = np.arange(4.0)
    thickness = np.where((days[:, None, None] == 1) & (RAMP == 9), 0.0, 2.0)
    oxygen = 20 * RAMP + 10 * days[:, None, None] if oxygen is None else oxygen
    with netCDF4.Dataset("host.nc", "w") as host:
        for name, size in {"time": 4, "y": 3, "x": 4}.items():
            host.createDimension(name, size)
        for name, values, unit in (("time", days, "d"), ("oxygen", oxygen, "uM"), ("h", thickness, "m")):
            variable = host.createVariable(name, "f8", ("time", "y", "x")[: values.ndim])
            variable[...], variable.units = values, unit
    return {
        "columns": {"mask": MASK, "x": [0, 1, 2, 3], "y": [0, 1, 2]},
        "time": {"duration": "50.5 h"},
        "bottom_water": {
            "oxygen": {"file": "host.nc", "variable": "oxygen"},
            "thickness": {"file": "host.nc", "variable": "h", "interpolation": "step"},
            "temperature": {"mean": "12 degC", "amplitude": "3 degC", "period": "1 d"},
        },
        "deposition": {"organic_carbon": {"values": (5 + 4 * RAMP).tolist(), "unit": "mmol m-2 d-1"}},
        "output": OUTPUT,
    } | changes


def soil():
    return {
        "model": "soil",
        "network": "first_order",
        "columns": 5,
        "layers": 50,
        "time": {"duration": "3 h"},
        "top": {"type": "flux", "rain": {"values": [1, 2, 3, 4, 5], "unit": "cm/d"}},
        "inflow": {"nitrate": "1 mM"},
        "initial": {"head": "-1 m"},
    }


def contents(path):
    with netCDF4.Dataset(path) as file:
        file.set_auto_mask(False)
        arrays = {name: (each.shape, each[...].tobytes()) for name, each in file.variables.items()}
        return file.__dict__, arrays


def assert_as_serial(config, name="split"):
    outcome = bmi_sediment.run(config, "serial.nc", overwrite=True)
    assert Path(f"{name}.nc").read_bytes() == Path("serial.nc").read_bytes()
    assert contents(f"{name}.checkpoint/restart.nc") == contents("serial.checkpoint/restart.nc")
    return outcome


def treated():
    """One treatment leaves whole slices out, and the other differs by cell."""
    depths, caps = ({"values": values.tolist(), "unit": "m"} for values in (1 + RAMP, 0.01 * RAMP))
    treatments = [{"at": "9 h", "dredge": "4 cm", "water_depth": ["9 m", None]}, {"at": "1 d", "cap": caps}]
    return grid(model="mud2", parameters={"water_depth": depths}, treatments=treatments)


@pytest.mark.parametrize(
    "make", [soil, lambda: grid(model="instant"), treated], ids=["soil", "instant", "treated"]
)
def test_files_and_budgets_are_those_of_a_serial_run(address, make):
    config = make()
    budgets = bmi_sediment.run(config, "split.nc", scheduler=address).budgets
    expected = assert_as_serial(config).budgets
    assert budgets.keys() == expected.keys() != set()
    for name, budget in expected.items():
        np.testing.assert_equal(vars(budgets[name]), vars(budget))


def test_small_slices_and_spans_start_from_a_restart_file(address, monkeypatch):
    monkeypatch.setattr(split, "_MOST_COLUMNS", 3)
    monkeypatch.setattr(split, "_SPAN_BYTES", 1)
    config, seen = grid(model="omexdia", time={"duration": "3 h"}), []
    bmi_sediment.run(config, "first.nc")
    config |= {"initial": "first.checkpoint/restart.nc", "time": {"duration": "9 h", "from_zero": True}}
    run_case(
        read_case(config),
        "split.nc",
        False,
        False,
        lambda _, at: seen.append(at.steps_taken),
        None,
        address,
    )
    assert seen == [0, 7, 9]  # one record at a time
    assert_as_serial(config)


@pytest.mark.parametrize("make", [lambda: grid(model="omexdia"), treated], ids=["omexdia", "treated"])
def test_a_run_resumes_with_or_without_workers(address, make):
    config = make() | {"output": OUTPUT | {"checkpoint": "20 h"}}
    for scheduler, stop in ((address, 20), (None, 45)):

        def interrupt(plan, recorder, stop=stop):
            if recorder.steps_taken >= stop:
                raise KeyboardInterrupt

        with pytest.raises(KeyboardInterrupt):
            run_case(read_case(config), "split.nc", True, False, interrupt, scheduler=scheduler)
    seen = []
    run_case(
        read_case(config), "split.nc", True, False, lambda _, at: seen.append(at.steps_taken), None, address
    )
    assert (seen[0], seen[-1]) == (40, 51)
    assert_as_serial(config)


def test_errors_name_the_cell_of_the_whole_grid_and_warnings_come_once(address):
    oxygen = np.full((4, 3, 4), 2000.0) + RAMP
    oxygen[2, 2, 1] = -1e7
    with (
        pytest.warns(ImplausibleValueWarning, match="bottom_water.oxygen") as caught,
        pytest.raises(InputError, match=r"in column 9 \[2, 1\]"),
    ):
        bmi_sediment.run(grid(oxygen, model="instant"), "split.nc", scheduler=address)
    assert sum(each.category is ImplausibleValueWarning for each in caught) == 1


@pytest.mark.parametrize(
    ("config", "message"),
    [
        ({"water_column": {}}, "cannot be split"),
        ({"model": {"class": "my.Bed"}}, "outside BMI class"),
        ({"columns": 4, "initial": "none.nc"}, "no restart file"),
        (
            {"columns": 4, "parameters": {"irrigation": {"values": [0, 0, 0, -1], "unit": "d-1"}}},
            r"column 3\b",
        ),
    ],
)
def test_a_refused_config_leaves_nothing(address, config, message):
    with pytest.raises(InputError, match=message):
        bmi_sediment.run(config, "split.nc", scheduler=address)
    assert not list(Path().iterdir())


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"workers": 0}, "above 0"),
        ({"scheduler": ""}, "must be an address"),
        ({"workers": 2, "scheduler": "any"}, "not both"),
        ({"workers": 2}, r"pip install 'bmi-sediment\[dask\]'"),
    ],
)
def test_bad_options_and_a_missing_dask_are_named(tmp_path, monkeypatch, options, message):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(InputError, match=message):
        bmi_sediment.run({}, tmp_path / "split.nc", **options)


def test_the_command_starts_workers_on_the_loopback_and_ends_them(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("config.yaml").write_text(
        yaml.safe_dump(grid(time={"duration": "3 h"}, initial={"other_solids": 0}))
    )
    own, advance, seen = psutil.Process(), split.SplitRecorder.advance, {}
    earlier = set(own.children())

    def look(recorder, most):
        workers = [each for each in set(own.children()) - earlier if each.net_connections()]
        sockets = [socket for each in (own, *workers) for socket in each.net_connections()]
        seen.update(workers=workers, hosts={each.laddr.ip for each in sockets if each.status == "LISTEN"})
        return advance(recorder, most)

    monkeypatch.setattr(split.SplitRecorder, "advance", look)
    with pytest.raises(SystemExit, match="0"):
        main(["run", "config.yaml", "--out", "split.nc", "--workers", "2"])
    assert seen["hosts"] == {"127.0.0.1"}
    assert [each.is_running() for each in seen["workers"]] == [False, False]
    assert_as_serial("config.yaml")


def test_members_and_their_failures_keep_their_places(address):
    members = Members(("parameters.irrigation",), ("d-1",), np.array([[0.1], [0.2], [0.3], [0.4], [-1.0]]))
    probes = pd.DataFrame(
        [{"variable": "nitrate", "unit": "uM", "column": 0, "time": 7200.0, "depth": 0.002}]
    )
    with open_cluster(None, address) as cluster:
        (shared,) = solve_each([Run(read_case({}), members, probes)], cluster, None)
    serial = run_ensemble(read_case({}), members, probes)
    assert np.unique(serial.values[:4]).size == 4
    assert shared.values.tobytes() == serial.values.tobytes()
    assert list(shared.failures) == list(serial.failures) == [4]


def test_sensitivity_on_workers_is_that_of_a_serial_run(address, monkeypatch):
    chosen = {"parameters": ["irrigation", "burial_velocity"], "outputs": "oxygen_flux"}
    serial = bmi_sediment.sensitivity({}, **chosen)
    monkeypatch.delattr(Run, "solve")  # no member may run here
    shared = bmi_sediment.sensitivity({}, **chosen, scheduler=address)
    pd.testing.assert_frame_equal(shared.table, serial.table, check_exact=True)


def test_calibration_on_workers_is_that_of_a_serial_run(address, monkeypatch):
    measured = pd.DataFrame({"variable": ["oxygen_flux"], "value": [-15.0], "unit": ["mmol/m2/d"]})
    problem = {"model": "omexdia"}, measured, {"deposition.organic_carbon": ["10 mmol/m2/d", "30 mmol/m2/d"]}
    serial = bmi_sediment.calibrate(*problem, starts=1)
    monkeypatch.delattr(Run, "solve")
    shared = bmi_sediment.calibrate(*problem, starts=1, scheduler=address)
    pd.testing.assert_frame_equal(shared.parameters, serial.parameters, check_exact=True)
    assert shared.runs == serial.runs


@pytest.mark.parametrize("command", ["calibrate", "sensitivity"])
def test_the_commands_pass_on_both_options(tmp_path, monkeypatch, capsys, command):
    monkeypatch.chdir(tmp_path)
    Path("bed.yaml").write_text("layers: 30")
    Path("core.csv").write_text("variable,value,unit\noxygen_flux,-15,mmol/m2/d\n")
    with pytest.raises(SystemExit, match="1"):
        main(f"{command} bed.yaml core.csv -p irrigation --workers 2 --scheduler any".split())
    assert "not both" in capsys.readouterr().err


def test_a_worker_that_is_killed_in_a_task_loses_nothing(cluster, address):
    config, repeated = grid(output={"interval": "7 h"}), []
    with Client(address, set_as_default=False) as client:
        pids = {name: each.pid for each in cluster.workers.values() for name in [each.worker_address]}
        name, victim = next((name, psutil.Process(pid)) for name, pid in pids.items())

        def kill_once_it_has_a_task():
            deadline = time.monotonic() + 30
            while not (held := cluster.scheduler.workers[name].processing) and time.monotonic() < deadline:
                time.sleep(0.01)
            repeated.extend(held)
            victim.kill()

        killer = threading.Thread(target=kill_once_it_has_a_task)

        def watch(plan, recorder):
            if recorder.steps_taken == 24:
                victim.suspend()  # so that it cannot finish the task first
                killer.start()

        run_case(read_case(config), "split.nc", False, False, watch, scheduler=address)
        killer.join()
        assert name not in client.nthreads()
    assert repeated
    assert_as_serial(config)
