"""The name and the unit in a column's heading."""

import re
from dataclasses import dataclass

from bmi_sediment.errors import InputError
from bmi_sediment.io.tables.cells import clean
from bmi_sediment.io.units import stated_basis
from bmi_sediment.io.units.syntax import parse_unit

_MAX_HEADING_LENGTH = 1000
_BRACKETS = re.compile(r"\((?:[^()]|\([^()]*\))*\)|\[[^\[\]]*\]")
_UNDERSCORED = re.compile(r"[kmunμ]?(?:mol|g|eq)[a-z]?(?:_(?:l|k?g|c?m[23]|d|day|h|s|yr))+", re.IGNORECASE)

_LENGTHS = ("m", "cm", "mm", "ft")
_DEPTH = re.compile(r"[ _]\d[\d.]*[ _](?:[cm]?m|ft)$")
_SENSOR_AT_THE_END = re.compile(r"(?:(?:[ _]at)?[ _]+\d[\d.]*[ _]?(?:c?m|ft)|(?<![ /_]m)(?<!O)[ _.#]+\d+)$")


@dataclass(frozen=True)
class Heading:
    text: str
    name: str  # without what is in brackets at the end
    stated_unit: str | None  # in brackets, or in a row of units

    @classmethod
    def parse(cls, text: str, unit_cell: str = "") -> "Heading":
        text = " ".join(text[:_MAX_HEADING_LENGTH].lstrip("#").split())
        name, unit = _name_and_unit(text)
        unit_cell = unit_cell[:_MAX_HEADING_LENGTH].lstrip("# ")
        if unit_cell.lower() not in ("", "-", "unit", "units"):
            unit = (unit_cell[1:-1].strip() or None) if _BRACKETS.fullmatch(unit_cell) else unit_cell
        return cls(text, name, None if unit and is_unit(unit) and _is_label(unit, True) else unit)

    def readings(self) -> dict[str, str]:
        """The ways to read a heading such as O2_mg/L as a name and a unit, longest unit first."""
        # What a logger adds in brackets, as in 'DO, mg/L (S/N: 7)', is no unit.
        text = self.name if self.stated_unit and not is_unit(self.stated_unit) else self.text
        basis, found = stated_basis(text), {}
        for mark in re.finditer(r"[ _,/]+", text[:100]):
            name, unit = text[: mark.start()], text[mark.end() :].replace("_pct", "%").replace("pct", "%")
            unit = _SENSOR_AT_THE_END.sub("", f"_{unit}")[1:]  # the 'at' of S_at_2_m is no unit
            if _is_label(unit.lstrip("(["), False) or (
                name[-1:].isdigit() and _DEPTH.search(text) and unit in _LENGTHS
            ):
                continue
            unit = unit.replace("_", "/") if _UNDERSCORED.fullmatch(unit) else unit
            # The N of NO3_N_mg/L is not a newton.
            if unit and is_unit(unit) and (not basis or re.split("[ _,]", unit)[0].upper() != basis.upper()):
                found[name] = unit
        return found

    def unit(self, asked_as: str = "") -> str | None:
        """The unit of the column, when it is asked for by this name."""
        if self.stated_unit and is_unit(self.stated_unit):
            return self.stated_unit
        units = {name_key(name): unit for name, unit in self.readings().items()}
        unbracketed = units.get(name_key(asked_as)) or next(iter(units.values()), None)
        is_logger_note = ":" in (self.stated_unit or "") and "," in self.name
        return unbracketed if is_logger_note or not self.stated_unit else self.stated_unit

    @property
    def bare_name(self) -> str:
        """The name without its unit, in brackets or not."""
        has_unit = self.stated_unit and self.unit() == self.stated_unit
        return self.name if has_unit else next(iter(self.readings()), self.name)

    @property
    def keys(self) -> set[str]:
        """The names that the column could go by."""
        return {name_key(name) for name in (self.name, *self.readings())}


def name_key(name: str) -> str:
    return re.sub(r"[\s_]+", " ", clean(name).casefold())


def is_unit(text: str) -> bool:
    try:
        parse_unit(text)
    except InputError:
        return False
    return True


def _is_label(unit: str, is_bracketed: bool) -> bool:
    """Whether it begins with a sensor's number or depth, as '2 mg/L' and '90cm' do, and not with a scale."""
    if not (match := re.fullmatch(r"(\d[\d.]*+)(?!e[-+]?\d|/)[ _]*(.*)", unit, re.IGNORECASE)):
        return False
    is_fraction, rest = bool(re.fullmatch(r"0\.0*1", match[1])), match[2]
    if not rest or rest in _LENGTHS:
        return not (is_bracketed and (unit in ("1", "0.001") or (is_fraction and rest == "mm")))
    return not (is_fraction or (is_bracketed and re.fullmatch("10*", match[1])))


def _name_and_unit(text: str) -> tuple[str, str | None]:
    groups = list(_BRACKETS.finditer(text))
    last = groups.pop() if groups and groups[-1].end() == len(text) else None
    units = [group for group in groups if group.start() and _holds_unit(group[0])]
    # In PANGAEA's 'NH4 [µmol/l] (Photometry)', the last bracket is a comment.
    is_comment = (
        last and units and (not is_unit(last[0][1:-1]) or (units[-1][0][0], last[0][0]) == ("[", "("))
    )
    if units and (is_comment or last is None):
        unit, rest = units[-1], text[units[-1].end() : last.start() if last else None]
        return (text[: unit.start()].rstrip("_, ") + rest).rstrip(), unit[0][1:-1].strip()
    if last:
        return text[: last.start()].rstrip("_, "), last[0][1:-1].strip() or None
    return text, None


def _holds_unit(bracket: str) -> bool:
    """The (N) of 'NH4 (N) mg/L' and the (2) of a replicate are not meant as units."""
    inside = bracket[1:-1].strip()
    return (
        is_unit(inside) and not inside.isdigit() and (len(inside) > 1 or bracket[0] == "[" or inside == "%")
    )
