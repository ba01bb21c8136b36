"""pH and saturation against PyCO2SYS, on the model's own pore water."""

import runpy
from pathlib import Path

import numpy as np
import PyCO2SYS
import pytest
from support import get, per_column, sediment

from bmi_sediment import WaterColumnBmi, run

SITES = 64
PORE_WATER = "sea_bottom_sediment_pore-water"
SOLUTES = {
    "par1": "alkalinity",
    "par2": "carbon~inorganic",
    "total_sulfide": "sulfide",
    "total_ammonia": "ammonium",
    "total_phosphate": "phosphate",
    "total_silicate": "silicate",
    "total_calcium": "calcium",
}
LUEKER, WATERS = 10, 15


def compare(constants, salinity, depth, temperature, alkalinity, carbon, **deposition):
    """The largest difference in pH, the largest relative one in saturation, and the pH."""
    count = len(depth)
    bmi = sediment(
        model="mud2",
        columns=count,
        parameters={"water_depth": per_column(depth, "m")},
        bottom_water={
            "salinity": per_column(salinity, "1e-3"),
            "temperature": per_column(temperature, "degC"),
            "oxygen": per_column(np.random.default_rng(2).uniform(0, 300, count), "uM"),
            "alkalinity": per_column(alkalinity, "uM"),
            "inorganic_carbon": per_column(carbon, "uM"),
        },
        deposition=deposition,
    )

    def profile(name):
        return get(bmi, f"{PORE_WATER}{name}").reshape(-1, count)

    density = 1 + 0.00075 * salinity  # kg L-1
    expected = PyCO2SYS.sys(
        **{key: profile(f"_{name}__mole_concentration") / density for key, name in SOLUTES.items()},
        **{"par1_type": 1, "par2_type": 2, "opt_k_carbonic": constants},
        **{"salinity": salinity, "temperature": temperature, "pressure": depth * density * 0.981},
    )
    ph = profile("__ph")
    ratios = [
        profile(f"_{name}__saturation_state") / expected[f"saturation_{name}"]
        for name in ("calcite", "aragonite")
    ]
    errors = abs(ph - expected["pH_total"]).max(), abs(np.array(ratios) - 1).max()
    print(f"pH {ph.min():.2f} to {ph.max():.2f}: off by {errors[0]:.4f}, and saturation by {errors[1]:.2%}")
    return *errors, ph


@pytest.mark.parametrize(
    ("constants", "salinities", "deepest"), [(LUEKER, (19, 40), 6000), (WATERS, (0.05, 14), 400)]
)
def test_random_sites_agree_with_pyco2sys(constants, salinities, deepest):
    random = np.random.default_rng(1)
    depth = np.exp(random.uniform(np.log(2), np.log(deepest), SITES))
    temperature = random.uniform(0, 2 + 28 * np.exp(-depth / 700))
    alkalinity = random.uniform(1200, 2600, SITES)
    carbon = alkalinity * random.uniform(0.87, 1.05, SITES)
    in_ph, in_saturation, _ = compare(
        constants, random.uniform(*salinities, SITES), depth, temperature, alkalinity, carbon
    )
    assert in_ph < 0.02 and in_saturation < 0.05


def test_acid_and_unbuffered_fresh_water_is_solved():
    alkalinity, carbon = np.array([[-90, -20, 0, 0, 10, 50.0], [30, 100, 0, 20, 60, 50.0]])
    every = np.ones(alkalinity.size)
    in_ph, _, ph = compare(
        WATERS,
        0.01 * every,
        10 * every,
        10 * every,
        alkalinity,
        carbon,
        calcite=0,
        aragonite=0,
        organic_carbon="2 mmol m-2 d-1",
    )
    assert in_ph < 0.02 and ph.min() < 5.5


def test_ph_is_lowest_at_the_foot_of_the_oxic_layer():
    """As microelectrodes find it, since reduced solutes are oxidised there."""
    bmi = sediment(model="mud2", layers=60)
    ph, depths = get(bmi, f"{PORE_WATER}__ph"), bmi.model.layer_depths
    lowest = np.argmin(ph[depths < 0.05])
    assert 0.5 < depths[lowest] / get(bmi, "sea_bottom_sediment_oxygen__penetration_depth")[0] < 1.2
    assert ph[0] - ph[lowest] > 0.3 and ph[lowest:][depths[lowest:] < 0.05].max() - ph[lowest] > 0.1


def test_the_water_column_reports_its_bottom_ph():
    water = WaterColumnBmi()
    start = {"alkalinity": "2200 uM", "inorganic_carbon": "2250 uM", "sulfide": "40 uM", "ammonium": "30 uM"}
    water.initialize({"water_column": {"depth": "300 m", "initial": start}})
    given = {"par1": 2200, "par2": 2250, "total_sulfide": 40, "total_ammonia": 30, "total_phosphate": 0.7}
    expected = PyCO2SYS.sys(
        **{key: value / 1.024 for key, value in given.items()},
        **{"par1_type": 1, "par2_type": 2, "opt_k_carbonic": LUEKER, "salinity": 32, "pressure": 301},
        temperature=get(water, "sea_bottom_water__temperature")[0],
    )
    assert get(water, "sea_bottom_water__ph")[0] == pytest.approx(expected["pH_total"], abs=0.005)


def test_a_coupled_run_closes_silicon_and_calcium(tmp_path):
    config = {"model": "mud2", "water_column": {}, "time": {"duration": "10 d"}}
    budgets = run(config, out=tmp_path / "bay.nc").budgets
    for element in ("silicon", "calcium", "alkalinity", "carbon"):
        assert budgets[element].gained > 0 and budgets[element].imbalance < 1e-10


def test_ground_calcite_raises_alkalinity_most_under_corrosive_water(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    example = runpy.run_path(str(Path(__file__).parents[2] / "coupling_examples" / "spread_calcite.py"))
    coast, quick_coast, basin, quick_basin = example["dissolved_shares"].values()
    assert 0 < coast < basin < quick_basin < 1 and coast < quick_coast < quick_basin
