"""The temperature, mixing, light and ice of a lake. They are given, or follow from what is given."""

from collections.abc import Mapping
from dataclasses import replace

import cftime
import numpy as np

from bmi_sediment.errors import InputError
from bmi_sediment.io.dates import seconds_since
from bmi_sediment.io.frame import Frame
from bmi_sediment.io.yaml_files import unknown_name
from bmi_sediment.model.config import WaterConfig
from bmi_sediment.model.variables import Input, Variable
from bmi_sediment.series.fields import DAY, Field
from bmi_sediment.water import air, physics
from bmi_sediment.water.basin import Basin
from bmi_sediment.water.layers import Conditions
from bmi_sediment.water.reach import reach_of
from bmi_sediment.water.weather import WEATHER, share_above_pycnocline, weather_input, yearly

SECTION = "water_column."
Given = Mapping[str, np.ndarray]  # a step's inputs by column, under their keys less the section

_PROFILES = {
    "temperature": ("degC", (-3, 45)),
    "salinity": ("1e-3", (0, 70)),
    "diffusivity": ("m2 s-1", (0, 1e3)),
}
_NEEDLESS_WITH = {
    "temperature": ("weather.surface_temperature", "weather.deep_temperature", "pycnocline_thickness"),
    "salinity": ("weather.salinity",),
    "diffusivity": ("mixing",),
}
_ICE_FREE, _ICE_COVERED = 2.0, 1.0  # degC above freezing; water under ice is measured at about 1
_FREEZING_PER_SALINITY = -0.054  # degC
_LIGHT_THROUGH_ICE, _MIXING_UNDER_ICE = 0.1, 0.01  # shares; assumed


def setting(
    key: str,
    unit: str,
    meaning: str,
    default: object = 0,
    valid: tuple[float, float] = (0, 1e12),
    computed: np.ndarray | None = None,
) -> Input:
    """A key of the section itself, which in a lake may vary in time and between members."""
    variable = Variable(f"lake_water__{key}", key, unit, meaning, is_mean=True)
    return Input(variable, key, default, valid=valid, computed=computed)


