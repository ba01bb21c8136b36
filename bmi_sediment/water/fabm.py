"""Any FABM model as the biogeochemistry of the water column, through pyfabm."""

import logging
import re
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from bmi_sediment.errors import InputError, SolverError, warn
from bmi_sediment.io.paths import config_path
from bmi_sediment.io.units import udunits
from bmi_sediment.io.yaml_files import read_text, unknown_name
from bmi_sediment.model.config import WaterConfig
from bmi_sediment.model.variables import Variable
from bmi_sediment.series.fields import DAY
from bmi_sediment.solver.jit import compiled
from bmi_sediment.water.basin import Basin
from bmi_sediment.water.chemistry import profile_variable
from bmi_sediment.water.mapping import HostMapping, mapping_beside, read_mapping
from bmi_sediment.water.pelagic import Pelagic, Profile, Surroundings, Water
from bmi_sediment.water.physics import product, sum_over

SHORTEST_STEP = 60.0  # s; a value that would turn negative even so is repaired
_NEGLIGIBLE_REPAIR = 1e-6  # in a variable's own unit
_ATTENUATION = "attenuation_coefficient_of_photosynthetic_radiative_flux"
_FROM_SURROUNDINGS = {
    "temperature": "temperature",
    "practical_salinity": "salinity",
    "wind_speed": "wind_speed",
    "downwelling_photosynthetic_radiative_flux": "light",
    "surface_downwelling_photosynthetic_radiative_flux": "surface_light",
}
_DAY_OF_YEAR = "number_of_days_since_start_of_the_year"


