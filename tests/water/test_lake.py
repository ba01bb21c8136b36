"""A whole lake, against solutions worked by hand, and with the features that it must live beside."""

import numpy as np
import pytest
from pages import fenced_blocks
from small_lakes import after, declared_lake, lake_config, read, started_lake
from support import DAY

from bmi_sediment import BedExchange, InputError, SedimentBmi, SolverError, WaterColumnBmi, run
from bmi_sediment.cli import main

MIXED = {"weather": {"surface_temperature": 10, "light": 0}, "mixing": "1 m2 s-1"}
FLAT = MIXED | {"bathymetry": {"area": "1 km2", "mean_depth": "5 m", "max_depth": "5 m"}}
TREATMENTS = [
    {"at": "5 d", "dredge": "5 cm", "water_depth": ["0 m", "6 m"]},
    {"at": "10 d", "dose": {"alum": "50 g Al/m2"}, "water_depth": ["6 m", None]},
    {"at": "15 d", "cap": "3 cm"},
    {"at": "8 d", "until": "30 d", "oxygen": "100 kg/d", "water_depth": ["9 m", None]},
]
BUSY = {
    "model": ["mud2", "alum"],
    "treatments": TREATMENTS,
    "output": {"variables": "*"},
    "parameters": {"erodibility": "2e-8 kg m-2 s-1", "critical_stress": "0.004 Pa"},
    "water": {
        "flushing_rate": "0.01 d-1",
        "weather": {"surface_temperature": 20, "deep_temperature": 8, "salinity": 5},
    },
}


def test_a_tracer_is_washed_out_in_the_residence_time():
    water = MIXED | {"initial": {"dissolved_organic_phosphorus": "1 uM"}, "load": {"phosphate": "1 uM"}}
    lake = after(200, water=water | {"parameters": {"dissolved_phosphorus_decay": 0}})
    np.testing.assert_allclose(read(lake, "water_dissolved_organic_phosphorus"), np.exp(-1), rtol=5e-3)


def test_particles_settle_as_in_a_stirred_tank():
    """What is left is q / (q + v), for a flow of 0.5 m/d and a speed of 0.25 m/d."""
    speeds = {"mineral_phosphorus_sinking": "0.25 m/d", "aggregation_depth": "1e6 m"}
    water = FLAT | {"residence_time": "10 d", "stirred_depth": 0, "load": {"mineral_phosphorus": "3 uM"}}
    lake = after(80, time={"step": "3 h"}, water=water | {"parameters": speeds})
    np.testing.assert_allclose(read(lake, "water_mineral_phosphorus"), 2, rtol=5e-3)


@pytest.mark.parametrize(
    "water",
    [
        {"load": {"total_phosphorus": "4.383 t/yr"}},
        {"load": {"total_phosphorus": "6 mg m-2 d-1"}},
        {"load": {"total_phosphorus": "0.2 mg/L"}, "residence_time": None, "inflow": "60000 m3/d"},
        {"load": {"total_phosphorus": {"times": ["0 d", "9 d"], "values": [12, 12], "unit": "kg/d"}}},
    ],
)
def test_a_load_is_the_same_in_any_of_its_forms(water):
    assert read(after(2, water=water), "total_phosphorus_from_load") * DAY == pytest.approx(
        6 / 30.974, rel=1e-4
    )


def test_oxygen_and_methane_cross_the_surface_at_the_winds_pace_unless_there_is_ice():
    def fluxes(**weather):
        water = FLAT | {
            "weather": FLAT["weather"] | weather,
            "initial": {"oxygen": "100 uM", "methane": "5 uM"},
        }
        lake = started_lake(water=water)
        lake.advance(60.0)
        return [read(lake, f"{gas}_to_air").item() * DAY for gas in ("oxygen", "methane", "carbon_dioxide")]

    # Cole and Caraco (1998) give 4.34 cm/h at 4 m/s and a Schmidt number of 600. Saturation is 11.29 mg/L.
    expected = [1.041 * np.sqrt(600 / 985) * (100 - 352.8), 1.041 * np.sqrt(600 / 1155) * 5]
    assert fluxes()[:2] == pytest.approx(expected, rel=0.01)
    assert fluxes(ice=1) == fluxes(surface_temperature=0.5) == [0, 0, 0]


def test_carbon_dioxide_leaves_by_what_the_alkalinity_does_not_hold():
    """At a pH near 7, CO2 is the excess of inorganic carbon. Air leaves 22.6 uM at 10 degC (Weiss 1974)."""
    lake = started_lake(water=FLAT | {"initial": {"inorganic_carbon": "1300 uM", "alkalinity": "1000 uM"}})
    lake.advance(60.0)
    expected = 1.041 * np.sqrt(600 / 1143) * (300 - 22.6)
    assert read(lake, "carbon_dioxide_to_air") * DAY == pytest.approx(expected, rel=0.02)


