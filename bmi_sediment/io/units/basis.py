"""What a heading or a CF name says about the thing that its unit counts."""

import re
import unicodedata

from bmi_sediment.errors import InputError, warn
from bmi_sediment.io.units.conversion import convert
from bmi_sediment.io.units.formulas import AS_BASIS, ION_AS_ELEMENT, formula_atoms, tag_of
from bmi_sediment.io.units.substance import Substance
from bmi_sediment.io.units.syntax import MASSES, counted_amount, parse_unit

_OTHER_LANGUAGES = {
    **{"[態性]窒素": " as N ", "[態性](?:リン|りん|燐)": " as P ", "[態性]硫黄": " as S "},
    **{
        "硝酸": " NO3 ",
        "アンモニ": " NH4 ",
        "(?:リン|りん|燐)酸": " PO4 ",
        "硫酸": " SO4 ",
        "窒素|氮|stickstoff|kväve": " N ",
    },
}
_WHOLE = ("NO3", "NH4", "PO4", "SO4", "CH4", "SiO2")  # laboratories also report the mass of these
_ELEMENT_SUM = re.compile("^(?:[TDS][IRDAO]?|FR|tot)([NPC]|Si)$", re.IGNORECASE)  # such as DIN and SRP
_WORD = re.compile(r"[A-Za-z][A-Za-z\d]*")


def stated_basis(name: str) -> str:
    """The element or formula in 'Nitrate as NO3', 'NO3-N' or '..._expressed_as_nitrogen'; else ""."""
    text = _spelled_out(name)
    for element, spelling in ION_AS_ELEMENT.items():
        text = spelling.sub(f" as {element} ", text)
    return next(filter(None, (tag_of(match["tag"]) for match in AS_BASIS.finditer(text))), "")


def with_basis(unit: str, name: str, substance: Substance | None, place: str) -> str:
    """The unit of the values under a heading or CF name, with the basis that the name states.

    Warns, starting with `place`, where a plain mass could count either an ion or its element.
    """
    try:
        factors = parse_unit(unit)
    except InputError:
        return unit  # converting it gives the error, in its context
    position = counted_amount(factors)
    if substance is None or position is None:
        return unit
    amount, stated = factors[position], stated_basis(name)
    is_mass = amount.symbol in MASSES
    if amount.tag:
        if stated and is_mass and _mass_ratio(stated, amount.tag, substance) not in (1, None):
            warn(f"{place}: the name counts {stated}, but the unit '{unit}' is used")
        return unit
    if stated:
        return unit if stated == substance.basis and not is_mass else f"{unit} as {stated}"
    if is_mass and substance.basis:
        named = [tag_of(_ELEMENT_SUM.sub(r"\1", word)) for word in _WORD.findall(_spelled_out(name))]
        # A name that is not understood may be that of the ion, in any language.
        unnamed = [each for each in _WHOLE if substance.basis not in named and _is_ion(each, substance)]
        for ion in filter(None, named + unnamed):
            if (ratio := _mass_ratio(substance.basis, ion, substance)) not in (1, None):
                warn(
                    f"{place}: '{unit}' is read as the mass of {substance.basis}, which gives {ratio:.3g} "
                    f"times the moles that a mass of {ion} would; write the unit as "
                    f"'{unit} as {substance.basis}' or '{unit} as {ion}'"
                )
                break
    return unit


def _is_ion(formula: str, substance: Substance) -> bool:
    """Organic nitrogen has the formula of ammonia, but no charge."""
    is_same = substance.atoms == formula_atoms(formula) or formula[:2] == "Si" or bool(substance.charge)
    return is_same and (formula != "CH4" or "O" not in substance.atoms)


def _spelled_out(name: str) -> str:
    text = unicodedata.normalize("NFKC", name[:1000]).replace("−", "-").replace("–", "-")
    for pattern, english in _OTHER_LANGUAGES.items():
        text = re.sub(pattern, english, text)
    return re.sub(r"\[(\w+)\]\d?[-+]?", r"\1", text)  # archives write [NO3]-


def _mass_ratio(first: str, second: str, substance: Substance) -> float | None:
    """Grams of the second per gram of the first; None unless both measure the substance."""
    try:
        return convert(1.0, f"g {first}", f"g {second}", substance)
    except InputError:
        return None
