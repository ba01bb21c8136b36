"""Convert between units as the field types them, including masses of a substance and dry weights."""

import math
import re
import unicodedata
from collections.abc import Iterable
from contextlib import suppress
from functools import lru_cache
from numbers import Real
from typing import overload

import cf_units
import numpy as np

from bmi_sediment.errors import InputError
from bmi_sediment.io.units.formulas import ATOMIC_MASS, DRY, formula_atoms
from bmi_sediment.io.units.substance import WATER, Substance
from bmi_sediment.io.units.syntax import (
    EQUIVALENT,
    LITRES,
    MASSES,
    MOLES,
    Factor,
    parse_unit,
)

MAX_QUANTITY_LENGTH = 200
OXYGEN_LITRES_PER_MOLE = 22.392  # the real gas at 0 degC and 1 atm
# kelvin per degree, and the reading at 0 degC
_THERMOMETERS = {"degC": (1.0, 0.0), "K": (1.0, 273.15), "degF": (5 / 9, 32.0)}
_PER_MILLE = (Factor("1e-3", 1),)
_NUMBER_AND_UNIT = re.compile(r"([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)\s*(.*)", re.DOTALL)
_Identity = tuple[tuple[tuple[str, float], ...], str, float]  # a substance's elements, basis and charge


@overload
def convert(value: float, unit: str, target: str, substance: Substance | None = None) -> float: ...
@overload
def convert(value: np.ndarray, unit: str, target: str, substance: Substance | None = None) -> np.ndarray: ...
def convert(
    value: float | np.ndarray, unit: str, target: str, substance: Substance | None = None
) -> float | np.ndarray:
    """The value in the target unit. A grain density per cell makes the result one per cell."""
    scale, offset = scale_and_offset(unit, target, substance)
    return value * scale + offset


def scale_and_offset(
    unit: str, target: str, substance: Substance | None = None
) -> tuple[float | np.ndarray, float]:
    """The pair for which value * scale + offset is in the target unit."""
    identity = (tuple(substance.elements.items()), substance.basis, substance.charge) if substance else None
    scale, offset, density_power = _conversion(unit, target, identity)
    if not density_power:
        return scale, offset
    if substance is None or substance.grain_density is None:
        raise InputError(
            f"cannot convert '{unit}' to '{target}': an amount per mass needs a density, which is known "
            "only for solids; give it per volume"
        )
    return scale * substance.grain_density**density_power, offset


def quantity(spec: object, target: str, name: str, substance: Substance | None = None) -> float:
    """One text such as "15 degC", in the target unit."""
    number, unit = split_quantity(spec, target, name)
    try:
        value = convert(number, unit, target, substance)
    except InputError as error:
        raise InputError(f"{name}: {error}") from None
    if np.size(value) != 1:
        raise InputError(f"{name}: '{spec}' differs between cells with the grain density; use {target}")
    if not np.isfinite(value):
        raise InputError(f"{name}: '{spec}' is not a finite number")
    return float(np.asarray(value).item())


def split_quantity(spec: object, target: str, name: str) -> tuple[float, str]:
    """The number and the unit of a quantity; the target stands in where a bare number is allowed."""
    is_huge_integer = isinstance(spec, int) and abs(spec) >= 10**MAX_QUANTITY_LENGTH
    if is_huge_integer or (isinstance(spec, str) and len(spec) > MAX_QUANTITY_LENGTH):
        raise InputError(f"{name}: the value is longer than the limit of {MAX_QUANTITY_LENGTH} characters")
    text = ""
    if isinstance(spec, str | Real) and not isinstance(spec, bool):
        text = unicodedata.normalize("NFKC", str(spec)).replace("−", "-").strip()
    match = _NUMBER_AND_UNIT.fullmatch(text)
    if match is None or not math.isfinite(number := float(match[1])):
        example = "1.5" if target == "1" else f"1.5 {target}"
        if text.lower().endswith((".csv", ".tsv", ".txt", ".xlsx", ".nc")):
            part = "variable" if text.lower().endswith(".nc") else "column"
            raise InputError(f"{name}: to read a file, write {{file: {text}, {part}: NAME}}")
        raise InputError(f"{name}: expected a finite number such as '{example}', not {spec!r:.60}")
    if re.match(r",\d|\d{3}\b|\.\d", match[2]):
        raise InputError(f"{name}: write the number in '{spec}' with a decimal point and no separators")
    if not match[2] and number != 0 and not allows_bare_number(target):
        usual = target.replace("mmol m-2 s-1", "mmol m-2 d-1")
        raise InputError(f"{name}: {match[1]} needs a unit, for example '{match[1]} {usual}'")
    return number, match[2] or target


@lru_cache(maxsize=1024)
def allows_bare_number(target: str) -> bool:
    """Whether a number without a unit is taken to be in this unit."""
    factors = parse_unit(target)
    return factors == (Factor("degC", 1),) or _ratio(factors, ()) is not None


def udunits(unit: str) -> str:
    """A spelling that UDUNITS reads as meant, without element tags."""
    return _spell(parse_unit(unit))


