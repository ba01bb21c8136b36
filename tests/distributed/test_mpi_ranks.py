import os
import shutil
import subprocess
import sys
import sysconfig
from pathlib import Path

import numpy as np
import pytest

EXAMPLE = Path(__file__).parents[2] / "coupling_examples" / "mpi_grid.py"


@pytest.mark.skipif(sys.platform == "win32", reason="the test extra has no MPI for Windows")
def test_three_ranks_give_the_bits_of_one(tmp_path):
    mpiexec = shutil.which("mpiexec", path=sysconfig.get_path("scripts")) or shutil.which("mpiexec")
    assert mpiexec, "there is no mpiexec; the test extra installs one"
    results = []
    for ranks, launcher in ((1, []), (3, [mpiexec, "-n", "3"])):
        done = subprocess.run(
            [*launcher, sys.executable, "-m", "mpi4py", EXAMPLE],
            cwd=tmp_path,
            env=os.environ | {"NUMBA_NUM_THREADS": "1"},
            capture_output=True,
            text=True,
            timeout=120,
        )
        assert done.returncode == 0, done.stderr
        assert f"Ranks: {ranks}." in done.stdout  # a launcher of another MPI would start three lone ranks
        results.append(np.load(tmp_path / "oxygen.npy"))
    assert np.unique(results[0]).size == 12 * 8
    assert results[0].tobytes() == results[1].tobytes()
