"""What a column beside the values holds, judged by its cells and its name.

Names mostly serve to show that a column is harmless, so one in an unknown language errs towards a warning.
"""

import re
from collections.abc import Callable
from enum import Enum

from bmi_sediment.io.tables.column import Column
from bmi_sediment.io.tables.headings import is_unit
from bmi_sediment.io.tables.numbers import is_missing, is_undetected, is_value, parse_number, slice_ends
from bmi_sediment.io.units import stated_basis
from bmi_sediment.io.units.formulas import names_a_substance, tag_of
from bmi_sediment.io.units.syntax import parse_unit


class Kind(Enum):
    MEASURE = "another measurement"
    DEPTH = "a depth or height that was not taken for the sample's"
    NUMBER = "unknown numbers, which may be depths or codes"
    UNIT = "units"
    SIGN = "signs such as <"
    SCHEME = "flags whose meaning is known"
    FLAG = "other flags"
    ANALYTE = "what each row measures"
    STATION = "where each row is from"
    LABEL = "unknown words"
    NOTE = "what may change within a series, but not between replicates"
    HARMLESS = "the number of a replicate, or a unit or flag of another column"


BELOW = ("<", "<=", "≤")
_UNITS_OF_DEPTH = {"m", "cm", "km", "ft", "feet", "dbar", "db", "bar", "psi", "kPa"}
_SAME_PLACE = 0.1  # degrees
# Each pattern is for whole words of a heading.
_FLAG = r"\w*flags?|q[cfv]|^q$|qual\w*|cd|status|remark codes?|.*品質.*"
_SCHEME = "seadatanet|qartod|argo"  # 1 and 2 are good, 4 is bad and 9 is missing
_UNIT = r"units?( codes?)?|uom|.*単位"
_NO_SAMPLE_DEPTH = (
    r"secchi|sichttiefe|\w+cline|(water|lake|sea) level|stage|waves?|tide|ice|snow|bot(tom)? depth"
)
_MEASURE = (
    r"[ts]|temp(erature?)?|wtr|sal(inity|t)?|psu|ph|do|t[np]|cond\w*|ec|turb\w*|chl\w*|orp|[bc]od|t?ss|\w*sat"
    r"|saturation|wind\w*|w(dir|spd)|cloud\w*|rain\w*|prec\w*|humid\w*|rh|batt\w*|sd|std\w*|err\w*|水温|塩分"
)
_NOTE = (
    r"comments?|notes?|remarks?|bemerk\w*|kommentar|observer|operator|analyst|by$|initials|cruise|ship|cast|event"
    r"|weather|wetter|season|week\w*|method|lab(oratory)?( name)?$|project|organi[sz]ation|sonde|serial|count"
    rf"|^n$|.*備考|天[候気]|{_MEASURE}|{_NO_SAMPLE_DEPTH}"
)


def kind_of(column: Column, could_be_its_unit: Callable[[str], bool]) -> Kind:
    texts, name = column.texts(), _words(column.heading.name)
    cells = [each for each in dict.fromkeys(texts) if not is_missing(each)]
    sample = cells[:200]
    numbers = [each for each in sample if is_value(each) or slice_ends(each) or is_undetected(each)]
    are_numbers = 2 * len(numbers) > len(sample)
    are_codes = len(cells) <= 10 and all(re.fullmatch(r"-?\d+(\.0)?", each) for each in cells)
    if set(cells) & {*BELOW, ">", ">="}:
        return Kind.SIGN
    if _has(f"{_FLAG}|{_SCHEME}", name) and (are_codes or not are_numbers):
        return Kind.SCHEME if _has(_SCHEME, name) else Kind.FLAG
    if _has(r"bottle|rep(licate)?|dup(licate)?", name) or (are_numbers and _has("limit|lo[dq]|mdl", name)):
        return Kind.HARMLESS
    is_unique = len(cells) == len(texts) and all(re.search(r"\d", each) for each in sample)
    if is_unique and re.fullmatch(
        r"(sample|record|row|result|activity|scan)? ?(id\w*|no|nr|number|index)?", name
    ):
        return Kind.HARMLESS if column.heading.text else Kind.NUMBER
    if are_numbers and (kind := _kind_of_numbers(column, name, sample, are_codes)):
        return kind
    # A lone capital is more likely a station than a kelvin.
    units = [
        each
        for each in sample
        if each[0] == "%" or (could_be_its_unit(each) and not re.fullmatch("[A-Z]", each))
    ]
    if not are_numbers and (units or _has(_UNIT, name)):
        return Kind.UNIT
    if _has(r"station|site|^lake|location|stn|.*(地点|測点)名?", name):
        return Kind.STATION
    says_what = (
        not are_numbers
        and all(texts)
        and any(names_a_substance(each) or stated_basis(each) for each in sample)
    )
    if says_what or _has(r"variable|param(eter)?|analyte|characteristic|.*項目名?", name):
        return Kind.ANALYTE
    if are_numbers:
        return Kind.NOTE if re.fullmatch(_NOTE, name) else Kind.NUMBER
    return Kind.NOTE if _has(_NOTE, name) or (is_unique and len(cells) > 2) else Kind.LABEL


def _kind_of_numbers(column: Column, name: str, cells: list[str], are_codes: bool) -> Kind | None:
    """None for whole numbers that its name may explain."""
    if _has("lat(itude)?|lon(gitude)?", name):
        degrees = [
            number for each in cells if (number := parse_number(each.replace(",", "."), ".")) is not None
        ]
        return Kind.STATION if degrees and max(degrees) - min(degrees) > _SAME_PLACE else Kind.NOTE
    if _has(_NO_SAMPLE_DEPTH, name):
        return Kind.NOTE if _has("depth", name) else Kind.MEASURE
    if _has("depth|height|elevation", name):
        return Kind.DEPTH
    unit = column.heading.unit()
    symbols = {each.symbol for each in parse_unit(unit)} if unit and is_unit(unit) else set()
    if symbols and not (len(symbols) == 1 and symbols <= _UNITS_OF_DEPTH):
        return Kind.MEASURE
    # A few single digits under a name such as temp_valid are flags.
    is_named = _has(_MEASURE, name) or names_a_substance(name)
    if is_named and not (are_codes and unit is None and " " in name and max(map(len, cells)) == 1):
        return Kind.MEASURE
    return Kind.NUMBER if unit or any(re.search(r"[.,]\d\d", each) for each in cells) else None


def likeness(describing: Column, other: Column) -> float:
    """Above 0 if a column of units or flags is named after the other, as flag_Temp is after T."""
    name = re.sub(rf"\b({_FLAG}|{_UNIT}|{_SCHEME}|q|odv)\b| ", "", _words(describing.heading.name))
    shorter, longer = sorted((name, _words(other.heading.bare_name).replace(" ", "")), key=len)
    if shorter and (shorter == longer or tag_of(shorter) == tag_of(longer) != ""):
        return float("inf")
    return len(shorter) if longer.startswith(shorter) and (len(shorter) > 1 or _has(_MEASURE, name)) else 0


def _words(heading: str) -> str:
    return " ".join(re.findall(r"[^\W_]+", re.sub("(?<=[a-z])(?=[A-Z][a-z])", " ", heading).casefold()))


def _has(pattern: str, words: str) -> bool:
    return bool(re.search(rf"(?<!\S)(?:{pattern})(?!\S)", words))
