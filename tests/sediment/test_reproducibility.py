"""A column's result depends on nothing but its own inputs, and restart files last."""

from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest
from netCDF4 import Dataset
from support import DAY, YEAR, assert_identical, flux, get, outputs, per_column, put, rain, sediment, water

from bmi_sediment import InputError

pytestmark = pytest.mark.filterwarnings("ignore:the solids would weigh")  # these sites are extreme on purpose
COUNT = 203
RANDOM = np.random.default_rng(7)
LOAD, BURIAL = 10 ** RANDOM.uniform(-1, 2.3, COUNT), 10 ** RANDOM.uniform(-2, 0, COUNT)
OXYGEN, PULSE = RANDOM.uniform(-100, 400, (6, COUNT)), 10 ** RANDOM.uniform(-1, 3, (6, COUNT))


def run(chosen, model):
    """Shocks and long steps, so that neighbours differ in iterations, plans and sub-steps."""
    bmi = sediment(
        model=model,
        columns=len(chosen),
        time={"step": "1 yr"},
        deposition={"organic_carbon": per_column(LOAD[chosen], "mmol m-2 d-1")},
        parameters={"burial_velocity": per_column(BURIAL[chosen], "cm/yr")},
    )
    for step, oxygen, pulse in zip([600, DAY, 3600, YEAR, 10 * DAY, 3600], OXYGEN, PULSE, strict=True):
        put(bmi, water("oxygen"), oxygen[chosen])
        put(bmi, rain("carbon~organic"), pulse[chosen] / DAY)
        bmi.update_until(bmi.get_current_time() + step)
    return outputs(bmi)


@pytest.mark.parametrize(("model", "count"), [("full", COUNT), ("mud", 35), ("mud2", 35)])
def test_neighbours_and_threads_change_no_bit(monkeypatch, model, count):
    monkeypatch.setenv("NUMBA_NUM_THREADS", "1")
    together = run(np.arange(count), model)
    for chosen in ([0], [count // 2], [count - 1], [5, 27, 3]):
        assert_identical(together, run(chosen, model), chosen)
    for threads in "23":
        monkeypatch.setenv("NUMBA_NUM_THREADS", threads)
        shuffled = np.random.default_rng(int(threads)).permutation(count)
        assert_identical(together, run(shuffled, model), shuffled)


@pytest.mark.parametrize(
    ("config", "message"),
    [
        ({"layers": 20}, "layers: 30 in the file and 20 in the config"),
        ({"depth": "1 m"}, "depth: 0.3 m in the file and 1 m"),
        ({"columns": 2}, "columns: 1 in the file and 2"),
        ({"model": "omexdia"}, "species only in the config: oxygen_demand"),
    ],
)
def test_a_restart_from_another_model_is_refused(config, message, tmp_path):
    sediment().save_state(tmp_path / "state.nc")
    with pytest.raises(InputError, match=message):
        sediment(**config, initial=str(tmp_path / "state.nc"))


def test_damaged_and_newer_restart_files_are_refused(tmp_path):
    path = tmp_path / "state.nc"
    sediment().save_state(path)
    with Dataset(path, "a") as file:
        file.restart_format_version = 2
    with pytest.raises(InputError, match=r"format 2.*upgrade"):
        sediment(initial=str(path))
    path.write_bytes(path.read_bytes()[:5000])
    with pytest.raises(InputError, match="cannot read the restart file"):
        sediment(initial=str(path))


def test_from_zero_takes_the_state_and_leaves_the_clock_and_inputs(tmp_path):
    first = sediment()
    put(first, water("oxygen"), 0)
    first.update_until(DAY)
    first.save_state(tmp_path / "state.nc")
    second = sediment(initial=str(tmp_path / "state.nc"), time={"from_zero": True})
    assert (second.get_current_time(), get(second, water("oxygen"))) == (0, 250)
    assert_identical(outputs(first), outputs(second))


def test_the_version_1_fixture_opens_whole():
    """Written after a day without oxygen. Never regenerate it: it stands for users' files."""
    path = Path(__file__).with_name("restart_version_1.nc")
    bmi = sediment(layers=4, initial=str(path))
    assert (bmi.get_current_time(), get(bmi, water("oxygen"))) == (DAY, 0)
    with Dataset(path) as file:
        for variable in bmi.model.variables.values():
            if (stored := f"concentration_{variable.short}") in file.variables:
                np.testing.assert_array_equal(get(bmi, variable.name), file[stored][:, 0])
        assert get(bmi, "sea_bottom_sediment_fauna__activity") == file["fauna_activity"][0] < 0.9
        assert get(bmi, flux("ammonium")) == file["mean_upward.ammonium"][0] > 0
    bmi.update()
    assert get(bmi, flux("ammonium")) > 0


def test_components_in_threads_save_and_load_side_by_side(tmp_path):
    def save_and_load(number):
        path = tmp_path / f"{number}.nc"
        sediment(layers=4).save_state(path)
        return outputs(sediment(layers=4, initial=path))

    with ThreadPoolExecutor(4) as pool:
        first, *others = pool.map(save_and_load, range(12))
    for other in others:
        assert_identical(first, other)
