"""Compiled code is kept, and a bad cache costs only time."""

import os
import subprocess
import sys

import pytest

from bmi_sediment.solver.cache import cached

SCRIPT = """
import sys, numpy as np
from bmi_sediment.solver.batch import Batch
from bmi_sediment.solver.expression import ONE
from bmi_sediment.solver.problem import Problem, Rate, Unknown, concentration
batch = Batch(Problem([Unknown("c", ONE)], [Rate(1 - concentration("c"), {"c": 1})]), 2, 5)
batch.advance(1.0, np.empty((0, 5)))
print(batch.draft.layers.get("c").mean(), "numba" in sys.modules)
"""


def test_many_processes_fill_one_cache_and_the_next_compiles_nothing(tmp_path):
    def start():
        environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}
        return subprocess.Popen(
            [sys.executable, "-c", SCRIPT], env=environment, stdout=subprocess.PIPE, text=True
        )

    assert [process.communicate()[0].split()[0] for process in [start(), start(), start()]] == ["0.5"] * 3
    assert start().communicate()[0].split() == ["0.5", "False"]


@pytest.mark.parametrize("fault", ["damaged", "unwritable"])
def test_a_bad_cache_is_worked_around(fault, tmp_path, monkeypatch):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    if fault == "unwritable":
        (tmp_path / "bmi-sediment").write_text("a file where the folder should be")
    assert cached(("key",), lambda: b"first") == b"first"
    for path in tmp_path.glob("*/*"):
        path.write_bytes(path.read_bytes()[:-1])
    assert cached(("key",), lambda: b"second") == b"second"


def test_a_cached_function_notices_that_its_callee_has_changed(tmp_path):
    header = "from bmi_sediment.solver.jit import compiled\n"
    (tmp_path / "caller.py").write_text(
        f"{header}from callee import inner\n@compiled\ndef outer(): return inner()\n"
    )
    for value in (1, 22):
        (tmp_path / "callee.py").write_text(f"{header}@compiled\ndef inner(): return {value}\n")
        command = [sys.executable, "-c", "import caller; print(caller.outer())"]
        assert int(subprocess.check_output(command, cwd=tmp_path)) == value
