"""Split a unit, as the field types it, into factors that UDUNITS reads correctly."""

import re
import unicodedata
from functools import lru_cache
from typing import NamedTuple

import cf_units

from bmi_sediment.errors import InputError

MAX_UNIT_LENGTH = 100
DRY = "dry"
# g mol-1, IUPAC conventional values
ATOMIC_MASS = {
    "H": 1.008, "B": 10.81, "C": 12.011, "N": 14.007, "O": 15.999, "F": 18.998, "Na": 22.990,
    "Mg": 24.305, "Al": 26.982, "Si": 28.085, "P": 30.974, "S": 32.06, "Cl": 35.45, "Ca": 40.078,
    "Cr": 51.996, "Mn": 54.938, "Fe": 55.845, "Co": 58.933, "Ni": 58.693, "Cu": 63.546, "Zn": 65.38,
    "As": 74.922, "Se": 78.971, "Br": 79.904, "Sr": 87.62, "Mo": 95.95, "Cd": 112.41, "I": 126.90,
    "Ba": 137.33, "Hg": 200.59, "Pb": 207.2, "U": 238.03,
}  # fmt: skip

_PREFIXES = ("", "k", "c", "m", "u", "n", "p")
MOLES = {prefix + "mol" for prefix in _PREFIXES}
MASSES = {prefix + "g" for prefix in _PREFIXES} | {"Mg", "t"}
LITRES = {"L", "mL", "uL"}
_MOLAR = {"M": "mol", "mM": "mmol", "uM": "umol", "UM": "umol", "nM": "nmol", "pM": "pmol"}
_SPELLINGS = {
    "s": "sec secs second seconds",
    "min": "mins minute minutes",
    "h": "hr hrs hour hours",
    "d": "day days",
    "week": "wk weeks",
    "Julian_year": "a y yr yrs year years",
    "degC": "c oc celsius centigrade",
    "degF": "fahrenheit",
    "K": "kelvin degk",
    "1e-3": "psu pss ppt ‰ permil",
    "%": "percent",
    "m": "meter meters metre metres",
    "L": "liter liters litre litres",
    "g": "gram grams",
    "mg": "milligram milligrams",
    "kg": "kilogram kilograms",
    "mol": "mole moles eq",
    "mmol": "millimole millimoles millimol mmole meq",
    "umol": "micromole micromoles micromol umole ueq",
    "hectare": "ha",
}
_SYMBOLS = {
    **{name.lower(): name for name in (*_SPELLINGS, *MOLES, *MASSES - {"Mg"}, *LITRES, "mm", "cm", "km")},
    **{other: name for name, others in _SPELLINGS.items() for other in others.split()},
}
_COMMON_TAGS = "C N P S Fe Mn Si O2 N2 NO3 NO2 NH4 NH3 PO4 SO4 H2S CH4 CO2"
_TAGS = {tag.lower(): tag for tag in _COMMON_TAGS.split()} | {
    "fe2": "Fe", "fe3": "Fe", "mn2": "Mn", "so42": "SO4", "po43": "PO4", "oc": "C", "corg": "C",
    "oxygen": "O2", "nitrogen": "N", "carbon": "C", "phosphorus": "P",
    "dry": DRY, "dw": DRY, "sed": DRY, "sediment": DRY, "soil": DRY, "solid": DRY,
}  # fmt: skip
_REWRITES = [
    (re.compile(pattern, re.IGNORECASE), replacement)
    for pattern, replacement in [
        (r"μ", "u"),
        (r"[−–]", "-"),
        (r"\*\*", "^"),
        (r"(?<=[A-Z])_(?=\d)", ""),
        (r"\^[({]([-+]?\d+)[)}]", r"^\1"),
        (r"(?:°|\bdeg(?:rees?)?)[ _]?([CFK])(?:elsius|ahrenheit|elvin)?(?![a-z])", r"deg\1"),
        (r"(?:NO[23x]|NH[34]|PO4)[-_](N|P)\b", r"\1"),
        (r"dry[ _-]?(?:weight|wt|mass|sediment|sed|soil)\b|\bd\.w\.?", "dry"),
        (r"^(?:wt\.? ?%|% ?(?:wt|dw|dry))(.*)", r"cg \1/g dry"),
        (r"\bper\b", "/"),
        (r"(?<=[a-z])[-_](?=[a-z])(?!year)", " "),
        (r"(?<=[a-z\d])[-+](?=[ /)]|$)", ""),  # the charge of an ion
    ]
]
_TOKEN = re.compile(
    r"(?P<number>\d+(?:\.\d+)?(?:[eE][-+]?\d+)?)|(?P<open>\()|(?P<slash>/)|(?P<gap>[\s*·⋅.]+)"
    r"|(?P<word>\)|[%‰]|[A-Za-z_]+(?:\d+[A-Z][a-z]?)*\d*)(?:\^?(?P<power>[-+]?\d+))?"
)
_JOINED_TAG = re.compile(r"([kmunp]?(?:mol|g))(\w+)")
_ATOMS = re.compile(r"([A-Z][a-z]?)(\d*)")


