"""The soil's coupling example, benchmark script and figure."""

import runpy
from pathlib import Path

import numpy as np
import pytest
from soil_runs import soil

from bmi_sediment.plots.results import Field, Results
from bmi_sediment.plots.soil import in_masses, is_soil, telling_names

ROOT = Path(__file__).parents[2]


def test_leachate_reaches_the_bay():
    example = runpy.run_path(str(ROOT / "coupling_examples" / "soil_to_bay.py"))
    heavy, light = example["leached"].sum(axis=0)
    assert heavy > 3 * light > 0
    for bay, leached in zip(example["bays"], example["leached"][-1], strict=True):
        assert bay.water.get_value_ptr(example["LOAD"]) == example["FIELD_AREA_PER_BAY_AREA"] * leached


def test_the_benchmark_reports_in_the_units_of_its_case(monkeypatch):
    monkeypatch.syspath_prepend(ROOT / "benchmarks")
    speed = runpy.run_path(str(ROOT / "benchmarks" / "soil_speed.py"))
    case = speed["CASE"] | {"solute": {"decay_per_day": 0.02}, "end_day": 60}
    series = speed["run_series"](soil(**speed["soil_config"](case, speed["_weather"]())), case)
    assert series["cum_solute_in"][-1] == pytest.approx(2 * 2 * 100)  # two days of 2 cm at 100
    found = series["cum_solute_out"] + series["cum_solute_decayed"] + series["solute_stored"]
    np.testing.assert_allclose(found, series["cum_solute_in"], rtol=1e-10)
    gained = series["cum_top_in_cm"] - series["cum_bottom_out_cm"]
    np.testing.assert_allclose(np.diff(series["storage_cm"]), np.diff(gained), atol=1e-10)


def test_the_figure_shows_what_changes_in_masses():
    def field(unit, values):
        return Field(unit, "", "soil_x", lambda times, cells: np.reshape(values, (2, 1, 1))[times])

    fields = {
        "drainage": field("m s-1", [1e-8, 1e-8]),
        "outlet_nitrate": field("mmol m-3", [0, 1000]),
        "denitrification_rate": field("mmol m-2 s-1", [0, 1]),
    }
    results = in_masses(Results(np.array([0.0, 1.0]), fields))
    assert is_soil(results) and telling_names(results) == ["outlet_nitrate", "denitrification_rate"]
    last = {
        name: (each.read(slice(1, 2), slice(None)).item(), each.unit) for name, each in results.fields.items()
    }
    assert last["outlet_nitrate"] == (pytest.approx(14.007), "mg N L⁻¹")
    assert last["denitrification_rate"] == (pytest.approx(0.14007), "kg N ha-1 s-1")
    assert last["drainage"] == (1e-8, "m s-1")
