import numpy as np
import pytest
from support import DAY, get, inventory, per_column, sediment, solid

from bmi_sediment import InputError, SolverError, spin_up

YEAR = 365 * DAY


def seasonal_sites(burial, step):
    def cycle(mean, amplitude, unit, peak):
        return {
            "mean": per_column(mean, unit),
            "amplitude": per_column(amplitude, unit),
            "period": "365 d",
            "peak": peak,
        }

    return {
        "columns": 2,
        "layers": 12,
        "time": {"step": step},
        "bottom_water": {
            "oxygen": cycle([200, 120], [80, 160], "uM", "20 d"),
            "temperature": cycle([8, 14], [4, 9], "degC", "200 d"),
        },
        "deposition": {"organic_carbon": cycle([8, 40], [6, 30], "mmol m-2 d-1", "120 d")},
        "parameters": {"burial_velocity": burial},
    }


def test_the_spun_up_state_is_where_plain_repetition_ends(tmp_path):
    """Fast burial, so that repetition gets there in a century rather than a millennium."""
    config = seasonal_sites("2 cm/yr", "1 d")
    result = spin_up(config, tmp_path / "spun.nc", tolerance=1e-4)
    spun, repeated = sediment(**config, initial=str(tmp_path / "spun.nc")), sediment(**config)
    pyrite_at_start = get(repeated, solid("pyrite"))
    repeated.update_until(100 * YEAR)
    assert result.cycles < 20 and spun.get_current_time() == 0
    assert abs(pyrite_at_start / get(repeated, solid("pyrite")) - 1).max() > 0.1
    for name in ("pyrite", "iron-hydroxide", "carbon~organic", "phosphate~adsorbed"):
        truth = get(repeated, solid(name))
        np.testing.assert_allclose(get(spun, solid(name)), truth, atol=3e-4 * truth.max(), err_msg=name)


def test_millennial_pools_repeat_after_a_few_cycles(tmp_path):
    config = seasonal_sites("0.02 cm/yr", "6 h")
    assert spin_up(config, tmp_path / "spun.nc").cycles < 25
    bmi = sediment(**config, initial=str(tmp_path / "spun.nc"))
    for element in ("carbon", "sulfur", "iron", "phosphorus"):
        before = get(bmi, inventory(element))
        bmi.update_until(bmi.get_current_time() + YEAR)
        np.testing.assert_allclose(get(bmi, inventory(element)), before, rtol=2e-5, err_msg=element)


def test_an_unfinished_spin_up_says_so_and_keeps_its_work(tmp_path):
    config = seasonal_sites("0.1 cm/yr", "1 d")
    with pytest.raises(SolverError, match=r"after 2 cycles.*column \d.*spun\.nc"):
        spin_up(config, tmp_path / "spun.nc", max_cycles=2)
    assert sediment(**config, initial=str(tmp_path / "spun.nc")).get_current_time() == 0
    with pytest.raises(InputError, match="already exists"):
        spin_up(config, tmp_path / "spun.nc")


@pytest.mark.parametrize(("period", "step"), [("365 d", "1 d"), ("12 h", "3 h")])
def test_a_bed_that_a_seasonal_or_tidal_stress_erodes_repeats_its_year(tmp_path, period, step):
    """Erosion takes about a third of what is laid down, which the steady start knows nothing of."""
    stress = {"mean": "0.1 Pa", "amplitude": "0.1 Pa", "period": period, "peak": "1.5 h"}
    config = {"model": "mud", "layers": 12, "time": {"step": step}, "bottom_water": {"shear_stress": stress}}
    config["parameters"] = {"erodibility": "5e-8 kg m-2 s-1"}
    spin_up(config, tmp_path / "spun.nc")
    spun, steady = sediment(**config, initial=str(tmp_path / "spun.nc")), sediment(**config)
    drifts = []
    for bmi in (spun, steady):
        before = get(bmi, inventory("carbon"))
        bmi.update_until(YEAR)
        drifts.append(abs(get(bmi, inventory("carbon")) / before - 1))
    assert drifts[0] < 2e-5 and drifts[1] > 2e-4
