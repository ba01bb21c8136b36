"""The built-in biogeochemistry: a network like the sediment's, solved in each layer by the same solver."""

from collections.abc import Mapping
from functools import cached_property
from typing import Any

import numpy as np

from bmi_sediment.errors import Mistakes, SolverError
from bmi_sediment.io.frame import Frame
from bmi_sediment.io.units import quantity
from bmi_sediment.model.variables import Variable
from bmi_sediment.network.chemistry import ALKALINITY
from bmi_sediment.network.network import CONCENTRATION, Species
from bmi_sediment.network.parameters import parameter_values
from bmi_sediment.network.schema import Follows
from bmi_sediment.solver.batch import Batch
from bmi_sediment.solver.expression import ONE
from bmi_sediment.solver.problem import STEP, Problem, Rate, Unknown, carried, tally
from bmi_sediment.water import physics
from bmi_sediment.water.chemistry import (
    EROSION,
    GAS,
    bmi_word,
    plankton_network,
    shown_meaning,
    shown_per_mole,
    shown_substance,
)
from bmi_sediment.water.mapping import HostMapping
from bmi_sediment.water.pelagic import Pelagic, Profile, Surroundings, Water


def profile_variable(substance: str) -> Variable:
    """A substance in the water. One that the built-in network knows can be given by mass."""
    species = plankton_network(bed_erodes=True).species.get(substance)
    return Variable(
        f"sea_water_{bmi_word(substance)}__mole_concentration",
        substance,
        CONCENTRATION,
        f"{shown_meaning(species) if species else substance.replace('_', ' ')} in the water",
        by_layer=True,
        standard_name=species.spec.standard_name if species else None,
        substance=shown_substance(species) if species else None,
    )


class Plankton(Pelagic):
    def __init__(
        self,
        overrides: Mapping[str, Any],
        frame: Frame,
        layers: int,
        thickness: float,
        salinity: float,
        bed_erodes: bool,
    ) -> None:
        network, self._thickness = plankton_network(bed_erodes), thickness
        with Mistakes() as of_water, of_water.noted(prefix="water_column: "), Mistakes() as mistakes:
            self._parameters = parameter_values(network, overrides, frame, mistakes)
        held = {name: species for name, species in network.species.items() if species.stays}
        self.profiles = {
            name: Profile(profile_variable(name), shown_per_mole(species)) for name, species in held.items()
        }
        solutes = {name: {name: 1.0} for name in network.solutes}
        speeds = {name: self._parameters.get(f"{name}_sinking") for name in held}
        settling = {name: {name: 1.0} for name, speed in speeds.items() if speed is not None}
        self.mapping = HostMapping(
            solutes, solutes, settling, {}, network.budgets(), erosion=EROSION if bed_erodes else {}
        )
        self.lowest = np.array([-np.inf if name == ALKALINITY else 0.0 for name in held])
        self.open_sea = np.array([self._default(species, salinity) for species in held.values()])
        self._sinking = np.array(
            [np.full(layers, 0.0 if each is None else each[0]) for each in speeds.values()]
        )
        self._shading = self._parameters["shading"] * np.array(
            [self.profiles[name].factor * (name in ("phytoplankton", "organic_carbon")) for name in held]
        )
        self._oxygen = list(held).index("oxygen")
        escaping = {"air": network.species["oxygen"].formula, "reactions": network.species[GAS].formula}
        self.gains = {kind: tuple(formula.content) for kind, formula in escaping.items()}
        self._in_oxygen, self._in_gas = (
            np.array([formula.content.get(total, 0.0) for total in self.mapping.totals])
            for formula in escaping.values()
        )
        self._problem = Problem(
            [
                Unknown(name, ONE, scale=1 / profile.factor, signed=name == ALKALINITY)
                for name, profile in self.profiles.items()
            ],
            [Rate(each.rate, each.coefficients) for each in network.reactions],
            {GAS: carried(GAS) + STEP * tally(GAS)},
        )

    @cached_property
    def _batch(self) -> Batch:
        """Reactions are local, so to the solver each layer is a column of its own."""
        batch = Batch(self._problem, 1, self._sinking.shape[1])
        batch.constants.columns.update(self._parameters)
        return batch

    def _default(self, species: Species, salinity: float) -> float:
        spec = species.spec.bottom_water
        if isinstance(spec, Follows):
            return salinity * float(self._parameters[spec.ratio][0])
        return quantity(spec, CONCENTRATION, species.name, species.substance())

    def describe(self, values: np.ndarray, surroundings: Surroundings) -> Water:
        return Water(values, self._sinking, self._shading @ values)

    def resume(self, water: Water) -> Water:
        return Water(water.values, self._sinking, water.attenuation)

    def react(self, water: Water, surroundings: Surroundings, step: float) -> list[np.ndarray]:
        batch, values = self._batch, water.values
        batch.discard()
        batch.state.layers.set(values[:, None])
        if not batch.advance(step, np.array([surroundings.light, surroundings.temperature])):
            raise SolverError(
                f"the water column's reactions do not converge in layer {batch.failed().argmax()} "
                f"at {surroundings.time:g} s; check water_column.parameters"
            )
        values[...] = batch.draft.layers.get()[:, 0]
        water.attenuation = self._shading @ values
        gas = batch.draft.columns.get(GAS).sum() * self._thickness
        return [self._aerate(values, surroundings, step) * self._in_oxygen, -gas * self._in_gas]

    def _aerate(self, values: np.ndarray, surroundings: Surroundings, step: float) -> float:
        """Relax the top layer towards saturation. Returns the oxygen gained, in mmol m-2."""
        temperature = float(surroundings.temperature[0])
        reach = (
            physics.oxygen_transfer_velocity(temperature, surroundings.wind_speed) * step / self._thickness
        )
        deficit = physics.oxygen_saturation(temperature, surroundings.salinity) - values[self._oxygen, 0]
        gain = deficit * min(reach, 1.0)  # explicit, since mixing renews the layer
        values[self._oxygen, 0] += gain
        return gain * self._thickness
