"""Gases that cross the water's surface. Concentrations are in mmol m-3, and temperatures in degC."""

import math

import numpy as np

from bmi_sediment.solver.jit import compiled

GASES = ("oxygen", "methane", "inorganic_carbon")  # the water's substances, in the order of the rows here
_METHANE_IN_AIR, _CARBON_DIOXIDE_IN_AIR = 1.9e-6, 420e-6  # atm
_CM_PER_HOUR = 1 / 360_000  # m s-1


def open_sea_transfer(wind_speed: np.ndarray) -> np.ndarray:
    """The transfer velocity (m s-1) at a Schmidt number of 660, after Wanninkhof (2014)."""
    return 0.251 * _CM_PER_HOUR * wind_speed**2


def sheltered_transfer(wind_speed: np.ndarray) -> np.ndarray:
    """The same for a lake, which also loses gas in a calm (Cole and Caraco 1998)."""
    in_light_wind = (2.07 + 0.215 * wind_speed**1.7) * (_CM_PER_HOUR * math.sqrt(600 / 660))
    return np.maximum(in_light_wind, open_sea_transfer(wind_speed))


@compiled
def invasion(
    dissolved: np.ndarray,
    temperature: np.ndarray,
    salinity: np.ndarray,
    transfer: np.ndarray,
    thickness: np.ndarray,
) -> np.ndarray:
    """What the water gains (mmol m-2) of the first few gases, by gas and column.

    `transfer` is the transfer velocity times the step, and `thickness` that of the water in reach, in m.
    """
    gain = np.empty(dissolved.shape)
    for column in range(temperature.size):
        saturation = _saturations(temperature[column], salinity[column])
        schmidt = _schmidt_numbers(min(temperature[column], 40.0))
        for gas in range(len(dissolved)):
            # Explicit, since mixing renews the surface.
            ventilated = min(transfer[column] * math.sqrt(660 / schmidt[gas]), thickness[column])
            gain[gas, column] = (saturation[gas] - dissolved[gas, column]) * ventilated
    return gain


@compiled
def _saturations(temperature: float, salinity: float) -> tuple[float, float, float]:
    """After Weiss (1970), Sander (2015) and Weiss (1974)."""
    t = (temperature + 273.15) / 100
    oxygen = -173.4292 + 249.6339 / t + 143.3483 * math.log(t) - 21.8492 * t
    oxygen += salinity * (-0.033096 + 0.014259 * t - 0.0017 * t * t)
    carbon_dioxide = -58.0931 + 90.5069 / t + 22.2940 * math.log(t)
    carbon_dioxide += salinity * (0.027766 - 0.025888 * t + 0.0050578 * t * t)
    return (
        44.66 * math.exp(oxygen),
        1420 * _METHANE_IN_AIR * math.exp(19 * (1 / t - 1 / 2.9815) - 0.0065 * salinity),
        1e6 * _CARBON_DIOXIDE_IN_AIR * math.exp(carbon_dioxide),
    )


@compiled
def _schmidt_numbers(t: float) -> tuple[float, float, float]:
    """Wanninkhof's (2014), for sea water. Those of fresh water would give 4% more transfer."""
    return (
        1920.4 + t * (-135.6 + t * (5.2122 + t * (-0.10939 + t * 0.00093777))),
        2101.2 + t * (-131.54 + t * (4.4931 + t * (-0.08676 + t * 0.00070663))),
        2116.8 + t * (-136.25 + t * (4.7353 + t * (-0.092307 + t * 0.0007555))),
    )
