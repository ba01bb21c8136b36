"""What a quantity counts: how many moles of an element, a formula or charge are in a mole of it."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from bmi_sediment.errors import InputError
from bmi_sediment.io.units.formulas import formula_atoms

_HYDROXIDE = {"O": 1, "H": 1}  # the formula that networks give alkalinity
_CHARGES = {"HCO3": 1, "CO3": 2, "CaCO3": 2, "HS": 1, "H2PO4": 1, "HPO4": 2, "PO4": 3}


@dataclass(frozen=True)
class Substance:
    """What a quantity counts, so that masses, moles and equivalents convert."""

    elements: Mapping[str, float]  # atoms per mole of the species
    basis: str  # the element or formula that a plain mass counts; "" allows none
    grain_density: float | np.ndarray | None = None  # kg m-3, for units per dry mass
    charge: float = 0.0

    @property
    def atoms(self) -> dict[str, float]:
        return {element: count for element, count in self.elements.items() if count}

    @property
    def is_alkalinity(self) -> bool:
        return self.atoms == _HYDROXIDE

    def moles_of(self, tag: str) -> float:
        """Moles of an element or formula that stand for one mole of the species."""
        atoms, held = formula_atoms(tag), self.atoms
        if self.is_alkalinity and tag in ("HCO3", "CO3", "CaCO3"):
            return 1 / _CHARGES[tag]
        # Acid and base forms differ in hydrogen, and those of carbon and silicon in oxygen too.
        ignored = {"H", "O"} if atoms.keys() & {"C", "Si"} or tag == "P2O5" else {"H"}
        counted = atoms.keys() - ignored or atoms.keys()
        ratios = {held.get(element, 0.0) / atoms[element] for element in counted}
        is_element = len(atoms) == 1 and "O" not in atoms
        if (
            len(ratios) == 1
            and 0 not in ratios
            and (is_element or tag == self.basis or counted == held.keys() - ignored)
        ):
            return ratios.pop()
        if tag == self.basis:
            return 1.0
        formula = "".join(element + (f"{count:g}" if count != 1 else "") for element, count in held.items())
        raise InputError(f"{tag} is not a measure of this substance" + (f" ({formula})" if formula else ""))

    def equivalents(self, tag: str) -> float:
        """Moles of charge in one mole of the species, which the unit may name as an ion."""
        if self.is_alkalinity:
            return 1.0
        if tag in _CHARGES:
            return _CHARGES[tag] * self.moles_of(tag)
        if not self.charge or "P" in self.atoms:  # the charge of phosphate depends on the pH
            raise InputError("the substance has no one charge; use moles, or name the ion as in 'meq HCO3/L'")
        return abs(self.charge) * (self.moles_of(tag) if tag else 1.0)


WATER = Substance({"H": 2, "O": 1}, "")  # a kilogram of it is a litre
