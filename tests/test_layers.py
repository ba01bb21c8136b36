"""Imports run one way."""

import re
from graphlib import TopologicalSorter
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


def test_the_files_of_io_import_each_other_in_no_circle():
    root = Path(bmi_sediment.__file__).parent
    imports = {
        ".".join(path.relative_to(root).with_suffix("").parts).removesuffix(".__init__"): re.findall(
            r"^\s*from bmi_sediment\.(io[\w.]*)", path.read_text("utf-8"), re.MULTILINE
        )
        for path in root.glob("io/**/*.py")
    }
    assert len(list(TopologicalSorter(imports).static_order())) > 50  # a circle raises an error
