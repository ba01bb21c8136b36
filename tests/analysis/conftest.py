import pytest

# The bed takes no part, so with a load L, a height of 1 m and renewal k: c = L / k (1 - exp(-k t)).
INERT = """
species:
  salt: {phase: solute, diffusivity: 1e-30 * unit("m2 s-1")}
  sand: {phase: solid, formula: SiO2}
deposition:
  sand: {into: {sand: 1}, default: 10 mmol m-2 d-1}
parameters:
  burial_velocity: {value: 0}
  irrigation: {value: 0}
"""


@pytest.fixture
def chamber(tmp_path):
    (tmp_path / "inert.yaml").write_text(INERT)
    return {
        "model": str(tmp_path / "inert.yaml"),
        "layers": 2,
        "initial": {"sand": 0},
        "time": {"step": "1 d", "duration": "40 d", "start": "2024-01-01"},
        "box": {"height": "1 m", "exchange": "0.1 d-1", "load": {"salt": "5 mmol m-2 d-1"}},
        "forecast": {"variables": ["salt"], "from": "2024-01-21"},
    }
