import numpy as np
import pytest
from scipy.integrate import quad, solve_ivp
from scipy.optimize import brentq
from soil_cases import CM_PER_DAY, DAY, SOILS, conductivity, layer

from bmi_sediment.errors import InputError
from bmi_sediment.soil.column import build_column
from bmi_sediment.soil.flow import (
    DEFAULT_TOLERANCE,
    NOT_CONVERGED,
    OK,
    FlowState,
    heads,
    initial_state,
    step,
)
from bmi_sediment.soil.richards import BOTTOM_HEAD, SEEPAGE_FACE, TOP_FLUX, TOP_HEAD, Boundaries


def advance(column, state, ends, until, time=0.0):
    """Infiltration, evaporation, runoff and drainage (m), checking every cell's balance at every step."""
    totals = np.zeros(4)
    while time < until:
        before = state.water_content.copy()
        taken = step(column, state, ends, time, until, DEFAULT_TOLERANCE)
        assert taken.status == OK
        assert time < taken.time <= until
        gained = (state.water_content - before) * column.thickness
        assert np.abs(gained + np.diff(state.flux) * taken.duration).max() < 1e-15
        assert abs(taken.infiltration - taken.evaporation - state.flux[0]) < 1e-18
        totals += taken.duration * np.array([*taken[-3:], state.flux[-1]])
        time = taken.time
    return totals


def started(layers, head, cells=60):
    column = build_column(layers, cells)
    return column, initial_state(column, head)


def centres(column):
    return column.faces[1:] - column.thickness / 2


def copied(state):
    return FlowState(*(array.copy() for array in state))


def test_water_at_rest_stays_at_rest():
    column = build_column([layer("sand", 0.3), layer("clay", 0.7), layer("loam")])
    at_rest = centres(column) - 0.6
    state = initial_state(column, at_rest)
    totals = advance(column, state, Boundaries(bottom=BOTTOM_HEAD, bottom_head=0.4), 100 * DAY)
    assert heads(column, state) == pytest.approx(at_rest, abs=1e-9)
    assert np.abs(totals).max() < 1e-10


def test_a_saturated_column_drains_to_rest_above_a_seepage_face():
    column, state = started([layer("loam", 0.5)], 0.0)
    advance(column, state, Boundaries(bottom=SEEPAGE_FACE), 500 * DAY)
    assert heads(column, state) == pytest.approx(centres(column) - 0.5, abs=1e-4)


def test_a_seepage_face_is_shut_until_the_soil_above_it_is_saturated():
    column, state = started([layer("sandy_loam", 0.5)], -1.0)
    ends = Boundaries(bottom=SEEPAGE_FACE, rain=2 * CM_PER_DAY)
    assert advance(column, state, ends, 3 * DAY)[3] == 0
    advance(column, state, ends, 60 * DAY, 3 * DAY)
    assert state.flux[-1] == pytest.approx(ends.rain, rel=1e-6)


def test_saturated_layers_conduct_in_series():
    upper, lower = layer("sand", 0.4), layer("clay")
    column, state = started([upper, lower], 0.1)
    advance(column, state, Boundaries(TOP_HEAD, BOTTOM_HEAD, top_head=0.2, bottom_head=0.1), DAY)
    assert state.flux == pytest.approx(1.1 / (0.4 / upper.ks + 0.6 / lower.ks), rel=1e-7)


def test_water_that_wells_up_into_a_pond_is_not_evaporation():
    column, state = started([layer("loam")], 0.0)
    totals = advance(column, state, Boundaries(TOP_HEAD, BOTTOM_HEAD, bottom_head=1.5), DAY)
    assert totals == pytest.approx(np.array([-1, 0, 1, -1]) * 0.5 * 0.2496, rel=1e-6)


@pytest.mark.parametrize("names", [("loam", "sand"), ("sand", "silt"), ("clay", "sandy_loam")])
def test_steady_rain_over_a_water_table_matches_darcys_law_integrated(names):
    upper, lower = layer(names[0], 0.5), layer(names[1])
    column, state = started([upper, lower], -0.5, 200)
    ends = Boundaries(TOP_FLUX, BOTTOM_HEAD, rain=0.5 * CM_PER_DAY)
    advance(column, state, ends, 1000 * DAY)

    def gradient(depth, head):
        return [1 - ends.rain / conductivity(upper if depth < 0.5 else lower, head[0])]

    exact = solve_ivp(gradient, (1, 0), [0.0], "LSODA", centres(column)[::-1], rtol=1e-9, atol=1e-11)
    assert heads(column, state) == pytest.approx(exact.y[0, ::-1], abs=0.002)


@pytest.mark.parametrize("name", ["sandy_loam", "loam", "silt", "clay"])
def test_evaporation_from_a_water_table_is_limited_by_the_soil(name):
    soil = layer(name)
    column, state = started([soil], -0.5)
    advance(column, state, Boundaries(bottom=BOTTOM_HEAD, evaporation=5 * CM_PER_DAY), 5000 * DAY)

    def height(rate):
        return quad(lambda s: np.exp(s) / (1 + rate / conductivity(soil, -np.exp(s))), -20, np.log(100))[0]

    exact = brentq(lambda rate: height(rate) - 1, 1e-14, 1e-6, xtol=1e-20)
    assert -state.flux[0] == pytest.approx(exact, rel=0.02, abs=0)


