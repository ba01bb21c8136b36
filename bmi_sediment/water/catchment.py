"""What flows through a lake, and the loads that it brings. Fluxes are per area of the lake's surface."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from bmi_sediment.errors import InputError, collected_warnings
from bmi_sediment.io.frame import Frame
from bmi_sediment.io.quantities import resolve
from bmi_sediment.io.units import Substance
from bmi_sediment.io.yaml_files import unknown_name
from bmi_sediment.model.config import WaterConfig
from bmi_sediment.model.variables import FLUX, LARGEST, Input, Variable
from bmi_sediment.network.network import CONCENTRATION
from bmi_sediment.water.chemistry import bmi_word
from bmi_sediment.water.lake_weather import SECTION, Given, setting
from bmi_sediment.water.layers import Layers
from bmi_sediment.water.plankton import Plankton

Values = np.ndarray | float
TOTALS = {"total_phosphorus": Substance({"P": 1}, "P"), "total_nitrogen": Substance({"N": 1}, "N")}
WHOLE = "mmol s-1"
_FORMS = {WHOLE: "to the whole lake", FLUX: "per area of the lake", CONCENTRATION: "in the inflow"}
ONLY_AT_THE_START = (
    "it sets the beds' burial once, at the start; a scenario can set parameters.mass_accumulation"
)
_IN_ANY_RIVER = ("oxygen", "sulfate", "inorganic_carbon", "alkalinity")
_SILT_SINKING = 3e-6  # m s-1, or 100 m/yr; assumed
_CARBON_PER_ALKALINITY = 1.05  # a pH of about 7.7


class Catchment:
    def __init__(self, config: WaterConfig, frame: Frame, layers: Layers, area: np.ndarray) -> None:
        self._config, self._layers, self._area = config, layers, area
        self.mean_depth = layers.basin.fill.sum() * layers.basin.thickness
        if config.inflow is not None and config.residence_time is not None:
            raise InputError("water_column: give inflow or residence_time, not both; each fixes the other")
        has_inflow = config.inflow is not None or config.residence_time is not None
        if not has_inflow and not config.flushing_rate:
            raise InputError(
                "water_column: a whole lake needs an inflow, a residence_time or a flushing_rate"
            )
        substances = {name: each[1].substance for name, each in layers.substances.items()} | TOTALS
        for name in config.load.keys() - substances.keys():
            raise InputError(f"{SECTION}load: {unknown_name('key', name, substances)}")
        self._loads = [_load(name, spec, substances[name], frame) for name, spec in config.load.items()]
        for each in self._loads:
            if each.variable.unit == CONCENTRATION and not has_inflow:
                raise InputError(
                    f"{each.key}: a concentration needs an inflow or a residence_time to carry it"
                )
        solids = config.suspended_solids
        if isinstance(solids, Mapping) and solids.keys() - {"values", "unit"}:
            raise InputError(f"{SECTION}suspended_solids: {ONLY_AT_THE_START}")
        # Unless it is loaded, river water has what any fresh water has, but no nutrients.
        self._in_river = layers.pelagic.open_sea(np.zeros(area.size))
        loaded = {row for name in config.load for row in self._shares(name, 0.0, 1.0)}
        usual = {each[0] for name, each in layers.substances.items() if name in _IN_ANY_RIVER} - loaded
        self._in_river[[row not in usual for row in range(len(layers.names))]] = 0.0

    def _shares(self, name: str, flux: Values, inflow: Values) -> dict[int, Values]:
        """For each row of the water, its gain from one mmol of a load of this flux, in this inflow."""
        layers = self._layers
        shares: dict[str, Values] = {name: 1.0}
        if name == "alkalinity" and "inorganic_carbon" in layers.substances.keys() - self._config.load.keys():
            shares["inorganic_carbon"] = _CARBON_PER_ALKALINITY
        elif name in TOTALS and isinstance(layers.pelagic, Plankton):
            shares = dict(_forms_of(name, layers.pelagic.parameters, flux, inflow))
        elif name in TOTALS:
            shares = {"phosphate" if name == "total_phosphorus" else "nitrate": 1.0}
        places = {each: layers.substance(each, "load") for each in shares}
        return {row: shares[each] / factor for each, (row, _, factor) in places.items()}

    def inputs(self) -> list[Input]:
        flows = [
            setting("inflow", "m3 s-1", "water from the land"),
            setting("outflow", "m3 s-1", "water that leaves at the surface"),
            setting("residence_time", "s", "the lake's volume over its inflow", valid=(1, 1e13)),
            setting("flushing_rate", "s-1", "renewal of the water above the pycnocline by the open sea"),
        ]
        given = self._config.input_sections["water_column"]
        flows = [each for each in flows if each.key in given]
        flows.append(setting("suspended_solids", "kg m-3", "mineral grains in the inflow", "20 mg/L"))
        return [replace(each, key=SECTION + each.key) for each in flows] + self._loads

    def inflow(self, given: Given) -> np.ndarray:
        """In m s-1."""
        if "residence_time" in given:
            return self.mean_depth / given["residence_time"]
        return given.get("inflow", 0.0) / self._area

    def outflow(self, given: Given) -> np.ndarray:
        """In m s-1. The lake keeps its level, so any difference from the inflow is rain or evaporation."""
        return given["outflow"] / self._area if "outflow" in given else self.inflow(given)

    def grains(self, given: Given) -> np.ndarray:
        """Those of the inflow that settle before they reach the outflow, in kg m-2 s-1."""
        return given["suspended_solids"] * self.inflow(given) / (1 + self.outflow(given) / _SILT_SINKING)

    def load(self, given: Given) -> np.ndarray:
        """By variable and column, in the variable's unit times m s-1."""
        inflow = self.inflow(given)
        gain, to_flux = self._in_river * inflow, {WHOLE: 1 / self._area, FLUX: 1.0, CONCENTRATION: inflow}
        for name, each in zip(self._config.load, self._loads, strict=True):
            flux = given[each.key.removeprefix(SECTION)] * to_flux[each.variable.unit]
            for row, share in self._shares(name, flux, inflow).items():
                gain[row] += share * flux
        return gain


