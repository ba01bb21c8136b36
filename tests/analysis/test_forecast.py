"""Members and forecasts, on a chamber whose salt follows a solution worked out by hand."""

import numpy as np
import pandas as pd
import pytest
import yaml
from pages import fenced_blocks
from scipy import stats
from scipy.optimize import least_squares

from bmi_sediment import InputError, calibrate, forecast, run, sensitivity
from bmi_sediment.analysis.sampling import draw_members
from bmi_sediment.cli import main
from bmi_sediment.cli.examples import write_example


def stepped(start, load, renewal, days):
    """The exact result of daily implicit steps."""
    return load / renewal + (start - load / renewal) / (1 + renewal) ** days


def last_day(result, scenario):
    return result.table[result.table["scenario"] == scenario].iloc[-1]


def test_scenarios_take_over_from_each_members_own_state(chamber):
    loads = np.arange(1.0, 20)
    scenarios = {
        "half": {"scale": {"box.load.salt": 0.5}},
        "more": {"add": {"box.load.salt": "1000 umol m-2 d-1"}},
        "fixed": {"set": {"box.load.salt": "2 mmol m-2 d-1", "box.exchange": "0.2 d-1"}},
        "none": {"set": {"box.load.salt": None}},
    }
    result = forecast(chamber, pd.DataFrame({"box.load.salt (mmol m-2 d-1)": loads}), scenarios)
    start = stepped(0, loads, 0.1, 20)
    expected = {
        "baseline": stepped(0, loads, 0.1, 40),
        "half": stepped(start, loads / 2, 0.1, 20),
        "more": stepped(start, loads + 1, 0.1, 20),
        "fixed": stepped(start, 2, 0.2, 20),
        "none": stepped(start, 0, 0.1, 20),
    }
    for name, values in expected.items():
        # Nineteen members cut the line into twenty equal chances, so the outer two bound 90%.
        found = last_day(result, name)[["low", "median", "high"]].to_numpy(float)
        np.testing.assert_allclose(found, values[[0, 9, 18]], rtol=1e-9, err_msg=name)
    assert last_day(result, "half")["date"] == pd.Timestamp("2024-02-10")


def test_a_scenario_scales_a_series_and_a_parameter(chamber):
    rain = {"times": ["0 d", "40 d"], "values": [0, 40], "unit": "mmol m-2 d-1"}
    config = chamber | {"deposition": {"sand": rain}, "parameters": {"burial_velocity": "10 m/d"}}
    scenarios = {"third": {"scale": {"deposition.sand": 1 / 3}}, "still": {"scale": {"burial_velocity": 0}}}
    result = forecast(config, None, scenarios, variables=["total_silicon_deposition", "total_silicon_burial"])
    medians = result.summary.set_index(["scenario", "variable"])["median"]
    assert medians["baseline", "total_silicon_deposition"] == pytest.approx(30)
    assert medians["third", "total_silicon_deposition"] == pytest.approx(10)
    assert medians["baseline", "total_silicon_burial"] > 25 and medians["still", "total_silicon_burial"] == 0
    assert "no band" in result.warnings[0]


def test_members_from_water_samples_have_the_spread_of_a_regression(chamber, tmp_path):
    """The concentration is the load times a known curve, so the load's posterior is a normal one."""
    days, noise = np.arange(1, 21), np.tile([1.0, -1.0], 10)
    curve = stepped(0, 1, 0.1, days)
    samples = pd.DataFrame({"time (d)": days, "depth (m)": 9, "salt (uM)": 7 * curve + noise, "salt_sd": 2.0})
    fit = calibrate(chamber, samples, {"box.load.salt": [0, "20 mmol m-2 d-1"]}, starts=1, members=400)
    best, spread = 7 + noise @ curve / (curve @ curve), 2 / np.linalg.norm(curve)
    assert fit.parameters["value"].item() == pytest.approx(best, rel=1e-4)
    assert stats.kstest(fit.members.squeeze(), stats.norm(best, spread).cdf).pvalue > 0.01
    fit.save(tmp_path / "fitted.yaml")
    result = forecast(tmp_path / "fitted.yaml")
    end = last_day(result, "baseline")
    assert end["high"] - end["low"] == pytest.approx(2 * 1.645 * spread * stepped(0, 1, 0.1, 40), rel=0.15)
    assert [path.stat().st_size > 0 for path in result.save(tmp_path / "forecast.csv")] == [True] * 3


def test_a_series_has_a_factor_to_fit_and_a_scenario_may_replace_both(chamber):
    load = {"times": ["0 d", "40 d"], "values": [5, 5], "unit": "mmol m-2 d-1", "factor": 2}
    config = chamber | {"box": chamber["box"] | {"load": {"salt": load}}}
    samples = pd.DataFrame({"time (d)": [5, 10], "salt (uM)": stepped(0, 15, 0.1, np.array([5, 10]))})
    fit = calibrate(config, samples, "box.load.salt.factor", starts=1)
    assert fit.config["box"]["load"]["salt"]["factor"] == pytest.approx(3, rel=1e-4)
    members = pd.DataFrame({"box.load.salt.factor": [4.0]})
    result = forecast(fit.config, members, {"stop": {"set": {"box.load.salt": 0}}})
    assert last_day(result, "baseline")["median"] == pytest.approx(stepped(0, 20, 0.1, 40))
    assert last_day(result, "stop")["median"] == pytest.approx(stepped(stepped(0, 20, 0.1, 20), 0, 0.1, 20))


