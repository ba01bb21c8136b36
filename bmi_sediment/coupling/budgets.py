"""Budgets of the water and the bed together. What passes between the two is in none of the terms."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass

import numpy as np
from bmipy import Bmi

from bmi_sediment.bmi.base import ModelBmi
from bmi_sediment.model.base import Model
from bmi_sediment.network.chemistry import Formula
from bmi_sediment.water.variables import gain_variable


@dataclass(frozen=True)
class SystemBudget:
    """Over a step, `inventory()` changes by `gain()` times the step."""

    inventories: list[tuple[Bmi, str]]
    gains: list[tuple[Bmi, str, float]]  # mean fluxes, and their weights

    def inventory(self) -> float:
        """What is held now, in mmol m-2."""
        return _weighted_sum((component, name, 1.0) for component, name in self.inventories)

    def gain(self) -> float:
        """The net gain from outside over the last step, in mmol m-2 s-1."""
        return _weighted_sum(self.gains)


def _weighted_sum(terms: Iterable[tuple[Bmi, str, float]]) -> float:
    return sum(weight * component.get_value(name, np.empty(1)).item() for component, name, weight in terms)


def own_rain(bed: Model, total: str, from_water: Collection[str]) -> dict[str, float]:
    """The inputs of rain that only the bed's config gives, and the moles of a total in a mole of each."""
    rain = {}
    for each in bed.inputs.declared:
        name, substance = each.variable.name, each.variable.substance
        is_own = each.key.startswith("deposition.") and name not in from_water
        if is_own and substance and (moles := Formula(substance.elements).content.get(total)):
            rain[name] = moles
    return rain


def system_budgets(water: ModelBmi, sediment: ModelBmi) -> dict[str, SystemBudget]:
    """The budgets of water and sediment together, or of the water alone if the sediment keeps none."""
    budgets, bed = {}, sediment.model
    for total, own in water.model.budgets.items():
        inventories: list[tuple[Bmi, str]] = [(water, own.inventory)]
        between = gain_variable(total, "bed").name if bed.budgets else None
        gains: list[tuple[Bmi, str, float]] = [
            (water, *gain) for gain in own.gains.items() if gain[0] != between
        ]
        if total in bed.budgets:
            inventories.append((sediment, bed.budgets[total].inventory))
            gains += [
                (sediment, name, weight)
                for name, weight in bed.budgets[total].gains.items()
                if name not in water.model.inputs.rows and not name.endswith("__deposition_mole_flux")
            ]
            gains += [(sediment, *rain) for rain in own_rain(bed, total, water.model.outputs).items()]
        budgets[total] = SystemBudget(inventories, gains)
    exchanged = {*water.model.inputs.rows, *water.model.outputs}
    for total, own in bed.budgets.items():
        # The water knows nothing of such a total, so the bed's budget is the whole system's.
        is_rained_on = own_rain(bed, total, ()) != own_rain(bed, total, water.model.outputs)
        if total not in budgets and not is_rained_on and exchanged.isdisjoint(own.gains):
            budgets[total] = SystemBudget(
                [(sediment, own.inventory)], [(sediment, *gain) for gain in own.gains.items()]
            )
    return budgets
