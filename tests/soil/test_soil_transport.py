"""Transport and kinetics against solutions that come from outside the model."""

import numpy as np
import pytest
from scipy.integrate import solve_ivp
from scipy.special import erfc, erfcx
from soil_cases import CM_PER_DAY, DAY
from soil_runs import (
    DENITRIFICATION,
    DRAINAGE,
    ENTERING,
    EVAPORATION,
    INFILTRATION,
    LEACHING,
    NITRATE,
    OUTLET,
    RUNOFF,
    UPTAKE,
    WATER_CONTENT,
    daily,
    depths,
    soil,
    soil_layer,
    totals,
)
from support import get

NITROGEN, OXYGEN, CARBON = 14.007e-3, 31.998e-3, 12.011e-3  # mg/L in 1 mmol m-3
PROFILES = {
    "soil_water_nitrate": NITROGEN,
    "soil_water_oxygen": OXYGEN,
    "soil_water_carbon~organic": CARBON,
    "soil_bio-phase_nitrate": NITROGEN,
    "soil_bio-phase_oxygen": OXYGEN,
    "soil_bio-phase_carbon~organic": CARBON,
    "soil_bio-phase_biomass": CARBON,
}


def step_response(z, t, v, d):
    """Resident concentration below a flux inlet to a semi-infinite column (Lindstrom et al. 1967)."""
    ahead, behind = ((z + sign * v * t) / (2 * np.sqrt(d * t)) for sign in (-1, 1))
    rest = np.sqrt(v * v * t / (np.pi * d)) - (1 + v * z / d + v * v * t / d) * erfcx(behind) / 2
    return erfc(ahead) / 2 + np.exp(-(ahead**2)) * rest


def saturated(flux_cm_d, theta, depth, **config):
    """A column through which water flows at the saturated conductivity."""
    layer = soil_layer("sand", depth, theta_s=theta, ks=f"{flux_cm_d} cm/d")
    return soil(soil=[layer], top={"type": "head", "head": 0}, bottom={"type": "head", "head": 0}, **config)


@pytest.mark.parametrize(
    ("velocity", "dispersivity", "diffusion", "cells", "depth", "days"),
    [
        (10, 2, 1, 60, 100, 3),
        (0.5, 0.9, 5, 100, 100, 20),
        (3600, 0.044, 0, 800, 30, 8 / 1440),  # a sand column: 2.5 cm/min, and D = 0.11 cm2/min
    ],
)
def test_a_front_follows_the_analytical_solution(velocity, dispersivity, diffusion, cells, depth, days):
    parameters = {"dispersivity": f"{dispersivity} cm", "diffusion": f"{diffusion} cm2/d"}
    bmi = saturated(
        0.4 * velocity,
        0.4,
        f"{depth} cm",
        network="first_order",
        layers=cells,
        time={"step": "100 d"},
        inflow={"nitrate": "1 mmol/L"},
        parameters=parameters,
    )
    bmi.update_until(days * DAY)
    expected = step_response(100 * depths(bmi), days, velocity, dispersivity * velocity + diffusion)
    np.testing.assert_allclose(get(bmi, NITRATE) / 1000, expected, atol=4e-3)


def test_decay_in_unsaturated_flow_gives_the_steady_outlet_of_danckwerts():
    rate, flux, length = 0.1, 2.0, 50.0  # per day, cm/d, cm
    bmi = soil(
        network="first_order",
        soil=[soil_layer("loam", "50 cm")],
        time={"step": "10 d"},
        top={"rain": "2 cm/d"},
        inflow={"nitrate": "1 mmol/L"},
        parameters={"denitrification_rate": "0.1 d-1"},
    )
    bmi.update_until(200 * DAY)
    v = flux / get(bmi, WATER_CONTENT).mean()
    d = 2 * v + 1
    a, peclet = np.sqrt(1 + 4 * rate * d / v**2), v * length / d
    growing, fading = (1 + a) ** 2 * np.exp(a * peclet / 2), (1 - a) ** 2 * np.exp(-a * peclet / 2)
    assert get(bmi, OUTLET)[0] / 1000 == pytest.approx(
        4 * a * np.exp(peclet / 2) / (growing - fading), rel=1e-3
    )
    assert get(bmi, DRAINAGE)[0] == pytest.approx(flux * CM_PER_DAY, rel=1e-8)


