import threading

import numpy as np
import pandas as pd
import pytest
from analysis_cases import SOIL, breakthrough, core, decay_config, decay_profile
from scipy import stats
from scipy.special import erfc
from support import DAY, flux, get, sediment

from bmi_sediment import InputError, calibrate


def test_sediment_parameters_are_recovered_within_two_percent():
    truth = {"nitrification_rate": "0.06 h-1", "irrigation": "11 yr-1", "labile_carbon_decay": "15 yr-1"}
    measured = core(parameters=truth, deposition={"organic_carbon": "33 mmol m-2 d-1"})
    result = calibrate({}, measured, [*truth, "deposition.organic_carbon"], starts=2)
    np.testing.assert_allclose(result.parameters["value"], [0.06, 11, 15, 33], rtol=0.02)
    assert result.rms < 1e-3 * result.initial_rms
    assert not result.warnings
    rerun = get(sediment(**result.config), flux("nitrate"))[0] * DAY
    assert rerun == pytest.approx(measured["value"].iloc[-1], rel=1e-3)


def test_soil_parameters_are_recovered_within_two_percent():
    truth = {"denitrifying_growth_rate": "0.6 d-1", "denitrifying_yield": 0.7, "dispersivity": "3 cm"}
    bounds = dict(zip(truth, ([0.2, "1 d-1"], [0.3, 2], [1.5, "6 cm"]), strict=True))
    result = calibrate(SOIL, breakthrough(SOIL | {"parameters": truth}), bounds, starts=2)
    np.testing.assert_allclose(result.parameters["value"], [0.6, 0.7, 3], rtol=0.02)


def test_flow_and_dispersivity_are_recovered_from_an_analytical_breakthrough_curve():
    v, d, x, t = 10.0, 8.0, 10.0, np.linspace(0.4, 2, 17)  # cm and d
    # Resident concentration under a flux inlet (van Genuchten and Alves 1982, case A2).
    ahead, behind = ((x + sign * v * t) / np.sqrt(4 * d * t) for sign in (-1, 1))
    curve = erfc(ahead) / 2 + np.sqrt(v**2 * t / np.pi / d) * np.exp(-(ahead**2))
    curve -= (1 + v * x / d + v**2 * t / d) * np.exp(v * x / d) * erfc(behind) / 2
    config = SOIL | {
        "network": "first_order",
        "layers": 80,
        "soil": [{"bottom": "20 cm"}],
        "top": {"type": "flux", "rain": "4 cm/d"},
        "bottom": {"type": "head", "head": "1 m"},
        "inflow": {"nitrate": "1 mM"},
        "parameters": {"diffusion": 0},
    }
    table = pd.DataFrame({"time (d)": t, "depth (cm)": x, "nitrate (mM)": curve})
    result = calibrate(config, table, ["top.rain", "dispersivity"], starts=1)
    np.testing.assert_allclose(result.parameters["value"], [v * 0.5905, d / v], rtol=0.02)


def test_a_constant_of_a_soil_layer_is_recovered():
    # Under free drainage the flux is the conductivity, which Mualem's formula gives at half saturation.
    m = 1 - 1 / 1.885
    rain = 50 * 0.5**0.5 * (1 - (1 - 0.5 ** (1 / m)) ** m) ** 2
    config = SOIL | {"top": {"type": "flux", "rain": f"{rain} cm/d"}}
    table = pd.DataFrame({"time (d)": 0.0, "depth (cm)": [10.0, 20.0], "water_content": (0.21 + 0.5905) / 2})
    result = calibrate(config, table, "soil.1.ks", starts=1)
    assert result.parameters["value"]["soil.1.ks"] == pytest.approx(50, rel=0.02)
    assert result.config["soil"][0]["ks"].endswith("cm/d")
    assert config["soil"] == [{"bottom": "30 cm"}]


def test_stations_are_fitted_together():
    waters, truth = ["60 uM", "250 uM", "150 uM"], {"nitrification_rate": "0.05 h-1"}
    tables = [core(bottom_water={"oxygen": waters[at]}, parameters=truth).assign(column=at) for at in (2, 0)]
    result = calibrate({"columns": 3, "bottom_water": {"oxygen": waters}}, tables, list(truth), starts=1)
    assert result.parameters["value"].item() == pytest.approx(0.05, rel=1e-3)


