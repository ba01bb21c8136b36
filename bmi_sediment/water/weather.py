"""The weather that drives the water column."""

import numpy as np

from bmi_sediment.model.variables import Input, Variable
from bmi_sediment.water.basin import Basin


def weather_input(
    name: str, key: str, unit: str, meaning: str, default: object, valid: tuple[float, float]
) -> Input:
    variable = Variable(name, key, unit, meaning, is_mean=True)
    return Input(variable, f"weather.{key}", default, valid=valid)


def yearly(mean: float, amplitude: float, unit: str, peak_day: int) -> dict[str, str]:
    return {
        "mean": f"{mean} {unit}",
        "amplitude": f"{amplitude} {unit}",
        "period": "365 d",
        "peak": f"{peak_day} d",
    }


# The defaults are those of a temperate northern coast, with time 0 on 1 January.
WEATHER = (
    weather_input(
        "sea_surface_water__temperature",
        "surface_temperature",
        "degC",
        "temperature above the pycnocline",
        yearly(16, 9, "degC", 215),
        (-3, 45),
    ),
    weather_input(
        "sea_deep_water__temperature",
        "deep_temperature",
        "degC",
        "temperature below the pycnocline",
        yearly(14, 5, "degC", 240),
        (-3, 45),
    ),
    weather_input("sea_water__salinity", "salinity", "1e-3", "salinity of the column", 32, (0, 70)),
    weather_input(
        "sea_surface_radiation~photosynthetic__energy_flux",
        "light",
        "W m-2",
        "photosynthetically active radiation just below the surface",
        yearly(65, 40, "W m-2", 172),
        (0, 1000),
    ),
    weather_input(
        "sea_surface_air_flowing__speed", "wind_speed", "m s-1", "wind speed at 10 m", "5 m s-1", (0, 100)
    ),
)


def share_above_pycnocline(
    basin: Basin, depth: np.ndarray | float, thickness: np.ndarray | float
) -> np.ndarray:
    """Each layer's share of surface water, for a pycnocline of this depth and thickness (m)."""
    return (1 - np.tanh(2 * (basin.centres - depth) / thickness)) / 2
