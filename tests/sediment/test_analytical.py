"""Transport against analytical solutions, on a network that a user could have written."""

from pathlib import Path

import numpy as np
import pytest
from scipy.special import erfc
from support import DAY, THICKNESS, YEAR, flux, get, inventory, pore_water, put, sediment, solid, water

DIFFUSIVITY, POROSITY = 1e-9, 0.8


def simple(layers=200, **config):
    bmi = sediment(model=str(Path(__file__).with_name("simple.yaml")), layers=layers, **config)
    return bmi, bmi.get_grid_y(1, np.empty(layers))


def decay_error(layers):
    bmi, depth = simple(layers)
    mixing, burial, decay = 5e-4 / YEAR, 2e-3 / YEAR, 0.5 / YEAR
    slope = (burial - np.sqrt(burial**2 + 4 * mixing * decay)) / (2 * mixing)
    surface = 1 / DAY / (1 - POROSITY) / (burial - mixing * slope)
    return np.max(abs(get(bmi, solid("lead")) / surface - np.exp(slope * depth)))


def test_decay_with_mixing_and_burial_converges_at_second_order():
    coarse, fine = decay_error(30), decay_error(120)
    assert coarse < 5e-3
    assert fine < coarse / 12


@pytest.mark.parametrize("boundary_layer", [0.0, 1e-3])
def test_oxygen_penetration_under_uniform_demand(boundary_layer):
    bmi, depth = simple(parameters={"boundary_layer": f"{boundary_layer} m", "burial_velocity": 0})
    demand, lag = 2000 / DAY, POROSITY * boundary_layer
    reach = -lag + np.sqrt(lag**2 + 2 * DIFFUSIVITY * 200 / demand)
    parabola = demand / (2 * DIFFUSIVITY) * np.maximum(reach - depth, 0) ** 2
    np.testing.assert_allclose(get(bmi, pore_water("oxygen")), parabola, atol=0.1)
    assert get(bmi, flux("oxygen"))[0] == pytest.approx(-POROSITY * demand * reach, rel=1e-3)
    to_one_micromolar = reach - np.sqrt(2 * DIFFUSIVITY / demand)
    assert get(bmi, "sea_bottom_sediment_oxygen__penetration_depth")[0] == pytest.approx(
        to_one_micromolar, rel=3e-3
    )


def test_a_tracer_diffuses_in_as_an_error_function():
    bmi, depth = simple(time={"step": "2 min"}, parameters={"burial_velocity": 0})
    put(bmi, water("bromide"), 100)
    bmi.update_until(DAY)
    np.testing.assert_allclose(
        get(bmi, pore_water("bromide")), 100 * erfc(depth / np.sqrt(4 * DIFFUSIVITY * DAY)), atol=0.1
    )
    taken_up = POROSITY * 100 * np.sqrt(4 * DIFFUSIVITY * DAY / np.pi)
    assert -get(bmi, flux("bromide"))[0] * DAY == pytest.approx(taken_up, rel=1e-3)
    assert get(bmi, inventory("br"))[0] == pytest.approx(taken_up, rel=1e-3)


def test_irrigation_alone_relaxes_each_depth_at_its_own_rate():
    still = {"burial_velocity": 0, "diffusivity": "1e-20 m2 s-1", "irrigation": "100 yr-1"}
    bmi, depth = simple(time={"step": "10 min"}, parameters=still)
    put(bmi, water("bromide"), 100)
    bmi.update_until(5 * DAY)
    expected = 100 * -np.expm1(-100 * np.exp(-depth / 0.02) * 5 * DAY / YEAR)
    np.testing.assert_allclose(get(bmi, pore_water("bromide")), expected, atol=0.05)


def test_a_finite_cell_is_drawn_down_like_a_stirred_solution():
    """Carslaw and Jaeger's well-stirred fluid on a half-space."""
    bmi, _ = simple(time={"step": "2 min"}, parameters={"burial_velocity": 0})
    put(bmi, water("bromide"), 100)
    put(bmi, THICKNESS, 0.005)
    bmi.update_until(DAY)
    x = POROSITY * np.sqrt(DIFFUSIVITY * DAY) / 0.005
    assert 100 + get(bmi, flux("bromide"))[0] * DAY / 0.005 == pytest.approx(
        100 * np.exp(x**2) * erfc(x), rel=2e-3
    )
