"""The water's side of the sea bed: what the bottom layer offers, and what it gains and loses."""

from collections.abc import Iterable, Mapping

import numpy as np

from bmi_sediment.coupling.mapping import Factors
from bmi_sediment.coupling.pelagic import Pelagic, Water, bmi_word
from bmi_sediment.coupling.plankton import profile_variable
from bmi_sediment.errors import InputError
from bmi_sediment.model.variables import FLUX, LARGEST, Input, Variable
from bmi_sediment.network.network import CONCENTRATION

_ROUNDING = 1e-12


class BedFace:
    """Converts between the water's own variables and the solutes and solids that a sediment exchanges."""

    def __init__(self, pelagic: Pelagic, thickness: float, step: float) -> None:
        mapping, self._names, self._lowest = pelagic.mapping, list(pelagic.profiles), pelagic.lowest
        self._thickness, self._step = thickness, step
        self.solutes = list(mapping.inputs)
        self.solids = list(dict.fromkeys(solid for parts in mapping.settling.values() for solid in parts))
        self._seen = _matrix(mapping.inputs, self.solutes, self._names)
        self._released = _matrix(mapping.sources, self._names, self.solutes)
        self._parts = _matrix(mapping.settling, self._names, self.solids)
        self._is_part = self._parts > 0
        self._returned = _matrix(mapping.returns, self.solids, self._names).T if mapping.returns else None

    def inputs(self) -> list[Input]:
        """Each solute's upward flux, and then how much of each solid's deposition the bed took."""

        def flux(name: str, short: str, meaning: str, lowest: float) -> Input:
            return Input(
                Variable(name, short, FLUX, meaning, is_mean=True), f"bed.{short}", valid=(lowest, LARGEST)
            )

        upward = "sea_bottom_surface_{}__upward_mole_flux"
        removal = "sea_bottom_water_{}__removal_mole_flux"
        return [
            flux(upward.format(bmi_word(each)), f"{each}_flux", f"{_words(each)} from the bed", -LARGEST)
            for each in self.solutes
        ] + [
            flux(removal.format(bmi_word(each)), f"{each}_removal", f"{_words(each)} that the bed took", 0.0)
            for each in self.solids
        ]

    def outputs(self) -> list[Variable]:
        """Each solute's concentration in the bottom layer, and then each solid's deposition."""
        return [
            Variable(
                f"sea_bottom_water_{bmi_word(each)}__mole_concentration",
                f"bottom_{each}",
                CONCENTRATION,
                f"{_words(each)} in the bottom layer",
                substance=profile_variable(each).substance,
            )
            for each in self.solutes
        ] + [
            Variable(
                f"sea_bottom_surface_{bmi_word(each)}__deposition_mole_flux",
                f"{each}_deposition",
                FLUX,
                f"{_words(each)} that settles in the next step, if the bed takes it",
            )
            for each in self.solids
        ]

    def offer(self, water: Water) -> np.ndarray:
        """The present values of the outputs, in their order."""
        return np.concatenate([self._seen @ water.values[:, -1], self._settling(water) @ self._parts])

    def _settling(self, water: Water) -> np.ndarray:
        """Each variable's flux onto the bed. It is implicit, so that a step cannot empty the layer."""
        speed = np.maximum(water.sinking[:, -1], 0.0)
        return np.maximum(water.values[:, -1], 0.0) * speed / (1 + speed * (self._step / self._thickness))

    def exchange(self, water: Water, fluxes: np.ndarray, step: float) -> np.ndarray:
        """Apply the inputs to the bottom layer over a step (s). Returns each variable's gain, times m."""
        upward, taken = fluxes[: len(self.solutes)], fluxes[len(self.solutes) :]
        settling = self._settling(water)
        offered = settling @ self._parts
        if (excess := taken > offered * (1 + _ROUNDING)).any():
            solid = int(excess.argmax())
            raise InputError(
                f"the bed takes {taken[solid]:g} {FLUX} of {self.solids[solid]}, but only {offered[solid]:g} "
                "settles; set the removal before every step"
            )
        # A particle leaves whole, and the parts of it that the bed did not take come back.
        share = taken / np.where(offered > 0, offered, 1.0)
        leaving = settling * (self._is_part * share).max(axis=1, initial=0.0)
        gain = self._released @ upward - leaving
        if self._returned is not None:
            gain += self._returned @ np.maximum(leaving @ self._parts - taken, 0.0)
        gain *= step
        before = water.values[:, -1]
        after = before + gain / self._thickness
        if (short := after < self._lowest).any():
            overdrawn = after < self._lowest - _ROUNDING * abs(before)
            if overdrawn.any():
                row = int(overdrawn.argmax())
                raise InputError(
                    f"the bed takes more {self._names[row]} than the bottom layer holds, which would leave "
                    f"{after[row]:g}; the sediment must limit its uptake by sea_bottom_water__thickness"
                )
            after[short] = self._lowest[short]
        water.values[:, -1] = after
        return gain


def _matrix(table: Mapping[str, Factors], rows: Iterable[str], columns: list[str]) -> np.ndarray:
    entries = [[table.get(row, {}).get(column, 0.0) for column in columns] for row in rows]
    return np.array(entries).reshape(len(entries), len(columns))


def _words(substance: str) -> str:
    return substance.replace("_", " ")
