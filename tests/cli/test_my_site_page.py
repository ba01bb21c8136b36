"""docs/my-site.md, run as it is written but for the number of members."""

from pathlib import Path

import matplotlib.image
import pandas as pd
import pytest
from pages import fenced_blocks


@pytest.mark.parametrize(
    ("example", "key", "section"),
    [
        ("hypolimnion", "box.exchange", "box parameters"),
        ("lake", "residence_time", "water column parameters"),
    ],
)
def test_describe_lists_what_the_water_adds(command, example, key, section):
    command(f"init {example}")
    described = command(f"describe {example}.yaml")
    assert key in described and "methane_oxidation_rate" in described.lower().partition(section)[2]


def test_the_walk_through_finds_the_true_lake_and_ranks_its_scenarios(command):
    for line in "".join(fenced_blocks("my-site.md", "sh")).splitlines():
        printed = command(line.removeprefix("bmi-sediment ").replace("--members 20", "--members 2"))
        assert "warning" not in printed.replace("warning: a 90% band needs 19 members", "")
    tables = ("lake-shape.csv", "lake-temperature.csv", "lake-samples.csv")
    for heading, table in zip(fenced_blocks("my-site.md", "text"), tables, strict=True):
        assert Path(table).read_text().startswith(heading.strip())

    assert pd.read_csv("lake-calibrated-parameters.csv")["value"].tolist() == pytest.approx(
        [25, 5e-7, 1.5], rel=0.2
    )
    targets = pd.read_csv("lake-calibrated-forecast-targets.csv", index_col=["target", "scenario"])
    assert targets.loc["lean_year", "percent_met"]["baseline"] == 0
    years = targets.loc["lean_year", "median"]
    assert years["half_and_alum"] < years["half_and_dredging"] < years["half_the_load"] > 2032
    assert matplotlib.image.imread("lake-calibrated-forecast.png").std() > 0.05
