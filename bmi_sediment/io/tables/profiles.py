"""The columns of a table of profiles, each with the depth of its rows."""

import re
from collections.abc import Collection, Mapping
from dataclasses import replace
from fnmatch import fnmatchcase

import numpy as np

from bmi_sediment.errors import InputError, warn
from bmi_sediment.io.tables.column import Column
from bmi_sediment.io.tables.depths import IN_THE_WATER, in_metres, named_column
from bmi_sediment.io.tables.headings import Heading
from bmi_sediment.io.tables.other_columns import UnitSize
from bmi_sediment.io.tables.sheet import Sheet
from bmi_sediment.io.units import convert

# A hyphen after a letter is no sign. Without a unit, the 2 of T2, O2 or m2 is no depth.
_NUMBER = r"(?P<number>(?:(?<![^\W_])-)?\d+(?:[.,]\d+)?)"
_WITH_UNIT = re.compile(rf"(?:(?<![^ _])at[ _])?{_NUMBER}[ _]?(?P<unit>c?m|ft)(?![^\W_]|[/^])", re.IGNORECASE)
_BARE = re.compile(rf"(?<![^ _]){_NUMBER}(?P<unit>)(?= ?[(\[]|$)")


def long_column(table: Sheet, spec: Mapping) -> tuple[Column, np.ndarray] | None:
    """The column of depths and its numbers in m, if the table has a row for each depth."""
    if spec.get("column") is None or (depth := named_column(table, *IN_THE_WATER[:3])) is None:
        return None
    if str(spec["column"]) not in table and _with_depths(table, str(spec["column"]), ()):
        return None  # beside a chain of sensors, it is the depth of the lake
    if depth.heading.unit() is None and not depth.first.endswith("m"):
        warn(f"{table.header_place}: '{depth}' has no unit, so m is assumed; name it like '{depth} (m)'")
        return depth, in_metres(table, depth.renamed("depth (m)"))
    return depth, in_metres(table, depth)


def wide_columns(table: Sheet, spec: Mapping, used: Collection[str], size: UnitSize) -> dict[Column, float]:
    """The number (m) in each heading. The columns get the unit that the rest of their heading gives."""
    asked = "" if spec.get("column") is None else str(spec["column"])
    if not (matches := _with_depths(table, asked, used)):
        fitting = f" that fits '{asked}'" if asked else ""
        raise InputError(
            f"{table.header_place}: no heading{fitting} holds a depth, as 'T 2 m' and 'wtr_0.5' do; a table "
            "with a row for each depth needs 'column', and a column named like 'depth (m)'"
        )
    found: dict[Column, float] = {}
    kinds: dict[str, Column] = {}
    for column, match in matches.items():
        rest = f"{match.string[: match.start()].rstrip(' _-')} {match.string[match.end() :].lstrip(' _')}"
        own = Heading.parse(re.sub(r"[(\[] ?[)\]]", "", rest))
        in_row = None if (column.heading.stated_unit or "") in str(column) else column.heading.stated_unit
        unit = in_row or own.unit() or (own.text if own.text and size(own.text) else None)
        kinds.setdefault(own.name.casefold(), column)
        metres = convert(float(match["number"].replace(",", ".")), match["unit"].lower() or "m", "m")
        found[replace(column, heading=replace(column.heading, stated_unit=unit))] = metres
    if len(kinds) > 1:
        one, other, *_ = kinds.values()
        raise InputError(
            f"{table.header_place}: '{one}' and '{other}' may be different quantities; give 'column' the "
            "start of the headings that are meant, or a pattern such as 'T_*_m'"
        )
    is_bare = not any(match["unit"] for match in matches.values())
    if is_bare and any(kinds) and list(found.values()) == list(range(1, len(found) + 1)):
        warn(f"{table.header_place}: the numbers in the headings are read as m, but may only count sensors")
    return found


def is_from_simstrat(columns: Collection[Column]) -> bool:
    return all(re.fullmatch(r"-?\d+\.\d{3}", str(each)) for each in columns)


def _with_depths(table: Sheet, asked: str, used: Collection[str]) -> dict[Column, re.Match]:
    pattern = asked.casefold().replace("[", "[[]") + ("" if "*" in asked else "*")
    return {
        each: match
        for each in table.contents
        if str(each) not in used
        and fnmatchcase(str(each).casefold(), pattern)
        and (match := _WITH_UNIT.search(str(each)) or _BARE.search(str(each)))
    }
