"""A column of values among the others. Whatever could change their meaning is used or reported."""

import json
import re
from collections import Counter
from collections.abc import Callable, Collection, Mapping

import numpy as np

from bmi_sediment.errors import InputError, warn
from bmi_sediment.io.tables.column import Column
from bmi_sediment.io.tables.column_kinds import BELOW, Kind, kind_of, likeness
from bmi_sediment.io.tables.depths import looks_like_levels
from bmi_sediment.io.tables.headings import is_unit
from bmi_sediment.io.tables.numbers import is_missing, parse_number
from bmi_sediment.io.tables.sheet import Sheet
from bmi_sediment.io.tables.values import measured_values
from bmi_sediment.io.units import stated_basis

UnitSize = Callable[[str], float | None]  # in the model's unit; None for a text that cannot be the unit
_BAD = re.compile(
    r"\b(bad|suspect|fail|invalid|error|reject|fouled|doubt|questionable|below det)", re.IGNORECASE
)
_GOOD = {"a", "p", "ok", "good", "pass", "valid", "accepted", "final", "logged", "="}
_CRYPTIC = 5  # this many columns of unknown numbers are measurements under short names


class OtherColumns:
    """Rows are positions in the table. `used` are the headings of the time and the depth."""

    def __init__(self, table: Sheet, spec: Mapping, used: Collection[str], size_of: UnitSize) -> None:
        self._table, self._spec, self._size_of = table, spec, size_of
        self._values = table.find(str(spec["column"]))
        self._in_heading = self._values.heading.unit(str(spec["column"]))
        self._chosen = [table.find(str(each)) for each in spec.get("where") or ()]
        others = [
            each
            for each in table.contents
            if each.first and each is not self._values and str(each) not in used
        ]
        self._kinds = {each: kind_of(each, lambda text: size_of(text) is not None) for each in others}
        self._kinds = {each: self._kind_for_values(each) for each in others}
        self._texts = {
            column: np.array(["" if is_missing(text) else text for text in column.texts()], object)
            for column, kind in self._kinds.items()
            if kind not in (Kind.MEASURE, Kind.HARMLESS)
        }

    def require_one_series(self, seconds: np.ndarray, depths: np.ndarray) -> None:
        """Before the deepest rows are picked, which would hide a second station."""
        for column in self._of(Kind.STATION, Kind.ANALYTE, Kind.LABEL):
            texts, kind = self._texts[column], self._kinds[column]
            # An unknown label may only name the depth.
            places = zip(seconds, depths if kind is Kind.LABEL else seconds, strict=True)
            pairs = {(place, text) for place, text in zip(places, texts, strict=True) if text}
            is_mixed = len(pairs) > len({place for place, _ in pairs})
            if is_mixed or (kind is Kind.ANALYTE and column not in self._chosen and len({*texts, ""}) > 2):
                raise InputError(self._complaint(column, texts))

    def values(self, rows: np.ndarray) -> np.ndarray:
        """NaN where a flag calls them bad, and half where a sign makes them a limit of detection."""
        table, cells = self._table.take(rows), self._values.take(rows).cells()
        for column in self._of(Kind.SIGN, Kind.SCHEME):
            marks = self._texts[column][rows]
            for row in np.flatnonzero(np.isin(marks, [*BELOW, "4", "9"])):
                cells[row] = f"<{cells[row]}" if marks[row] in BELOW and not is_missing(cells[row]) else ""
            if (is_bad := marks == "4").any() and self._spec.get("max_gap") is None:
                raise InputError(
                    f"{table.place(is_bad.argmax())}: '{column}' calls it bad; bridge it with 'max_gap'"
                )
        return measured_values(table, Column.of(self._values.heading, cells), signed=False)

    def units(self, rows: np.ndarray) -> np.ndarray:
        """Of each row, or ""."""
        for column in self._of(Kind.UNIT):
            texts = self._texts[column][rows]
            found, sizes = {*texts} - {""}, {self._size_of(each) if each else None for each in {*texts}}
            if self._in_heading and sizes - {self._size_of(self._in_heading), None}:
                warn(self._complaint(column, texts, f", but the heading's '{self._in_heading}' is used"))
            elif len(found) > 1 and None in sizes:
                raise InputError(self._complaint(column, texts))
            elif found and not self._in_heading:
                if self._spec.get("unit") and sizes == {None} and (texts[0][:1] == "%" or is_unit(texts[0])):
                    warn(self._complaint(column, texts, ", but the config's 'unit' is used"))
                return texts if len(found) > 1 else np.full(rows.size, found.pop(), object)
        heading, unit = self._values.heading, self._in_heading or ""
        if re.match(r"0\.0*1[ _](?!mm)", unit) and not (heading.stated_unit or self._spec.get("unit")):
            warn(
                f"{self._table.header_place}: '{heading.text}' is read as in {unit}; confirm that with "
                f"'unit', or if the number is a depth, give "
                f"'rename: {{{_quoted(heading.text)}: NAME (UNIT)}}'"
            )
        legend = re.search(r"in (0\.0*1 [^()/;,]*\w)", self._table.titles_about(self._values))
        if legend and not (self._in_heading or self._spec.get("unit")):
            raise InputError(
                f"{self._table.origin}: a title says that the values are in {legend[1]}; give 'unit'"
            )
        return np.full(rows.size, self._in_heading or "", object)

    def name(self, rows: np.ndarray) -> str:
        """The heading, and in a table with a row for each analyte that analyte's name."""
        heading, names = str(self._values), [self._texts[each][rows[0]] for each in self._of(Kind.ANALYTE)]
        stating = [
            each
            for each in (*names, heading)
            if each.startswith("as ") or (each is heading and stated_basis(each))
        ]
        return stating[0] if stating else ", ".join([heading, *names])

    def unused(self) -> str:
        """The headings of the columns that have no bearing on the values, for a report."""
        used = [*self._of(Kind.UNIT, Kind.SIGN, Kind.SCHEME), *self._chosen]
        return ", ".join(str(each) for each in self._kinds if each not in used and str(each))

    def report(self, rows: np.ndarray, seconds: np.ndarray, values: np.ndarray) -> None:
        """On the rows that are used, which are in the order of time."""
        for column, every_text in self._texts.items():
            texts, kind = every_text[rows], self._kinds[column]
            differs = (np.diff(seconds) == 0) & (texts[1:] != texts[:-1])
            if differs.any() and kind not in (Kind.UNIT, Kind.SIGN, Kind.SCHEME):
                line = self._table.lines[rows[differs.argmax()]]
                raise InputError(
                    self._complaint(column, texts, f", even at the time and depth of line {line}")
                )
            if kind is Kind.DEPTH or (kind is Kind.NUMBER and len(self._of(kind)) < _CRYPTIC):
                is_doubted = looks_like_levels(self._table, column, rows, seconds, values, kind is Kind.DEPTH)
            elif kind is Kind.NUMBER:
                is_doubted = False
            else:
                is_doubted = _may_matter(kind, texts, is_first_empty=not every_text[0])
            if is_doubted and column not in self._chosen:
                warn(self._complaint(column, texts, ", which is not used"))

    def _of(self, *kinds: Kind) -> list[Column]:
        return [column for column, kind in self._kinds.items() if kind in kinds]

    def _complaint(self, column: Column, texts: np.ndarray, addition: str = "") -> str:
        found, kind = [f"{text or 'nothing':.30}" for text in dict.fromkeys(texts)][:3], self._kinds[column]
        name = _quoted(column.heading.name or str(self._table.numbered().index(column)))
        example = Counter(texts).most_common(1)[0][0]
        if kind is Kind.DEPTH:
            example = max(texts, key=lambda text: abs(parse_number(text, ".") or 0))
        advice = f"choose rows with a line such as 'where: {{{name}: {_quoted(example)}}}'"
        if kind in (Kind.DEPTH, Kind.NUMBER):
            advice += f". If it is the depth below the surface, give 'rename: {{{name}: depth}}'"
        if kind is not Kind.ANALYTE:
            advice += f". If the rows are one series all the same, give 'rename: {{{name}: null}}'"
        fault = f"the rows {'mix' if found[1:] else 'have'} {' and '.join(found)} under '{column}'"
        return f"{self._table.origin}: {fault}{addition}; {advice}"

    def _kind_for_values(self, column: Column) -> Kind:
        """Units, signs and flags may be those of another column, by their name or else by their place."""
        kind, columns = self._kinds[column], self._table.contents
        if kind not in (Kind.UNIT, Kind.SIGN, Kind.SCHEME, Kind.FLAG):
            return kind
        measured = [self._values, *self._of(Kind.MEASURE, Kind.NUMBER, Kind.DEPTH)]
        if any(
            likeness(column, each) == np.inf for each in columns if each not in (*self._kinds, self._values)
        ):
            return Kind.HARMLESS if kind is Kind.UNIT else Kind.FLAG  # of the time or the depth
        if best := max(likeness(column, each) for each in measured):
            return kind if likeness(column, self._values) == best else Kind.HARMLESS
        comes_first = kind is Kind.SIGN and columns.index(self._of(kind)[0]) < min(
            map(columns.index, measured)
        )

        def owner(describing: Column) -> Column | None:
            beside = columns[columns.index(describing) :: 1 if comes_first else -1]
            return next((each for each in beside if each in measured), None)

        if len({*map(owner, self._of(kind))} - {None}) > 1 or (kind is Kind.UNIT and self._in_heading):
            return kind if owner(column) is self._values else Kind.HARMLESS
        return Kind.FLAG if kind is Kind.SIGN and len(measured) > 1 else kind  # nothing says whose sign it is


def _may_matter(kind: Kind, texts: np.ndarray, is_first_empty: bool) -> bool:
    marks, filled = {*texts} - {""}, int(np.count_nonzero(texts != ""))
    is_rare, says_bad = 0 < filled <= len(texts) / 2, any(map(_BAD.search, marks))
    if kind in (Kind.SIGN, Kind.SCHEME):
        return bool(marks - {*BELOW, "=", "0", "1", "2"})
    if kind in (Kind.UNIT, Kind.NOTE) or {*map(str.lower, marks)} <= _GOOD:
        return kind is Kind.NOTE and says_bad and filled < len(texts)
    if kind is Kind.FLAG:
        return len(marks) > 1 or is_rare or says_bad or bool(marks & {*BELOW, "4", "U"})
    # A name in the first row alone holds for the rows below it.
    return len(marks) > 1 or (is_rare and (is_first_empty or says_bad))


def _quoted(text: str) -> str:
    """As YAML needs it."""
    return text if re.fullmatch(r"-?\w[\w ./()-]*", text) else json.dumps(text, ensure_ascii=False)
