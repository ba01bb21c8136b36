"""The values of a network's parameters in each column."""

from collections.abc import Mapping
from graphlib import CycleError, TopologicalSorter
from typing import Any, NamedTuple

import numpy as np

from bmi_sediment.errors import InputError, Mistakes
from bmi_sediment.io.frame import Frame
from bmi_sediment.io.quantities import resolve
from bmi_sediment.io.units import Substance, convert
from bmi_sediment.io.yaml_files import unknown_name
from bmi_sediment.network.laws import base_units
from bmi_sediment.network.network import CONCENTRATION, Network
from bmi_sediment.network.schema import ParameterSpec
from bmi_sediment.solver.expression import Expr, evaluate, symbols_in

GRAIN_DENSITY = "grain_density"


class Varied(NamedTuple):
    """A value for each column of an ensemble, which replaces the config's. NaN leaves that as it is."""

    values: np.ndarray
    unit: str


def parameter_values(
    network: Network,
    given: Mapping[str, Any],
    frame: Frame,
    mistakes: Mistakes,
    varied: Mapping[str, Varied] | None = None,
    site: Mapping[str, np.ndarray] | None = None,
) -> dict[str, np.ndarray]:
    """Every parameter in mmol, kg, m and s, as one value or one per active column.

    `site` values, in those units too, replace the network's defaults where they are not NaN. What is given
    wrongly is noted among the mistakes, and the default stands in for it.
    """
    declared, varied = network.spec.parameters, varied or {}
    values: dict[str, np.ndarray] = {}
    for name in [*given, *varied]:
        if name not in declared:
            mistakes.add(unknown_name("parameter", name, declared))
        elif (other := declared[name].instead_of) in given or (other in varied and name in given):
            mistakes.add(InputError(f"parameters: give {name} or {other}, not both; each fixes the other"))
    for name in in_order(network):
        spec, size = declared[name], unit_size(network, name, values)
        substance, law = parameter_substance(network, name, values), network.parameter_laws.get(name)
        value = np.array([spec.value]) if law is None else column_values(law, values) / size
        origin = "" if law is None else f", by its law of {' and '.join(leaders(network, name)) or 'numbers'}"
        if site and name in site:
            value = np.where(np.isnan(site[name]), value, site[name] / size)
        if name in given:
            with mistakes.noted():
                value, origin = _given_value(name, spec, given[name], frame, substance), ""
        if name in varied:
            own = convert(varied[name].values, varied[name].unit, spec.unit, substance)
            value, origin = np.where(np.isnan(own), value, own), ""
        check_range(name, spec, value, frame, origin)
        values[name] = value * size
    return values


def default_values(network: Network, frame: Frame) -> dict[str, np.ndarray]:
    return parameter_values(network, {}, frame, Mistakes())


def named_set(network: Network, name: str | None) -> dict[str, str]:
    """The quantities of a parameter set, or none."""
    sets = network.spec.parameter_sets
    if name is not None and name not in sets:
        raise unknown_name("parameter_set", name, sets)
    return {} if name is None else dict(sets[name].values)


def column_values(law: Expr, values: Mapping[str, np.ndarray]) -> np.ndarray:
    """A law of parameters, as one value or one per active column."""
    return np.atleast_1d(evaluate([law], lambda _, name: values[name])[0])


def leaders(network: Network, name: str) -> list[str]:
    """The parameters that this one's default is a law of."""
    laws = [network.parameter_laws[name]] if name in network.parameter_laws else []
    return [node.value[1] for node in symbols_in(laws)]


def follows(network: Network, name: str, leader: str) -> bool:
    """Whether a parameter's default rests on another, directly or through others."""
    return any(each == leader or follows(network, each, leader) for each in leaders(network, name))


def parameter_substance(network: Network, name: str, values: Mapping[str, np.ndarray]) -> Substance | None:
    species = network.spec.parameters[name].of
    return network.species[species].substance(values.get(GRAIN_DENSITY)) if species else None


def unit_size(network: Network, name: str, values: Mapping[str, np.ndarray]) -> float | np.ndarray:
    """One of a parameter's own unit, in mmol, kg, m and s."""
    unit, substance = network.spec.parameters[name].unit, parameter_substance(network, name, values)
    with network.blame(f"parameter {name}"):
        return convert(1.0, unit, CONCENTRATION, substance) if substance else base_units(unit)[0]


def _given_value(
    name: str, spec: ParameterSpec, given: object, frame: Frame, substance: Substance | None
) -> np.ndarray:
    field = resolve(given, spec.unit, f"parameters.{name}", frame, substance)
    if not field.constant:
        raise InputError(f"parameters.{name}: a parameter may vary in space, but not in time")
    check_range(name, spec, field.at(0.0), frame)
    return field.at(0.0)


def in_own_unit(network: Network, name: str, values: Mapping[str, np.ndarray]) -> np.ndarray:
    """A parameter in the unit that the network file gives it."""
    return values[name] / unit_size(network, name, values)


def in_order(network: Network) -> list[str]:
    """Each parameter comes after those that it needs."""
    needs = {name: leaders(network, name) for name in network.spec.parameters}
    for name, spec in network.spec.parameters.items():
        if spec.of and GRAIN_DENSITY in needs and name != GRAIN_DENSITY:
            needs[name].append(GRAIN_DENSITY)  # it converts amounts per dry mass
    try:
        return list(TopologicalSorter(needs).static_order())
    except CycleError as error:
        circle = " -> ".join(reversed(error.args[1]))
        raise InputError(f"network {network.name}: the laws of parameters go in a circle: {circle}") from None


def check_range(name: str, spec: ParameterSpec, value: np.ndarray, frame: Frame, origin: str = "") -> None:
    highest = np.inf if spec.max is None else spec.max
    allowed = (
        (value > spec.min) & (value < highest) if spec.strict else (value >= spec.min) & (value <= highest)
    )
    allowed &= np.isfinite(value)
    if allowed.all():
        return
    position = int(allowed.argmin())
    lower, upper = ("above", "below") if spec.strict else ("at least", "at most")
    bounds = f"{lower} {spec.min:g}" + ("" if spec.max is None else f" and {upper} {spec.max:g}")
    unit = "" if spec.unit == "1" else f" {spec.unit}"
    place = f" in {frame.column_name(position)}" if value.size > 1 else ""
    raise InputError(f"parameters.{name}: must be {bounds}{unit}, but is {value[position]:g}{place}{origin}")
