"""Numbers, words and expressions as C. Users' words reach it only inside escaped string literals."""

import math
from collections.abc import Callable, Iterable, Mapping
from typing import Any

from bmi_sediment.solver.expression import Expr, walk

_OPERATIONS = {
    "add": "{} + {}",
    "sub": "{} - {}",
    "mul": "{} * {}",
    "neg": "-{}",
    "reciprocal": "1 / {}",
    "max": "larger({}, {})",
    "where": "{} > 0 ? {} : {}",
    "fixed": "{}",
    "abs": "fabs({})",
    "pow": "pow({}, {})",
}  # the rest are functions of math.h with one argument


def function(signature: str, statements: Mapping[str, Expr], symbol: Callable[[str, Any], str]) -> str:
    """Each statement has {} where its value goes. `symbol` gives the C for a symbol's kind and name."""
    labels = {node: f"v{index}" for index, node in enumerate(walk(statements.values()))}
    lines = [f"static {signature} {{"]
    for node, label in labels.items():
        if node.op == "constant":
            value = number(node.value)
        elif node.op == "symbol":
            value = symbol(*node.value)
        else:
            value = _OPERATIONS.get(node.op, node.op + "({})").format(*(labels[arg] for arg in node.args))
        lines.append(f"const double {label} = {value};")
    return "\n".join([*lines, *(text.format(labels[root]) + ";" for text, root in statements.items()), "}"])


def array(declaration: str, items: Iterable[str]) -> str:
    return f"static const {declaration}[] = {{\n" + ",\n".join(items) + "\n};"


def literal(text: str) -> str:
    return '"' + "".join(f"\\{byte:03o}" for byte in text.encode()) + '"'


def number(value: float) -> str:
    """Exact, because it is hexadecimal."""
    if math.isfinite(value):
        return float(value).hex()
    return "NAN" if math.isnan(value) else "INFINITY" if value > 0 else "-INFINITY"