class Factor(NamedTuple):
    """One UDUNITS symbol to a power. The tag says what it counts: a formula, DRY, or nothing."""

    symbol: str
    power: int
    tag: str = ""


def formula_atoms(formula: str) -> dict[str, float]:
    """Atoms in a formula such as NO3; empty if it is not a formula of known elements."""
    parts = _ATOMS.findall(formula)
    if "".join(map("".join, parts)) != formula or any(element not in ATOMIC_MASS for element, _ in parts):
        return {}
    atoms: dict[str, float] = {}
    for element, count in parts:
        atoms[element] = atoms.get(element, 0.0) + float(count or 1)
    return atoms if all(atoms.values()) else {}


@lru_cache(maxsize=1024)
def parse_unit(unit: str) -> tuple[Factor, ...]:
    """The factors of a unit. Everything after a slash divides: mmol/m2 d is mmol m-2 d-1."""
    if len(unit) > MAX_UNIT_LENGTH:
        raise InputError(f"the unit '{unit[:20]}...' is longer than {MAX_UNIT_LENGTH} characters")
    text = unicodedata.normalize("NFKC", unit).strip()
    for pattern, replacement in _REWRITES:
        text = pattern.sub(replacement, text)
    if text in ("", "-") or text.lower() in ("dimensionless", "unitless", "fraction"):
        return ()
    unreadable = InputError(f"cannot read the unit '{unit}'")
    factors: list[Factor] = []
    outer: list[tuple[list[Factor], bool]] = []
    dividing, taggable, position = False, None, 0
    while position < len(text):
        token = _TOKEN.match(text, position)
        if token is None or abs(power := int(token["power"] or 1)) > 9:
            raise unreadable
        position, word = token.end(), token["word"]
        new: list[Factor] = []
        if token["slash"]:
            dividing, taggable = True, None
        elif token["open"]:
            outer.append((factors, dividing))
            factors, dividing, taggable = [], False, None
        elif token["number"]:
            if not 1e-30 < float(token["number"]) < 1e30:
                raise unreadable
            new = [] if token["number"] == "1" else [Factor(token["number"], 1)]
        elif word == ")":
            if not outer:
                raise unreadable
            new, (factors, dividing), taggable = factors, outer.pop(), None
        elif word and taggable is not None and (tag := _tag(word)):
            amount = factors[taggable]
            factors[taggable], taggable = amount._replace(power=amount.power * power, tag=tag), None
        elif word:
            new = _word_factors(word, power, unit)
            countable = new[0].symbol in MOLES | MASSES | LITRES and not new[0].tag
            taggable = len(factors) if countable else None
        power = -abs(power) if dividing else power
        factors += [factor._replace(power=factor.power * power) for factor in new]
    if outer or text.endswith("/"):
        raise unreadable
    return tuple(factors)


def _tag(word: str) -> str:
    if word == "s":
        return ""
    return _TAGS.get(word.lower()) or (word if formula_atoms(word) else "")


def _word_factors(word: str, outer_power: int, unit: str) -> list[Factor]:
    name = word.rstrip("0123456789")
    power = int(word[len(name) :] or 1)
    if power > 9:
        raise InputError(f"cannot read '{word}' in the unit '{unit}'")
    is_area_or_volume = name == "M" and abs(power * outer_power) > 1 and unit.isupper()
    if name in _MOLAR and not is_area_or_volume:
        return [Factor(_MOLAR[name], power), Factor("L", -power)]
    if name == "Mg" and "L" not in unit.upper():  # a megagram per litre is a capitalised mg/L
        return [Factor(name, power)]
    if name.lower() in _SYMBOLS:
        return [Factor(_SYMBOLS[name.lower()], power)]
    if (joined := _JOINED_TAG.fullmatch(word) or _JOINED_TAG.fullmatch(word.lower())) and _tag(joined[2]):
        return [Factor(joined[1], 1, _tag(joined[2]))]
    if name.lower() in ("month", "months"):
        raise InputError(f"a month has no fixed length; write '{unit}' with d or yr")
    try:
        known = cf_units.Unit(name).is_udunits()
    except ValueError:
        known = False
    if not known:
        raise InputError(f"unknown unit '{word}'" + (f" in '{unit}'" if word != unit else ""))
    return [Factor(name, power)]
