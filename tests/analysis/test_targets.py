"""Yearly and seasonal means, days beyond a limit and the year of recovery, in water whose course is known."""

import numpy as np
import pandas as pd
import pytest

from bmi_sediment import InputError, forecast
from bmi_sediment.cli import main

LOW_SUMMER = {"variable": "salt", "below": "30 uM", "months": [6, 7, 8]}


@pytest.fixture
def flushed(chamber):
    """It holds 100 uM until its load stops in 2025, and then falls as exp(-t / 1000 d)."""
    chamber["time"] |= {"step": "2 d", "duration": "2922 d"}  # to the end of 2031
    chamber["box"] |= {"exchange": "0.001 d-1", "load": {"salt": "0.1 mmol m-2 d-1"}}
    chamber["box"]["initial"] = {"salt": "100 uM"}
    chamber["forecast"] = {"from": "2025-01-01", "scenarios": {"no_load": {"scale": {"box.load.salt": 0}}}}
    return chamber


def with_targets(config, **targets):
    return config | {"forecast": config["forecast"] | {"targets": targets}}


def mean_between(first, after_last):
    start, end = ((pd.Timestamp(each) - pd.Timestamp("2025-01-01")).days for each in (first, after_last))
    return 100 * 1000 * (np.exp(-start / 1000) - np.exp(-end / 1000)) / (end - start)


def test_yearly_and_seasonal_means_are_those_of_the_exponential(flushed):
    winter = LOW_SUMMER | {"months": [12, 1, 2]}
    yearly = forecast(with_targets(flushed, summer=LOW_SUMMER, winter=winter)).yearly
    means = yearly[yearly["scenario"] == "no_load"].set_index(["target", "year"])["median"]
    assert means[""].index.tolist() == list(range(2024, 2032))
    assert means["winter"].index.tolist() == list(range(2025, 2032))  # that of 2024 began before the run
    assert means["", 2024] == pytest.approx(100)
    assert means["", 2027] == pytest.approx(mean_between("2027-01-01", "2028-01-01"), rel=2e-3)
    assert means["summer", 2027] == pytest.approx(mean_between("2027-06-01", "2027-09-01"), rel=2e-3)
    assert means["winter", 2028] == pytest.approx(mean_between("2027-12-01", "2028-03-01"), rel=2e-3)


def test_the_year_in_which_a_target_is_met(flushed):
    """30 uM is passed after 1000 ln(100 / 30) = 1204 d, which is 109 days into 2028."""
    always = {"variable": "salt", "below": "0.03 mM", "days": 0}
    targets = {"summer": LOW_SUMMER, "always": always, "mostly": always | {"days": 120}}
    result = forecast(with_targets(flushed, **targets, enough={"variable": "salt", "above": "50 uM"}))
    years = result.targets.pivot(index="target", columns="scenario", values="median")
    assert years["no_load"][list(targets)].tolist() == [2028, 2029, 2028]
    assert years["baseline"][list(targets)].isna().all()
    assert years["baseline"]["enough"] == 2025
    assert np.isnan(years["no_load"]["enough"])  # it holds at first, but does not last
    days = result.yearly.set_index(["scenario", "target", "year"]).sort_index()["days_median"][
        "no_load", "always"
    ]
    assert days[[2027, 2028, 2029]].tolist() == pytest.approx([365, 109, 0], abs=1.5)


def test_the_range_of_years_is_that_of_the_members(flushed):
    """Members with these heights and the same load hold 50, 100, 200 and 1000 uM before the cut."""
    members = pd.DataFrame({"box.height (m)": [2, 1, 0.5, 0.1]})
    flushed["box"]["exchange"], flushed["box"]["load"]["salt"] = "0.002 d-1", "0.2 mmol m-2 d-1"
    flushed["time"]["duration"], flushed["forecast"]["from"] = "4383 d", "2032-01-01"
    targets = forecast(with_targets(flushed, summer=LOW_SUMMER), members).targets.set_index("scenario")
    # They pass 30 uM after 255, 602, 949 and 1753 d, and the run ends after 1461.
    assert targets.loc["no_load", ["low", "median", "percent_met", "last_year"]].tolist() == [
        2033,
        2034,
        75,
        2035,
    ]
    assert np.isnan(targets.loc["no_load", "high"])


def test_years_count_although_steps_and_durations_miss_new_year(flushed):
    flushed["time"] |= {"start": "2021-01-01", "duration": "8 yr"}
    flushed["forecast"] |= {
        "from": "2024-01-01",
        "variables": "total_silicon_inventory",
    }  # day 1095, mid-step
    flushed["forecast"]["scenarios"] = {"dug": {"treatments": [{"at": "2024-01-01", "dredge": "1 cm"}]}}
    ample = {"variable": "salt", "below": "1 mM"}
    result = forecast(with_targets(flushed, ample=ample))
    assert result.targets["median"].tolist() == [2024, 2024]
    assert result.summary["change_median"][1] < 0
    flushed["time"] |= {"start": "2024-01-01", "duration": "2 yr"}  # half a day short of 2026
    assert forecast(with_targets(flushed, ample=ample)).targets["last_year"].tolist() == [2025, 2025]