class LakeWeather:
    def __init__(self, config: WaterConfig, frame: Frame, basin: Basin, area: np.ndarray) -> None:
        self._config, self._frame, self._basin, self._area = config, frame, basin, area
        self.profiles = {name: self._profile(name, spec, frame) for name, spec in config.profiles.items()}
        self._has_ice, self._surface = "ice" in config.weather, np.eye(1, basin.shape[0])

    def _profile(self, name: str, spec: object, frame: Frame) -> Field:
        from bmi_sediment.io.quantities.profiles import resolve_profiles  # slow to import

        key, basin, config = f"{SECTION}profiles.{name}", self._basin, self._config
        if name not in _PROFILES:
            raise InputError(f"{SECTION}profiles: {unknown_name('key', name, _PROFILES)}")
        if np.ptp(basin.depth):
            raise InputError(
                f"{key}: the lakes of the columns differ in depth, so they cannot share profiles"
            )
        given = {*config.model_fields_set, *(f"weather.{each}" for each in config.weather)}
        for other in given.intersection(_NEEDLESS_WITH[name]):
            raise InputError(f"{key} takes the place of {SECTION}{other}; give only one of them")
        depths = basin.centres[:, 0]
        depths = (depths[1:] + depths[:-1]) / 2 if name == "diffusivity" else depths
        return resolve_profiles(spec, _PROFILES[name][0], key, frame, depths, valid=_PROFILES[name][1])

    def _seasons(self, mean: float, amplitude: float, unit: str, peak_day: int) -> dict[str, str]:
        """Of a temperate northern lake, by the run's own calendar."""
        frame, cycle = self._frame, yearly(mean, amplitude, unit, peak_day)
        if frame.start is None:
            return cycle
        since = seconds_since(frame.start, frame.calendar)
        year = cftime.num2date(0, since, frame.calendar).year
        first, later = (
            cftime.date2num(cftime.datetime(each, 1, 1, calendar=frame.calendar), since)
            for each in (year, year + 4)
        )
        return cycle | {"period": f"{(later - first) / 4} s", "peak": f"{first + peak_day * DAY} s"}

    def inputs(self) -> list[Input]:
        surface, deep, salinity, light, wind = WEATHER
        width = np.sqrt(self._area)
        declared = [
            replace(surface, default=self._seasons(12.5, 11.5, "degC", 205)),
            replace(deep, follows=(SECTION + surface.key, np.ones(1))),
            replace(salinity, default=0),
            replace(light, default=self._seasons(65, 45, "W m-2", 172)),
            replace(wind, default="4 m s-1"),
            weather_input(
                "lake_water__temperature_increment",
                "warming",
                "degC",
                "added to all temperatures",
                0,
                (-20, 20),
            ),
            setting("mixing", "m2 s-1", "diffusivity without stratification", "5e-3 m2 s-1"),
            setting("background_mixing", "m2 s-1", "diffusivity that is added everywhere", "1.4e-7 m2 s-1"),
            setting("attenuation", "m-1", "of light, by all but plankton and detritus", "0.5 m-1"),
            # After Hanna (1990).
            setting(
                "pycnocline_depth", "m", "where surface water ends", computed=6.95 * (width / 1e3) ** 0.185
            ),
            setting("pycnocline_thickness", "m", "over which it ends", "3 m", valid=(1e-3, 1e4)),
            setting("fetch", "m", "of the wind", computed=width),
            setting("stirred_depth", "m", "at which waves lift half of what settles", "4.5 m"),
            setting("current", "m s-1", "speed of the water over the beds", "0.02 m s-1", valid=(0, 10)),
        ]
        if self._has_ice:
            declared.append(
                weather_input("lake_ice__area_fraction", "ice", "1", "share under ice", 0, (0, 1))
            )
        needless = [
            key for name in self.profiles for key in _NEEDLESS_WITH[name] if key != "pycnocline_thickness"
        ]
        return [replace(each, key=SECTION + each.key) for each in declared if each.key not in needless]

    def above_pycnocline(self, given: Given) -> np.ndarray:
        return share_above_pycnocline(self._basin, given["pycnocline_depth"], given["pycnocline_thickness"])

    def conditions(self, given: Given, start: float, end: float) -> Conditions:
        basin, even = self._basin, np.zeros(self._basin.shape)
        profiles = {name: each.mean(start, end)[:, None] for name, each in self.profiles.items()}
        if (temperature := profiles.get("temperature")) is None:
            deep = given["weather.deep_temperature"]
            temperature = deep + (given["weather.surface_temperature"] - deep) * self.above_pycnocline(given)
        temperature = temperature + given["weather.warming"]
        salinity = even + (profiles["salinity"] if "salinity" in profiles else given["weather.salinity"])
        ice = given["weather.ice"] if self._has_ice else _ice_cover(temperature[0], salinity[0])
        if "diffusivity" in profiles:
            mixing = profiles["diffusivity"] + given["background_mixing"]
        else:
            most = given["mixing"] * (1 - (1 - _MIXING_UNDER_ICE) * ice)
            buoyancy = physics.buoyancy(temperature, salinity)
            mixing = physics.mixing_between(buoyancy, basin.thickness, most, given["background_mixing"])
        return Conditions(
            temperature,
            salinity,
            mixing,
            given["weather.light"] * (1 - (1 - _LIGHT_THROUGH_ICE) * ice),
            given["attenuation"],
            given["weather.wind_speed"] * (1 - ice),
            air.sheltered_transfer(given["weather.wind_speed"]) * (1 - ice),
            _kept_by_beds(basin.bed_depths, given["stirred_depth"] * (1 - ice)),
            reach_of(basin.contact, basin, mixing, end - start),
            reach_of(self._surface, basin, mixing, end - start),
        )


def _kept_by_beds(depths: np.ndarray, stirred_depth: np.ndarray) -> np.ndarray:
    """Fresh fluff is lifted again by far weaker waves than those that erode mud. The form is assumed."""
    return 1 / (1 + (stirred_depth / depths) ** 2)


def _ice_cover(temperature: np.ndarray, salinity: np.ndarray) -> np.ndarray:
    above_freezing = temperature - _FREEZING_PER_SALINITY * salinity
    return np.minimum(np.maximum((_ICE_FREE - above_freezing) / (_ICE_FREE - _ICE_COVERED), 0.0), 1.0)
