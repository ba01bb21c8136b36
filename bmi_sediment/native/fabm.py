"""The block of fabm.yaml that ties the exported module to a pelagic model."""

import re
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from bmi_sediment.coupling.mapping import HostMapping, read_mapping
from bmi_sediment.errors import InputError
from bmi_sediment.io.units import quantity
from bmi_sediment.native.column import Column
from bmi_sediment.sediment.inputs import PHYSICAL_INPUTS

ELEMENTS = ("carbon", "nitrogen", "phosphorus", "iron", "silicon")  # those of which FABM keeps totals
_FABM_PATH = re.compile(r"[A-Za-z0-9_]+(/[A-Za-z0-9_]+)*")
_LONGEST_PATH = 240  # FABM keeps 256 characters, and adds endings
_LONGEST_SUM = 900  # FABM keeps 1024 characters of a line
_LONGEST_INTERVAL = 30 * 86400.0  # s
_UNMAPPED = "# To get the block that ties the sediment to a pelagic model, export with --mapping NAME.\n"
_HEAD = """\
  # Add this under 'instances:' in fabm.yaml, and turn the pelagic model's own sediment off.
  sediment:
    model: bmi_sediment/bed
    parameters:
      fingerprint: {fingerprint}
      exchange_interval: {interval:.10g}  # s; 0 is every step of the host
      steady_start: {steady_start}  # each cell starts from its own steady state
      host_sinks_particles: false  # true for SCHISM
      output_layers: false
      holds_layers: false  # true is faster in GOTM, under Euler; a restart then needs sediment_layers.bin too
"""
_COMMENTS = {
    "inputs": "What the bed sees: sums of pelagic variables, or of what settles of them.",
    "fluxes": "What receives each flux out of the bed, and by what factor.",
    "returned": "Parts of particles that the bed does not hold.",
}


class Term(NamedTuple):
    section: str  # of _COMMENTS
    name: str  # of the input or flux whose sum it is part of
    text: str


def block(column: Column, mapping_file: Path | None, exchange_interval: str | None) -> tuple[str, list[str]]:
    """Its text, and the inputs that get nothing from the host."""
    if mapping_file is None:
        if exchange_interval is not None:
            raise InputError("--exchange-interval is a setting of the FABM module, so it needs --mapping")
        return _UNMAPPED, []
    mapping = _read(column, mapping_file)
    sums: dict[str, dict[str, list[str]]] = {section: defaultdict(list) for section in _COMMENTS}
    for term in (*_exchanges(column, mapping), *_escapes(column, mapping)):
        sums[term.section][term.name].append(term.text)
    text = _HEAD.format(
        fingerprint=column.fingerprint,
        interval=_interval(exchange_interval),
        steady_start=str(_starts_steady(column)).lower(),
    )
    for section, entries in sums.items():
        text += f"      # {_COMMENTS[section]}\n" if entries else ""
        for name, terms in entries.items():
            if len(line := " + ".join(terms)) > _LONGEST_SUM:
                raise InputError(
                    f"{mapping_file}: FABM cannot read so long a sum for {name}; shorten the names"
                )
            text += f"      {_distinct_name(column, section, name)}: {line}\n"
    own_inputs = column.model.inputs.declared[len(PHYSICAL_INPUTS) :]
    return text, [each.key for each in own_inputs if each.variable.short not in sums["inputs"]]


def _read(column: Column, mapping_file: Path) -> HostMapping:
    network = column.model.network
    crossing = [name for name, each in network.species.items() if each.crosses_surface]
    mapping = read_mapping(mapping_file).for_sediment(crossing, network.spec.deposition)
    returned = [variable for factors in mapping.returns.values() for variable in factors]
    variables = [*mapping.sources, *mapping.settling, *returned]
    if not variables:
        raise InputError(f"{mapping_file} names no solute and no deposit of the network {network.name}")
    for variable in variables:
        if not _FABM_PATH.fullmatch(variable) or len(variable) > _LONGEST_PATH:
            raise InputError(
                f"{mapping_file}: {variable!r:.60} cannot be a FABM variable; write it like ergom/oxy, with "
                f"up to {_LONGEST_PATH} letters, digits and underscores"
            )
    return mapping


def _interval(given: str | None) -> float:
    seconds = 0.0 if given is None else quantity(given, "s", "--exchange-interval")
    if not 0 <= seconds <= _LONGEST_INTERVAL:
        raise InputError(f"--exchange-interval: must be from 0 to 30 d, not {given}")
    return seconds


def _starts_steady(column: Column) -> bool:
    """Cells with their own parameters do, unless the config gives the state to start from."""
    model = column.model
    return (
        bool(column.varied.rows)
        and not model.case.restart_file
        and not isinstance(model.config.initial, dict)
    )


def _distinct_name(column: Column, table: str, name: str) -> str:
    """FABM's settings ignore case, so a name gains an x for each earlier one that differs only in case."""
    names = [each.variable.short for each in column.tables.get(table, [])] or [name]
    return name + "x" * sum(other.lower() == name.lower() for other in names[: names.index(name)])


def _exchanges(column: Column, mapping: HostMapping) -> Iterator[Term]:
    network = column.model.network
    for solute, factors in mapping.inputs.items():
        if network.species[solute].stays:
            # A solute that the host has no variable for is zero in the water, and not the config's value.
            for text in [_times(factor, variable) for variable, factor in factors.items()] or ["0"]:
                yield Term("inputs", f"bottom_{solute}", text)
    for variable, factors in mapping.sources.items():
        for solute, factor in factors.items():
            yield Term("fluxes", f"{solute}_flux", _times(factor, variable))
    for variable, parts in mapping.settling.items():
        for solid, moles in parts.items():
            if solid in network.spec.deposition:
                yield Term("inputs", f"{solid}_deposition", _times(moles, variable))
            for receiver, factor in mapping.returns.get(solid, {}).items():
                yield Term("returned", "returned", f"{_times(moles * factor, variable)} to {receiver}")


def _escapes(column: Column, mapping: HostMapping) -> Iterator[Term]:
    """What leaves the bed without reaching a pelagic variable."""
    network = column.model.network
    for element in ELEMENTS:
        content = network.budgets().get(element, {})
        in_host = mapping.totals.get(element) or {
            variable: content.get(solute, 0.0) * factor
            for solute, factors in mapping.inputs.items()
            for variable, factor in factors.items()
        }
        for name, moles in content.items():
            kept = sum(each.get(name, 0.0) * in_host.get(host, 0.0) for host, each in mapping.sources.items())
            if network.species[name].crosses_surface and abs(moles - kept) > 1e-14 * moles:
                yield Term("fluxes", f"{name}_flux", _times(moles - kept, f"{element}_escaped"))


def _times(factor: float, name: str) -> str:
    return f"{float(factor)!r} {name}"
