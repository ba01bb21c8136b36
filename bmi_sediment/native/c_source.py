"""The C text that depends on the config. Users' words reach it only inside escaped string literals."""

import math
from collections.abc import Iterable
from pathlib import Path
from string import Template

import numpy as np

from bmi_sediment.model.clock import SLACK
from bmi_sediment.native.column import Column, Entry
from bmi_sediment.sediment.outputs import OXIC_THRESHOLD
from bmi_sediment.solver import layout
from bmi_sediment.solver.batch import EXACT_TOLERANCE
from bmi_sediment.solver.expression import walk

TEMPLATES = Path(__file__).with_name("templates")
_LONGEST_MEANING = 120  # bytes; FABM keeps 256, and puts more before and after
_OPERATIONS = {
    "add": "{} + {}",
    "sub": "{} - {}",
    "mul": "{} * {}",
    "neg": "-{}",
    "reciprocal": "1 / {}",
    "max": "larger({}, {})",
    "where": "{} > 0 ? {} : {}",
    "abs": "fabs({})",
    "pow": "pow({}, {})",
}  # the rest are functions of math.h with one argument


def header(column: Column) -> str:
    sizes = {table: len(entries) for table, entries in column.tables.items()}
    return Template((TEMPLATES / "bmi_sediment.h").read_text()).substitute(
        sizes, layers=column.model.batch.layer_count, fingerprint=column.fingerprint
    )


def tables(column: Column) -> str:
    """The file tables.h, which library.c includes."""
    model, names = column.model, column.problem.names
    keys = [each.key for each in model.inputs.declared]
    macros = {
        "STEP": _number(model.step),
        "STEP_SLACK": _number(SLACK),
        "TOLERANCE": _number(EXACT_TOLERANCE),
        "OXIC_THRESHOLD": _number(OXIC_THRESHOLD),
        "CONTROL_ROWS": layout.CONTROL_ROWS,
        "CONTROL_DURATION": layout.DURATION,
        "CONTROL_TOLERANCE": layout.TOLERANCE,
        "PARAMETERS": len(names("parameter")),
        "PROFILES": len(names("profile")),
        "THICKNESS": keys.index("bottom_water.thickness"),
        "FIRST_RATE": len(column.inventories),
    }
    if "oxygen" in names("concentration"):
        macros["OXYGEN"] = names("concentration").index("oxygen")
    contents = [
        f"{{{table}, {index}, {_literal(quantity)}, {_number(moles)}}}"
        for table, entries in enumerate(column.tables.values())
        for index, entry in enumerate(entries)
        for quantity, moles in entry.content.items()
    ]
    entries = [entry for table in column.tables.values() for entry in table]
    numbers = {
        "constants": column.constants(),
        "initial_state": column.state(),
        "faces": model.layer_faces,
        "volumes": column.volumes(),
    }
    return "\n".join(
        [
            *(f"#define {name} {value}" for name, value in macros.items()),
            *(_array(f"double {name}", map(_number, np.ravel(values))) for name, values in numbers.items()),
            _array("int forcing_rows", (str(keys.index(name)) for name in names("forcing"))),
            _array("fallback fallbacks", (f"{{{_number(n)}, {row}}}" for n, row in column.fallbacks())),
            _array("bmi_sediment_variable variables", map(_variable, entries)),
            _array("content contents", [*contents, "{0, 0, NULL, 0}"]),
            *_add_layer(column, keys),
            "",
        ]
    )


def one_line(text: str) -> str:
    """Free text without control characters, and short enough for any host."""
    printable = "".join(letter if letter.isprintable() else " " for letter in text)
    return " ".join(printable.split()).encode()[:_LONGEST_MEANING].decode(errors="ignore")


def _add_layer(column: Column, keys: list[str]) -> list[str]:
    """A function that adds one layer to the diagnostics, from the expressions that the kernel solves."""
    names = column.problem.names
    arrays = {"concentration": "here", "parameter": "constants", "profile": "profile", "forcing": "inputs"}
    rows = {kind: keys if kind == "forcing" else names(kind) for kind in arrays}
    roots = [*column.inventories.values(), *column.rates.values()]
    labels = {node: f"v{index}" for index, node in enumerate(walk(roots))}
    lines = [
        "static void add_layer(const double *here, const double *profile, const double *inputs,",
        "double *sums) {",
    ]
    for node, label in labels.items():
        if node.op == "constant":
            value = _number(node.value)
        elif node.op == "symbol":
            kind, name = node.value
            value = f"{arrays[kind]}[{rows[kind].index(name)}]"
        else:
            value = _OPERATIONS.get(node.op, node.op + "({})").format(*(labels[arg] for arg in node.args))
        lines.append(f"const double {label} = {value};")
    return [*lines, *(f"sums[{row}] += {labels[root]};" for row, root in enumerate(roots)), "}"]


def _array(declaration: str, items: Iterable[str]) -> str:
    return f"static const {declaration}[] = {{\n" + ",\n".join(items) + "\n};"


def _variable(entry: Entry) -> str:
    each = entry.variable
    texts = map(_literal, (each.name, each.short, each.unit, one_line(each.meaning)))
    return "{" + ", ".join([*texts, *map(_number, entry.valid)]) + "}"


def _literal(text: str) -> str:
    return '"' + "".join(f"\\{byte:03o}" for byte in text.encode()) + '"'


def _number(value: float) -> str:
    """Exact, because it is hexadecimal."""
    if math.isfinite(value):
        return float(value).hex()
    return "NAN" if math.isnan(value) else "INFINITY" if value > 0 else "-INFINITY"
