"""The network that the water column and the box share."""

from functools import cache
from pathlib import Path

from bmi_sediment.io.units import Substance
from bmi_sediment.network.chemistry import ALKALINITY
from bmi_sediment.network.laws import Term, base_units
from bmi_sediment.network.network import Network, Species, bmi_spelling
from bmi_sediment.network.schema import read_spec
from bmi_sediment.solver.problem import forcing

GAS = "dinitrogen"
PLANKTON = ("phytoplankton", "zooplankton")  # solved for as formula units, and shown as carbon
_ELEMENTS = ("carbon", "nitrogen", "phosphorus")
_ERODED_AS_THEY_ARE = (
    *(f"inert_{element}" for element in _ELEMENTS),
    *("manganese_oxide", "iron_hydroxide", "iron_sulfide", "pyrite", "elemental_sulfur"),
)
# For each of the water's substances, the moles that it gains per mole of the bed's eroded solids.
# Crystalline iron, mineral P, opal and carbonates are not in the water, and leave with the grains. Mobile P
# dissolves, so that a storm does not rid a lake of it.
EROSION = {
    **{f"organic_{each}": {f"labile_{each}": 1.0, f"refractory_{each}": 1.0} for each in _ELEMENTS},
    **{name: {name: 1.0} for name in _ERODED_AS_THEY_ARE},
    "ammonium": {"adsorbed_ammonium": 1.0},
    "phosphate": {"adsorbed_phosphate": 1.0, "slow_phosphate": 1.0, "vivianite": 2.0},
    "iron": {"adsorbed_iron": 1.0, "vivianite": 3.0},
    ALKALINITY: {"adsorbed_iron": 2.0, "vivianite": 4.0},
}


@cache
def plankton_network(bed_erodes: bool = False) -> Network:
    surroundings = {
        "light": Term(forcing("light"), base_units("W m-2")[1]),
        "temperature": Term(forcing("temperature")),
    }
    file = "suspended.yaml" if bed_erodes else "plankton.yaml"
    return Network("plankton", read_spec(file, Path(__file__).parent, {}, None), surroundings)


def shown_per_mole(species: Species) -> float:
    """The moles that users see for each mole that is solved for."""
    return species.formula.atoms["C"] if species.name in PLANKTON else 1.0


def shown_substance(species: Species) -> Substance:
    return Substance({"C": 1}, "C") if species.name in PLANKTON else species.substance()


def shown_meaning(species: Species) -> str:
    return species.spec.meaning + (" carbon" if species.name in PLANKTON else "")


def bmi_word(substance: str) -> str:
    """A substance as BMI names spell it: organic_carbon is carbon~organic."""
    kind, _, rest = substance.partition("_")
    if rest and kind in ("organic", "inorganic", "elemental", "adsorbed", "crystalline"):
        substance = f"{rest}~{kind}"
    return bmi_spelling(substance)