def test_a_bubble_from_19_m_loses_63_percent_on_its_way():
    water = FLAT | {"bathymetry": {"area": "1 km2", "mean_depth": "19 m", "max_depth": "19 m"}}
    lake = after(1, water=water, initial={"methane": "20 mM", "other_solids": "steady"})
    assert read(lake, "methane_bubbles_flux") > 0
    assert read(lake, "methane_bubbles_to_air") / read(lake, "methane_bubbles_flux") == pytest.approx(
        np.exp(-1)
    )


def test_the_beds_have_their_own_depths_and_the_deep_ones_bury_more():
    lake = started_lake(parameters={"mass_accumulation": "500 g m-2 yr-1"})
    grains = lake.bed.parameters["mass_accumulation"] * 1e3 * 365.25 * DAY
    assert (np.diff(grains) > 0).all() and lake.basin.bed_areas @ grains == pytest.approx(500)
    assert lake.basin.bed_areas @ lake.bed.parameters["water_depth"] == pytest.approx(6, rel=1e-3)


def test_measured_profiles_set_the_temperature_and_the_mixing(tmp_path):
    (tmp_path / "t.csv").write_text(
        "day,degC_at_0_m,degC_at_6_m,degC_at_9_m,degC_at_18_m\n0,20,20,8,8\n40,20,20,8,8\n"
    )
    profiles = {"temperature": {"file": str(tmp_path / "t.csv")}}
    keys = {"weather": {"warming": 2}, "initial": {"oxygen": "300 uM", "methane": 0, "sulfide": 0, "iron": 0}}
    stratified = after(40, water=keys | {"profiles": profiles})
    np.testing.assert_allclose(read(stratified, "water_temperature")[:, 0], [22, 22, 16, 10, 10, 10])
    (tmp_path / "k.csv").write_text("day,depth (m),K (m2/s)\n0,0,1\n0,18,1\n40,0,1\n40,18,1\n")
    stirred = after(
        40,
        water=keys
        | {"profiles": profiles | {"diffusivity": {"file": str(tmp_path / "k.csv"), "column": "K"}}},
    )
    assert np.ptp(read(stirred, "water_oxygen")) < 1 and np.ptp(read(stratified, "water_oxygen")) > 100


def test_sulfate_follows_the_salinity_of_each_layer(tmp_path):
    (tmp_path / "s.csv").write_text(
        "day,S_at_0_m,S_at_3_m,S_at_4.5_m\n0,2,2,35\n20,17.5,17.5,35\n40,17.5,17.5,35\n"
    )
    lake = after(
        40, water={"profiles": {"salinity": {"file": str(tmp_path / "s.csv")}}, "flushing_rate": "0.1 d-1"}
    )
    np.testing.assert_allclose(read(lake, "water_sulfate")[:4, 0], [14e3, 28e3, 28e3, 28e3], rtol=0.03)


def test_the_lake_of_the_manual_runs_and_is_drawn(tmp_path):
    (tmp_path / "lake.yaml").write_text(fenced_blocks("lakes.md", "yaml")[0])
    with pytest.raises(SystemExit) as ending:
        main(["plot", str(run(tmp_path / "lake.yaml").file)])
    assert ending.value.code == 0 and (tmp_path / "lake.png").stat().st_size > 10_000


def test_default_seasons_follow_the_date():
    lake = after(1, time={"start": "2020-07-24"}, water={"weather": None})
    assert read(lake, "water_temperature")[0] == pytest.approx(24, abs=0.1)


def test_budgets_close_through_every_treatment_with_erosion_and_the_sea(tmp_path):
    outcome = run(lake_config(**BUSY), tmp_path / "lake.nc")
    assert {"phosphorus", "carbon", "electrons", "iron", "al", "silicon"} <= outcome.budgets.keys()
    assert max(each.imbalance.max() for each in outcome.budgets.values()) < 1e-10
    found = outcome.to_xarray().squeeze()
    assert found["total_phosphorus_erosion"].max() > 0
    # The oxygen is 2.2 t over 2 km2, at 4 electrons each, and the alum lies on the beds below 6 m.
    assert found["total_electrons_from_aeration"][1:].sum() * DAY == pytest.approx(
        -4 * 1.1e3 / 31.999, rel=1e-4
    )
    assert found["total_al_treatment"][1:].sum() * DAY == pytest.approx(
        (2 / 3) ** 1.5 * 50e3 / 26.982, rel=1e-4
    )
    # The cone's own volumes, and the profile as users see it.
    volumes = -6 * np.diff(np.linspace(1, 0, 7) ** 3)
    np.testing.assert_allclose(
        found["water_total_phosphorus"].to_numpy() @ volumes,
        found["water_total_phosphorus_inventory"],
        rtol=1e-5,
    )