def test_soil_drier_than_the_surface_limit_takes_no_water_from_the_air():
    column, state = started([layer("clay")], -500.0)
    assert advance(column, state, Boundaries(evaporation=CM_PER_DAY), DAY)[:3] == pytest.approx(0, abs=1e-15)


def test_rain_beyond_the_saturated_conductivity_runs_off():
    soil = layer("silt", 0.3)
    column, state = started([soil], -1.0)
    ends = Boundaries(rain=20 * CM_PER_DAY, evaporation=CM_PER_DAY)
    advance(column, state, ends, 5 * DAY)
    assert advance(column, state, ends, 6 * DAY, 5 * DAY) == pytest.approx([0.07, 0.01, 0.13, 0.06], rel=1e-5)


def test_celia_infiltration_matches_hydrus():
    """HYDRUS-1D 4.08 (Simunek, Sejna, Saito, Sakai and van Genuchten) on a 0.05 cm grid."""
    column, state = started([layer("celia")], -10.0)
    ends = Boundaries(TOP_HEAD, BOTTOM_HEAD, top_head=-0.75, bottom_head=-10.0)
    early = advance(column, state, ends, DAY / 4)[0]
    late = advance(column, state, ends, DAY, DAY / 4)[0]
    assert [early, early + late] == pytest.approx([0.01738198, 0.04110741], rel=0.002)


def test_sixty_days_of_drying_match_hydrus():
    """HYDRUS-1D 4.08 in double precision, on 601 nodes from 0.025 cm apart at the surface."""
    column, state = started([layer("silt")], -0.3)
    totals = advance(column, state, Boundaries(evaporation=0.5 * CM_PER_DAY), 60 * DAY)
    assert totals[[1, 3]] == pytest.approx([0.067196, 0.065471], rel=0.002)


@pytest.mark.parametrize("names", [("sand",), ("clay",), ("clay", "sand"), ("sand", "clay")])
def test_ponding_on_dry_soil_then_drying_conserves_water(names):
    layers = [layer(name, (i + 1) / len(names)) for i, name in enumerate(names)]
    column, state = started(layers, -150.0)
    stored = state.water_content @ column.thickness
    totals = advance(column, state, Boundaries(TOP_HEAD, top_head=0.02), 5 * DAY)
    assert np.all(state.water_content < np.array([soil.theta_s for soil in layers])[column.cell_layer] + 1e-6)
    totals += advance(column, state, Boundaries(evaporation=CM_PER_DAY), 30 * DAY, 5 * DAY)
    assert state.water_content @ column.thickness - stored == pytest.approx(
        totals @ [1, -1, 0, -1], abs=1e-12
    )


@pytest.mark.parametrize("seed", range(30))
def test_random_layers_under_harsh_weather_converge_and_stay_within_their_pores(seed):
    random = np.random.default_rng(seed)
    layers = [layer(random.choice(list(SOILS)), bottom) for bottom in (0.1, 0.4, 1.0)]
    column, state = started(layers, random.choice([0.0, -0.3, -100.0]))
    driest, wettest = np.array([(soil.theta_r, soil.theta_s) for soil in layers])[column.cell_layer].T
    for day in range(8):
        rain = random.choice([0.0, 0.0, 2.0, 50.0]) * CM_PER_DAY
        ends = Boundaries(bottom=seed % 3, rain=rain, evaporation=CM_PER_DAY)
        advance(column, state, ends, (day + 1) * DAY, day * DAY)
        assert np.all((state.water_content > driest - 1e-4) & (state.water_content < wettest + 1e-4))


def test_a_copy_of_the_state_restarts_bit_for_bit():
    column, state = started([layer("loam", 0.4), layer("sand")], -1.0)
    ends = Boundaries(rain=30 * CM_PER_DAY)
    advance(column, state, ends, DAY / 3)
    restarted = copied(state)
    advance(column, state, ends, DAY, DAY / 3)
    advance(build_column([layer("loam", 0.4), layer("sand")]), restarted, ends, DAY, DAY / 3)
    assert all(map(np.array_equal, state, restarted))


def test_a_very_short_step_causes_no_spike_of_flux():
    column, state = started([layer("loam")], -1.0)
    ends = Boundaries(rain=50 * CM_PER_DAY)
    advance(column, state, ends, DAY / 4)
    before = state.flux.copy()
    advance(column, state, ends, DAY / 4 + 1e-6, DAY / 4)
    assert np.abs(state.flux - before).max() < 0.2 * before.max()


def test_a_flux_that_the_soil_cannot_take_fails_and_changes_nothing():
    column, state = started([layer("clay", 0.2)], -1.0)
    ends, time = Boundaries(TOP_FLUX, rain=50 * CM_PER_DAY), 0.0
    for _ in range(10_000):
        before = copied(state)
        taken = step(column, state, ends, time, DAY, DEFAULT_TOLERANCE)
        if taken.status != OK:
            break
        time = taken.time
    assert (taken.status, taken.layer, taken.time) == (NOT_CONVERGED, 0, time)
    assert all(map(np.array_equal, state, before))


@pytest.mark.parametrize("head", [np.nan, np.inf, -1e12, [-1.0, -2.0]])
def test_impossible_initial_heads_are_refused(head):
    with pytest.raises(InputError, match="initial head"):
        started([layer("loam")], head)