def _spell(factors: Iterable[Factor]) -> str:
    words = []
    for symbol, power, _ in sorted(factors, key=lambda factor: not factor.symbol[0].isdigit()):
        if symbol == "1":
            continue
        if power == 1:
            words.append(symbol)
        elif symbol[0].isalpha():
            words.append(f"{symbol}{power}")
        else:
            words.append(f"({symbol})^{power}")
    return " ".join(words) or "1"


def _ratio(source: Iterable[Factor], target: Iterable[Factor]) -> float | None:
    """Target units per source unit, or None if their dimensions differ."""
    # Dividing matters: UDUNITS would also "convert" a time to a rate, by taking the reciprocal.
    ratio = cf_units.Unit("1")
    try:
        with cf_units.suppress_errors():
            for sign, factors in ((1, source), (-1, target)):
                for symbol, power, _ in factors:
                    ratio = ratio * cf_units.Unit(symbol) ** (sign * power)
            return float(ratio.convert(1.0, "1")) if ratio.is_dimensionless() else None
    except ValueError:
        return None


@lru_cache(maxsize=4096)
def _conversion(unit: str, target: str, identity: _Identity | None) -> tuple[float, float, int]:
    """Scale, offset, and the power of the grain density (kg m-3) that multiplies the scale."""
    source, goal = parse_unit(unit), parse_unit(target)
    if source == goal or (not source and goal == _PER_MILLE):  # CF gives practical salinity the unit 1
        return 1.0, 0.0, 0
    if all(
        len(side) == 1 and side[0].power == 1 and side[0].symbol in _THERMOMETERS for side in (source, goal)
    ):
        (size, zero), (goal_size, goal_zero) = _THERMOMETERS[source[0].symbol], _THERMOMETERS[goal[0].symbol]
        return size / goal_size, goal_zero - zero * size / goal_size, 0
    scale, density_power = None, 0
    if all(factor.tag in ("", DRY) for factor in source + goal):
        scale = _ratio(source, goal)
    if scale is None:
        substance = Substance(dict(identity[0]), identity[1], charge=identity[2]) if identity else None
        try:
            source_scale, source_moles, source_dry = _in_moles(source, substance)
            goal_scale, goal_moles, goal_dry = _in_moles(goal, substance)
        except InputError as error:
            raise InputError(f"cannot convert '{unit}' to '{target}': {error}") from None
        ratio = _ratio(source_moles, goal_moles)
        if ratio is None and substance == WATER:
            ratio = _ratio([*source, Factor("L", 1), Factor("kg", -1)], goal)
        if ratio is None and (product := re.fullmatch(r"([^()/]+/\S+) +([^()/]+(?:/\S+)?)", unit)):
            with suppress(InputError):  # in 'mmol/m3 cm/s' the space ends the division
                return _conversion(f"({product[1]}) ({product[2]})", target, identity)
        if ratio is None:
            hint = ""
            if substance and substance.is_alkalinity:
                hint = "; a mass of alkalinity needs its basis, as in 'mg/L as CaCO3'"
            raise InputError(f"cannot convert '{unit}' to '{target}': they measure different things{hint}")
        scale, density_power = ratio * source_scale / goal_scale, goal_dry - source_dry
    rounded = float(f"{scale:.10g}")  # so that uM is exactly mmol m-3
    return (rounded if math.isclose(scale, rounded, rel_tol=2e-15) else scale), 0.0, density_power


def _in_moles(factors: tuple[Factor, ...], substance: Substance | None) -> tuple[float, list[Factor], int]:
    """Restate amounts as moles of the species, and dry masses as volumes of grains of unit density.

    Returns the scale that this takes, the new factors, and the power of dry mass.
    """
    has_amount = any(factor.power > 0 and factor.symbol in MOLES | MASSES for factor in factors)
    is_oxygen = substance is not None and substance.atoms == {"O": 2}
    basis = substance.basis if substance else ""
    scale, dry_power, restated = 1.0, 0, []
    for position, (symbol, power, tag) in enumerate(factors):
        restated.append(Factor(symbol, power))
        if tag == EQUIVALENT:
            continue
        if position + 1 < len(factors) and factors[position + 1].tag == EQUIVALENT:
            scale /= (substance.equivalents(tag) if substance else 1.0) ** power
            continue
        if symbol in MASSES and (tag == DRY or (not tag and power < 0 and has_amount)):
            dry_power += power
            restated += [Factor("kg", -power), Factor("m", 3 * power)]
            continue
        if symbol in MASSES and (tag or basis):
            tag = tag or basis
            if not (atoms := formula_atoms(tag)):
                raise InputError(f"the molar mass of '{tag}' is not known; use moles")
            scale /= sum(ATOMIC_MASS[element] * count for element, count in atoms.items()) ** power
            restated += [Factor("g", -power), Factor("mol", power)]
        elif symbol in LITRES and (tag == "O2" or (is_oxygen and symbol == "mL" and power == 1)):
            scale /= OXYGEN_LITRES_PER_MOLE**power
            restated += [Factor("L", -power), Factor("mol", power)]
        if tag and tag != DRY and substance:
            scale /= substance.moles_of(tag) ** power
    return scale, restated, dry_power