def test_a_restart_amid_treatments_goes_on_bit_for_bit(tmp_path):
    whole = run(lake_config(**BUSY), tmp_path / "whole.nc").to_xarray()
    run(
        lake_config(days=12, **BUSY | {"treatments": [*TREATMENTS[:2], TREATMENTS[3]]}), tmp_path / "first.nc"
    )
    initial = str(tmp_path / "first.checkpoint" / "restart.nc")
    rest = run(lake_config(initial=initial, **BUSY), tmp_path / "rest.nc").to_xarray()
    for name in whole.data_vars:
        if "time" in whole[name].dims:
            np.testing.assert_array_equal(rest[name][1:], whole[name][13:], err_msg=name)
    with pytest.warns(UserWarning, match="water_column.initial is not used"):
        declared_lake(initial=initial, water={"initial": {"oxygen": 0}})
    with pytest.raises(InputError, match="beds: 3 in the file and 4"):
        started_lake(initial=initial, model=BUSY["model"], water={"beds": 4})


def test_lakes_side_by_side_are_each_as_if_alone():
    def lakes(depths, loads):
        shape = {"area": "2 km2", "mean_depth": {"values": depths, "unit": "m"}}
        load = {"total_phosphorus": {"values": loads, "unit": "ug/L"}}
        return after(10, columns=len(depths), water={"bathymetry": shape, "load": load})

    together, alone = lakes([2, 9, 20], [50, 300, 100]), lakes([9], [300])
    for name in ("surface_total_phosphorus", "phosphate_flux", "hypoxic_area", "lake_total_carbon_inventory"):
        assert read(together, name)[1] == pytest.approx(read(alone, name)[0], rel=1e-9), name


def test_a_lake_whose_beds_wear_away_has_no_balance():
    with pytest.raises(SolverError, match="faster than it is buried"):
        started_lake(deposition={"accretion": "-5 cm/yr"})


def test_a_failed_step_leaves_the_lake_as_it_was():
    light = {"times": ["0 d", "20 d", "40 d"], "values": [50, 50, -50], "unit": "W m-2"}
    lake = started_lake(water={"weather": {"light": light}})
    before = {name: each.copy() for name, each in lake.snapshot().items()}
    with pytest.raises(InputError, match="light"):
        lake.advance(40 * DAY)
    for name, each in lake.snapshot().items():
        np.testing.assert_array_equal(each, before[name], err_msg=name)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"water": {"residence_time": None}}, "needs an inflow"),
        ({"water": {"inflow": "1 m3/s"}}, "inflow or residence_time, not both"),
        ({"water": {"load": {"total_phosphorous": "1 t/yr"}}}, "did you mean 'total_phosphorus'"),
        ({"water": {"load": {"total_phosphorus": "3 m"}}}, "load.total_phosphorus"),
        ({"water": {"load": {"total_phosphorus": {"file": "no.csv", "column": "P"}}}}, "no.csv"),
        ({"water": {"depth": "9 m"}}, "remove the other depth"),
        ({"water": {"focusing": 2}}, "focusing: must be from 0 to 0.95"),
        ({"water": {"bathymetry": {"area": "1 km2", "mean_depth": "9 m", "max_depth": "5 m"}}}, "max_depth"),
        ({"water": {"profiles": {"temperature": {"file": "t.csv"}}}}, "takes the place of"),
        ({"water": {"profiles": {"oxygen": {}}}}, "profiles: unknown key 'oxygen'"),
        ({"water": {"open_sea": {"oxygen": "1 uM"}}}, "needs a flushing_rate"),
        ({"water": {"initial": "lake.nc"}}, "one restart file holds water and beds"),
        ({"bottom_water": {"oxygen": "1 uM"}}, "bottom_water.oxygen: a whole lake works this out"),
        ({"deposition": {"organic_carbon": "1 mmol m-2 d-1"}}, "organic_carbon: a whole lake works this out"),
        ({"water": {"residence_time": None, "flushing_rate": "0.1 d-1"}}, "a concentration needs an inflow"),
        ({"water": {"suspended_solids": {"times": ["0 d", "40 d"], "values": [0, 0]}}}, "once, at the start"),
        (
            {
                "time": {"steady_mean": 0},
                "water": {"attenuation": {"times": ["0 d", "40 d"], "values": [0, 0], "unit": "m-1"}},
            },
            "in balance with its first 365 d",
        ),
        ({"model": "omexdia"}, "use mud2"),
        ({"model": "instant"}, "needs a layered model"),
        ({"box": {}}, "either a box or a water_column"),
        ({"treatments": [{"at": "1 d", "oxygen": "1 t/d", "water_depth": ["30 m", None]}]}, "no water lies"),
    ],
)
def test_a_bad_config_names_its_cause(keys, message):
    with pytest.raises(InputError, match=message):
        declared_lake(**keys)


def test_what_has_no_beds_of_its_own_refuses_a_lake():
    for component in (SedimentBmi, WaterColumnBmi):
        with pytest.raises(InputError, match="no BMI component"):
            component().initialize(lake_config())
    with pytest.raises(InputError, match="no BMI component"):
        BedExchange(lake_config(), "ergom")
    with pytest.raises(InputError, match=r"inflow is for a whole lake"):
        WaterColumnBmi().initialize({"water_column": {"inflow": "1 m3/s"}})
    with pytest.raises(InputError, match="only a whole lake can be fed oxygen"):
        SedimentBmi().initialize({"treatments": [{"at": "1 d", "oxygen": "1 t/d"}]})
