"""The shear stress that wind and current put on a bed."""

import math

import numpy as np

from bmi_sediment.solver.jit import compiled
from bmi_sediment.water.physics import GRAVITY

_WATER_DENSITY, _AIR_DENSITY = 1025.0, 1.2  # kg m-3
_BED_DRAG, _WIND_DRAG = 2.5e-3, 1.3e-3
_RETURN_FLOW = 0.1  # share of the wind's stress that its current puts on the bed; assumed
_VISCOSITY = 1.2e-6  # m2 s-1
_CALM = 0.1  # m s-1


@compiled
def bed_stress(wind_speed: float, current: float, depth: float, fetch: float) -> float:
    """In Pa, from speeds in m s-1 and lengths in m. The parts add, as if they had one direction."""
    steady = (
        _WATER_DENSITY * _BED_DRAG * current**2 + _RETURN_FLOW * _AIR_DENSITY * _WIND_DRAG * wind_speed**2
    )
    if wind_speed < _CALM or not fetch:
        return steady
    height, period = wind_waves(wind_speed, depth, fetch)
    frequency = 2 * math.pi / period
    relative_depth = _relative_depth(frequency**2 * depth / GRAVITY)
    orbital_speed = frequency * height / math.sqrt(8) / math.sinh(min(relative_depth, 50))
    # Over smooth mud the waves' boundary layer is laminar, and Stokes's solution gives its stress.
    return steady + _WATER_DENSITY * orbital_speed * math.sqrt(_VISCOSITY * frequency)


@compiled
def _relative_depth(in_deep_water: float) -> float:
    """Wave number times depth, which solves x tanh(x) = its value in deep water.

    The first guess is within 5%, but the orbital speed falls exponentially with it, so Newton refines it.
    """
    root = in_deep_water / math.sqrt(math.tanh(in_deep_water))
    for _ in range(2):
        tanh = math.tanh(root)
        root -= (root * tanh - in_deep_water) / (tanh + root * (1 - tanh**2))
    return root


@compiled
def wind_waves(wind_speed: float, depth: float, fetch: float) -> tuple[float, float]:
    """The significant height (m) and the peak period (s), after Young and Verhagen (1996)."""
    length = wind_speed**2 / GRAVITY
    by_depth = math.tanh(0.493 * (depth / length) ** 0.75)
    energy = 3.64e-3 * (by_depth * math.tanh(3.13e-3 * (fetch / length) ** 0.57 / by_depth)) ** 1.74
    by_depth = math.tanh(0.331 * (depth / length) ** 1.01)
    frequency = 0.133 * (by_depth * math.tanh(5.215e-4 * (fetch / length) ** 0.73 / by_depth)) ** -0.37
    return 4 * length * math.sqrt(energy), wind_speed / (GRAVITY * frequency)


@compiled
def bed_stresses(
    wind_speed: np.ndarray, current: np.ndarray, depths: np.ndarray, fetch: np.ndarray
) -> np.ndarray:
    """For depths by bed and column. The rest is by column."""
    stresses = np.empty(depths.shape)
    for bed, column in np.ndindex(depths.shape):
        stresses[bed, column] = bed_stress(
            wind_speed[column], current[column], depths[bed, column], fetch[column]
        )
    return stresses
