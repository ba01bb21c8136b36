"""The block of fabm.yaml that ties the exported module to a pelagic model. The module explains the links."""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from bmi_sediment.coupling.mapping import HostMapping, read_mapping
from bmi_sediment.errors import InputError
from bmi_sediment.native.column import Column
from bmi_sediment.sediment.inputs import PHYSICAL_INPUTS

ELEMENTS = ("carbon", "nitrogen", "phosphorus", "iron")  # those of FABM's totals that a network can hold
_FABM_PATH = re.compile(r"[A-Za-z0-9_]+(/[A-Za-z0-9_]+)*")
_LONGEST_PATH = 240  # FABM keeps 256 characters, and adds endings
_UNMAPPED = "# To get the block that ties the sediment to a pelagic model, export with --mapping FILE.\n"


class Link(NamedTuple):
    subject: str
    verb: str
    object: str
    factor: float


def block(column: Column, mapping_file: Path | None) -> tuple[str, list[str]]:
    """Its text, and the inputs that get nothing from the host."""
    if mapping_file is None:
        return _UNMAPPED, []
    network = column.model.network
    crossing = [name for name, each in network.species.items() if each.crosses_surface]
    mapping = read_mapping(mapping_file).for_sediment(crossing, network.spec.deposition)
    returned = [variable for factors in mapping.returns.values() for variable in factors]
    variables = dict.fromkeys([*mapping.sources, *mapping.settling, *returned])
    if not variables:
        raise InputError(f"{mapping_file} names no solute and no deposit of the network {network.name}")
    for variable in variables:
        if not _FABM_PATH.fullmatch(variable) or len(variable) > _LONGEST_PATH:
            raise InputError(
                f"{mapping_file}: {variable!r:.60} cannot be a FABM variable; write it like ergom/oxy, with "
                f"up to {_LONGEST_PATH} letters, digits and underscores"
            )
    aliases = {variable: f"pelagic{n}" for n, variable in enumerate(variables, 1)}
    links = [*_exchanges(column, mapping, aliases), *_ledgers(column, mapping)]
    lines = [
        "  # Add this under 'instances:' in fabm.yaml, and turn the pelagic model's own sediment off.",
        "  sediment:",
        "    model: bmi_sediment/bed",
        "    parameters:",
        f"      fingerprint: {column.fingerprint}",
        f"      pelagic_count: {len(aliases)}",
        f"      link_count: {len(links)}",
        *(f"      link{n}: {' '.join(link[:3])} {float(link.factor)!r}" for n, link in enumerate(links, 1)),
        "    coupling:",
        *(f"      {alias}: {variable}" for variable, alias in aliases.items()),
    ]
    linked = {link.object for link in links if link.verb in ("sets", "deposits")}
    unlinked = [
        each.key
        for each in column.model.inputs.declared[len(PHYSICAL_INPUTS) :]
        if each.variable.short not in linked
    ]
    return "\n".join(lines) + "\n", unlinked


def _exchanges(column: Column, mapping: HostMapping, aliases: dict[str, str]) -> Iterator[Link]:
    network = column.model.network
    for solute, factors in mapping.inputs.items():
        if network.species[solute].stays:
            # A solute that the host has no variable for is zero in the water, and not the config's value.
            for variable, factor in (factors or {next(iter(aliases)): 0.0}).items():
                yield Link(aliases[variable], "sets", f"bottom_{solute}", factor)
    for variable, factors in mapping.sources.items():
        for solute, factor in factors.items():
            yield Link(aliases[variable], "receives", f"{solute}_flux", factor)
    for variable, parts in mapping.settling.items():
        for solid, moles in parts.items():
            if solid in network.spec.deposition:
                yield Link(aliases[variable], "deposits", f"{solid}_deposition", moles)
            for receiver, factor in mapping.returns.get(solid, {}).items():
                yield Link(aliases[variable], "returns", aliases[receiver], moles * factor)


def _ledgers(column: Column, mapping: HostMapping) -> Iterator[Link]:
    """What crosses the bed's surface without touching a pelagic variable."""
    network = column.model.network
    from_host = {f"deposition.{solid}" for parts in mapping.settling.values() for solid in parts}
    inputs = list(zip(column.model.inputs.declared, column.tables["inputs"], strict=True))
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
                yield Link(element, "escapes", f"{name}_flux", moles - kept)
        for declared, entry in inputs:
            is_outside = declared.key.startswith("deposition.") and declared.key not in from_host
            if is_outside and element in entry.content:
                yield Link(element, "arrives", entry.variable.short, entry.content[element])
