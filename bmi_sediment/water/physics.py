"""Mixing, light, sinking and renewal in a basin's layers. Units are m, s and degC.

Arrays end in the axes layer and column. No column's result depends on another's.
"""

import math

import numpy as np

from bmi_sediment.solver.jit import compiled

GRAVITY = 9.81  # m s-2
_DAMPING_STABILITY = 1e-5  # s-2; a squared buoyancy frequency beyond this damps turbulence


@compiled
def buoyancy(temperature: np.ndarray, salinity: np.ndarray) -> np.ndarray:
    """In m s-2. Fresh water is densest at 4 degC (Thiesen 1900), and salt moves that point down."""
    t = temperature
    lighter = (t + 288.9414) / (508929.2 * (t + 68.12963)) * (t - 3.9863) ** 2
    return GRAVITY * (lighter - salinity * (8.07e-4 + t * (-3.6e-6 + t * 5e-8)))


@compiled
def mixing_between(
    buoyancy: np.ndarray, thickness: np.ndarray, most: np.ndarray, least: np.ndarray
) -> np.ndarray:
    """The diffusivity (m2 s-1) at the inner faces, which stratification damps."""
    damping = 1 + np.maximum(buoyancy[:-1] - buoyancy[1:], 0.0) / (thickness * _DAMPING_STABILITY)
    return least + most / (damping * np.sqrt(damping))


@compiled
def light_in_layers(surface: np.ndarray, optical_thickness: np.ndarray) -> np.ndarray:
    """At each layer's centre. A layer's optical thickness is its attenuation times its thickness."""
    light = np.empty(optical_thickness.shape)
    for column in range(surface.size):
        entering = surface[column]
        for k in range(len(light)):
            half = math.exp(-optical_thickness[k, column] / 2)
            light[k, column] = entering * half
            entering = light[k, column] * half
    return light


@compiled
def renew(state: np.ndarray, other: np.ndarray, renewed: np.ndarray, volumes: np.ndarray) -> np.ndarray:
    """Replace a share of each layer with other water. Returns each row's gain, in its unit times m."""
    gain = np.zeros(other.shape)
    for row in range(len(state)):
        for k in range(len(renewed)):
            for column in range(renewed.shape[1]):
                before = state[row, k, column]
                state[row, k, column] += renewed[k, column] * (other[row, column] - before)
                gain[row, column] += (state[row, k, column] - before) * volumes[k, column]
    return gain


@compiled
def transport(
    state: np.ndarray,
    mixing: np.ndarray,
    sinking: np.ndarray,
    areas: np.ndarray,
    fill: np.ndarray,
    thickness: np.ndarray,
    step: float,
) -> None:
    """One implicit upwind step between a closed surface and closed beds. Nothing turns negative."""
    rows, layers, columns = state.shape
    ahead, solved = np.empty(layers), np.empty(layers)
    for column in range(columns):
        passing, conductance = areas[1:] * (step / thickness[column]), mixing[:, column] / thickness[column]
        for row in range(rows):
            values, speeds = state[row, :, column], sinking[row, :, column]
            # Solving for the excess keeps rounding small beside a large background, such as sulfate's.
            floor, fastest = values[0], 0.0
            for k in range(layers):
                floor, fastest = min(floor, values[k]), max(fastest, abs(speeds[k]))
            floor = 0.0 if fastest else floor
            down_above = up_above = kept_above = 0.0
            for k in range(layers):
                down = up = 0.0
                if k < layers - 1:
                    down = (conductance[k] + max(speeds[k], 0.0)) * passing[k]
                    up = (conductance[k] + max(-speeds[k + 1], 0.0)) * passing[k]
                # Written with no subtraction, or strong mixing would round away the volume that conserves.
                kept, right = fill[k] + up_above * kept_above, fill[k] * (values[k] - floor)
                share = 1 / (kept + down)
                if k:
                    right += down_above * solved[k - 1]
                ahead[k], solved[k] = up * share, right * share
                down_above, up_above, kept_above = down, up, kept * share
            below = 0.0
            for k in range(layers - 1, -1, -1):
                below = solved[k] + ahead[k] * below
                values[k] = floor + below


@compiled
def product(matrix: np.ndarray, values: np.ndarray) -> np.ndarray:
    """The matrix product, summed in order. NumPy's own rounds differently for one column and for many."""
    result = np.zeros((len(matrix), values.shape[1]))
    for row in range(len(matrix)):
        for inner in range(len(values)):
            if matrix[row, inner]:
                for column in range(values.shape[1]):
                    result[row, column] += matrix[row, inner] * values[inner, column]
    return result


@compiled
def weighted(weights: np.ndarray, values: np.ndarray) -> np.ndarray:
    """Several weighted sums of each row of values over its layers, by row, sum and column."""
    count, layers, columns = weights.shape
    result = np.zeros((len(values), count, columns))
    for row in range(len(values)):
        for each in range(count):
            for k in range(layers):
                for column in range(columns):
                    result[row, each, column] += weights[each, k, column] * values[row, k, column]
    return result


@compiled
def sum_over(weights: np.ndarray, values: np.ndarray) -> np.ndarray:
    """One such sum, by row and column."""
    return weighted(weights.reshape(1, *weights.shape), values).reshape(len(values), weights.shape[1])
