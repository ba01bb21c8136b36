"""Split a unit, as the field types it, into factors that UDUNITS reads correctly."""

import re
import unicodedata
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import cf_units

from bmi_sediment.errors import InputError
from bmi_sediment.io.units.formulas import AS_BASIS, DRY, ION_AS_ELEMENT, tag_of

MAX_UNIT_LENGTH = 100
EQUIVALENT = "equivalent"
_PREFIXES = ("", "k", "c", "m", "u", "n", "p")
MOLES = {prefix + "mol" for prefix in _PREFIXES}
MASSES = {prefix + "g" for prefix in _PREFIXES} | {"Mg", "t"}
LITRES = {"L", "mL", "uL"}
_MOLAR = {"M": "mol", "mM": "mmol", "uM": "umol", "UM": "umol", "nM": "nmol", "pM": "pmol"}
_EQUIVALENTS = re.compile(r"(|k|m|u|n|milli|micro)(?:eq|equiv|equivalents?|val)", re.IGNORECASE)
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
    "mol": "mole moles",
    "mmol": "millimole millimoles millimol mmole",
    "umol": "micromole micromoles micromol umole",
    "hectare": "ha",
}
_SYMBOLS = {
    **{name.lower(): name for name in (*_SPELLINGS, *MOLES, *MASSES - {"Mg"}, *LITRES, "mm", "cm", "km")},
    **{other: name for name, others in _SPELLINGS.items() for other in others.split()},
}
_REWRITES = [
    (re.compile(pattern, re.IGNORECASE), replacement)
    for pattern, replacement in [
        (r"μ", "u"),
        (r"[−–]", "-"),
        (r"^(?:[o0°]/(?:oo|00)|‰)(?: ?\(?psu\)?)?$|^pss-?78$", "psu"),
        (r"\*\*", "^"),
        (r"(?<=[A-Z])_(?=\d)", ""),
        (r"\^[({]([-+]?\d+)[)}]", r"^\1"),
        (r"(?:°|\bdeg(?:rees?)?)[ _]?([CFK])(?:elsius|ahrenheit|elvin)?(?![a-z])", r"deg\1"),
        (r"(mol|moles?|g|L|(?-i:M))[ _-]?02(?![\d.])", r"\1 O2"),  # typed with a zero
        (r"(?<=[a-z])(?<!e)0(?=[2-4])", "O"),
        (r"(SO4|PO4|CO3|Fe|Mn|Ca|(?-i:S))(?:\^?[23][-+](?![\da-z])|\^?\+[23])|(SO4|PO4|CO3)-[23]", r"\1\2"),
        (r"\b([kmunp]?(?:mol|g|eq))(?=(?-i:[A-Z][A-Za-z]{1,2}\d))", r"\1 "),
        *((spelling.pattern, element) for element, spelling in ION_AS_ELEMENT.items()),
        (r"mol(?:es?)?[ _-]?(?=eq)", ""),
        (r"dry[ _-]?(?:weight|wt|mass|sediment|sed|soil)\b|\bd\.w\.?", "dry"),
        (r"^(?:wt\.? ?%|% ?(?:wt|dw|dry))(.*)", r"cg \1/g dry"),
        (r"\bper\b", "/"),
        (r"(?<=[a-z\d])[-_](?=[a-z])(?!year)", " "),
        (r"(?<=[a-z\d])[-+](?=[ /)]|$)", ""),  # the charge of an ion
    ]
]
_TOKEN = re.compile(
    r"(?P<number>(?!0\d)\d+(?:\.\d+)?(?:[eE][-+]?\d+)?)|(?P<open>\()|(?P<slash>/)|(?P<gap>[\s*·⋅.]+)"
    r"|(?P<word>\)|[%‰]|[A-Za-z_]+(?:\d+[A-Z][a-z]?)*\d*)(?:\^?(?P<power>[-+]?\d+))?"
)
_JOINED_TAG = re.compile(r"([kmunp]?(?:mol|g|eq))([A-Za-z]\w*)")


