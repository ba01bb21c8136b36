"""Spin-up, fits and forecasts of a whole lake."""

import numpy as np
import pandas as pd
import pytest
from small_lakes import declared_lake, lake_config, read, started_lake
from support import DAY

from bmi_sediment import InputError, calibrate, forecast, run, sensitivity, spin_up
from bmi_sediment.analysis.observations import read_observations

LOAD = "water_column.load.total_phosphorus"
SEASONAL = {"time": {"steady_mean": 0}, "water": {"weather": None}}


@pytest.fixture(scope="module")
def spun_up(tmp_path_factory):
    path = tmp_path_factory.mktemp("lake") / "start.nc"
    spin_up(lake_config(days=365, **SEASONAL), path, tolerance=0.01)
    return str(path)


def retained(lake):
    """The share of the load that is neither buried nor let out in a year, and that year's total P."""
    lake.advance(lake.time + 365 * DAY)
    flows = [
        read(lake, f"total_phosphorus_{name}").item() for name in ("from_load", "from_outflow", "burial")
    ]
    return (flows[0] + flows[1] - flows[2]) / flows[0], read(lake, "mean_total_phosphorus").item()


def test_a_lake_starts_near_the_balance_that_a_spin_up_finds(spun_up):
    stored, level = retained(started_lake(days=365, **SEASONAL))
    stored_after_spin_up, true_level = retained(started_lake(days=365, initial=spun_up, **SEASONAL))
    assert abs(stored) < 0.03 and abs(stored_after_spin_up) < 0.01
    assert level == pytest.approx(true_level, rel=0.03)


def test_a_forecast_from_a_restart_halves_a_load_and_the_bed_delays_the_recovery(spun_up):
    config = lake_config(days=5 * 365.25, initial=spun_up, **SEASONAL)
    config["forecast"] = {
        "variables": {
            "total_phosphorus": "ug/L",
            "total_phosphorus_from_load": "mmol m-2 d-1",
            "hypoxic_area": "km2",
        },
        "targets": {"clear": {"variable": "TP", "below": "500 ug/L", "months": [6, 7, 8]}},
    }
    config["time"]["start"] = "2001-01-01"
    scenarios = {
        "half": {"scale": {LOAD: 0.5}},
        "as_a_mass": {"set": {LOAD: "6 kg/d"}},
        "oxygen": {"treatments": [{"oxygen": "3 t/d", "water_depth": ["7 m", None]}]},
        "warm": {"add": {"water_column.weather.warming": "3 K"}},
    }
    members = pd.DataFrame(
        {"iron_content (mg/g)": [30, 40], "water_column.parameters.extra_carbon": [1, 1.2]}
    )
    result = forecast(config, members, scenarios)
    means = result.summary.set_index(["scenario", "variable"])["median"]
    assert means["half", "total_phosphorus_from_load"] == pytest.approx(3 / 30.974, rel=1e-4)
    assert means["as_a_mass"].to_numpy() == pytest.approx(means["half"].to_numpy(), rel=1e-3)
    assert (
        0.55 < means["half", "surface_total_phosphorus"] / means["baseline", "surface_total_phosphorus"] < 0.9
    )
    assert means["oxygen", "hypoxic_area"] <= means["baseline", "hypoxic_area"]
    assert means["warm", "surface_total_phosphorus"] != means["baseline", "surface_total_phosphorus"]
    assert (result.targets["percent_met"] == 100).all()


def test_a_forecast_can_start_from_a_core(tmp_path):
    (tmp_path / "core.csv").write_text("depth (cm),slow_phosphate (umol/g)\n0.5,100\n10,100\n29,100\n")
    plain = lake_config(days=200)
    cored = plain | {"initial": {"profiles": {"file": str(tmp_path / "core.csv")}}}
    means = [forecast(each, variables="phosphate_flux").summary["median"].item() for each in (plain, cored)]
    assert means[1] > 1.5 * means[0]


@pytest.mark.parametrize(
    ("scenario", "message"),
    [
        ({"set": {"water_column.beds": 5}}, "the same lake"),
        ({"scale": {"water_column.suspended_solids": 2}}, "once, at the start"),
        ({"scale": {"bioturbation": 2}}, "differs between the lake's beds"),
    ],
)
def test_a_scenario_that_could_not_take_effect_is_refused(scenario, message):
    with pytest.raises(InputError, match=message):
        forecast(lake_config(), scenarios={"other": scenario})


def test_a_measured_flux_is_compared_with_the_bed_at_its_depth():
    chambers = pd.DataFrame(
        {"day": [5], "depth (m)": [3], "PO4_flux (mmol m-2 d-1)": [0.1], "NO3_flux (mmol m-2 d-1)": [1]}
    )
    with pytest.warns(UserWarning, match="nitrate_flux is one value for the whole lake"):
        rows = read_observations(chambers, declared_lake()).table
    assert rows["variable"].tolist() == ["phosphate_flux_by_depth", "nitrate_flux"] and rows["depth"][0] == 3


def test_a_fit_to_samples_at_their_depths_finds_the_load(tmp_path):
    load = {"total_phosphorus": "90 ug/L", "total_nitrogen": "2 mg/L"}
    truth = lake_config(time=SEASONAL["time"], water=SEASONAL["water"] | {"load": load})
    found = run(truth, tmp_path / "truth.nc").to_xarray().squeeze()
    samples = pd.DataFrame(
        {"day": day, "depth (m)": depth}
        | {
            heading: factor * np.interp(depth, found["water_depth"], found[name][day])
            for heading, name, factor in (
                ("TP (ug/L)", "water_total_phosphorus", 30.974),
                ("Total N (mg/L)", "water_total_nitrogen", 0.014007),
                ("Chl-a (ug/L)", "water_chlorophyll", 1),
            )
        }
        for day in (10, 25, 40)
        for depth in (0, 7, 15)
    )
    fit = calibrate(lake_config(**SEASONAL), samples, {LOAD: [30, "400 ug/L"]}, starts=1, members=5)
    assert set(fit.fit["variable"]) == {"water_total_phosphorus", "water_total_nitrogen", "water_chlorophyll"}
    assert fit.parameters["value"].item() == pytest.approx(90, rel=0.02)
    np.testing.assert_allclose(fit.members, 90, rtol=0.05)


def test_a_sensitivity_of_all_parameters_leaves_out_those_that_the_lake_works_out():
    table = sensitivity(
        lake_config(days=2, time={"steady_mean": "1 d"}, water={"beds": 1}), outputs="surface_chlorophyll"
    ).table
    names = set(table.reset_index()["parameter"])
    assert {"iron_content", "water_column.parameters.growth_rate"} <= names and "water_depth" not in names


def test_total_phosphorus_answers_to_its_load_and_not_to_the_methane_in_the_water():
    names = [LOAD, "water_column.parameters.methane_oxidation_rate"]
    table = sensitivity(lake_config(days=10), parameters=names, outputs="surface_total_phosphorus").table
    assert table.reset_index()["parameter"].tolist() == names
