"""The values of a network's parameters in each column."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from bmi_sediment.errors import InputError
from bmi_sediment.io.frame import Frame
from bmi_sediment.io.quantities import resolve
from bmi_sediment.io.units import Substance, convert
from bmi_sediment.io.yaml_files import unknown_name
from bmi_sediment.network.laws import base_units
from bmi_sediment.network.network import CONCENTRATION, Network
from bmi_sediment.network.schema import ParameterSpec

GRAIN_DENSITY = "grain_density"


def parameter_values(
    network: Network, overrides: Mapping[str, Any], parameter_set: str | None, frame: Frame
) -> dict[str, np.ndarray]:
    """Every parameter in mmol, kg, m and s, as one value or one per active column."""
    declared, sets = network.spec.parameters, network.spec.parameter_sets
    if parameter_set is not None and parameter_set not in sets:
        raise unknown_name("parameter_set", parameter_set, sets)
    given = {**(sets[parameter_set].values if parameter_set is not None else {}), **overrides}
    for name in given.keys() - declared.keys():
        raise unknown_name("parameter", name, declared)
    values: dict[str, np.ndarray] = {}
    # The grain density comes first, because it converts amounts per dry mass.
    for name in sorted(declared, key=lambda name: name != GRAIN_DENSITY):
        spec = declared[name]
        substance = network.species[spec.of].substance(values.get(GRAIN_DENSITY)) if spec.of else None
        value = np.array([spec.value])
        if name in given:
            field = resolve(given[name], spec.unit, f"parameters.{name}", frame, substance)
            if not field.constant:
                raise InputError(f"parameters.{name}: a parameter may vary in space, but not in time")
            value = field.at(0.0)
        _check_range(name, spec, value, frame)
        with network.blame(f"parameter {name}"):
            values[name] = _in_base_units(value, spec.unit, substance)
    return values


def _in_base_units(value: np.ndarray, unit: str, substance: Substance | None) -> np.ndarray:
    return convert(value, unit, CONCENTRATION, substance) if substance else value * base_units(unit)[0]


def _check_range(name: str, spec: ParameterSpec, value: np.ndarray, frame: Frame) -> None:
    highest = np.inf if spec.max is None else spec.max
    allowed = (
        (value > spec.min) & (value < highest) if spec.strict else (value >= spec.min) & (value <= highest)
    )
    for position in np.flatnonzero(~allowed)[:1]:
        lower, upper = ("above", "below") if spec.strict else ("at least", "at most")
        bounds = f"{lower} {spec.min:g}" + ("" if spec.max is None else f" and {upper} {spec.max:g}")
        unit = "" if spec.unit == "1" else f" {spec.unit}"
        place = f" in {frame.column_name(position)}" if value.size > 1 else ""
        raise InputError(f"parameters.{name}: must be {bounds}{unit}, but is {value[position]:g}{place}")