class Factor(NamedTuple):
    """One UDUNITS symbol to a power. The tag says what it counts: a formula, DRY, or nothing.

    An amount in equivalents is one in moles, followed by the factor 1 with the tag EQUIVALENT.
    """

    symbol: str
    power: int
    tag: str = ""


@lru_cache(maxsize=1024)
def parse_unit(unit: str) -> tuple[Factor, ...]:
    """The factors of a unit. Everything after a slash divides: mmol/m2 d is mmol m-2 d-1."""
    if len(unit) > MAX_UNIT_LENGTH:
        raise InputError(f"the unit '{unit[:20]}...' is longer than {MAX_UNIT_LENGTH} characters")
    text, basis = unicodedata.normalize("NFKC", unit).strip(), ""
    for pattern, replacement in _REWRITES:
        text = pattern.sub(replacement, text)
    if (stated := AS_BASIS.search(text)) and (basis := tag_of(stated["tag"])):
        text = text.replace(stated[0], "").replace("()", "").strip(" ,")
    factors = list(_factors(text, unit))
    if basis:
        position = counted_amount(factors)
        if position is None or factors[position].tag not in ("", basis):
            raise InputError(f"cannot tell what counts {basis} in the unit '{unit}'")
        factors[position] = factors[position]._replace(tag=basis)
    return tuple(factors)


def counted_amount(factors: Sequence[Factor]) -> int | None:
    """The position of the mass or moles that a unit counts, as the mg in mg/L."""
    for position, (symbol, power, tag) in enumerate(factors):
        if power > 0 and symbol in MOLES | MASSES and tag != DRY:
            return position
    return None


def _factors(text: str, unit: str) -> tuple[Factor, ...]:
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
            is_stray = factors and position == len(text) and text[token.start() - 1] != "/"  # as in 'mg/L 2'
            if not 1e-30 < float(token["number"]) < 1e30 or (is_stray and token["number"].isdigit()):
                raise unreadable
            new = [] if token["number"] == "1" else [Factor(token["number"], 1)]
        elif word == ")":
            if not outer:
                raise unreadable
            new, (factors, dividing), taggable = factors, outer.pop(), None
        elif word and (owner := _trailing_tag_owner(token, factors)) is not None:
            factors[owner] = factors[owner]._replace(tag=tag_of(word))
        elif word and taggable is not None and (tag := tag_of(word)):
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


def _trailing_tag_owner(token: re.Match, factors: list[Factor]) -> int | None:
    """The amount that a last word belongs to, as the mg in 'mg/L NO3'. In 'mg/g C' it is not the mg."""
    word, before = token["word"], token.string[: token.start()]
    if token.end() < len(token.string) or token["power"] or tag_of(word) in ("", DRY):
        return None
    owner = counted_amount(factors)
    if owner is None or factors[owner].tag or factors[-1].symbol in MOLES | MASSES:
        return None
    could_be_time = word == "H" or (word == "S" and before.isupper() and factors[-1].symbol != "L")
    return None if could_be_time or before.rstrip().endswith("/") else owner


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
    if equivalents := _EQUIVALENTS.fullmatch(name):
        moles = _SYMBOLS[equivalents[1].lower() + "mol"]
        return [Factor(moles, power), Factor("1", power, EQUIVALENT)]
    if (joined := _JOINED_TAG.fullmatch(word) or _JOINED_TAG.fullmatch(word.lower())) and tag_of(joined[2]):
        amount, *rest = _word_factors(joined[1], outer_power, unit)
        return [amount._replace(tag=tag_of(joined[2])), *rest]
    if name.lower() in ("month", "months"):
        raise InputError(f"a month has no fixed length; write '{unit}' with d or yr")
    try:
        known = cf_units.Unit(name).is_udunits()
    except ValueError:
        known = False
    if not known:
        raise InputError(f"unknown unit '{word}'" + (f" in '{unit}'" if word != unit else ""))
    return [Factor(name, power)]