def test_a_scenario_scales_each_members_own_factor(chamber):
    chamber["box"]["load"]["salt"] = {"times": ["0 d", "40 d"], "values": [5, 5], "unit": "mmol m-2 d-1"}
    members = pd.DataFrame({"box.load.salt.factor": [4.0]})
    result = forecast(chamber, members, {"half": {"scale": {"box.load.salt.factor": 0.5}}})
    assert last_day(result, "half")["median"] == pytest.approx(stepped(stepped(0, 20, 0.1, 20), 10, 0.1, 20))


def test_a_scenario_adds_a_load_that_the_config_lacks(chamber):
    del chamber["box"]["load"]
    result = forecast(chamber, None, {"dosed": {"add": {"box.load.salt": "3 mmol m-2 d-1"}}})
    assert last_day(result, "dosed")["median"] == pytest.approx(stepped(0, 3, 0.1, 20))


def test_a_member_that_a_scenario_takes_out_of_range_fails_alone(chamber):
    members = pd.DataFrame({"box.exchange (d-1)": [0.01, 0.25]})
    result = forecast(chamber, members, {"calm": {"add": {"box.exchange": "-0.05 d-1"}}})
    assert last_day(result, "calm")["median"] == pytest.approx(stepped(stepped(0, 5, 0.25, 20), 5, 0.2, 20))
    assert result.members == 1
    assert "1 of 2 members failed in calm" in result.warnings[0] and "box.exchange" in result.warnings[0]


def test_a_scenario_that_leaves_the_range_later_is_named(chamber):
    chamber["box"]["height"] = {"times": ["0 d", "20 d", "40 d"], "values": [3, 3, 1], "unit": "m"}
    with pytest.raises(InputError, match=r"scenarios\.drought: .*box\.height"):
        forecast(chamber, None, {"drought": {"add": {"box.height": "-2 m"}}})


def test_a_band_of_too_few_members_is_called_too_narrow(chamber):
    members = pd.DataFrame({"box.height (m)": np.arange(1.0, 20)})
    assert forecast(chamber, members).warnings == []
    assert forecast(chamber, members[1:]).warnings == [
        "a 90% band needs 19 members; with 18 it is too narrow"
    ]


def test_the_command_prints_no_range_without_members(chamber, tmp_path, capsys):
    chamber["box"]["exchange"] = 0  # so the salt rises evenly, from 100 on day 20 to 200 on day 40
    (tmp_path / "chamber.yaml").write_text(yaml.safe_dump(chamber))
    with pytest.raises(SystemExit, match="0"):
        main(["forecast", str(tmp_path / "chamber.yaml")])
    printed = capsys.readouterr().out
    assert ["baseline", "150", "0"] in map(str.split, printed.splitlines()) and "90%" not in printed


def test_a_held_substance_is_not_fitted_to_its_own_samples(chamber):
    chamber["box"]["held"] = {"oxygen": "100 uM"}
    days, bounds = np.array([5, 10]), {"box.load.salt": [0, "20 mmol m-2 d-1"]}
    samples = pd.DataFrame({"time (d)": days, "O2 (uM)": 100, "salt (uM)": stepped(0, 7, 0.1, days)})
    with pytest.warns(UserWarning, match="left out the observations of oxygen"):
        fit = calibrate(chamber, samples, bounds, starts=1)
    assert fit.fit["variable"].tolist() == ["bottom_salt"] * 2
    assert fit.initial_rms == pytest.approx(np.sqrt(np.mean(stepped(0, 7 - 5, 0.1, days) ** 2)))
    with pytest.raises(InputError, match=r"box\.held\.oxygen fixes it"):
        calibrate(chamber, samples.drop(columns="salt (uM)"), bounds)


@pytest.mark.parametrize(("sd", "is_doubted"), [(np.nan, True), (1.0, False)])
def test_members_fitted_to_a_lone_sample_need_its_sd(sd, is_doubted):
    table = pd.DataFrame(
        [{"variable": "c", "column": 0, "depth": np.nan, "time": 0, "observed": 4, "sd": sd}]
    )
    best = least_squares(lambda x: 10 * x - 4, [0.5], bounds=(0, 1))
    _, notes = draw_members(lambda x: 10 * x - 4, best, table, np.ones(1), 60, 0)
    assert any("c has too few observations" in each for each in notes) == is_doubted


