import pickle

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from support import DAY, HOUR, flux, get, sediment

from bmi_sediment.analysis.ensemble import Members, run_ensemble
from bmi_sediment.bmi.reading import read_case

# The sink goes on when nitrate has run out, and dust is never used up.
FRAGILE = """
species:
  nitrate: {phase: solute, formula: NO3-, diffusivity: unit("cm2 d-1"), bottom_water: 100 uM}
  used: {phase: buried, formula: NO3-}
  dust: {phase: solid, formula: S}
deposition:
  dust: {default: 1 mmol m-2 d-1, into: {dust: 1}}
parameters:
  sink: {value: 0, unit: uM d-1, source: assumed}
reactions:
  use: {equation: nitrate -> used, rate: sink * temperature, per: pore_water}
"""


def probe(variable, time=0.0):
    return pd.DataFrame(
        {"variable": [variable], "unit": "mmol m-2 s-1", "column": 0, "time": time, "depth": np.nan}
    )


def test_members_equal_single_runs_through_a_changing_season():
    config = {
        "layers": 12,
        "bottom_water": {"oxygen": {"times": ["0 d", "365 d"], "values": [250, 0], "unit": "uM"}},
    }
    members = Members(("parameters.irrigation",), ("yr-1",), np.array([[5.0], [-1.0], [90.0]]))
    task = pickle.loads(pickle.dumps((read_case(config), members, probe("oxygen_flux", DAY))))
    outcome = run_ensemble(*task)
    assert outcome.failures == {1: "parameters.irrigation: must be at least 0 yr-1, but is -1"}
    for member in (0, 2):
        bmi = sediment(**config, parameters={"irrigation": f"{members.values[member, 0]} yr-1"})
        bmi.update_until(DAY - HOUR)
        bmi.update()
        assert outcome.values[member, 0] == pytest.approx(get(bmi, flux("oxygen"))[0], rel=1e-12)


def test_members_without_a_steady_state_or_a_step_do_not_sink_the_rest(tmp_path):
    (tmp_path / "fragile.yaml").write_text(FRAGILE)
    warming = {"times": ["0 d", "1 d", "365 d"], "values": [0, 10, 10], "unit": "degC"}
    source = read_case(
        {"model": str(tmp_path / "fragile.yaml"), "layers": 8, "bottom_water": {"temperature": warming}}
    )
    keys, units = ("parameters.sink", "parameters.burial_velocity"), ("uM d-1", "cm/yr")
    values = np.array([[1e-3, 1], [1e-3, 0], [1e4, 1], [1e5, 1], [2e-3, 1]])
    outcome = run_ensemble(source, Members(keys, units, values), probe("use_rate", 2 * DAY))
    assert list(outcome.failures) == [1, 2, 3]
    assert "no steady state" in outcome.failures[1]
    assert all("does not converge" in outcome.failures[each] for each in (2, 3))
    assert np.isnan(outcome.values[1:4]).all()
    assert outcome.values[4, 0] == pytest.approx(2 * outcome.values[0, 0])


def test_every_member_takes_its_own_cell_of_a_map(tmp_path):
    xr.Dataset({"oxygen": ("cell", [50.0, 250.0], {"units": "uM"})}).to_netcdf(tmp_path / "map.nc")
    oxygen = {"file": str(tmp_path / "map.nc"), "variable": "oxygen"}
    source = read_case({"columns": 2, "bottom_water": {"oxygen": oxygen}})
    members = Members(("parameters.pH",), ("1",), np.array([[7.0], [8.0]]))
    outcome = run_ensemble(source, members, probe("oxygen_flux").assign(column=1))
    for ph, (value,) in zip((7, 8), outcome.values, strict=True):
        alone = sediment(bottom_water={"oxygen": "250 uM"}, parameters={"pH": ph})
        assert value == pytest.approx(get(alone, flux("oxygen"))[0], rel=1e-9)