def test_the_interval_of_a_linear_parameter_is_that_of_a_regression(tmp_path):
    table = decay_profile(1.0)
    shape = table["nitrate (uM)"].to_numpy() / 100
    table["nitrate (uM)"] = measured = 80 * shape + np.random.default_rng(0).normal(0, 2, len(shape))
    slope = shape @ measured / (shape @ shape)
    error = np.sqrt(((measured - slope * shape) ** 2).sum() / 11 / (shape @ shape))
    row = calibrate(
        decay_config(tmp_path), table, {"bottom_water.nitrate": [0, "0.2 mM"]}, starts=1
    ).parameters.iloc[0]
    assert row["unit"] == "mM"
    assert 1e3 * row["value"] == pytest.approx(slope, rel=2e-3)
    assert 1e3 * (row["high_95"] - row["value"]) == pytest.approx(stats.t.ppf(0.975, 11) * error, rel=0.01)


def test_what_the_data_cannot_tell_is_named(tmp_path):
    result = calibrate(decay_config(tmp_path), decay_profile(4.0), ["rate", "factor", "idle"], starts=1)
    assert result.parameters["value"][["rate", "factor"]].prod() == pytest.approx(4, rel=0.01)
    assert any("tell rate and factor apart" in each for each in result.warnings)
    assert any(each.startswith("idle has no effect") for each in result.warnings)
    assert (result.parameters["high_95"] > result.parameters["upper_bound"]).all()


def test_a_value_at_its_bound_is_named(tmp_path):
    result = calibrate(decay_config(tmp_path), decay_profile(4.0), {"rate": [0.5, "2 d-1"]}, starts=1)
    assert result.warnings == ["rate ended at its upper bound"]


def test_a_fit_that_the_grid_cannot_resolve_is_named():
    result = calibrate(SOIL, breakthrough(SOIL), {"dispersivity": [0.01, "0.1 cm"]}, starts=1)
    assert any("raise 'layers'" in each for each in result.warnings)


def test_an_interrupt_leaves_no_thread_waiting(tmp_path):
    def interrupt(runs):
        if runs > 30:
            raise KeyboardInterrupt

    before = set(threading.enumerate())  # Dask keeps a pool once another test has loaded a lazy array
    with pytest.raises(KeyboardInterrupt):
        calibrate(decay_config(tmp_path), decay_profile(4.0), "rate", starts=3, progress=interrupt)
    assert not [
        each for each in set(threading.enumerate()) - before if each.name.startswith("ThreadPoolExecutor")
    ]


@pytest.mark.parametrize(
    ("config", "parameters", "message"),
    [
        ({}, None, "name the parameters"),
        ({}, "nitrifcation_rate", "did you mean 'nitrification_rate'"),
        ({}, "organic_carbon", "did you mean 'deposition.organic_carbon'"),
        ({}, "inert_carbon_decay", "is 0, so its bounds"),
        ({}, {"irrigation": [1, 2]}, "needs a unit"),
        ({}, {"irrigation": [1, "2 cm"]}, "cannot convert"),
        ({}, {"irrigation": [3, "2 yr-1"]}, "must be below"),
        ({}, {"irrigation": "2 yr-1"}, r"\[low, high\]"),
        ({}, {"labile_share": [0.1, 2]}, "within 0 to 1$"),
        ({"calibration": {"start": 2}}, "pH", "did you mean 'starts'"),
        ({"initial": "old.nc"}, "pH", "restart file"),
        ({"water_column": {}}, "pH", "bed alone"),
        (
            {"bottom_water": {"oxygen": {"mean": "99 uM", "amplitude": "9 uM", "period": "1 d"}}},
            "bottom_water.oxygen",
            "changes with time",
        ),
    ],
)
def test_bad_settings_are_explained(config, parameters, message):
    with pytest.raises(InputError, match=message):
        calibrate(config, decay_profile(1.0), parameters)
