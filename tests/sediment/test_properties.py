"""Seeded abuse: whatever the host does, budgets close and nothing is negative or NaN."""

import numpy as np
import pytest
from support import (
    DAY,
    HOUR,
    SALINITY,
    TEMPERATURE,
    THICKNESS,
    YEAR,
    Ledger,
    assert_physical,
    flux,
    get,
    per_column,
    put,
    rain,
    sediment,
    water,
)

COLUMNS = 24
pytestmark = pytest.mark.filterwarnings("ignore:the solids would weigh")  # these sites are extreme on purpose


def random_sites(random, model):
    return sediment(
        model=model,
        columns=COLUMNS,
        time={"step": "1 yr"},
        bottom_water={"oxygen": per_column(random.uniform(0, 350, COLUMNS), "uM")},
        deposition={"organic_carbon": per_column(10 ** random.uniform(0, 2.2, COLUMNS), "mmol m-2 d-1")},
        parameters={
            "burial_velocity": per_column(10 ** random.uniform(-2, 0.3, COLUMNS), "cm yr-1"),
            "bioturbation": per_column(10 ** random.uniform(-1, 2, COLUMNS), "cm2 yr-1"),
        },
    )


def shock(bmi, random):
    def sometimes(chance, values):
        return values * (random.random(COLUMNS) < chance)

    put(bmi, water("oxygen"), sometimes(0.6, random.uniform(-50, 400, COLUMNS)))
    put(bmi, water("nitrate"), sometimes(0.7, random.uniform(-0.1, 300, COLUMNS)))
    put(bmi, water("sulfide"), sometimes(0.2, random.uniform(0, 500, COLUMNS)))
    put(bmi, TEMPERATURE, random.uniform(-1, 32, COLUMNS))
    put(bmi, SALINITY, sometimes(0.8, random.uniform(0, 38, COLUMNS)))
    put(bmi, rain("carbon~organic"), sometimes(0.7, 10 ** random.uniform(-1, 3.3, COLUMNS) / DAY))
    put(bmi, rain("iron-hydroxide"), sometimes(0.5, 10 ** random.uniform(-2, 1.5, COLUMNS) / DAY))
    put(bmi, rain("manganese-oxide"), sometimes(0.5, 10 ** random.uniform(-2, 0.5, COLUMNS) / DAY))
    put(bmi, THICKNESS, sometimes(0.9, 10 ** random.uniform(-3, 6, COLUMNS)))


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("model", ["full", "mud", "mud2"])
def test_abrupt_forcing_and_steps_from_a_second_to_a_year(seed, model):
    random = np.random.default_rng(seed)
    bmi = random_sites(random, model)
    ledger = Ledger(bmi)
    for step in random.permutation(np.geomspace(1, YEAR, 30)):
        shock(bmi, random)
        bmi.update_until(bmi.get_current_time() + step)
        ledger.book()
        assert_physical(bmi)
    print(f"largest imbalance: {max(ledger.errors().values()):.0e}")
    assert max(ledger.errors().values()) < 1e-10


@pytest.mark.parametrize("span", [HOUR, 10 * DAY])
@pytest.mark.parametrize("model", ["full", "mud", "mud2"])
def test_the_sediment_never_takes_more_than_the_cell_holds(span, model):
    thickness = np.geomspace(1e-6, 10, 8)
    bmi = sediment(
        model=model,
        columns=8,
        parameters={"irrigation": "500 yr-1"},
        deposition={"organic_carbon": "150 mmol m-2 d-1"},
    )
    put(bmi, THICKNESS, thickness)
    bmi.update_until(span)
    for solute in ("oxygen", "nitrate", "sulfate"):
        taken = -get(bmi, flux(solute)) * span / (thickness * get(bmi, water(solute)))
        assert (taken <= 1 + 1e-12).all()
    assert -get(bmi, flux("oxygen"))[0] * span > 0.9 * thickness[0] * 250


def test_the_fauna_feels_a_cell_that_has_been_drawn_down():
    bmi = sediment(bottom_water={"thickness": "0.1 m"})
    bmi.update_until(30 * DAY)
    assert get(bmi, "sea_bottom_sediment_fauna__activity") < 0.05