class FabmPelagic(Pelagic):
    """A FABM model with one pyfabm box per layer. A layer's Euler steps shorten to keep it positive."""

    def __init__(self, config: WaterConfig, folder: Path, basin: Basin) -> None:
        if config.parameters:
            raise InputError(f"water_column.parameters: set those of a FABM model in {config.fabm}")
        self._path, self._basin = config_path(config.fabm, folder), basin
        if not self._path.is_file():
            raise InputError(f"water_column.fabm: there is no file {self._path}")
        self._pyfabm = _import_pyfabm()
        # FABM reads only ASCII, from an ASCII path, so it gets a copy.
        with self._blame(InputError), tempfile.TemporaryDirectory() as scratch:
            (copy := Path(scratch, "fabm.yaml")).write_text(read_text(self._path), "ascii", "replace")
            self._model = model = self._pyfabm.Model(str(copy), shape=(basin.volumes.size,))
        if len(model.surface_state_variables):
            raise InputError(f"{self._path}: variables that live at the surface are not supported")
        variables = {each.name: each for each in model.interior_state_variables}
        self.mapping = read_mapping(config.mapping or mapping_beside(self._path), variables, folder)
        known = _substances(self.mapping)
        self.profiles = {name: known.get(name) or _as_declared(each) for name, each in variables.items()}
        self.gains = dict.fromkeys(("model", "repair"), tuple(self.mapping.totals))
        self._usual = model.interior_state[:, 0].copy()
        self._has_warned = False
        self._link_dependencies(config.dependencies)
        self._start()

    @contextmanager
    def _blame(self, kind: type[Exception]) -> Iterator[None]:
        try:
            yield
        except self._pyfabm.FABMException as error:
            raise kind(
                f"FABM, on {self._path}: {str(error).strip()} (FABM prints any details itself)"
            ) from None
        except UnicodeEncodeError:
            raise InputError("pyfabm needs a temporary folder with an ASCII path; set TMPDIR") from None

    def _link_dependencies(self, given: dict[str, float]) -> None:
        dependencies = {each.name: each for each in self._model.dependencies}
        for name in given.keys() - dependencies.keys():
            raise InputError(f"water_column.dependencies: {unknown_name('dependency', name, dependencies)}")
        basin = self._basin
        constants = {
            "depth": self._by_box(basin.centres),
            "pressure": self._by_box(basin.centres),  # dbar
            "cell_thickness": self._by_box(basin.thickness),
            "bottom_depth": self._by_box(basin.depth),
            "density": 1025.0,
            "bottom_stress": 0.0,
            "mole_fraction_of_carbon_dioxide_in_air": 420.0,
            **given,
        }
        self._varying = {}
        for name, dependency in dependencies.items():
            if name in constants:
                dependency.value = constants[name]
            elif name in _FROM_SURROUNDINGS or name == _DAY_OF_YEAR:
                dependency.value = 10.0
                self._varying[name] = dependency.value
            elif dependency.required:
                raise InputError(
                    f"{self._path} needs {name} ({dependency.units}); give a number for it under "
                    "water_column.dependencies"
                )

    def _by_box(self, values: np.ndarray) -> np.ndarray:
        """From values by column, or by layer and column."""
        return np.broadcast_to(values, self._basin.shape).flatten()

    def _start(self) -> None:
        model, volumes = self._model, self._basin.volumes
        shading = [each for each in model.interior_diagnostic_variables if each.name == _ATTENUATION]
        for diagnostic in shading:
            diagnostic.save = True
        model.cell_thickness = self._by_box(volumes)
        if not model.start():
            raise InputError(f"FABM cannot start {self._path}: {self._pyfabm.getError()}")
        self._attenuation = shading[0].value if shading else np.zeros(volumes.size)
        with self._blame(InputError):
            self._refuse_own_sediment()
            # pyfabm does not list minima, but it repairs a state to them.
            model.interior_state = -1e10
            model.check_state(repair=True)
        self.lowest = np.where(model.interior_state[:, 0] > -1e10, model.interior_state[:, 0], -np.inf)
        # pyfabm spreads the surface flux over every box's thickness, so the deeper ones are made endless.
        model.cell_thickness = self._by_box(np.vstack([volumes[:1], volumes[1:] + np.inf]))

    def _refuse_own_sediment(self) -> None:
        model = self._model
        model.interior_state = np.maximum(self._usual, 1.0)[:, None]
        model.getRates(0.0)  # some models settle their diagnostics on the first call
        without, with_bed = (
            model.getRates(0.0, False, bottom)[: len(self.profiles), -1] for bottom in (False, True)
        )
        differs = ~np.isclose(with_bed, without, rtol=1e-9, atol=0, equal_nan=True)
        if names := [name for name, has_flux in zip(self.profiles, differs, strict=True) if has_flux]:
            raise InputError(
                f"{self._path} has bottom fluxes of its own, for {', '.join(names)}, so the sea bed would be "
                "counted twice; turn the model's sediment off (ERGOM: fluff: false; SELMA: sedrate: 0, "
                "sedratepo4: 0 and no initial fl or pb)"
            )

    def _surround(self, surroundings: Surroundings) -> None:
        for name, array in self._varying.items():
            if name == _DAY_OF_YEAR:
                array[...] = surroundings.time / DAY % 365
            else:
                array.reshape(self._basin.shape)[...] = getattr(surroundings, _FROM_SURROUNDINGS[name])

    def _rates(self, time: float) -> np.ndarray:
        rates = self._model.getRates(time, True, False)[: len(self.profiles)]
        if not np.isfinite(rates).all():
            row, layer, _ = np.argwhere(~np.isfinite(rates).reshape(-1, *self._basin.shape))[0]
            raise SolverError(
                f"{self._path} gives {rates[row, layer]} as the rate of {list(self.profiles)[row]} in layer "
                f"{layer} at {time:g} s"
            )
        return rates

    def open_sea(self, salinity: np.ndarray) -> np.ndarray:
        return np.outer(self._usual, np.ones(salinity.size))

    def _water(self, values: np.ndarray) -> Water:
        sinking = np.ascontiguousarray(-self._model.get_vertical_movement()).reshape(values.shape)
        return Water(values, sinking, self._attenuation.reshape(self._basin.shape).copy())

    def describe(self, values: np.ndarray, surroundings: Surroundings) -> Water:
        self._surround(surroundings)
        self._model.interior_state = values.reshape(len(values), -1)
        with self._blame(InputError):
            self._rates(surroundings.time)
            return self._water(values)

    def react(self, water: Water, surroundings: Surroundings, step: float) -> list[np.ndarray]:
        self._surround(surroundings)
        state = self._model.interior_state
        state[...] = water.values.reshape(state.shape)
        left, gained = np.full(state.shape[1], step), np.zeros((2, *state.shape))
        with self._blame(SolverError):
            while _euler_step(
                state, self._rates(surroundings.time), self.lowest, left, SHORTEST_STEP, gained
            ):
                pass
            after = self._water(state.reshape(water.values.shape))
        water.values[...], water.sinking, water.attenuation = after.values, after.sinking, after.attenuation
        if not self._has_warned and gained[1].max() > _NEGLIGIBLE_REPAIR:
            self._has_warned = True
            name = list(self.profiles)[gained[1].max(axis=1).argmax()]
            warn(
                f"{self._path} goes on using {name} after it has run out, "
                f"at {surroundings.time:g} s; such values are raised to their minimum, which the budgets "
                "list as repair",
                RuntimeWarning,
            )
        by_layer = gained.reshape(2, *water.values.shape)
        return [product(self.content, sum_over(self._basin.volumes, each)) for each in by_layer]


