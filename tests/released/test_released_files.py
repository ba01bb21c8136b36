"""Files that release 0.1.0 wrote open whole, and lead to the results that it gave."""

import json
import shutil
import tarfile
from pathlib import Path

import numpy as np
import pytest
import xarray as xr
import yaml
from public_surface import public_surface
from released_cases import CASES, after_two_steps, anoxic_day, component, example_results
from support import get, sediment

from bmi_sediment import InputError, run
from bmi_sediment.cli import main

HERE = Path(__file__).parent
SHARE = 1e-7  # of a variable's largest value, since processors round differently
pytestmark = pytest.mark.filterwarnings("error::UserWarning")


@pytest.fixture
def unpack(tmp_path, monkeypatch):
    def into_folder(name):
        with tarfile.open(HERE / f"{name}.tar.xz") as archive:
            archive.extractall(tmp_path, filter="data")

    monkeypatch.chdir(tmp_path)
    shutil.copytree(HERE / "configs", tmp_path, dirs_exist_ok=True)
    return into_folder


def assert_as_released(found, released):
    assert released
    for name, values in released.items():
        largest = np.nanmax(np.abs(values))
        np.testing.assert_allclose(found[name], values, rtol=0, atol=SHARE * largest, err_msg=name)


def stored(path):
    return {name: each.values for name, each in xr.load_dataset(path, decode_times=False).variables.items()}


def command(line):
    with pytest.raises(SystemExit) as ending:
        main(line.split())
    assert ending.value.code == 0


@pytest.mark.parametrize("name", CASES)
def test_a_restart_file_goes_on_with_what_the_host_had_set(name, unpack):
    unpack(name)
    config = yaml.safe_load(Path(f"{name}.yaml").read_text())
    config.get("water_column", config)["initial"] = "state.nc"
    found = after_two_steps(component(CASES[name][0], config))
    assert_as_released(found, json.loads(Path("after_restart.json").read_text()))


@pytest.mark.parametrize("name", CASES)
def test_a_stopped_run_resumes(name, unpack):
    unpack(name)
    assert stored("stopped.nc")["time"].size < stored("whole.nc")["time"].size
    resumed = stored(run(f"{name}.yaml", "stopped.nc", resume=True))
    assert resumed.keys() == stored("whole.nc").keys()
    assert_as_released(resumed, stored("whole.nc"))


def test_a_stopped_run_resumes_on_workers(unpack):
    unpack("bed")
    assert_as_released(stored(run("bed.yaml", "stopped.nc", resume=True, workers=1)), stored("whole.nc"))


def test_a_stopped_run_still_notices_a_changed_file(unpack):
    unpack("bed")
    Path("station.csv").write_bytes(Path("station.csv").read_bytes().replace(b"4,1", b"4,2"))
    with pytest.raises(InputError, match=r"station\.csv has other contents"):
        run("bed.yaml", "stopped.nc", resume=True)


@pytest.mark.parametrize("name", CASES)
def test_an_output_is_drawn_and_the_config_in_it_gives_it_again(name, unpack):
    unpack(name)
    command("plot whole.nc --out whole.png")
    assert Path("whole.png").stat().st_size > 10_000
    released = xr.load_dataset("whole.nc", decode_times=False)
    Path("copy.yaml").write_text(released.attrs["config"], "utf-8")
    again = xr.load_dataset(run("copy.yaml"), decode_times=False)
    assert_as_released(again, stored("whole.nc"))
    for key, each in released.variables.items():
        assert (again[key].dims, again[key].attrs.get("units")) == (each.dims, each.attrs.get("units")), key


def test_an_output_serves_as_forcing(unpack):
    unpack("bay")
    oxygen = {"file": "whole.nc", "variable": "bottom_oxygen"}
    bmi = sediment(model="instant", time={"step": "3 h", "duration": "6 h"}, bottom_water={"oxygen": oxygen})
    bmi.update()
    assert get(bmi, "bottom_oxygen") == pytest.approx(stored("whole.nc")["bottom_oxygen"][1], rel=1e-12)


def test_the_example_configs_give_their_results(unpack):
    unpack("examples")
    results = map(example_results, Path("examples").glob("*.yaml"))
    found = {name: values for each in results for name, values in each.items()}
    assert_as_released(found, json.loads(Path("after_examples.json").read_text()))


@pytest.mark.skipif(not shutil.which("cc"), reason="there is no C compiler")
def test_a_new_export_goes_on_from_a_state_of_the_old_one(unpack):
    unpack("export")
    command("export extended.yaml --out bed")
    found, fingerprint = anoxic_day(Path("bed"), np.fromfile("state.bin", "<f8"))
    released = json.loads(Path("after_state.json").read_text())
    assert fingerprint == Path("fingerprint.txt").read_text()
    for name, values in released.items():
        np.testing.assert_allclose(found[name], values, rtol=SHARE, atol=1e-18, err_msg=name)


def test_every_public_name_is_still_there():
    found, released = public_surface(), json.loads((HERE / "public_surface.json").read_text())
    lost = {group: sorted({*names} - {*found.get(group, ())}) for group, names in released.items()}
    assert not {group: names for group, names in lost.items() if names}
