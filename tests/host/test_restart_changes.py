"""A restart under a config that changes the meaning of the file gets a warning, and no other does."""

import shutil
import warnings
from pathlib import Path

import numpy as np
import pytest
from netCDF4 import Dataset
from support import DAY, assert_identical, get, inventory, outputs, sediment

from bmi_sediment import ImplausibleValueWarning, SoilNitrateBmi, run
from bmi_sediment.bmi.reading import read_case
from bmi_sediment.running import checkpoints, loop

pytestmark = pytest.mark.filterwarnings("error::UserWarning")
WARMING = {"temperature": {"times": ["2020-01-01", "2020-01-31"], "values": [0, 30], "unit": "degC"}}
TRACER = """
species:
  tracer: {phase: solute, diffusivity: diffusion, retardation: sorption}
parameters:
  sorption: {value: 1, unit: "1", source: assumed}
  initial_tracer: {value: 1, unit: uM, source: assumed}
"""


@pytest.fixture(autouse=True)
def _in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def saved(days=1, **config):
    bmi = sediment(**config)
    bmi.update_until(days * DAY)
    bmi.save_state("state.nc")
    return bmi


def test_another_start_date_is_named_with_both_ways_out():
    saved(10, time={"start": "2020-01-01", "duration": "10 d"}, bottom_water=WARMING)
    config = {"initial": "state.nc", "bottom_water": WARMING}
    clock = {"start": "2020-01-11", "duration": "15 d"}
    with pytest.warns(ImplausibleValueWarning, match="10 d after .*2020-01-01.*2020-01-11.*time.from_zero"):
        sediment(**config, time=clock)
    for time in (clock | {"from_zero": True}, clock | {"start": "2020-01-01"}):
        bmi = sediment(**config, time=time)
        bmi.update()
        assert get(bmi, "sea_bottom_water__temperature") == pytest.approx(10 + 0.5 / 24)


@pytest.mark.parametrize(
    ("first", "second"),
    [
        ({"start": "2020-01-01"}, {"start": "2020-01-01 12:00"}),
        ({"start": "2020-01-01"}, {"start": "2020-01-01", "calendar": "360_day"}),
        ({}, {"start": "2020-01-01"}),
    ],
)
def test_any_other_meaning_of_the_clock_is_warned_of(first, second):
    saved(time=first)
    with pytest.warns(ImplausibleValueWarning, match="time.start is 2020-01-01"):
        sediment(initial="state.nc", time=second)


def test_another_spelling_of_the_start_is_the_same_start():
    first = saved(time={"start": "2020-01-01"})
    second = sediment(initial="state.nc", time={"start": "1 Jan 2020 09:00 +09", "calendar": "Gregorian"})
    assert_identical(outputs(first), outputs(second))


def test_a_new_porosity_is_warned_of_with_the_change_that_it_makes():
    before = get(saved(), inventory("nitrogen"))
    with pytest.warns(ImplausibleValueWarning, match=r"porosity.*total_nitrogen_inventory by \+56\.2%"):
        bmi = sediment(initial="state.nc", parameters={"porosity_deep": 0.6})
    assert get(bmi, inventory("nitrogen")) / before == pytest.approx(1.562, abs=5e-4)


def test_a_change_in_one_column_is_found_also_from_zero():
    saved(columns=3, parameters={"porosity_deep": 0.8})
    with pytest.warns(ImplausibleValueWarning, match="total_carbon_inventory by -"):
        parameters = {"porosity_deep": [0.8, 0.801, 0.8]}
        sediment(initial="state.nc", columns=3, parameters=parameters, time={"from_zero": True})


def test_a_new_retardation_is_warned_of_for_a_species_without_a_budget():
    Path("tracer.yaml").write_text(TRACER)
    soil = SoilNitrateBmi()
    soil.initialize({"network": "tracer.yaml"})
    soil.save_state("state.nc")
    soil.initialize({"network": "tracer.yaml", "initial": "state.nc"})
    with pytest.warns(ImplausibleValueWarning, match=r"tracer.* by \+200%"):
        soil.initialize({"network": "tracer.yaml", "initial": "state.nc", "parameters": {"sorption": 3}})


def test_a_parameter_that_moves_no_matter_may_change():
    before = get(saved(), inventory("carbon"))
    bmi = sediment(initial="state.nc", parameters={"bioturbation": "9 cm2/yr"})
    assert get(bmi, inventory("carbon")) == before


def test_a_file_that_records_neither_start_nor_inventories_opens_without_a_warning():
    shutil.copy(Path(__file__).parents[1] / "sediment" / "restart_version_1.nc", "state.nc")
    assert sediment(initial="state.nc", layers=4, time={"start": "2020-01-01"}).get_current_time() == DAY


def test_workers_give_both_warnings():
    saved(columns=2, time={"start": "2020-01-01"})
    time = {"start": "2020-01-02", "duration": "25 h"}
    config = {"columns": 2, "initial": "state.nc", "time": time, "parameters": {"porosity_deep": 0.6}}
    with warnings.catch_warnings(record=True, action="always") as caught:
        run(config, "out.nc", workers=1)
    messages = [str(each.message) for each in caught if each.category is ImplausibleValueWarning]
    assert len(messages) == 2 and "2020-01-02" in messages[0] and "+56.2%" in messages[1]


@pytest.mark.parametrize("model", [{}, {"model": "soil"}, {"water_column": {}}], ids=["bed", "soil", "bay"])
def test_a_checkpoint_resumes_in_silence_under_a_new_version(model, monkeypatch):
    def stop(plan, recorder):
        if recorder.steps_taken == 3:
            raise KeyboardInterrupt

    config = model | {"time": {"start": "2020-01-01", "duration": "5 h"}, "output": {"checkpoint": "2 h"}}
    run(config, "whole.nc")
    with pytest.raises(KeyboardInterrupt):
        loop.run_case(read_case(config), "broken.nc", False, False, stop)
    monkeypatch.setattr(checkpoints, "__version__", "99.0")
    run(config, "broken.nc", resume=True)
    with Dataset("whole.nc") as whole, Dataset("broken.nc") as resumed:
        for name, variable in whole.variables.items():
            np.testing.assert_array_equal(resumed[name][:], variable[:], err_msg=name)