def _forms_of(
    total: str, values: Mapping[str, np.ndarray], flux: Values, inflow: Values
) -> dict[str, np.ndarray]:
    """The share of each substance in a load of a total."""
    if total == "total_nitrogen":
        dissolved = values["dissolved_nitrogen_share"]
        return {"nitrate": dissolved, "organic_nitrogen": 1 - dissolved}
    natural = values["river_organic_phosphorus"] * inflow
    organic = natural / (natural + flux + 1e-300)
    phosphate = (1 - organic) * values["dissolved_phosphorus_share"]
    particles = (1 - organic) * (1 - values["dissolved_phosphorus_share"])
    return {
        "dissolved_organic_phosphorus": organic,
        "phosphate": phosphate,
        "adsorbed_phosphate": particles * (1 - values["mineral_phosphorus_share"]),
        "mineral_phosphorus": particles * values["mineral_phosphorus_share"],
    }


def unit_of_form(spec: object, key: str, substance: Substance | None, frame: Frame, units: list[str]) -> str:
    """The first of these units that a quantity can be read in."""
    errors = []
    for unit in units:
        try:
            with collected_warnings():  # the reading that counts will give them
                resolve(spec, unit, key, frame, substance).close()
        except InputError as error:
            errors.append(error)
        else:
            return unit
    # A fault that is not the unit's shows under the one unit that fits.
    raise next((each for each, unit in zip(errors, units, strict=True) if unit not in str(each)), errors[0])


def _load(name: str, spec: object, substance: Substance | None, frame: Frame) -> Input:
    key = f"{SECTION}load.{name}"
    unit = unit_of_form(spec, key, substance, frame, list(_FORMS))
    ending = {WHOLE: "mole_rate", FLUX: "mole_flux", CONCENTRATION: "mole_concentration"}[unit]
    variable = Variable(
        f"lake_inflow_{bmi_word(name)}__{ending}",
        f"{name}_load",
        unit,
        f"{name.replace('_', ' ')} from the land, {_FORMS[unit]}",
        is_mean=True,
        substance=substance,
    )
    return Input(variable, key, valid=(0, LARGEST))
