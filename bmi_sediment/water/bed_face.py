"""The bed's side of a column whose sediment is another component: the BMI variables that they exchange."""

from dataclasses import replace

import numpy as np

from bmi_sediment.errors import InputError
from bmi_sediment.model.variables import FLUX, LARGEST, Input, Variable
from bmi_sediment.network.network import CONCENTRATION
from bmi_sediment.water.chemistry import bmi_word, profile_variable
from bmi_sediment.water.conversion import Conversion
from bmi_sediment.water.pelagic import Pelagic

_ROUNDING = 1e-12


class BedFace:
    """Converts between the water's own variables and the solutes and solids that a sediment exchanges."""

    def __init__(self, pelagic: Pelagic, bed_erodes: bool) -> None:
        if bed_erodes:
            pelagic.mapping.require_erosion()
        mapping = pelagic.mapping if bed_erodes else replace(pelagic.mapping, erosion={})
        self._conversion = conversion = Conversion(mapping, list(pelagic.profiles))
        self.solutes, self.solids = conversion.solutes, conversion.solids
        self._is_part, self._has_returns = conversion.parts > 0, bool(pelagic.mapping.returns)

    def inputs(self) -> list[Input]:
        """Each solute's upward flux, how much of each solid's deposition the bed took, and any erosion."""

        def flux(name: str, short: str, meaning: str, lowest: float) -> Input:
            return Input(
                Variable(name, short, FLUX, meaning, is_mean=True), f"bed.{short}", valid=(lowest, LARGEST)
            )

        upward = "sea_bottom_surface_{}__upward_mole_flux"
        removal = "sea_bottom_water_{}__removal_mole_flux"
        erosion = "sea_bottom_surface_{}__erosion_mole_flux"
        return [
            flux(name.format(bmi_word(each)), f"{each}_{ending}", f"{_words(each)} {meaning}", lowest)
            for substances, name, ending, meaning, lowest in (
                (self.solutes, upward, "flux", "from the bed", -LARGEST),
                (self.solids, removal, "removal", "that the bed took", 0.0),
                (self._conversion.eroded, erosion, "erosion", "eroded from the bed", 0.0),
            )
            for each in substances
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

    def offer(self, values: np.ndarray, settling: np.ndarray) -> np.ndarray:
        """The outputs, in their order, from each variable's value and flux at the bed."""
        return np.concatenate([self._conversion.seen @ values, settling @ self._conversion.parts])

    def gain(self, fluxes: np.ndarray, settling: np.ndarray) -> np.ndarray:
        """Each variable's, in its unit times m s-1, under these inputs."""
        first, second = len(self.solutes), len(self.solutes) + len(self.solids)
        upward, taken, eroded = fluxes[:first], fluxes[first:second], fluxes[second:]
        conversion = self._conversion
        offered = settling @ conversion.parts
        if (excess := taken > offered * (1 + _ROUNDING)).any():
            solid = int(excess.argmax())
            raise InputError(
                f"the bed takes {taken[solid]:g} {FLUX} of {self.solids[solid]}, but only {offered[solid]:g} "
                "settles; set the removal before every step"
            )
        # A particle leaves whole, and the parts of it that the bed did not take come back.
        share = taken / np.where(offered > 0, offered, 1.0)
        leaving = settling * (self._is_part * share).max(axis=1, initial=0.0)
        gain = conversion.released @ upward - leaving
        if self._has_returns:
            gain += conversion.returned @ np.maximum(leaving @ conversion.parts - taken, 0.0)
        return gain + conversion.resuspended @ eroded if eroded.size else gain


def _words(substance: str) -> str:
    return substance.replace("_", " ")
