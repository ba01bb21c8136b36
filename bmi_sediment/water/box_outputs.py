"""The outputs that a box adds to its bed's, and the budgets of the two together."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING

import numpy as np

from bmi_sediment.model.variables import FLUX, Budget, Variable
from bmi_sediment.network.network import CONCENTRATION, Species
from bmi_sediment.solver.batch import sum_layers
from bmi_sediment.water.chemistry import GAS, bmi_word, shown_meaning, shown_per_mole, shown_substance

if TYPE_CHECKING:
    from bmi_sediment.water.box import Box

# The kinds of flux: the end of the short name, the end of the BMI name, the meaning, and the budget's weight.
FROM_ABOVE, HOLDING, SETTLING, ESCAPE = range(4)
_KINDS = (
    ("from_above", "exchange_mole_flux", "that the box gains from above", 1.0),
    ("holding", "holding_mole_flux", "added to keep the box at the held value", 1.0),
    ("settling", "settling_mole_flux", "that settles from the box, on top of the config's rain", -1.0),
    ("from_box", "escape_mole_flux", "that forms in the box and escapes", -1.0),
)
KINDS = len(_KINDS)


def declare_box_outputs(model: Box) -> None:
    for name, read in model.bed.outputs.items():
        model.declare_output(model.bed.variables[name], read)
    gains: list[tuple[str, Species, float]] = []  # a flux from outside, its substance, and its weight

    def declare_flux(kind: int, row: int, species: Species) -> None:
        short, ending, meaning, weight = _KINDS[kind]
        factor = shown_per_mole(species)
        variable = Variable(
            f"sea_bottom_water_{bmi_word(species.name)}__{ending}",
            f"{species.name}_{short}",
            FLUX,
            f"{shown_meaning(species)} {meaning}",
            is_mean=True,
            substance=shown_substance(species),
        )
        model.declare_output(variable, lambda: factor * model.box_means[kind, row])
        gains.append((variable.name, species, weight / factor))

    def reader(row: int, factor: float) -> Callable[[], np.ndarray]:
        return lambda: factor * model.water[row]

    for row, (name, species) in enumerate(model.box_species.items()):
        variable = Variable(
            f"sea_bottom_water_{bmi_word(name)}__mole_concentration",
            f"bottom_{name}",
            CONCENTRATION,
            f"{shown_meaning(species)} in the box",
            standard_name=species.spec.standard_name,
            substance=shown_substance(species),
        )
        model.declare_output(variable, reader(row, shown_per_mole(species)))
        declare_flux(HOLDING if name in model.case.box.held else FROM_ABOVE, row, species)
        if name in model.link.mapping.settling:
            declare_flux(SETTLING, row, species)
    declare_flux(ESCAPE, 0, model.box_network.species[GAS])
    for each in model.inputs.declared:
        if each.key.startswith("box.load."):
            species = model.box_species[each.key.removeprefix("box.load.")]
            gains.append((each.variable.name, species, 1 / shown_per_mole(species)))
    for quantity in model.bed.budgets:
        _join_budget(model, quantity, gains)


def _join_budget(model: Box, quantity: str, gains: list[tuple[str, Species, float]]) -> None:
    of_bed = model.bed.budgets[quantity]
    content = np.array([[each.formula.content.get(quantity, 0.0)] for each in model.box_species.values()])
    inventory = Variable(
        f"sea_bottom_{quantity}~total__z_integral_of_mole_concentration",
        f"total_{quantity}_inventory_with_box",
        "mmol m-2",
        f"{quantity} held in the bed and the box",
    )
    in_bed = model.outputs[of_bed.inventory]
    model.declare_output(inventory, lambda: in_bed() + model.height * sum_layers(content * model.water))
    terms = {name: weight for name, weight in of_bed.gains.items() if name not in model.link.taken}
    for name, species, weight in gains:
        if moles := species.formula.content.get(quantity):
            terms[name] = weight * moles
    model.budgets[quantity] = Budget(inventory.name, terms)
