"""One test for each kind of fault that people report in other sediment couplings."""

import numpy as np
import pytest
from netCDF4 import Dataset
from support import (
    DAY,
    HOUR,
    SALINITY,
    TEMPERATURE,
    Ledger,
    assert_identical,
    assert_physical,
    flux,
    get,
    outputs,
    pore_water,
    put,
    rain,
    sediment,
    water,
)

from bmi_sediment import InputError


def after_a_day(settings):
    bmi = sediment()
    for name, value in settings.items():
        put(bmi, name, value)
    bmi.update_until(DAY)
    return outputs(bmi)


def test_rising_particles_deposit_nothing():
    assert_identical(after_a_day({rain("carbon~organic"): -1e-3}), after_a_day({rain("carbon~organic"): 0}))


def test_nutrient_fluxes_come_with_their_alkalinity():
    """At rest, the charge that leaves with the other solutes is balanced by alkalinity."""
    bmi = sediment()
    charges = {"ammonium": 1, "iron": 2, "manganese": 2, "nitrate": -1, "phosphate": -1, "sulfate": -2}
    expected = sum(charge * get(bmi, flux(name)) for name, charge in charges.items())
    buried = get(bmi, "sea_bottom_sediment_alkalinity~total__burial_mole_flux")
    assert expected > 1 / DAY
    np.testing.assert_allclose(get(bmi, flux("alkalinity")) + buried, expected, rtol=1e-8)


def test_negative_oxygen_is_sulfide_debt():
    debt = after_a_day({water("oxygen"): -80, water("sulfide"): 5})
    assert_identical(debt, after_a_day({water("oxygen"): 0, water("sulfide"): 45}))


def test_slightly_negative_nutrients_count_as_zero():
    names = [water("nitrate"), water("ammonium"), water("phosphate"), SALINITY]
    assert_identical(after_a_day(dict.fromkeys(names, -0.01)), after_a_day(dict.fromkeys(names, 0)))


def test_reported_fluxes_close_the_budget_over_a_year():
    def cycle(mean, amplitude, unit):
        return {"mean": f"{mean} {unit}", "amplitude": f"{amplitude} {unit}", "period": "365 d"}

    bmi = sediment(
        bottom_water={"oxygen": cycle(120, 170, "uM"), "temperature": cycle(14, -8, "degC")},
        deposition={"organic_carbon": cycle(40, -30, "mmol m-2 d-1"), "pyrite": "0.1 mmol m-2 d-1"},
    )
    ledger = Ledger(bmi)
    for time in np.linspace(0, 365 * DAY, 101)[1:]:
        bmi.update_until(time)
        ledger.book()
        assert_physical(bmi)
    assert max(ledger.errors().values()) < 1e-10


def test_a_missing_initial_value_is_an_error(tmp_path):
    sediment().save_state(tmp_path / "state.nc")
    with Dataset(tmp_path / "state.nc", "a") as file:
        file.renameVariable("concentration_pyrite", "other")
    with pytest.raises(InputError, match=r"pyrite.*missing"):
        sediment(initial=str(tmp_path / "state.nc"))


def test_host_sub_stages_do_not_step_the_sediment_again():
    """A Runge-Kutta host sets inputs and asks for the same time once per stage."""
    staged, plain = sediment(), sediment()
    for oxygen in (100, 90, 90, 80):
        put(staged, water("oxygen"), oxygen)
        staged.update_until(HOUR)
    put(plain, water("oxygen"), 100)
    plain.update()
    assert_identical(outputs(staged), outputs(plain))


def test_a_restart_resets_no_part_of_the_state(tmp_path):
    config = {"columns": 3, "bottom_water": {"temperature": {"mean": 12, "amplitude": 6, "period": "9 d"}}}
    first = sediment(**config)
    first.set_value_at_indices(water("oxygen"), [1], [0.0])
    first.get_value_ptr(rain("carbon~organic"))[2] = 90 / DAY
    first.update_until(10.3 * DAY)
    first.save_state(tmp_path / "state.nc")
    second = sediment(**config, initial=str(tmp_path / "state.nc"))
    for _ in range(3):
        assert second.get_current_time() == first.get_current_time()
        assert_identical(outputs(first), outputs(second))
        for name in first.get_input_var_names():
            np.testing.assert_array_equal(get(first, name), get(second, name), err_msg=name)
        for bmi in (first, second):
            bmi.update_until(bmi.get_current_time() + 2 * DAY)


def test_outputs_are_valid_right_after_initialize():
    bmi = sediment()
    at_start = outputs(bmi)
    assert at_start[flux("oxygen")] < -1 / DAY
    bmi.update()
    for name, values in outputs(bmi).items():
        np.testing.assert_allclose(
            at_start[name], values, rtol=1e-7, atol=1e-12 * abs(values).max(), err_msg=name
        )


@pytest.mark.parametrize("columns", [1, 5, [2, 3], {"mask": [[0, 1], [1, 1]]}, {"x": [1, 2], "y": [3, 4]}])
def test_arrays_are_flat_and_the_size_of_their_grid(columns):
    bmi = sediment(columns=columns, layers=7)
    assert bmi.get_grid_size(1) == 7 * bmi.get_grid_size(0)
    for name in (*bmi.get_input_var_names(), *bmi.get_output_var_names()):
        size = bmi.get_grid_size(bmi.get_var_grid(name))
        assert bmi.get_value_ptr(name).shape == (size,)
        assert bmi.get_var_nbytes(name) == 8 * size


def test_update_until_uses_forcing_set_through_bmi():
    bmi = sediment(bottom_water={"oxygen": {"times": ["0 d", "365 d"], "values": [250, 300], "unit": "uM"}})
    put(bmi, water("oxygen"), 250)  # the very value that the series has now
    bmi.update_until(DAY)
    assert_identical(outputs(bmi), after_a_day({}))


def test_no_cached_value_outlives_set_value():
    bmi = sediment()
    nitrogen, profile = bmi.get_value_ptr(rain("nitrogen~organic")), bmi.get_value_ptr(pore_water("oxygen"))
    put(bmi, rain("carbon~organic"), 1e-3)
    assert nitrogen[0] == pytest.approx(0.151e-3)
    bmi.update()
    before = profile.copy()
    put(bmi, TEMPERATURE, 25)
    bmi.update()
    fresh = sediment()
    for name, value in ((rain("carbon~organic"), 1e-3), (TEMPERATURE, 25)):
        fresh.get_value_ptr(name)[:] = value
        fresh.update()
    assert not np.array_equal(profile, before)
    np.testing.assert_array_equal(profile, get(fresh, pore_water("oxygen")))
