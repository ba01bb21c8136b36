"""The built-in biogeochemistry: a network like the sediment's, solved in each layer by the same solver."""

from collections.abc import Mapping
from functools import cached_property

import numpy as np

from bmi_sediment.errors import SolverError
from bmi_sediment.io.units import quantity
from bmi_sediment.network.chemistry import ALKALINITY
from bmi_sediment.network.network import CONCENTRATION, Network, Species
from bmi_sediment.network.schema import Follows
from bmi_sediment.water.air import GASES
from bmi_sediment.water.basin import Basin
from bmi_sediment.water.chemistry import GAS, held_species, own_mapping, profile_variable, shown_per_mole
from bmi_sediment.water.pelagic import Pelagic, Profile, Surroundings, Water
from bmi_sediment.water.physics import product, sum_over
from bmi_sediment.water.reactor import Reactor

_SALT = "sea_salt"


class Plankton(Pelagic):
    """`parameters` have one value, or one for each column."""

    def __init__(self, network: Network, parameters: Mapping[str, np.ndarray], basin: Basin) -> None:
        self.network, self.parameters, self._basin = network, parameters, basin
        self._held = held = held_species(network)
        self.profiles = {
            name: Profile(profile_variable(name), shown_per_mole(species)) for name, species in held.items()
        }
        self.mapping, self.gases = own_mapping(network, held), GASES
        self.lowest = np.array([-np.inf if name == ALKALINITY else 0.0 for name in held])
        self._sinking = np.array(
            [np.zeros(basin.shape) + parameters.get(f"{name}_sinking", 0.0) for name in held]
        )
        self._sinking *= 1 + basin.centres / parameters.get("aggregation_depth", np.inf)
        self._shading_carbon = np.array(
            [[self.profiles[name].factor * (name in ("phytoplankton", "organic_carbon")) for name in held]]
        )
        in_gas = network.species[GAS].formula.content
        self.gains = {"reactions": tuple(in_gas)}
        self._in_gas = np.array([[in_gas.get(total, 0.0)] for total in self.mapping.totals])

    @cached_property
    def reactor(self) -> Reactor:
        """Reactions are local, so to the solver each layer is a column of its own."""
        layers, columns = self._basin.shape
        by_cell = {
            name: np.tile(each, layers if each.size > 1 else 1) for name, each in self.parameters.items()
        }
        return Reactor(self.network, list(self._held), by_cell, layers * columns)

    def open_sea(self, salinity: np.ndarray) -> np.ndarray:
        def default(species: Species) -> np.ndarray:
            spec = species.spec.bottom_water
            if isinstance(spec, Follows):
                return salinity * self.parameters[spec.ratio] + quantity(
                    spec.plus or 0, CONCENTRATION, "plus"
                )
            return np.full(salinity.size, quantity(spec, CONCENTRATION, species.name, species.substance()))

        return np.array([default(each) for each in self._held.values()])

    def salting(self, values: np.ndarray, salinity: np.ndarray) -> np.ndarray | None:
        salt = values[list(self._held).index(_SALT)]
        lacking = salinity - salt / self.parameters["chloride_per_salinity"]
        if not lacking.any():
            return None
        return np.maximum(self._in_salt[:, None] * lacking, self.lowest[:, None, None] - values)

    @cached_property
    def _in_salt(self) -> np.ndarray:
        """What each variable gains with a unit of salinity, by column."""
        fresh = np.zeros(self._basin.shape[1])
        return self.open_sea(fresh + 1) - self.open_sea(fresh)

    def _attenuation(self, values: np.ndarray) -> np.ndarray:
        carbon = product(self._shading_carbon, values.reshape(len(values), -1))
        return self.parameters["shading"] * carbon.reshape(self._basin.shape)

    def describe(self, values: np.ndarray, surroundings: Surroundings) -> Water:
        return Water(values, self._sinking, self._attenuation(values))

    def resume(self, water: Water) -> Water:
        return Water(water.values, self._sinking, water.attenuation)

    def react(self, water: Water, surroundings: Surroundings, step: float) -> list[np.ndarray]:
        values, basin = water.values, self._basin
        gas = self.reactor.advance(values.reshape(len(values), -1), surroundings._asdict(), step)
        if gas is None:
            layer = self.reactor.batch.failed().argmax() // basin.shape[1]
            raise SolverError(
                f"the water column's reactions do not converge in layer {layer} "
                f"at {surroundings.time:g} s; check water_column.parameters"
            )
        water.attenuation = self._attenuation(values)
        return [-self._in_gas * sum_over(basin.volumes, np.ascontiguousarray(gas).reshape(1, *basin.shape))]
