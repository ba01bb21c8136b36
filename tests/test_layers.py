"""Imports run one way."""

import re
from pathlib import Path

import bmi_sediment

DOWNWARDS = [
    "cli",
    "checking",
    "analysis",
    "plots",
    "native",
    "running",
    "coupling",
    "bmi",
    "water",
    "sediment soil",
]
DOWNWARDS += ["model", "network", "solver", "io", "series", "errors version"]
LEVELS = {name: level for level, names in enumerate(DOWNWARDS) for name in names.split()}


def test_no_package_imports_one_above_or_beside_it():
    root = Path(bmi_sediment.__file__).parent
    edges = {
        (path.relative_to(root).parts[0], imported)
        for path in root.glob("*/**/*.py")
        for imported in re.findall(
            r"^\s*(?:from|import) bmi_sediment\.(\w+)", path.read_text("utf-8"), re.MULTILINE
        )
    }
    assert len(edges) > 20
    assert not [(own, other) for own, other in edges if own != other and LEVELS[other] <= LEVELS[own]]