@pytest.mark.parametrize("correlation", [0.0, 0.7])
def test_nine_bands_in_ten_hold_the_truth(correlation):
    """A decay with unknown errors, forecast to twice its record. 80 trials give 90% within 7 points."""
    random, times, held = np.random.default_rng(1), np.linspace(0, 1, 60), []
    table = pd.DataFrame({"variable": "c", "column": 0, "depth": np.nan, "time": times, "sd": np.nan})

    def decay(points, at=times):
        return (1 + points[:, :1]) * np.exp(-2 * points[:, 1:] * at)

    for trial in range(80):
        truth, noise = random.random((1, 2)), 0.05 * random.standard_normal(times.size)
        for index in range(1, times.size):
            noise[index] = correlation * noise[index - 1] + np.sqrt(1 - correlation**2) * noise[index]
        observed = decay(truth)[0] + noise
        best = least_squares(lambda x, y=observed: decay(x[None])[0] - y, [0.5, 0.5], bounds=(0, 1))
        members, _ = draw_members(
            lambda x, y=observed: decay(x) - y, best, table.assign(observed=observed), np.ones(60), 60, trial
        )
        low, high = np.percentile(decay(members, 2.0), [5, 95], method="weibull")
        held.append(low < decay(truth, 2.0).item() < high)
    assert np.mean(held) == pytest.approx(0.9, abs=0.07)


def test_sensitivity_follows_a_box_through_time(chamber):
    ranking = sensitivity(
        chamber, parameters=["box.load.salt", "box.parameters.nitrification_rate"], outputs="bottom_salt"
    )
    table = ranking.table.set_index("parameter")
    size = np.sqrt(np.mean(stepped(0, 5, 0.1, np.arange(1, 41)) ** 2))
    assert table.loc["box.load.salt", "rms_times_10"] == pytest.approx(9 * size)
    assert table.loc["box.parameters.nitrification_rate", "change"] == pytest.approx(0, abs=1e-9)


def test_sensitivity_ranks_the_chemistry_of_a_box_by_default(chamber):
    chamber["box"]["initial"] = {"ammonium": "10 uM", "oxygen": "200 uM"}
    changes = sensitivity(chamber, outputs="bottom_ammonium").table.set_index("parameter")["change"]
    assert changes["box.parameters.nitrification_rate"] > 0.1


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"scenarios": {"a": {"set": {"layers": 3}}}}, "unknown parameter 'layers'"),
        ({"scenarios": {"a": {"set": {"time.step": "1 h"}}}}, "scenarios.a.*cannot change time.step"),
        ({"scenarios": {"a": {"scale": {"box.load.slat": 2}}}}, "box.load.salt"),
        ({"scenarios": {"a": {"scale": {"box.load.salt": -1}}}}, "0 or more"),
        ({"scenarios": {"a": {"add": {"box.height": "2 K"}}}}, "add: box.height"),
        ({"scenarios": {"a": {"add": {"box.height": "-2 m"}}}}, "box.height"),
        ({"scenarios": {"a": {"times": 2}}}, "times"),
        ({"scenarios": {"baseline": {"scale": {"box.height": 2}}}}, "another name"),
        ({"scenarios": {"a": {"set": {"box.load.slat": None}}}}, "box.load.slat is not in the config"),
        ({"scenarios": {"a": {"set": {"box.initial": {"salt": 0}}}}}, "cannot change box.initial"),
        ({"scenarios": {"a": {"scale": {"box.load.oxygen": 2}}}}, "box.load.oxygen is not in the config"),
        (
            {"scenarios": {"a": {"set": {"box.held.salt": "1 uM"}}}, "variables": "salt_from_above"},
            "scenarios.a: it has no output salt_from_above",
        ),
        ({"from": "2025-01-01"}, "time.duration"),
        ({"variables": ["sand"]}, "is a profile"),
        ({"members": "missing.csv"}, "missing.csv"),
    ],
)
def test_mistakes_are_named(chamber, settings, words):
    with pytest.raises(InputError, match=words):
        forecast(chamber | {"forecast": chamber["forecast"] | settings})


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("irigation (yr-1)\n3\n", "irrigation"),
        ("irrigation (m)\n3\n", "irrigation"),
        ("irrigation (yr-1)\n3\nmany\n", "many"),
    ],
)
def test_a_faulty_file_of_members_is_refused(chamber, tmp_path, text, words):
    (tmp_path / "members.csv").write_text(text)
    with pytest.raises(InputError, match=words):
        forecast(chamber, tmp_path / "members.csv")


def test_the_examples_of_the_manual(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_example("hypolimnion", tmp_path, overwrite=False)
    page = {}
    exec(fenced_blocks("forecasts.md", "python")[0], page)
    changes = page["result"].summary.set_index(["scenario", "variable"])["change_median"]
    assert changes["warm_and_clean", "bottom_oxygen"] > 0
    oxygen = (
        run(yaml.safe_load(fenced_blocks("forecasts.md", "yaml")[0]), "chamber.nc").to_xarray().bottom_oxygen
    )
    assert oxygen[0] == pytest.approx(250, rel=1e-3) and (oxygen.diff("time") < 0).all()