def test_fast_exchange_with_the_bio_phase_halves_the_speed_of_a_front():
    parameters = {"initial_biomass": 0, "exchange_rate": "1e5 d-1", "diffusion": 0}
    bmi = saturated(
        4, 0.4, "1 m", time={"step": "1 d"}, inflow={"nitrate": "1 mmol/L"}, parameters=parameters
    )
    bmi.update_until(6 * DAY)
    np.testing.assert_allclose(
        get(bmi, NITRATE) / 1000, step_response(100 * depths(bmi), 6, 5, 10), atol=4e-3
    )


def paper_equations(_, state, aeration, source):
    """In mg/L and days, with the defaults, and then the nitrate denitrified and taken up."""
    n_w, o_w, c_w, n_b, o_b, c_b, x = state[:7]
    anoxic = 0.5 - np.arctan((o_b - 0.2) * 50) / np.pi
    fed = c_b / (7 + c_b) * n_b / (7 + n_b) * x
    aerobic, denitrifying, decay = 0.64 * (1 - anoxic) * o_b / (7 + o_b) * fed, 0.4 * anoxic * fed, 0.2 * x
    n, o, c = 10 * (n_w - n_b), 10 * (o_w - o_b), 10 * (c_w - c_b)
    used = denitrifying / 0.96 + aerobic / 0.12
    water = [-n, aeration * (9 - o_w) - o, source - c]
    bio_phase = [n - used, o - aerobic / 0.05, c - used + 0.09 * decay, aerobic + denitrifying - decay]
    return [*water, *bio_phase, denitrifying / 0.96, aerobic / 0.12]


@pytest.mark.parametrize(("aeration", "source"), [(0, 0), (2, 3)])
@pytest.mark.parametrize(("tolerance", "allowed"), [(4e-4, 2e-4), (1e-6, 1e-5)])
def test_a_batch_reactor_agrees_with_scipy(aeration, source, tolerance, allowed):
    # A thin column at rest, far above the water table, is one well-mixed volume.
    bmi = soil(
        layers=2,
        tolerance=tolerance,
        soil=[{"bottom": "0.001 mm"}],
        time={"step": "5 d"},
        top={"type": "flux", "rain": 0},
        bottom={"type": "seepage"},
        initial={"head": "-1 m"},
        parameters={
            "initial_nitrate": "60 mg/L",
            "initial_oxygen": "8 mg/L",
            "aeration_rate": f"{aeration} d-1",
            "carbon_source": f"{source} mg/L/d",
        },
    )
    theta, days = get(bmi, WATER_CONTENT).mean(), np.arange(5, 45, 5)
    start, rates = [60, 8, 100, 60, 8, 100, 3, 0, 0], (aeration * (1 - theta / 0.5905), source / theta)
    expected = solve_ivp(paper_equations, (0, 40), start, "LSODA", days, args=rates, rtol=1e-10, atol=1e-12).y
    found, lost = [], np.zeros(2)
    for _ in days:
        sums = totals(bmi, 5)
        lost += np.array([sums[DENITRIFICATION][0], sums[UPTAKE][0]]) * NITROGEN / (theta * 1e-6)
        state = [get(bmi, f"{name}__mole_concentration").mean() * mass for name, mass in PROFILES.items()]
        found.append([*state, *lost])
    peaks = np.maximum(expected.max(axis=1), start)
    assert np.max(abs(np.array(found) - expected.T) / peaks) < allowed


