"""`describe`: the variables and parameters of a network or a config."""

from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from bmi_sediment.cli.app import app, console, new_table

if TYPE_CHECKING:
    from bmi_sediment.network.schema import NetworkSpec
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
            help="full (the default), omexdia, instant, soil, water_column, or a file.", metavar="WHAT"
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
    from bmi_sediment.model.config import Source, read_source
    from bmi_sediment.running.simulation import MAIN, Simulation, open_simulation
    from bmi_sediment.sediment.equations import NETWORKS
    from bmi_sediment.sediment.model import SedimentModel

    source = Source({_WATER: {}} if target == _WATER else {"model": target}, Path.cwd(), target)
    is_network = target in NETWORKS.shipped
    if not is_network and (Path(target).suffix or Path(target).is_file()):
        file = read_source(target)
        is_network = bool(_NETWORK_KEYS & file.data.keys())
        source = source if is_network else file
    # A network may have no steady state under its defaults, so it is not started.
    return Simulation({MAIN: SedimentModel(source)}) if is_network else open_simulation(source)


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
                default = (
                    f"follows {each.follows[0].split('.')[-1]}" if each.follows else _typed(each.default)
                )
                if part and each.key.startswith("bed."):  # only the sediment or a host sets these
                    key = ""
                inputs.append((name, key, default, variable.unit, variable.meaning, variable.name))
            else:
                kind = ("mean" if variable.is_mean else "state") + (", by layer" if variable.by_layer else "")
                outputs.append((name, variable.unit, kind, variable.meaning, variable.name))
        tables = {"inputs": inputs, "outputs": outputs}
        if network := getattr(model, "network", None):
            tables |= _parameters(network.spec, model.config.parameter_set, model.config.parameters)
        elif part and "fabm" not in (water := model.config.water_column or {}):
            tables |= _parameters(plankton_network().spec, None, water.get("parameters") or {})
        for title, rows in tables.items():
            if len(rows) > 1:
                yield (f"water column {title}" if part and not only_water else title).capitalize(), rows


def _typed(value: object) -> str:
    """A quantity as a config would give it."""
    return str(value).replace("'", "")


def _parameters(spec: "NetworkSpec", chosen: str | None, overrides: dict[str, Any]) -> dict[str, Rows]:
    sets = spec.parameter_sets
    given = {name: (value, chosen) for name, value in sets[chosen].values.items()} if chosen else {}
    given |= {name: (value, "the config") for name, value in overrides.items()}
    rows: Rows = [("name", "value", "meaning", "source")]
    for name, parameter in spec.parameters.items():
        unit = "" if parameter.unit == "1" else f" {parameter.unit}"
        value, source = given.get(name, (f"{parameter.value:g}{unit}", parameter.source))
        rows.append((name, _typed(value)[:60], parameter.meaning, source))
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
