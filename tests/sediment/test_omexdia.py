import json
import subprocess
import sys
from pathlib import Path

import pytest
import yaml

CASES = yaml.safe_load(Path(__file__).with_name("omexdia_cases.yaml").read_text())
SCRIPT = Path(__file__).parents[2] / "benchmarks" / "omexdia.py"


@pytest.mark.parametrize("name", CASES)
def test_surface_fluxes_match_the_fortran_model(name, tmp_path):
    (tmp_path / "case.json").write_text(json.dumps({"parameters": CASES[name]["parameters"]}))
    subprocess.run([sys.executable, SCRIPT, tmp_path, tmp_path / "out.json"], check=True)
    fluxes = json.loads((tmp_path / "out.json").read_text())["surface_flux"]
    assert fluxes == pytest.approx(CASES[name]["surface_flux"], rel=1e-3)
