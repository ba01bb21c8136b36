"""`describe`: the variables and parameters of a network or a config."""

from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from bmi_sediment.cli.app import app, console, new_table

if TYPE_CHECKING:
    import numpy as np

    from bmi_sediment.model.config import ModelConfig
    from bmi_sediment.model.variables import Input
    from bmi_sediment.network.network import Network
    from bmi_sediment.running.simulation import Simulation

Rows = list[tuple[str, ...]]  # the first is the header
_NETWORK_KEYS = {"species", "reactions", "extends"}
_WATER = "water_column"
_LOG_WIDTH = 400  # where there is no terminal to fit, a row stays on one line for grep


@app.command()
def describe(
    targets: Annotated[
        list[str] | None,
        typer.Argument(
            help="mud, full (the default), omexdia, instant, soil, water_column, or a file.", metavar="WHAT"
        ),
    ] = None,
    markdown: Annotated[bool, typer.Option("--markdown", help="Print the tables as Markdown.")] = False,
) -> None:
    """List the variables and parameters of a model, a network file or a config."""
    described = {target: list(_tables(_opened(target), target == _WATER)) for target in targets or ["full"]}
    if markdown:
        console.print(_markdown(described))
        return
    if not console.is_terminal:
        console.width = _LOG_WIDTH
    for target, tables in described.items():
        for title, rows in tables:
            console.print(f"{target}: {title.lower()}", style="bold")
            _print_table(rows)


def _opened(target: str) -> "Simulation":
    from bmi_sediment.bmi.reading import read_case
    from bmi_sediment.io.yaml_files import load_yaml
    from bmi_sediment.running.simulation import MAIN, Simulation, open_simulation
    from bmi_sediment.sediment.equations import NETWORKS
    from bmi_sediment.sediment.model import SedimentModel

    is_file = target not in NETWORKS.shipped and bool(Path(target).suffix or Path(target).is_file())
    if target in NETWORKS.shipped or (is_file and _NETWORK_KEYS & load_yaml(target).keys()):
        # A network may have no steady state under its defaults, so it is not started.
        return Simulation({MAIN: SedimentModel(read_case({"model": target}))})
    named: dict[str, Any] = {_WATER: {}} if target == _WATER else {"model": target}
    return open_simulation(read_case(target if is_file else named))


def _tables(simulation: "Simulation", only_water: bool) -> Iterator[tuple[str, Rows]]:
    from bmi_sediment.coupling.plankton import plankton_network

    names = {probe.variable.name: name for name, probe in simulation.probes.items()}
    for part, model in simulation.parts.items():
        if only_water and not part:
            continue
        inputs: Rows = [("name", "config key", "default", "unit", "meaning", "BMI name")]
        outputs: Rows = [("name", "unit", "kind", "meaning", "BMI name")]
        declared = {each.variable.name: each for each in model.inputs.declared}
        for variable in model.variables.values():
            name = names[variable.name]
            if each := declared.get(variable.name):
                key = f"{_WATER}.{each.key}" if part else each.key
                default = _default(each)
                if part and each.key.startswith("bed."):  # only the sediment or a host sets these
                    key = ""
                inputs.append((name, key, default, variable.unit, variable.meaning, variable.name))
            else:
                kind = ("mean" if variable.is_mean else "state") + (", by layer" if variable.by_layer else "")
                outputs.append((name, variable.unit, kind, variable.meaning, variable.name))
        tables = {"inputs": inputs, "outputs": outputs}
        if network := getattr(model, "network", None):
            tables |= _parameters(network, model.given_parameters, model.parameters, model.config)  # type: ignore[attr-defined]
        elif part and model.case.water.fabm is None:
            tables |= _parameters(plankton_network(), model.case.water.parameters, {}, None)
        for title, rows in tables.items():
            if len(rows) > 1:
                yield (f"water column {title}" if part and not only_water else title).capitalize(), rows


def _typed(value: object) -> str:
    """A quantity as a config would give it."""
    return str(value).replace("'", "")


def _span(values: "np.ndarray", unit: str) -> str:
    """The value of all columns, or their range."""
    ends = dict.fromkeys(f"{each:.4g}" for each in (values.min(), values.max()))
    return f"{' to '.join(ends)} {unit}".removesuffix(" 1")


def _default(each: "Input") -> str:
    from bmi_sediment.io.quantities.fields import DAY

    if each.follows:
        return f"follows {each.follows[0].split('.')[-1]}"
    if each.computed is None:
        return _typed(each.default)
    unit = each.variable.unit
    per_day = (each.computed * DAY, unit.replace("s-1", "d-1")) if "s-1" in unit else (each.computed, unit)
    return f"{_span(*per_day)}, by its law"


def _parameters(
    network: "Network", given: dict[str, Any], used: dict[str, "np.ndarray"], config: "ModelConfig | None"
) -> dict[str, Rows]:
    """`used` are the values in the columns, which only a parameter that has a law needs."""
    from bmi_sediment.network.parameters import in_own_unit, leaders, named_set

    sets, chosen = network.spec.parameter_sets, config.parameter_set if config else None
    from_set = named_set(network, chosen).keys() - (config.parameters if config else {}).keys()
    rows: Rows = [("name", "value", "meaning", "source")]
    for name, parameter in network.spec.parameters.items():
        if name in given:
            value, source = _typed(given[name])[:60], str(chosen) if name in from_set else "the config"
        elif name in network.parameter_laws:
            value = _span(in_own_unit(network, name, used), parameter.unit)
            source = f"follows {', '.join(leaders(network, name))}; {parameter.source}"
        else:
            value, source = f"{parameter.value:g} {parameter.unit}".removesuffix(" 1"), parameter.source
        rows.append((name, value, parameter.meaning, source))
    return {
        "parameters": rows,
        "parameter sets": [("name", "source"), *((name, each.source.strip()) for name, each in sets.items())],
    }


def _print_table(rows: Rows) -> None:
    header, *body = rows
    if sum(max(map(len, column)) + 3 for column in zip(*rows, strict=True)) <= console.width:
        table = new_table(*header, compact=False)
        for row in body:
            table.add_row(*row)
        console.print(table)
    else:  # a table would break the names, which users copy
        for name, *cells in body:
            entry = dict(zip(header[1:], cells, strict=True))
            console.print(f"  {name}", style="cyan", end="")
            console.print(f"  {entry.pop('meaning', '')}")
            bmi_name = entry.pop("BMI name", None)
            console.print("      " + "; ".join(f"{key}: {cell}" for key, cell in entry.items() if cell))
            if bmi_name:
                console.print(f"      {bmi_name}", style="dim")
    console.print()


def _markdown(described: dict[str, list[tuple[str, Rows]]]) -> str:
    lines = [
        "# Variables and parameters",
        "",
        f"Generated by `bmi-sediment describe {' '.join(described)} --markdown`.",
        "",
        "`name` is the name in output files. A mean is over the last update, or over a record's interval. "
        "A state holds at its end.",
    ]
    for target, tables in described.items():
        lines += ["", f"## {Path(target).stem}"]
        for title, (header, *body) in tables:
            lines += ["", f"### {title}", "", f"| {' | '.join(header)} |", "|---" * len(header) + "|"]
            for row in body:
                cells = (
                    f"`{cell}`" if cell and heading.endswith(("name", "key")) else cell.replace("|", "\\|")
                    for heading, cell in zip(header, row, strict=True)
                )
                lines.append(f"| {' | '.join(cells)} |")
    return "\n".join(lines)
