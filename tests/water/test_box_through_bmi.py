"""What a host may do to a bed under a box: erode it, and set the box's parameters and water."""

import numpy as np
import pytest
from support import DAY, assert_identical, get, outputs, sediment

from bmi_sediment import InputError, open_coupled, run

pytestmark = pytest.mark.filterwarnings("error::UserWarning")
CASE = {"model": "mud", "layers": 12, "time": {"step": "1 h"}, "box": {"height": "5 m"}}


@pytest.fixture(autouse=True)
def in_a_new_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def boxed(box=(), **config):
    return sediment(**CASE | {"box": CASE["box"] | dict(box)} | config)


def test_the_solids_that_a_host_erodes_reach_the_box():
    hosted, configured = boxed(), boxed(deposition={"accretion": 0})
    for bmi in (hosted, configured):
        bmi.set_value("accretion", np.array([-2e-3 / DAY]))
        bmi.update_until(5 * DAY)
    assert_identical(outputs(hosted), outputs(configured))
    assert get(hosted, "bottom_oxygen") == pytest.approx(161, abs=0.5)


def test_a_run_does_not_drop_the_solids_of_a_hosts_restart_file():
    bmi, later = boxed(), CASE | {"initial": "state.nc", "time": {"duration": "2 h"}}
    bmi.set_value("accretion", np.array([-2e-3 / DAY]))
    bmi.save_state("state.nc")
    with pytest.raises(InputError, match=r"a host erodes.*'deposition: \{accretion: 0\}'"):
        run(later, "out.nc")
    assert run(later | {"deposition": {"accretion": 0}}, "out.nc").to_xarray().bottom_pyrite[-1] > 0


def test_a_water_column_that_cannot_take_what_a_host_erodes_says_so():
    coupler = open_coupled({"model": "mud", "layers": 12})
    coupler.update()
    coupler.sediment.set_value("accretion", np.array([-2e-3 / DAY]))
    with pytest.warns(UserWarning, match="the water takes none of its solids"):
        coupler.update()


def test_a_first_water_beside_a_restart_file_is_reported_but_not_on_resuming():
    config = CASE | {"time": {"duration": "2 h"}, "box": {"initial": {"oxygen": "100 uM"}}}
    run(config, "first.nc")
    run(config, "first.nc", resume=True)
    with pytest.warns(UserWarning, match=r"box\.initial\.oxygen is not used, because the restart file"):
        sediment(**config, initial="first.checkpoint/restart.nc")


@pytest.mark.parametrize("state", [True, ["box.oxygen"], ["bottom_oxygen"]])
def test_a_host_sets_the_water_after_a_restart(state):
    boxed().save_state("state.nc")
    bmi = boxed(initial="state.nc", expose={"state": state})
    carbon, electrons = (get(bmi, f"total_{name}_inventory_with_box") for name in ("carbon", "electrons"))
    before = get(bmi, "bottom_oxygen")
    bmi.set_value("bottom_oxygen", np.array([100.0]))
    assert get(bmi, "bottom_oxygen") == 100 and get(bmi, "total_carbon_inventory_with_box") == carbon
    assert get(bmi, "total_electrons_inventory_with_box") - electrons == pytest.approx(4 * 5 * (before - 100))
    bmi.update()
    assert 99 < get(bmi, "bottom_oxygen") < 100
    with pytest.raises(InputError, match="must be 0 to"):
        bmi.set_value("bottom_oxygen", np.array([-1.0]))


@pytest.mark.parametrize(("name", "value"), [("nitrification_rate", 0.7), ("organic_carbon_sinking", 9.0)])
def test_a_parameter_of_the_box_acts_as_in_the_config_and_outlasts_a_restart(name, value):
    first = {"initial": {"ammonium": "10 uM", "organic_carbon": "20 uM"}}
    bmi = boxed(first, expose={"parameters": f"box.{name}"})
    unit = bmi.get_var_units(f"parameter_box_{name}")
    expected = boxed(first | {"parameters": {name: f"{value} {unit}"}})
    bmi.set_value(f"parameter_box_{name}", np.array([value]))
    bmi.update()
    expected.update()
    bmi.save_state("state.nc")
    resumed = boxed(initial="state.nc")
    for each in (resumed, expected):
        each.update_until(DAY)
    assert_identical(outputs(resumed), outputs(expected))


def test_a_name_that_both_have_is_reported_until_it_is_spelt_out():
    with pytest.warns(UserWarning, match=r"write bed\.nitrification_rate or box\.nitrification_rate"):
        released = boxed(expose={"parameters": "nitrification_rate"})
    both = boxed(expose={"parameters": ["bed.nitrification_rate", "box.parameters.nitrification_rate"]})
    assert released.get_input_var_names()[-1] == "parameter_nitrification_rate"
    assert both.get_input_var_names()[-2:] == (
        "parameter_nitrification_rate",
        "parameter_box_nitrification_rate",
    )
