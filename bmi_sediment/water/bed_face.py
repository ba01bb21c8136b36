"""The bed's side of a column whose sediment is another component: the BMI variables that they exchange."""

from dataclasses import replace

import numpy as np

from bmi_sediment.errors import InputError
from bmi_sediment.model.variables import FLUX, LARGEST, Input, Variable
from bmi_sediment.network.network import CONCENTRATION
from bmi_sediment.solver.jit import compiled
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
        conversion = self._conversion
        gain, offered, solid = _gain(
            fluxes,
            settling,
            conversion.released,
            conversion.parts,
            conversion.returned,
            conversion.resuspended,
        )
        if solid >= 0:
            raise InputError(
                f"the bed takes {fluxes[len(self.solutes) + solid]:g} {FLUX} of {self.solids[solid]}, but "
                f"only {offered[solid]:g} settles; set the removal before every step"
            )
        return gain


@compiled
def _gain(
    fluxes: np.ndarray,
    settling: np.ndarray,
    released: np.ndarray,
    parts: np.ndarray,
    returned: np.ndarray,
    resuspended: np.ndarray,
) -> tuple[np.ndarray, np.ndarray, int]:
    """Also returns what settles of each solid, and the first of which the bed takes more, or else -1."""
    (variables, solids), solutes = parts.shape, released.shape[1]
    taken, eroded = fluxes[solutes : solutes + solids], fluxes[solutes + solids :]
    gain, offered, gone, overdrawn = np.zeros(variables), np.zeros(solids), np.zeros(solids), -1
    for solid in range(solids - 1, -1, -1):
        for row in range(variables):
            offered[solid] += settling[row] * parts[row, solid]
        if taken[solid] > offered[solid] * (1 + _ROUNDING):
            overdrawn = solid
    # A particle leaves whole, and the parts of it that the bed did not take come back.
    for row in range(variables):
        for solid in range(solids):
            if parts[row, solid] > 0 and offered[solid] > 0:
                gain[row] = min(gain[row], -settling[row] * (taken[solid] / offered[solid]))
        for solid in range(solids):
            gone[solid] -= gain[row] * parts[row, solid]
    for row in range(variables):
        for solute in range(solutes):
            gain[row] += released[row, solute] * fluxes[solute]
        for solid in range(solids):
            gain[row] += returned[row, solid] * max(gone[solid] - taken[solid], 0.0)
        for solid in range(eroded.size):
            gain[row] += resuspended[row, solid] * eroded[solid]
    return gain, offered, overdrawn


def _words(substance: str) -> str:
    return substance.replace("_", " ")
