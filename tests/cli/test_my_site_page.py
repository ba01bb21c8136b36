"""docs/my-site.md, run as it is written."""

from pathlib import Path

import matplotlib.image
import pandas as pd
import pytest
from pages import fenced_blocks


def test_describe_lists_what_the_box_adds(command):
    command("init lake")
    described = command("describe lake.yaml")
    assert (
        "box.exchange" in described and "methane_oxidation_rate" in described.partition("box parameters")[2]
    )


def test_the_walk_through_finds_the_true_lake_and_ranks_its_scenarios(command):
    for line in "".join(fenced_blocks("my-site.md", "sh")).splitlines():
        assert "warning" not in command(line.removeprefix("bmi-sediment "))
    assert fenced_blocks("my-site.md", "text")[0] in Path("lake-samples.csv").read_text()

    members = pd.read_csv("lake-calibrated-members.csv")
    assert len(members) == 60
    for (_, values), truth in zip(members.items(), (45, 1, 0.004), strict=True):
        assert values.mean() == pytest.approx(truth, abs=3 * values.std())
    summary = pd.read_csv("lake-calibrated-forecast-summary.csv", index_col=["scenario", "variable"])
    for scenario in ("half_the_load", "added_oxygen"):
        assert summary.loc[(scenario, "bottom_oxygen"), "change_low"] > 0
        assert summary.loc[(scenario, "bottom_phosphate"), "change_high"] < 0
    met = pd.read_csv("lake-calibrated-forecast-targets.csv", index_col=["scenario", "target"])["percent_met"]
    assert met["baseline"].tolist() == [0, 0] and met["added_oxygen", "room_for_fish"] == 100
    assert matplotlib.image.imread("lake-calibrated-forecast.png").std() > 0.05
