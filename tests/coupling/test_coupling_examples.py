import os
import re
import subprocess
import sys

import pytest
from coupled_cases import REPOSITORY

OPTIONAL = ("pyfabm", "pygetm", "veros", "grpc4bmi", "SALib", "dask", "distributed", "mpi4py", "xarray")
CLOSED = r"nitrogen closes to (\de-1[1-9]|0e\+00) of that in the water"
# What a script must print, beyond ending well.
EXPECTED = {
    "veros_shelf": CLOSED,
    "pygetm_bay": CLOSED,
    "estuary": r"of which \d\d fall dry(\n.*nitrogen closes to (\de-1[2-9]|0e\+00)){2}",
    "own_host": r"\n 60 +\d\.\d\d ",
    "pyfabm_column": r"(?s)nitrogen closes to \de-1[1-9].*phosphorus closes to \de-1[1-9]",
    "swap_sediments": r"mud2 +1\d\d days.*\nfull +1\d\d days.*\nomexdia +\d+ days.*\ninstant +\d+ days",
}


def check_estuary(printed):
    """Erosion takes fresh matter out of the channel, where it would otherwise gather, to quiet water."""
    found = re.findall(r"holds (\d+) mmol C m-2, and (\d+) with erosion", printed)
    (channel, scoured), (quiet, fed) = ([int(each) for each in pair] for pair in found)
    assert scoured < 0.2 * quiet and 1.03 * quiet < fed < channel


@pytest.mark.parametrize(
    "script", sorted(REPOSITORY.glob("coupling_examples/*.py")), ids=lambda path: path.stem
)
def test_example_runs(script, tmp_path):
    done = subprocess.run(
        [sys.executable, script],
        cwd=tmp_path,
        env=os.environ | {"MPLBACKEND": "Agg"},
        capture_output=True,
        text=True,
        timeout=600,
    )
    missing = re.search(r"No module named '(\w+)", done.stderr)
    if done.returncode and missing and missing[1] in OPTIONAL:
        pytest.skip(f"{missing[1]} is not installed")
    assert done.returncode == 0, done.stderr
    assert done.stdout.strip() or any(tmp_path.iterdir())
    assert re.search(EXPECTED.get(script.stem, ""), done.stdout), done.stdout
    if script.stem == "estuary":
        check_estuary(done.stdout)
