"""What a column beside the values holds, judged by its cells and its name.

Names mostly serve to show that a column is harmless, so one in an unknown language errs towards a warning.
"""

import re
from collections.abc import Callable
from enum import Enum

from bmi_sediment.io.tables.column import Column
from bmi_sediment.io.tables.numbers import is_missing, is_undetected, is_value, slice_ends
from bmi_sediment.io.units.formulas import names_a_substance, tag_of


class Kind(Enum):
    MEASURE = "another measurement"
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
# Each pattern is for whole words of a heading.
_FLAG = r"\w*flags?|q[cfv]?|qual\w*|cd|status|remark codes?|.*品質.*"
_SCHEME = "seadatanet|qartod|argo"  # 1 and 2 are good, 4 is bad and 9 is missing
_UNIT = r"units?( codes?)?|uom|.*単位"
_MEASURE = (
    r"[ts]|\w*temp\w*|wtr|sal\w*|psu|ph|do|t[np]|cond\w*|ec|turb\w*|chl\w*|secchi|(water|lake|sea) level"
    r"|stage|waves?|tide|ice|snow|wind\w*|cloud\w*|rain\w*|prec\w*|humid\w*|rh|batt\w*|sd|std\w*"
    r"|err\w*|水温|塩分"
)
_BY_NAME = {
    Kind.ANALYTE: r"variable|param(eter)?|analyte|characteristic|.*項目名?",
    Kind.STATION: r"station|site|^lake|location|stn|.*(地点|測点)名?",
    Kind.HARMLESS: r"^(sample|bottle|record|row|result|rep(licate)?|scan)? ?(id\w*|no|nr|number|index)?$",
    Kind.NOTE: r"comments?|notes?|remarks?|observer|operator|analyst|cruise|ship|cast|event|activity|weather"
    r"|season|method|lab\w*|project|organi[sz]ation|lat(itude)?|lon(gitude)?|bot|^n$|count|.*備考|天[候気]",
}


def kind_of(column: Column, is_unit: Callable[[str], bool]) -> Kind:
    texts, name, unit = column.texts(), _words(column.heading.name), column.heading.unit()
    cells = [each for each in dict.fromkeys(texts) if not is_missing(each)]
    sample = cells[:200]
    numbers = [each for each in sample if is_value(each) or slice_ends(each) or is_undetected(each)]
    are_numbers = 2 * len(numbers) > len(sample)
    if set(cells) <= {*BELOW, ">", ">=", "="}:
        return Kind.SIGN
    are_codes = not are_numbers or (
        len(cells) <= 10 and all(re.fullmatch(r"-?\d+(\.0)?", each) for each in cells)
    )
    if are_codes and _has(f"{_FLAG}|{_SCHEME}", name) and column.heading.stated_unit in (None, "-", "1"):
        return Kind.SCHEME if _has(_SCHEME, name) else Kind.FLAG
    if (
        are_numbers
        and unit not in (None, "-", "m", "cm", "ft", "dbar")
        and not _has(_BY_NAME[Kind.NOTE], name)
    ):
        return Kind.MEASURE
    if are_numbers and (_has(_MEASURE, name) or names_a_substance(str(column))):
        return Kind.MEASURE
    # A lone capital is more likely a station than a kelvin.
    if not are_numbers and (
        _has(_UNIT, name) or any(is_unit(each) for each in sample if not re.fullmatch("[A-Z]", each))
    ):
        return Kind.UNIT
    is_continuous = are_numbers and (unit is not None or any(re.search(r"[.,]\d\d", each) for each in sample))
    for kind, pattern in _BY_NAME.items():
        if name and _has(pattern, name) and (kind is Kind.NOTE or not is_continuous):
            return kind
    if are_numbers:
        return Kind.NUMBER
    if all(texts) and any(map(names_a_substance, sample)):
        return Kind.ANALYTE
    are_identifiers = len(cells) == len(texts) > 2 and all(re.search(r"\d", each) for each in sample)
    return Kind.NOTE if are_identifiers else Kind.LABEL


def likeness(describing: Column, other: Column) -> int:
    """Above 0 if a column of units or flags is named after the other, as flag_Temp is after T."""
    name = re.sub(rf"\b({_FLAG}|{_UNIT}|{_SCHEME})\b| ", "", _words(describing.heading.name))
    shorter, longer = sorted((name, _words(other.heading.bare_name).replace(" ", "")), key=len)
    if shorter and (shorter == longer or tag_of(shorter) == tag_of(longer) != ""):
        return 1000
    return len(shorter) if longer.startswith(shorter) and (len(shorter) > 1 or _has(_MEASURE, name)) else 0


def _words(heading: str) -> str:
    return " ".join(re.findall(r"[^\W_]+", re.sub("(?<=[a-z])(?=[A-Z][a-z])", " ", heading).casefold()))


def _has(pattern: str, words: str) -> bool:
    return bool(re.search(rf"(?<!\S)(?:{pattern})(?!\S)", words))
