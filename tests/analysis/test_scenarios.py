"""A scenario neither makes nor loses matter, its means are those of time, and its warnings arrive."""

import csv

import numpy as np
import pandas as pd
import pytest
import xarray as xr

from bmi_sediment import InputError, forecast, run, sensitivity

BED = {"model": "mud", "layers": 12}
STORM = {
    "time": {"step": "1 h", "duration": "4 d"},
    "bottom_water": {"shear_stress": "0.5 Pa"},
    "parameters": {"erodibility": "1e-5 kg m-2 s-1"},
    "box": {"height": "20 m"},
}


def series(result, scenario):
    rows = result.table[result.table["scenario"] == scenario]
    return rows.pivot(index="time", columns="variable", values="median")


@pytest.mark.parametrize("interval", [None, "1 h", "7 h", "20 d"])
def test_the_mean_of_a_daily_cycle_does_not_depend_on_the_interval(chamber, interval):
    cycle = {"mean": "200 uM", "amplitude": "100 uM", "period": "1 d", "peak": "12 h"}
    chamber["time"]["step"], chamber["forecast"]["interval"] = "1 h", interval
    chamber["box"] = {"exchange": "24 d-1", "above": {"salt": cycle}}
    assert forecast(chamber).summary["median"].item() == pytest.approx(200, rel=1e-9)


@pytest.mark.parametrize("interval", ["1 d", "20 d"])
def test_the_mean_of_an_even_rise_is_its_middle(chamber, interval):
    chamber["box"]["exchange"], chamber["forecast"]["interval"] = 0, interval
    members = pd.DataFrame({"box.height (m)": [1.0, 2.0, 4.0]})
    summary = forecast(chamber, members, {"more": {"add": {"box.load.salt": "1 mmol m-2 d-1"}}}).summary
    # 30 days of 5 mmol m-2 d-1 by the middle, and 10 days of 1 more.
    assert summary["median"].tolist() == pytest.approx([150 / 2, 160 / 2])
    assert summary.loc[1, ["change_low", "change_high"]].tolist() == pytest.approx([10 / 4, 10 / 1])


@pytest.mark.parametrize(
    "scenario",
    [
        {"scale": {"porosity_deep": 0.9, "porosity_surface": 0.9}},
        {"set": {"porosity_surface": 0.95, "porosity_scale": "1 cm"}},
        {"scale": {"phosphate_partition": 10, "grain_density": 0.8}},
    ],
)
def test_a_beds_phosphorus_changes_by_what_crosses_its_ends(scenario):
    names = ["total_phosphorus_inventory", "total_phosphorus_deposition", "total_phosphorus_burial"]
    config = BED | {"time": {"step": "1 d", "duration": "4 d"}, "forecast": {"from": "2 d"}}
    days = series(forecast(config, None, {"a": scenario}, variables=[*names, "phosphate_flux"]), "a")
    held, rain, buried = (days[name] for name in names)
    crossed = rain - buried - days["phosphate_flux"]
    np.testing.assert_allclose(held.diff()[1:], crossed[1:], atol=1e-9)


def test_a_new_porosity_is_said_to_change_the_concentrations():
    config = BED | {"time": {"step": "1 d", "duration": "2 d"}, "forecast": {"from": "1 d"}}
    config["parameters"] = {"porosity_deep": 0.8, "porosity_surface": 0.8}
    result = forecast(config, None, {"dense": {"set": {"porosity_deep": 0.6, "porosity_surface": 0.6}}})
    assert "in dense, the layers have another porosity" in result.warnings[1]
    assert result.warnings[1].endswith("by -50%")  # the same solids among twice the grains


def test_a_soil_keeps_its_nitrogen_when_it_sorbs_more(tmp_path):
    (tmp_path / "sorbing.yaml").write_text(
        "species: {ammonium: {phase: solute, formula: NH4+, diffusivity: diffusion, retardation: held}}\n"
        "parameters: {held: {value: 1, unit: '1', source: assumed}}\n"
    )
    config = {"model": "soil", "network": str(tmp_path / "sorbing.yaml"), "inflow": {"ammonium": "1 mM"}}
    config |= {"time": {"step": "1 h", "duration": "241 h"}, "forecast": {"from": "10 d", "interval": "1 h"}}
    result = forecast(config, None, {"a": {"scale": {"held": 3}}}, variables="total_nitrogen_inventory")
    # 2 mm/d of rain with 1 mM bring a twelfth of a mmol m-2 in an hour.
    assert series(result, "a").diff().iloc[-1].item() == pytest.approx(2 / 24, rel=0.05)


