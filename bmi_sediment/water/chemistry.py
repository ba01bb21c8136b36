"""The built-in networks of the water, and what their substances are to a bed and to users."""

from collections.abc import Mapping
from functools import cache
from pathlib import Path

from bmi_sediment.io.units import Substance
from bmi_sediment.model.variables import Variable
from bmi_sediment.network.chemistry import ALKALINITY
from bmi_sediment.network.laws import Term, base_units
from bmi_sediment.network.network import CONCENTRATION, Network, Species, bmi_spelling
from bmi_sediment.network.schema import read_spec
from bmi_sediment.solver.problem import forcing
from bmi_sediment.water.mapping import HostMapping

GAS = "dinitrogen"
PLANKTON = ("phytoplankton", "zooplankton")  # solved for as formula units, and shown as carbon
_ELEMENTS = ("carbon", "nitrogen", "phosphorus")
_ERODED_AS_THEY_ARE = (
    *(f"inert_{element}" for element in _ELEMENTS),
    *(
        "manganese_oxide",
        "iron_hydroxide",
        "iron_sulfide",
        "pyrite",
        "elemental_sulfur",
        "mineral_phosphorus",
    ),
)
# For each of the water's substances, the moles that it gains per mole of the bed's eroded solids.
# What the water has no place for, such as crystalline iron or opal, leaves with the grains. Mobile P
# dissolves, so that a storm does not rid a lake of it.
_EROSION = {
    **{f"organic_{each}": {f"labile_{each}": 1.0, f"refractory_{each}": 1.0} for each in _ELEMENTS},
    **{name: {name: 1.0} for name in _ERODED_AS_THEY_ARE},
    "ammonium": {"adsorbed_ammonium": 1.0},
    "phosphate": {"adsorbed_phosphate": 1.0, "slow_phosphate": 1.0, "vivianite": 2.0},
    "iron": {"adsorbed_iron": 1.0, "vivianite": 3.0},
    ALKALINITY: {"adsorbed_iron": 2.0, "vivianite": 4.0},
}


def plankton_network(bed_erodes: bool = False, of_lake: bool = False) -> Network:
    return _network("lake.yaml" if of_lake else "plankton.yaml", *(["suspended.yaml"] if bed_erodes else []))


@cache
def _network(*files: str) -> Network:
    surroundings = {
        "light": Term(forcing("light"), base_units("W m-2")[1]),
        "optical_thickness": Term(forcing("optical_thickness")),
        "temperature": Term(forcing("temperature")),
    }
    return Network("plankton", read_spec(files, Path(__file__).parent, {}, None), surroundings)


def held_species(network: Network) -> dict[str, Species]:
    return {name: each for name, each in network.species.items() if each.stays}


def own_mapping(network: Network, species: Mapping[str, Species]) -> HostMapping:
    """For water that holds these species, which have the bed's names."""
    solutes = {name: {name: 1.0} for name, each in species.items() if each.spec.phase == "solute"}
    settling = {name: {name: 1.0} for name in species if f"{name}_sinking" in network.spec.parameters}
    has_suspended = "pyrite" in species
    erosion = {name: solids for name, solids in _EROSION.items() if has_suspended and name in species}
    return HostMapping(solutes, solutes, settling, {}, network.budgets(), erosion=erosion)


def profile_variable(substance: str) -> Variable:
    """A substance in the water. One that a built-in network knows can be given by mass."""
    species = plankton_network(bed_erodes=True).species.get(substance)
    species = species or plankton_network(of_lake=True).species.get(substance)
    return Variable(
        f"sea_water_{bmi_word(substance)}__mole_concentration",
        substance,
        CONCENTRATION,
        f"{shown_meaning(species) if species else substance.replace('_', ' ')} in the water",
        by_layer=True,
        standard_name=species.spec.standard_name if species else None,
        substance=shown_substance(species) if species else None,
    )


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
