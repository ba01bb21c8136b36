import numpy as np
import pytest
from coupled_cases import DAY, HOUR, bay, everything, read, resumed, run_budgets

from bmi_sediment import Coupler, InputError, SedimentBmi, open_coupled

SUMMER = {"initial": {"oxygen": "20 uM", "organic_carbon": "30 uM", "organic_phosphorus": "0.3 uM"}}


@pytest.mark.parametrize("module", ["full", "omexdia", "instant"])
def test_a_restart_goes_on_bit_for_bit(tmp_path, module):
    config = bay(**SUMMER) | {"model": module}
    first = open_coupled(config)
    first.update_until(2 * DAY)
    second = open_coupled(resumed(first, config, tmp_path))
    assert everything(second) == everything(first)
    for coupler in (first, second):
        coupler.update_until(4.3 * DAY)
    assert second.water.get_current_time() == second.sediment.get_current_time() == 4.3 * DAY
    assert everything(second) == everything(first)


def test_update_until_exchanges_at_every_step():
    stepped, leaping = open_coupled(bay()), open_coupled(bay())
    for _ in range(30):
        stepped.update()
    leaping.update_until(30 * HOUR)
    assert everything(stepped) == everything(leaping)


@pytest.mark.parametrize("module", ["omexdia", "instant"])
def test_what_a_simpler_sediment_lacks_stays_in_the_water(module):
    coupler = open_coupled(bay(**SUMMER, flushing_rate=0) | {"model": module})
    errors, _ = run_budgets(coupler, 24 * 20)
    assert len(errors) == 8
    del errors["sulfur"]  # none enters or leaves, so there is no throughput to compare with
    assert coupler.budgets["sulfur"].inventory() == pytest.approx(20 * 32 * 800, rel=1e-13)
    assert max(errors.values()) < 1e-10
    iron = read(coupler.water, "sea_water_iron~total__z_integral_of_mole_concentration")
    assert iron == pytest.approx(0.08 * 20, rel=1e-12)  # the bay's load, over 20 days


def test_a_long_step_and_a_thin_bottom_layer_leave_nothing_negative():
    coupler = open_coupled(bay(**SUMMER, depth="1 m", pycnocline_depth="0.8 m") | {"time": {"step": "2 d"}})
    errors, _ = run_budgets(coupler, 150)
    assert max(errors.values()) < 1e-10
    names = [name for name in coupler.water.get_output_var_names() if name.endswith("__mole_concentration")]
    assert min(read(coupler.water, name).min() for name in names) >= 0


def test_rain_from_the_config_is_in_the_budgets():
    config = bay()
    config["deposition"]["pyrite"] = "1 mmol m-2 d-1"
    errors, sums = run_budgets(open_coupled(config), 24 * 5)
    assert max(errors.values()) < 1e-10
    assert sums["sea_bottom_surface_pyrite__deposition_mole_flux"] > 0


def test_a_restart_under_another_sediment_forgets_the_old_fluxes(tmp_path):
    first = open_coupled(bay())
    first.update_until(DAY)
    config = resumed(first, bay(), tmp_path) | {"model": "instant"}
    other = open_coupled(bay() | {"model": "instant"})
    other.update_until(DAY)
    other.sediment.save_state(config["initial"])
    second = open_coupled(config)
    second.update()
    assert read(first.water, "sea_bottom_surface_sulfate__upward_mole_flux") != 0
    assert read(second.water, "sea_bottom_surface_sulfate__upward_mole_flux") == 0


def test_components_at_different_times_are_refused(tmp_path):
    first = open_coupled(bay())
    first.update()
    config = resumed(first, bay(), tmp_path) | {"initial": "steady"}
    with pytest.raises(InputError, match="water is at 3600 s and the sediment at 0 s"):
        open_coupled(config)
    assert open_coupled(config | {"time": {"from_zero": True}}).water.get_current_time() == 0


def test_components_that_do_not_fit_are_refused():
    water, sediment = open_coupled(bay()).water, SedimentBmi()
    sediment.initialize({"model": "instant", "columns": 3})
    with pytest.raises(InputError, match=r"temperature is 8 bytes in degC .* but 24 bytes"):
        Coupler(water, sediment)
    with pytest.raises(InputError, match="do not exchange both ways"):
        Coupler(sediment, sediment)


@pytest.mark.parametrize("time", [-1.0, np.nan, np.inf])
def test_time_only_goes_forward(time):
    with pytest.raises(InputError, match="cannot go to time"):
        open_coupled(bay()).update_until(time)
