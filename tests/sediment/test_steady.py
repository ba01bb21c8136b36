import numpy as np
import pytest
from support import DAY, Ledger, assert_physical, flux, get, per_column, sediment

from bmi_sediment import SolverError


def test_two_thousand_random_sites_come_to_rest():
    random, count = np.random.default_rng(2024), 2000
    oxygen, salinity = random.uniform(0, 400, count), random.uniform(0, 38, count)
    oxygen[::10], salinity[::7] = 0, 0
    bmi = sediment(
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
