"""Instant remineralisation: what settles goes back to the water at once, and nothing is stored."""

from functools import partial
from pathlib import Path

import numpy as np

from bmi_sediment.errors import Mistakes
from bmi_sediment.model.case import Case
from bmi_sediment.model.variables import Budget
from bmi_sediment.network.network import Network
from bmi_sediment.network.parameters import named_set, parameter_values
from bmi_sediment.sediment.equations import NETWORKS
from bmi_sediment.sediment.inputs import declared_inputs
from bmi_sediment.sediment.outputs import total_deposition, total_inventory, upward_flux
from bmi_sediment.sediment.surface import SurfaceModel

_RAIN = ("organic_carbon", "organic_nitrogen", "organic_phosphorus")


def instant_network() -> Network:
    return NETWORKS.load("instant.yaml", Path(__file__).parent)


class InstantModel(SurfaceModel):
    """Carbon takes oxygen while there is some, and otherwise releases oxygen demand."""

    def __init__(self, case: Case) -> None:
        super().__init__(case)
        config, network = self.config, instant_network()
        self.network = network
        self.given_parameters = named_set(network, config.parameter_set) | config.parameters
        with Mistakes() as mistakes:
            self.parameters = parameter_values(network, self.given_parameters, self.frame, mistakes)
            self._declare_inputs(declared_inputs(network, self.parameters))
        self._solutes, totals = list(network.solutes), network.budgets()
        upward = {name: upward_flux(species) for name, species in network.solutes.items()}
        deposited = {total: total_deposition(total) for total in totals}
        self._declare_fluxes([*upward.values(), *deposited.values()])
        self._in_rain = [[content.get(name, 0.0) for name in _RAIN] for content in totals.values()]
        for total, content in totals.items():
            inventory = total_inventory(total)
            self.declare_output(inventory, partial(np.zeros, self.columns.active.size))
            leaving = {upward[name].name: -moles for name, moles in content.items() if name in upward}
            self.budgets[total] = Budget(inventory.name, {deposited[total].name: 1.0, **leaving})

    def start(self) -> None:
        if self.case.restart_file:  # it holds nothing, so any other start is the same
            self.load(self.case.restart_file)
        else:
            self._take_step(self.inputs.during(0.0, 0.0), 0.0, self.step)
            self._commit(self.step)

    def _take_step(self, inputs: np.ndarray, start: float, end: float) -> None:
        dry = self.inputs.dry(inputs)
        wet = np.where(dry, 0.0, inputs)
        cell = np.where(dry, 1.0, wet[self._rows["bottom_water.thickness"]])
        rain = [np.maximum(wet[self._rows[f"deposition.{name}"]], 0.0) * (end - start) for name in _RAIN]
        carbon, nitrogen, phosphorus = rain
        taken_so_far = self._sums[self._solutes.index("oxygen")] / cell
        oxygen = np.maximum(wet[self._rows["bottom_water.oxygen"]] + taken_so_far, 0.0)
        # The last term keeps the uptake below what the host's cell holds.
        oxic = carbon * oxygen / (oxygen + self.parameters["oxygen_limitation"] + carbon / cell)
        released = {
            "oxygen": -oxic,
            "oxygen_demand": carbon - oxic,
            "inorganic_carbon": carbon,
            "ammonium": nitrogen,
            "phosphate": phosphorus,
            "alkalinity": nitrogen - phosphorus,
        }
        for name, amount in released.items():
            self._sums[self._solutes.index(name)] += amount
        for row, moles in enumerate(self._in_rain, len(self._solutes)):
            self._sums[row] += sum(each * amount for each, amount in zip(moles, rain, strict=True))
