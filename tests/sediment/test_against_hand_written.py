"""The generated solver against hand-written equations that SciPy integrates."""

import hand_written
import numpy as np
import pytest
from scipy import sparse
from scipy.integrate import solve_ivp
from support import DAY, flux, get, pore_water, put, sediment, solid, water

LAYERS = 16
SOLUTES = ["oxygen", "nitrate", "ammonium", "phosphate", "sulfate", "sulfide", "methane", "manganese", "iron"]
SOLUTES += ["carbon~inorganic", "alkalinity"]
FRACTIONS = ("labile", "refractory", "inert")
SOLIDS = [f"{part}-{element}" for element in ("carbon", "nitrogen", "phosphorus") for part in FRACTIONS]
SOLIDS += ["manganese-oxide", "iron-hydroxide", "iron-sulfide", "pyrite", "sulfur~elemental"]
SOLIDS += ["ammonium~adsorbed", "phosphate~adsorbed"]
SHARES = np.array([0.42, 0.50, 0.08])
RAIN = np.array([*40 * SHARES, *6 * SHARES, *0.4 * SHARES, 0.3, 1.0, 0.02, 0.03, 0.04, 0, 0])  # mmol m-2 d-1
DECAY = np.outer([1, 1, 1], [6.875, 0.275, 0.001]) * [[1, 1, 1], [1.2, 0.8, 1], [1.5, 1, 0.5]]


@pytest.fixture
def bmi():
    names = ["organic_carbon", "organic_nitrogen", "organic_phosphorus", "manganese_oxide", "iron_hydroxide"]
    names += ["iron_sulfide", "pyrite", "elemental_sulfur"]
    return sediment(
        layers=LAYERS,
        time={"step": "1 min"},
        bottom_water={"temperature": "18 degC", "salinity": 30},
        deposition={
            name: f"{value} mmol m-2 d-1"
            for name, value in zip(names, [40, 6, 0.4, *RAIN[9:14]], strict=True)
        },
        parameters={
            "inert_carbon_decay": "0.001 yr-1",
            "labile_nitrogen_factor": 1.2,
            "refractory_nitrogen_factor": 0.8,
            "labile_phosphorus_factor": 1.5,
            "inert_phosphorus_factor": 0.5,
        },
    )


def state(bmi):
    return np.array([get(bmi, name) for name in (*map(pore_water, SOLUTES), *map(solid, SOLIDS))])


def column_of(bmi):
    faces = np.append(0, np.cumsum(get(bmi, "sea_bottom_sediment_layer__thickness")))
    return hand_written.Column(faces, 18.0, 30.0, DECAY)


def bottom_water(oxygen):
    return np.array([oxygen, 10, 1, 0.5, 24000, 0, 0, 0, 0, 2100, 2300])


def test_the_steady_state_is_one_of_the_hand_written_equations(bmi):
    c = state(bmi)
    change, upward = column_of(bmi).tendencies(c, 250**2 / (250**2 + 30**2), bottom_water(250), RAIN)
    assert np.max(abs(change) / c.max(axis=1, keepdims=True)) < 1e-6  # d-1
    np.testing.assert_allclose([get(bmi, flux(name))[0] * DAY for name in SOLUTES], upward, rtol=1e-6)


def test_an_oxic_anoxic_oxic_cycle_agrees_with_scipy(bmi):
    column, size = column_of(bmi), 27 * LAYERS
    y = np.concatenate([state(bmi).ravel(), get(bmi, "sea_bottom_sediment_fauna__activity")])
    neighbours = sparse.diags([1.0, 1.0], [-1, 1], (LAYERS, LAYERS))
    coupled = sparse.kron(np.ones((27, 27)), sparse.eye(LAYERS)) + sparse.kron(sparse.eye(27), neighbours)
    pattern = sparse.bmat([[coupled, np.ones((size, 1))], [None, np.ones((1, 1))]])
    ours, theirs = [], []
    for oxygen, days in ((150, 5), (0, 50), (250, 20)):

        def rates(_, y, oxygen=oxygen):
            change, _ = column.tendencies(y[:-1].reshape(27, -1), y[-1], bottom_water(oxygen), RAIN)
            return np.append(change, hand_written.fauna_tendency(y[-1], oxygen))

        times = np.arange(1, days + 1)
        run = solve_ivp(rates, (0, days), y, "BDF", times, rtol=1e-6, atol=1e-6, jac_sparsity=pattern)
        assert run.success
        put(bmi, water("oxygen"), oxygen)
        for y in run.y.T:
            bmi.update_until(bmi.get_current_time() + DAY - 60)
            bmi.update()
            c = y[:-1].reshape(27, -1)
            ours.append((state(bmi), [get(bmi, flux(name))[0] * DAY for name in SOLUTES]))
            theirs.append((c, column.tendencies(c, y[-1], bottom_water(oxygen), RAIN)[1]))
    (profiles, fluxes), (true_profiles, true_fluxes) = (
        map(np.array, zip(*run, strict=True)) for run in (ours, theirs)
    )
    assert true_fluxes[54, SOLUTES.index("sulfide")] > 3 * true_fluxes[0, SOLUTES.index("sulfide")]
    profile_error = np.max(abs(profiles - true_profiles) / true_profiles.max(axis=(0, 2))[:, None])
    flux_error = np.max(abs(fluxes - true_fluxes) / abs(true_fluxes).max(axis=0))
    print(f"profiles within {profile_error:.1e}, fluxes within {flux_error:.1e} of their peaks")
    assert profile_error < 2e-3
    assert flux_error < 2e-3


@pytest.mark.parametrize(
    ("share", "nitrate_per_carbon", "to_gas"), [(0.8, 4 / (8 - 3 * 0.2), 0.2), (0.2, 4 / 5.6, 0.8)]
)
def test_nitrate_reduction_follows_the_printed_formula(share, nitrate_per_carbon, to_gas):
    """The original prints 4 / (8 - 3 * 0.2) * (1 - 0.2) mol of ammonium per mol of carbon: a share of 0.8."""
    bmi = sediment(parameters={"ammonium_share": share})
    to_dinitrogen, to_ammonium = (
        get(bmi, f"sea_bottom_sediment_{name}__z_integral_of_reaction_rate")[0]
        for name in ("denitrification", "nitrate-ammonification")
    )
    carbon = to_dinitrogen + to_ammonium
    assert 0.5 * to_ammonium / carbon == pytest.approx(nitrate_per_carbon * (1 - to_gas), rel=1e-12)
    assert 2 * get(bmi, flux("dinitrogen"))[0] / carbon == pytest.approx(
        nitrate_per_carbon * to_gas, rel=1e-7
    )
