"""Names, colours and units as readers expect them."""

import re

import numpy as np

from bmi_sediment.plots.results import Field
from bmi_sediment.series.fields import DAY

# Okabe and Ito's palette, which readers with any colour vision can tell apart.
BLUE, VERMILION, GREEN, PURPLE, ORANGE, SKY, BLACK = PALETTE = (
    "#0072B2",
    "#D55E00",
    "#009E73",
    "#CC79A7",
    "#E69F00",
    "#56B4E9",
    "#222222",
)
_SPECIES = {
    "oxygen": ("O$_2$", BLUE),
    "sulfide": ("ΣH$_2$S", VERMILION),
    "nitrate": ("NO$_3^-$", SKY),
    "ammonium": ("NH$_4^+$", GREEN),
    "dinitrogen": ("N$_2$", BLACK),
    "phosphate": ("PO$_4^{3-}$", PURPLE),
    "iron": ("Fe$^{2+}$", ORANGE),
    "manganese": ("Mn$^{2+}$", BLACK),
    "sulfate": ("SO$_4^{2-}$", ORANGE),
    "methane": ("CH$_4$", GREEN),
    "inorganic_carbon": ("DIC", BLACK),
    "silicate": ("Si(OH)$_4$", SKY),
    "calcium": ("Ca$^{2+}$", PURPLE),
    "organic_carbon": ("organic C", GREEN),
}
_SUPERSCRIPT = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


def is_solid(field: Field) -> bool:
    is_in_bed = field.bmi_name.startswith("sea_bottom_sediment") and "pore-water" not in field.bmi_name
    return is_in_bed and field.unit == "mmol m-3"


def species_of(name: str) -> str:
    return re.sub(r"^(bottom|water)_|_(flux|deposition)$", "", name)


def legend_entry(name: str) -> tuple[str, str | None]:
    """A short label, and the colour that the species has in every panel."""
    label, colour = _SPECIES.get(species_of(name), (species_of(name).replace("_", " "), None))
    return label + (" deposition" if name.endswith("_deposition") else ""), colour


def title_of(name: str, field: Field) -> str:
    words = name.replace("_", " ")
    if "pore-water" in field.bmi_name:
        words = f"pore-water {words}"
    elif "upward" in field.bmi_name:
        words += " out of the bed"
    elif field.in_water:
        words = f"{field.meaning.removesuffix(' of the water').removesuffix(' in the water')} in the water"
    elif field.bmi_name.startswith("sea_bottom_water"):
        words = f"bottom-water {words.removeprefix('bottom ')}"
    return words[0].upper() + words[1:]


def display_unit(field: Field, values: np.ndarray) -> tuple[float, str]:
    """A factor, and the unit that it gives."""
    largest = np.max(abs(values), initial=0.0, where=np.isfinite(values))
    factor, unit = 1.0, field.unit
    if is_solid(field):
        factor, unit = 1e-3, "µmol cm-3 solid"
    elif unit == "mmol m-3":
        factor, unit = (1e-3, "mM") if largest >= 2000 else (1.0, "µM")
    elif unit == "m s-1":
        factor, unit = 1e3 * DAY, "mm d-1"
    elif unit.endswith("s-1"):
        factor, unit = DAY, unit.removesuffix("s-1") + "d-1"
    elif unit == "m" and largest < 1:
        factor, unit = (1e3, "mm") if largest < 0.05 else (1e2, "cm")
    unit = {"degC": "°C", "1": "", "1e-3": "‰"}.get(unit, unit)
    return factor, re.sub(r"(?<=[a-z])-?\d", lambda power: power[0].translate(_SUPERSCRIPT), unit)
