"""Temperature, mixing, light, sinking and gas exchange in equal layers. Units are m, s and degC."""

import math

import numpy as np

from bmi_sediment.solver.jit import compiled

_BUOYANCY = 9.81 * 2e-4  # m s-2 per degC
_DAMPING_STABILITY = 1e-5  # s-2; a squared buoyancy frequency beyond this damps turbulence


@compiled
def mixing_between(temperature: np.ndarray, thickness: float, most: float, least: float) -> np.ndarray:
    """The diffusivity (m2 s-1) at the inner faces, which stratification damps."""
    stability = np.maximum(temperature[:-1] - temperature[1:], 0.0) * (_BUOYANCY / thickness)
    return least + most * (1 + stability / _DAMPING_STABILITY) ** -1.5


@compiled
def light_in_layers(surface: float, attenuation: np.ndarray, clear: float, thickness: float) -> np.ndarray:
    """At each layer's centre, from the attenuation (m-1) by what it holds and by the water itself."""
    light = np.empty(attenuation.size)
    for k in range(attenuation.size):
        half = math.exp(-(attenuation[k] + clear) * thickness / 2)
        light[k] = surface * half
        surface = light[k] * half
    return light


@compiled
def flush(state: np.ndarray, open_sea: np.ndarray, renewed: np.ndarray) -> np.ndarray:
    """Replace a share of each layer. Returns each variable's gain, summed over the layers."""
    gain = np.zeros(len(state))
    for row in range(len(state)):
        for k in range(renewed.size):
            before = state[row, k]
            state[row, k] += renewed[k] * (open_sea[row] - before)
            gain[row] += state[row, k] - before
    return gain


@compiled
def transport(
    state: np.ndarray, mixing: np.ndarray, sinking: np.ndarray, thickness: float, step: float
) -> None:
    """One implicit upwind step between a closed surface and a closed bed. Nothing turns negative."""
    layers = state.shape[1]
    ahead, solved = np.empty(layers), np.empty(layers)
    for row in range(len(state)):
        values = state[row]
        # Solving for the excess keeps rounding small beside a large background, such as sulfate's.
        floor = 0.0 if sinking[row].any() else values.min()
        down_above = up_above = kept_above = 0.0
        for k in range(layers):
            down = up = 0.0
            if k < layers - 1:
                down = (mixing[k] / thickness + max(sinking[row, k], 0.0)) * step / thickness
                up = (mixing[k] / thickness + max(-sinking[row, k + 1], 0.0)) * step / thickness
            # Written with no subtraction, or strong mixing would round away the 1 that conserves.
            kept, right = 1 + up_above * kept_above, values[k] - floor
            pivot = kept + down
            if k:
                right += down_above * solved[k - 1]
            ahead[k], solved[k] = up / pivot, right / pivot
            down_above, up_above, kept_above = down, up, kept / pivot
        below = 0.0
        for k in range(layers - 1, -1, -1):
            below = solved[k] + ahead[k] * below
            values[k] = floor + below


def oxygen_saturation(temperature: float, salinity: float) -> float:
    """In mmol m-3 (Weiss 1970)."""
    t = (temperature + 273.15) / 100
    fresh = -173.4292 + 249.6339 / t + 143.3483 * math.log(t) - 21.8492 * t
    return 44.66 * math.exp(fresh + salinity * (-0.033096 + 0.014259 * t - 0.0017 * t * t))


def oxygen_transfer_velocity(temperature: float, wind_speed: float) -> float:
    """In m s-1 (Wanninkhof 2014)."""
    t = temperature
    schmidt = 1920.4 + t * (-135.6 + t * (5.2122 + t * (-0.10939 + t * 0.00093777)))
    return 0.251 / 360_000 * wind_speed**2 * math.sqrt(660 / schmidt)
