"""The `water_column` section of a config, and the weather that drives the column."""

from typing import Any

from pydantic import StrictFloat

from bmi_sediment.errors import InputError
from bmi_sediment.io.units import quantity
from bmi_sediment.model.config import Entries, Layers, Section
from bmi_sediment.model.variables import Input, Variable


class WaterConfig(Section):
    depth: Any = "20 m"
    layers: Layers = 20
    pycnocline_depth: Any = None  # half the depth
    pycnocline_thickness: Any = "3 m"
    mixing: Any = "5e-3 m2 s-1"
    background_mixing: Any = "5e-6 m2 s-1"
    attenuation: Any = "0.2 m-1"
    flushing_rate: Any = 0
    weather: Entries = {}
    load: Entries = {}
    open_sea: Entries = {}
    initial: Any = None  # concentrations, or a restart file
    parameters: Entries = {}
    fabm: str | None = None
    mapping: str | None = None
    dependencies: dict[str, StrictFloat] = {}

    def amount(self, key: str, unit: str, may_be_zero: bool = False) -> float:
        value = quantity(getattr(self, key), unit, f"water_column.{key}")
        if value < 0 or (value == 0 and not may_be_zero):
            bound = "at least" if may_be_zero else "above"
            raise InputError(f"water_column.{key}: must be {bound} 0, not {getattr(self, key)}")
        return value


def _weather(
    name: str, key: str, unit: str, meaning: str, default: object, valid: tuple[float, float]
) -> Input:
    variable = Variable(name, key, unit, meaning, is_mean=True)
    return Input(variable, f"weather.{key}", default, valid=valid)


def _yearly(mean: float, amplitude: float, unit: str, peak_day: int) -> dict[str, str]:
    return {
        "mean": f"{mean} {unit}",
        "amplitude": f"{amplitude} {unit}",
        "period": "365 d",
        "peak": f"{peak_day} d",
    }


# The defaults are those of a temperate northern coast, with time 0 on 1 January.
WEATHER = (
    _weather(
        "sea_surface_water__temperature",
        "surface_temperature",
        "degC",
        "temperature above the pycnocline",
        _yearly(16, 9, "degC", 215),
        (-3, 45),
    ),
    _weather(
        "sea_deep_water__temperature",
        "deep_temperature",
        "degC",
        "temperature below the pycnocline",
        _yearly(14, 5, "degC", 240),
        (-3, 45),
    ),
    _weather("sea_water__salinity", "salinity", "1e-3", "salinity of the column", 32, (0, 70)),
    _weather(
        "sea_surface_radiation~photosynthetic__energy_flux",
        "light",
        "W m-2",
        "photosynthetically active radiation just below the surface",
        _yearly(65, 40, "W m-2", 172),
        (0, 1000),
    ),
    _weather(
        "sea_surface_air_flowing__speed", "wind_speed", "m s-1", "wind speed at 10 m", "5 m s-1", (0, 100)
    ),
)
