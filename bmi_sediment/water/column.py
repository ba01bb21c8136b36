"""A 1-D water column under prescribed weather, with built-in plankton or any FABM model."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from bmi_sediment.errors import InputError, Mistakes
from bmi_sediment.io.netcdf.restart import Restart
from bmi_sediment.io.paths import config_path
from bmi_sediment.io.quantities import resolve
from bmi_sediment.io.units import quantity
from bmi_sediment.io.yaml_files import unknown_name
from bmi_sediment.model.base import Model
from bmi_sediment.model.case import Case
from bmi_sediment.model.config import WaterConfig
from bmi_sediment.model.variables import FLUX, LARGEST, Budget, Input, Variable, inventory_variable
from bmi_sediment.network.network import CONCENTRATION
from bmi_sediment.sediment.currents import STRESS
from bmi_sediment.sediment.inputs import PHYSICAL_INPUTS
from bmi_sediment.sediment.modules import may_erode
from bmi_sediment.water import physics
from bmi_sediment.water.acidity import BOTTOM_PH, ph_of
from bmi_sediment.water.bed_face import BedFace
from bmi_sediment.water.chemistry import bmi_word, plankton_network
from bmi_sediment.water.pelagic import Pelagic, Surroundings, Water
from bmi_sediment.water.plankton import Plankton
from bmi_sediment.water.waves import bed_stress
from bmi_sediment.water.weather import WEATHER

# The ways in which a total changes: the end of its BMI name, and its meaning.
GAINS = {
    "bed": ("bed_mole_flux", "from the bed"),
    "load": ("load_mole_flux", "from the land"),
    "flushing": ("flushing_mole_flux", "from the open sea"),
    "air": ("air_mole_flux", "from the air"),
    "reactions": ("z_integral_of_reaction_rate", "from reactions that make a gas"),
    "model": ("source_mole_flux", "from the FABM model's own sources, in the water and at its surface"),
    "repair": ("repair_mole_flux", "from raising negative values to their minimum"),
}


def gain_name(total: str, kind: str) -> str:
    return f"sea_water_{total}~total__{GAINS[kind][0]}"


class WaterColumn(Model):
    """A step is: exchange with the bed, loads and flushing, reactions, and then mixing and sinking."""

    optional_sections = ("load", "bed")

    def __init__(self, case: Case) -> None:
        super().__init__(case)
        config = case.water
        if self.columns.size != 1:
            raise InputError("columns: a water column has one column of sediment beneath it; remove the key")
        depth = config.amount("depth", "m")
        self.layer_faces, self._thickness = np.linspace(0.0, depth, config.layers + 1), depth / config.layers
        pycnocline = depth / 2 if config.pycnocline_depth is None else config.amount("pycnocline_depth", "m")
        below = 2 * (self.layer_depths - pycnocline) / config.amount("pycnocline_thickness", "m")
        self._above = (1 - np.tanh(below)) / 2  # each layer's share of surface water
        self._mixing = [config.amount(key, "m2 s-1", True) for key in ("mixing", "background_mixing")]
        self._clear = config.amount("attenuation", "m-1", True)
        self._flushing = config.amount("flushing_rate", "s-1", True) * self._above
        self._current, self._fetch = (
            config.amount("current", "m s-1", True),
            config.amount("fetch", "m", True),
        )
        bed_erodes = may_erode(case)
        self.pelagic = pelagic = self._open_pelagic(config, bed_erodes)
        self._content, self._bed = pelagic.content, BedFace(pelagic, self._thickness, self.step, bed_erodes)
        loads, self._loaded = self._loads(config.load)
        with Mistakes() as mistakes:
            with mistakes.noted(prefix="water_column."):
                sections = {"weather": config.weather, "load": config.load}
                self.declare_inputs([*WEATHER, *loads, *self._bed.inputs()], sections)
            self._open_sea = self._concentrations(config.open_sea, "open_sea", pelagic.open_sea)
        self._kinds = ["bed", "load", "flushing", *pelagic.gains]
        self._means, self._sums = np.zeros((2, len(self._kinds), len(self._content)))
        self._draft: tuple[Water, np.ndarray] | None = None
        self._initial = config.initial
        self._declare_outputs(bool(loads))

    def _open_pelagic(self, config: WaterConfig, bed_erodes: bool) -> Pelagic:
        if config.fabm is not None:
            from bmi_sediment.water.fabm import FabmPelagic

            return FabmPelagic(config, self.case.folder, self.layer_depths, self._thickness)
        if config.mapping is not None or config.dependencies:
            raise InputError("water_column: 'mapping' and 'dependencies' go with 'fabm', which is not given")
        salinity = config.weather.get("salinity", WEATHER[2].default)
        at_start = resolve(salinity, "1e-3", "water_column.weather.salinity", self.frame).at(0.0).item()
        return Plankton(config.parameters, self.frame, config.layers, self._thickness, at_start, bed_erodes)

    def _substance(self, name: str, section: str) -> tuple[int, Variable, float]:
        """The row of a substance that users may give, its variable, and its mmol m-3 per unit of the row."""
        known = {
            variable.short: (row, variable, factor)
            for row, (variable, factor) in enumerate(self.pelagic.profiles.values())
            if variable.name.endswith("__mole_concentration")
        }
        if name not in known:
            raise InputError(f"water_column.{section}: {unknown_name('key', name, known)}")
        return known[name]

    def _loads(self, given: Mapping[str, Any]) -> tuple[list[Input], np.ndarray]:
        """An input for each load in the config, and the matrix from mmol of loads to rows of the state."""
        inputs, matrix = [], np.zeros((len(self.pelagic.profiles), len(given)))
        for column, name in enumerate(given):
            row, profile, factor = self._substance(name, "load")
            variable = Variable(
                f"sea_surface_water_{bmi_word(name)}__load_mole_flux",
                f"{name}_load",
                FLUX,
                f"{name.replace('_', ' ')} from the land",
                is_mean=True,
                substance=profile.substance,
            )
            inputs.append(Input(variable, f"load.{name}", valid=(0, LARGEST), plausible=(0, 1)))
            matrix[row, column] = 1 / factor
        return inputs, matrix

    def _concentrations(self, given: Mapping[str, Any], section: str, defaults: np.ndarray) -> np.ndarray:
        values = defaults.copy()
        for name, spec in given.items():
            (row, variable, factor), key = self._substance(name, section), f"water_column.{section}.{name}"
            values[row] = quantity(spec, CONCENTRATION, key, variable.substance) / factor
            if values[row] < self.pelagic.lowest[row]:
                raise InputError(f"{key}: must not be negative, but is {spec}")
        return values

    def start(self) -> None:
        initial = self._initial
        if not isinstance(initial, str | dict | None):
            raise InputError(
                f"water_column.initial: give concentrations or a restart file, not {initial!r:.60}"
            )
        values = self._concentrations(initial if isinstance(initial, dict) else {}, "initial", self._open_sea)
        weather, layers = self.inputs.during(0.0, 0.0)[: len(WEATHER), 0], self._above.size
        surroundings = self._surroundings(weather, np.zeros(layers), 0.0)
        self._show(self.pelagic.describe(np.tile(values[:, None], layers), surroundings), weather.copy())
        if isinstance(initial, str):
            try:
                self.load(config_path(initial, self.case.folder))
            except InputError as error:
                raise InputError(f"water_column: {error}") from None

    def _temperature(self, weather: np.ndarray) -> np.ndarray:
        return weather[1] + (weather[0] - weather[1]) * self._above

    def _surroundings(self, weather: np.ndarray, attenuation: np.ndarray, time: float) -> Surroundings:
        _, _, salinity, light, wind_speed = weather.tolist()
        in_layers = physics.light_in_layers(light, attenuation, self._clear, self._thickness)
        return Surroundings(time, self._temperature(weather), in_layers, light, salinity, wind_speed)

    def _take_step(self, inputs: np.ndarray, start: float, end: float) -> None:
        water = self._draft[0] if self._draft else replace(self._water, values=self._water.values.copy())
        step, values, first_of_bed = end - start, water.values, len(WEATHER) + self._loaded.shape[1]
        weather = inputs[: len(WEATHER), 0].copy()
        self._draft = water, weather
        from_bed = self._bed.exchange(water, inputs[first_of_bed:, 0], step)
        from_land = self._loaded @ inputs[len(WEATHER) : first_of_bed, 0] * step
        values[:, 0] += from_land / self._thickness
        from_sea = physics.flush(values, self._open_sea, -np.expm1(-step * self._flushing)) * self._thickness
        self._sums[:3] += np.array([from_bed, from_land, from_sea]) @ self._content.T
        surroundings = self._surroundings(weather, water.attenuation, start)
        self._sums[3:] += self.pelagic.react(water, surroundings, step)
        mixing = physics.mixing_between(surroundings.temperature, self._thickness, *self._mixing)
        physics.transport(values, mixing, water.sinking, self._thickness, step)

    def _commit(self, elapsed: float) -> None:
        assert self._draft is not None
        self._show(*self._draft)
        self._means[...] = self._sums / elapsed
        self._discard()

    def _discard(self) -> None:
        self._draft, self._sums[...] = None, 0.0

    def _show(self, water: Water, weather: np.ndarray) -> None:
        """Make this the state, and work out what the bed sees of it."""
        self._water, self._weather = water, weather
        _, _, salinity, _, _ = weather
        physical = [self._temperature(weather)[-1], salinity, self._thickness, self.stress_under(weather)]
        self._at_bed = np.concatenate([physical, self._bed.offer(water)])

    def stress_under(self, weather: np.ndarray) -> float:
        """On the bed, in Pa."""
        _, _, _, _, wind_speed = weather[: len(WEATHER)].tolist()
        return bed_stress(wind_speed, self._current, self.layer_faces[-1], self._fetch)

    def _declare_outputs(self, has_loads: bool) -> None:
        physical = [replace(each.variable, is_mean=False) for each in (*PHYSICAL_INPUTS, STRESS)]
        for row, variable in enumerate([*physical, *self._bed.outputs()]):
            self.declare_output(variable, lambda row=row: self._at_bed[row : row + 1])  # type: ignore[misc]
        at_bed = [variable.short.removeprefix("bottom_") for variable in (*physical, *self._bed.outputs())]
        if {"inorganic_carbon", "alkalinity"} <= set(at_bed):
            depth = self.layer_faces[-1]
            self.declare_output(BOTTOM_PH, lambda: ph_of(dict(zip(at_bed, self._at_bed, strict=True)), depth))
        temperature = Variable(
            "sea_water__temperature",
            "temperature",
            "degC",
            "temperature of the water",
            by_layer=True,
            standard_name="sea_water_temperature",
        )
        self.declare_output(temperature, lambda: self._temperature(self._weather)[:, None])
        for row, (variable, factor) in enumerate(self.pelagic.profiles.values()):
            self.declare_output(variable, lambda row=row, by=factor: by * self._water.values[row, :, None])  # type: ignore[misc]
        totals = tuple(self.pelagic.mapping.totals)
        changes = {
            "bed": totals,
            "load": totals if has_loads else (),
            "flushing": totals if self._flushing.any() else (),
            **self.pelagic.gains,
        }
        for index, total in enumerate(totals):
            self._declare_budget(index, total, [kind for kind in self._kinds if total in changes[kind]])

    def _declare_budget(self, index: int, total: str, kinds: list[str]) -> None:
        inventory = inventory_variable("sea_water", total, "water")
        content = self._content[index] * self._thickness
        self.declare_output(inventory, lambda: (content @ self._water.values).sum(keepdims=True))
        for kind in kinds:
            meaning = f"{total} gained {GAINS[kind][1]}"
            mean = self._means[self._kinds.index(kind), index : index + 1]
            variable = Variable(
                gain_name(total, kind), f"total_{total}_from_{kind}", FLUX, meaning, is_mean=True
            )
            self.declare_output(variable, mean.copy)
        self.budgets[total] = Budget(inventory.name, {gain_name(total, kind): 1.0 for kind in kinds})

    def identity(self) -> dict[str, Any]:
        suspended = plankton_network(bed_erodes=True).species.keys() - plankton_network().species.keys()
        return super().identity() | {
            "variables": [name for name in self.pelagic.profiles if name not in suspended]
        }

    def read(self, path: Path) -> Restart:
        """Suspended solids are the last rows, and only the water above a bed that erodes has them."""
        restart, rows = super().read(path), len(self.pelagic.profiles)
        for name in {"values", "sinking"} & restart.arrays.keys():
            stored = np.atleast_2d(restart.arrays[name])
            if name == "values" and stored[rows:].any():
                raise InputError(f"{path} holds eroded solids; give parameters.erodibility, which may be 0")
            restart.arrays[name] = np.pad(stored[:rows], [(0, max(0, rows - len(stored))), (0, 0)])
        return restart

    def _stored(self) -> dict[str, np.ndarray]:
        return vars(self._water) | {"weather": self._weather, "means": self._means}

    def _restore(self, arrays: Mapping[str, np.ndarray]) -> None:
        values = arrays["values"]
        is_negative = values.min(axis=1) < self.pelagic.lowest
        if is_negative.any():
            name = list(self.pelagic.profiles)[is_negative.argmax()]
            raise InputError(f"initial: the restart file holds negative {name}")
        self._means[...] = arrays["means"]
        self._show(
            self.pelagic.resume(Water(values, arrays["sinking"], arrays["attenuation"])), arrays["weather"]
        )
