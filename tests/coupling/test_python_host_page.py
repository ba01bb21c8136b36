"""docs/my-python-host.md, run as it is written."""

import os
import subprocess
import sys
from pathlib import Path

import matplotlib
import numpy as np
from pages import fenced_blocks


def test_the_walk_through_closes_its_budget_and_draws_a_hypoxic_spell(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    matplotlib.use("Agg")
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    subprocess.run(
        ["sh", "-ec", *fenced_blocks("my-python-host.md", "sh")], env=os.environ | {"PATH": path}, check=True
    )
    page = {}
    for block in fenced_blocks("my-python-host.md", "python"):
        exec(block, page)
    page["plt"].close(page["figure"])

    change = float(capsys.readouterr().out.split()[-2])
    totals = page["bed"].totals("nitrogen")
    assert totals.escaped.sum() > 10 and totals.buried.sum() > 1  # so the budget has something to close
    assert abs(change) < 1e-9 * totals.escaped.sum()
    oxygen, ammonium = np.transpose(page["history"])[:, 23::24]
    assert oxygen[30:90].min() < 63 < min(oxygen[29], oxygen[-1])
    assert ammonium[30:90].max() > 2 * ammonium[29]
    assert (tmp_path / "my-python-host.png").stat().st_size > 0
