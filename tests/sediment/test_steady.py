import numpy as np
import pytest
from support import DAY, Ledger, assert_physical, flux, get, per_column, pore_water, sediment, solid

from bmi_sediment import InputError, SolverError

pytestmark = pytest.mark.filterwarnings("ignore:the solids would weigh")  # these sites are extreme on purpose


@pytest.mark.parametrize("model", ["full", "mud", "mud2"])
def test_two_thousand_random_sites_come_to_rest(model):
    random, count = np.random.default_rng(2024), 2000
    oxygen, salinity = random.uniform(0, 400, count), random.uniform(0, 38, count)
    oxygen[::10], salinity[::7] = 0, 0
    depth = per_column(10 ** np.random.default_rng(1).uniform(0, 3.8, count), "m")
    bmi = sediment(
        model=model,
        parameters={"water_depth": depth} if model != "full" else {},
        columns=count,
        time={"step": "30 d"},
        bottom_water={
            "oxygen": per_column(oxygen, "uM"),
            "nitrate": per_column(random.uniform(0, 60, count), "uM"),
            "temperature": per_column(random.uniform(-1, 32, count), "degC"),
            "salinity": per_column(salinity, "1e-3"),
        },
        deposition={
            "organic_carbon": per_column(10 ** random.uniform(-1, np.log10(200), count), "mmol m-2 d-1")
        },
    )
    assert_physical(bmi)
    at_rest, ledger = get(bmi, flux("oxygen")), Ledger(bmi)
    bmi.update()
    ledger.book()
    np.testing.assert_allclose(get(bmi, flux("oxygen")), at_rest, rtol=1e-8, atol=1e-12 / DAY)
    for element, gain in ledger.gain.items():
        assert np.max(abs(gain) / np.maximum(ledger.throughput[element], 1e-3)) < 1e-7, element


def test_a_pool_that_only_grows_is_reported():
    with pytest.raises(SolverError, match=r"no steady state .* column 1.*neither buried"):
        sediment(columns=2, parameters={"burial_velocity": ["0.1 cm/yr", "0 cm/yr"]})


def test_a_very_sharp_inhibition_comes_to_rest():
    """FESDIA's value."""
    random, count = np.random.default_rng(1), 200
    bmi = sediment(
        columns=count,
        parameters={"oxygen_inhibition": "0.001 uM"},
        bottom_water={"oxygen": per_column(random.uniform(0, 400, count), "uM")},
        deposition={"organic_carbon": per_column(10 ** random.uniform(-1, 2.3, count), "mmol m-2 d-1")},
    )
    assert_physical(bmi)


def test_a_core_that_has_no_steady_state_starts_from_given_concentrations():
    core = {
        "parameters": {"burial_velocity": 0},
        "initial": {"labile_carbon": "12.011 mg/g-dry", "sulfide": "1 mM"},
    }
    with pytest.raises(InputError, match="refractory_carbon is missing"):
        sediment(**core)
    core["initial"]["other_solids"] = 0
    bmi = sediment(**core)
    for name, value in (
        (solid("carbon~organic"), 2.04e6),
        (pore_water("sulfide"), 1000),
        (pore_water("oxygen"), 250),
    ):
        np.testing.assert_allclose(get(bmi, name), value)
    ledger = Ledger(bmi)
    bmi.update_until(10 * DAY)
    ledger.book()
    assert max(ledger.errors().values()) < 1e-10