@compiled
def _euler_step(
    state: np.ndarray,
    rates: np.ndarray,
    lowest: np.ndarray,
    left: np.ndarray,
    shortest: float,
    gained: np.ndarray,
) -> bool:
    """Take one Euler step in each layer, and subtract its length from the time `left` (s) to that layer.

    `gained` sums what the rates added to each variable, and what raising it to `lowest` added.
    Returns whether any layer has time left.
    """
    for k in range(left.size):
        step = left[k]
        for row in range(len(state)):
            if rates[row, k] < 0:  # nothing may lose more than half of what it has
                step = min(step, max(0.5 * (lowest[row] - state[row, k]) / rates[row, k], shortest))
        for row in range(len(state)):
            gained[0, row, k] += step * rates[row, k]
            state[row, k] += step * rates[row, k]
            if state[row, k] < lowest[row]:
                gained[1, row, k] += lowest[row] - state[row, k]
                state[row, k] = lowest[row]
        left[k] -= step
    return bool(left.max() > 0)


def _import_pyfabm() -> Any:
    try:
        import pyfabm
    except ImportError as error:
        raise InputError(
            f"water_column.fabm needs pyfabm ({error}). pip does not have it: install it with "
            "'conda install -c conda-forge pyfabm', or build it from FABM's source"
        ) from None
    if pyfabm.logger is None:  # or it prints many lines for every model
        pyfabm.logger = logging.getLogger("pyfabm")
    return pyfabm


def _substances(mapping: HostMapping) -> dict[str, Profile]:
    """The variables that are the only form of a solute or a solid. They take the sediment's name and unit."""
    forms = dict(mapping.inputs)
    for name, parts in mapping.settling.items():
        for solid, factor in parts.items():
            forms[solid] = forms.get(solid, {}) | {name: factor}
    return {
        name: Profile(profile_variable(substance), factor)
        for substance, factors in forms.items()
        for name, factor in factors.items()
        if len(factors) == 1 and len(mapping.settling.get(name, ())) < 2
    }


def _as_declared(variable: Any) -> Profile:
    """A variable that is not one of the sediment's substances. It keeps the FABM model's unit."""
    short = re.sub(r"\W", "_", variable.name)
    try:
        unit = udunits(variable.units)
    except InputError:
        unit = "1"
    name = f"sea_water_{short.lower().replace('_', '-')}__concentration"
    return Profile(
        Variable(name, short, unit, f"{variable.long_name} ({variable.units})", by_layer=True), 1.0
    )