WEATHER = {"rain": daily([8, 0, 0, 30, 0], "cm/d"), "evaporation": daily([0.1, 0.8, 0.8, 0, 0.5], "cm/d")}
POND = {"type": "head", "head": "5 cm"}
HARD_CASES = {
    "pond on dry sand": ([soil_layer("sand")], POND, {}, "-150 m", 0.2),
    "pond on dry clay": ([soil_layer("clay")], POND, {}, "-150 m", 5),
    "storms on dry clay": ([soil_layer("clay")], WEATHER, {}, "-150 m", 10),
    "sand over silt": (
        [soil_layer("sand", "30 cm"), soil_layer("silt")],
        WEATHER,
        {"type": "seepage"},
        "-1 m",
        10,
    ),
    "rising groundwater": ([soil_layer("loam")], WEATHER, {"type": "head", "head": "1.3 m"}, "-2 m", 10),
    "no residual water": ([soil_layer("sand", theta_r=0)], WEATHER, {}, "-150 m", 10),
}


def held(bmi):
    """Water (m) and nitrogen (mmol m-2), summed from the profiles."""
    water = get(bmi, WATER_CONTENT) * get(bmi, "soil_layer__thickness")
    return water.sum(), water @ (get(bmi, NITRATE) + get(bmi, "soil_bio-phase_nitrate__mole_concentration"))


@pytest.mark.parametrize("case", HARD_CASES)
def test_water_and_nitrogen_balance(case):
    layers, top, bottom, head, days = HARD_CASES[case]
    bmi = soil(
        soil=layers,
        top=top,
        bottom=bottom,
        initial={"head": head},
        time={"step": "1 d"},
        inflow={"nitrate": "50 mg/L", "organic_carbon": "30 mg/L"},
        parameters={"initial_nitrate": "5 mg/L"},
    )
    water, nitrogen = held(bmi)
    inventories = {name: get(bmi, budget.inventory) for name, budget in bmi.model.budgets.items()}
    sums = totals(bmi, days, updates=5)
    for change, gains in (
        (held(bmi)[0] - water, [sums[INFILTRATION], -sums[EVAPORATION], -sums[DRAINAGE]]),
        (held(bmi)[1] - nitrogen, [sums[ENTERING], -sums[LEACHING], -sums[DENITRIFICATION], -sums[UPTAKE]]),
        *(
            (
                get(bmi, budget.inventory) - inventories[name],
                [w * sums[flux] for flux, w in budget.gains.items()],
            )
            for name, budget in bmi.model.budgets.items()
        ),
    ):
        assert abs(change - np.sum(gains)) < 1e-10 * np.abs(gains).sum()
    assert sums[DENITRIFICATION] > 0 and sums[UPTAKE] > 0
    assert min(get(bmi, f"{name}__mole_concentration").min() for name in PROFILES) >= 0


@pytest.mark.parametrize("head", ["0.3 m", "1.3 m"])
def test_a_uniform_tracer_stays_uniform_however_the_water_moves(head):
    bmi = soil(
        network="first_order",
        soil=[soil_layer("sand", "30 cm"), soil_layer("loam")],
        top={"rain": WEATHER["rain"]},
        bottom={"type": "head", "head": head},
        initial={"head": "-5 m"},
        inflow={"nitrate": "1 mmol/L"},
        parameters={"initial_nitrate": "1 mmol/L"},
    )
    bmi.update_until(4.5 * DAY)
    np.testing.assert_allclose(get(bmi, NITRATE), 1000, rtol=1e-9)


def test_runoff_takes_its_nitrate_along_and_evaporation_leaves_it():
    config = {"soil": [soil_layer("silt")], "top": WEATHER, "initial": {"head": "-1 m"}}
    sums = totals(soil(network="first_order", inflow={"nitrate": "1 mmol/L"}, **config), 5)
    assert sums[RUNOFF] > 0.1 and sums[EVAPORATION] > 0.01
    assert sums[INFILTRATION] + sums[RUNOFF] == pytest.approx(0.38, rel=1e-12)
    assert sums[ENTERING] == pytest.approx(1000 * sums[INFILTRATION], rel=1e-12)