@pytest.mark.parametrize(
    ("config", "scenario"),
    [
        (STORM, {"set": {"erodibility": 0}}),
        (STORM, {"set": {"erodibility": None}}),
        (STORM, {"scale": {"erodibility": 0}}),
        (STORM | {"parameters": {}}, {"set": {"erodibility": "1e-5 kg m-2 s-1"}}),
        (STORM | {"parameters": {}}, {"add": {"deposition.accretion": "-2 mm/d"}}),
    ],
)
def test_what_is_suspended_stays_when_erosion_stops_or_starts(config, scenario):
    config = BED | config | {"forecast": {"from": "2 d", "interval": "1 h"}}
    names = ["total_sulfur_inventory_with_box", "total_sulfur_burial"]
    hours = series(forecast(config, None, {"a": scenario}, variables=names), "a")
    # No sulfur rains, and the box is closed, so all of it comes and goes through the foot of the bed.
    np.testing.assert_allclose(hours[names[0]].diff()[1:], -hours[names[1]][1:] / 24, atol=1e-7)


@pytest.mark.parametrize(
    "change", [{"scale": {"bottom_water.shear_stress": 1}}, {"add": {"bottom_water.shear_stress": "1 Pa"}}]
)
def test_a_stress_that_is_not_given_cannot_be_scaled(change):
    with pytest.raises(InputError, match=r"scenarios\.a: bottom_water\.shear_stress is not in the config"):
        forecast(BED, None, {"a": change})


def test_a_stress_that_was_not_given_is_a_fill_value_and_reads_back_as_not_given(tmp_path):
    config = BED | {"time": {"step": "1 d", "duration": "3 d"}, "bottom_water": {"oxygen": "60 uM"}}

    def output(name, **stress):
        return run(config | {"bottom_water": config["bottom_water"] | stress}, tmp_path / name).to_xarray()

    first, still = output("first.nc"), output("still.nc", shear_stress=0)
    assert first.bottom_shear_stress.isnull().all() and (still.bottom_shear_stress == 0).all()
    assert first.oxygen_flux[-1] < 1.5 * still.oxygen_flux[-1] < 0
    for name, expected in (("first.nc", first), ("still.nc", still)):
        again = output(
            f"from-{name}", shear_stress={"file": tmp_path / name, "variable": "bottom_shear_stress"}
        )
        xr.testing.assert_equal(again.oxygen_flux, expected.oxygen_flux)


def test_scaling_a_zero_is_said_to_change_nothing(chamber):
    result = forecast(chamber, None, {"a": {"scale": {"box.light": 2, "irrigation": 2}}})
    assert sorted(each.partition(" is 0")[0] for each in result.warnings[1:]) == [
        "in a, box.light",
        "in a, parameters.irrigation",
    ]


def test_the_warnings_of_members_and_scenarios_arrive():
    config = BED | {"time": {"step": "1 d", "duration": "2 d"}, "forecast": {"from": "1 d"}}
    config["parameters"] = {"burial_velocity": "0.1 cm/yr"}
    members = pd.DataFrame({"deposition.calcite (mmol m-2 d-1)": [1, 200]})
    result = forecast(config, members, {"fresh": {"set": {"bottom_water.salinity": 0}}})
    assert sum(each.startswith("in baseline, the solids would weigh") for each in result.warnings) == 1
    assert any(each.startswith("in fresh, ") and "fresh water" in each for each in result.warnings)


def test_a_sensitivity_passes_on_the_warnings_of_its_runs():
    config = BED | {"time": {"step": "1 d", "duration": "2 d"}, "box": {}, "bottom_water": {"salinity": 0}}
    assert any("fresh water" in each for each in sensitivity(config, parameters="irrigation").warnings)


def test_names_stay_text_in_a_spreadsheet(chamber, tmp_path):
    names = ["=1+1", "+2 degC", "@home", "-5", "a=b"]
    result = forecast(chamber, None, dict.fromkeys(names))
    for path in result.save(tmp_path / "out.csv")[:2]:
        with open(path) as file:
            found = list(dict.fromkeys(row["scenario"] for row in csv.DictReader(file)))
        assert found == ["baseline", "'=1+1", "'+2 degC", "'@home", "-5", "a=b"]
    assert result.summary["scenario"].tolist()[1:] == names