def test_a_member_that_fails_in_one_scenario_counts_in_none(flushed):
    members = pd.DataFrame({"parameters.porosity_deep": [0.5, 0.8], "box.load.salt (mmol m-2 d-1)": [0, 1.0]})
    flushed["parameters"] = {"porosity_deep": 0.5}
    flushed["forecast"]["scenarios"] = {"wetter": {"scale": {"porosity_deep": 1.3}}}
    targets = forecast(with_targets(flushed, summer=LOW_SUMMER), members).targets
    assert targets[["members", "percent_met"]].to_numpy().tolist() == [[1, 100], [1, 100]]


def test_variables_come_in_the_units_asked_for(flushed):
    flushed["forecast"]["variables"] = {"salt": "mM"}
    result = forecast(with_targets(flushed, summer=LOW_SUMMER))
    assert result.summary.loc[0, ["unit", "median"]].tolist() == ["mM", pytest.approx(0.1)]
    assert result.targets["median"].tolist()[1] == 2028
    assert result.figure().axes[0].lines[-1].get_ydata()[0] == pytest.approx(0.03)


def test_a_run_without_dates_counts_its_years_from_one(flushed):
    del flushed["time"]["start"], flushed["forecast"]["from"]
    result = forecast(with_targets(flushed, low={"variable": "salt", "below": "30 uM"}))
    assert result.targets["median"].tolist()[1] == 4  # whose mean is 28 uM, after 40 in the third
    with pytest.raises(InputError, match=r"months needs dates, so give time\.start"):
        forecast(with_targets(flushed, summer=LOW_SUMMER))


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"above": "1 uM"}, "either 'below' or 'above'"),
        ({"below": None}, "either 'below' or 'above'"),
        ({"below": 30}, "needs a unit"),
        ({"below": "30 m"}, r"forecast\.targets\.mine: cannot convert"),
        ({"months": [6, 8]}, "list every month in order"),
        ({"days": "100 d"}, "less than the length of the season"),
        ({"months": [13]}, "months"),
        ({"variable": "sand"}, "is a profile"),
        ({"variable": "slat"}, "salt"),
    ],
)
def test_a_faulty_target_is_named(flushed, changes, message):
    with pytest.raises(InputError, match=message):
        forecast(with_targets(flushed, mine=LOW_SUMMER | changes))


def test_a_target_needs_a_whole_season(chamber):
    with pytest.raises(InputError, match="no whole season lies between"):
        forecast(with_targets(chamber, summer=LOW_SUMMER))


def test_a_checkpoint_of_another_limit_is_not_used(flushed, tmp_path):
    for limit, year in (("30 uM", 2029), ("60 uM", 2027)):  # passed in April 2028 and in May 2026
        config = with_targets(flushed, always={"variable": "salt", "below": limit, "days": 0})
        assert forecast(config, checkpoint=tmp_path / "kept").targets["median"].tolist()[1] == year


def test_the_figure_has_the_samples_and_a_long_one_has_yearly_means(flushed, tmp_path):
    (tmp_path / "samples.csv").write_text("date,salt (mM)\n2024-03-01,0.09\n2024-09-01,0.11\n")
    flushed["calibration"] = {"observations": str(tmp_path / "samples.csv")}
    flushed["time"]["duration"], flushed["forecast"]["variables"] = "4383 d", "salt"
    lines = {each.get_label(): each.get_ydata() for each in forecast(flushed).figure().axes[0].lines}
    assert lines["samples"] == pytest.approx([90, 110])
    assert (len(lines["baseline"]), len(lines["no load"])) == (12, 11)
    (tmp_path / "samples.csv").unlink()
    flushed["time"]["duration"] = "400 d"
    assert "the figure has no samples" in forecast(flushed).warnings[-1]


def test_the_command_prints_the_years_and_writes_two_more_tables(flushed, tmp_path, capsys):
    (tmp_path / "pond.yaml").write_text(repr(with_targets(flushed, summer=LOW_SUMMER)))
    with pytest.raises(SystemExit, match="0"):
        main(["forecast", str(tmp_path / "pond.yaml")])
    printed = " ".join(capsys.readouterr().out.split())
    assert "Jun-Aug mean of bottom_salt below 30 uM" in printed
    assert "baseline not by 2031 no_load 2028" in printed
    assert pd.read_csv(tmp_path / "pond-forecast-targets.csv")["median"][1] == 2028
    assert len(pd.read_csv(tmp_path / "pond-forecast-yearly.csv")) == 2 * 2 * 8
