"""Dredging, capping and dosing, against amounts worked out by hand, and together with the older features."""

from importlib.resources import files

import numpy as np
import pandas as pd
import pytest
from pages import fenced_blocks
from support import (
    DAY,
    HOUR,
    YEAR,
    assert_identical,
    assert_physical,
    get,
    outputs,
    per_column,
    put,
    sediment,
)

from bmi_sediment import InputError, SolverError, forecast, run, spin_up
from bmi_sediment.cli import main
from bmi_sediment.io.yaml_files import load_yaml

POROSITY = 0.8
STILL = f"""
even_layers: 1
species:
  oxygen: {{phase: solute, formula: O2, diffusivity: 1e-30 * unit("m2 s-1"), bottom_water: 250 uM}}
  used: {{phase: buried, formula: O2}}
  zinc: {{phase: solid, formula: Zn}}
parameters:
  porosity_surface: {{value: {POROSITY}}}
  porosity_deep: {{value: {POROSITY}}}
  burial_velocity: {{value: 0}}
  bioturbation: {{value: 0}}
  irrigation: {{value: 0}}
  water_depth: {{value: 5, unit: m, source: test}}
  drain: {{value: 0, unit: mmol m-3 s-1, source: test}}
reactions:
  overdraft: {{equation: O2 -> used, rate: 'drain * max(temperature - 30, 0)', per: pore_water}}
"""
STAIRS = 100.0 * np.arange(1, 11)  # mmol m-3, in ten layers of 1 cm
LAKE = {
    "model": ["mud2", "alum"],
    "layers": 12,
    "time": {"start": "2030-01-01", "step": "1 d", "duration": "40 d"},
    "bottom_water": {"salinity": 0, "oxygen": "20 uM"},
    "deposition": {"organic_carbon": "40 mmol m-2 d-1"},
}
PLAN = [
    {"at": "2030-01-05", "dredge": "7 cm"},
    {"at": "2030-01-15", "cap": "4.5 cm", "cap_holds": {"iron_hydroxide": "5 mg/g"}},
    {"at": "2030-01-25", "dose": {"alum": "50 g Al/m2", "iron_hydroxide": "100 g Fe/m2"}},
]


@pytest.fixture
def still(tmp_path):
    """A bed in which nothing moves or reacts, and whose contents rise by steps with depth."""
    (tmp_path / "still.yaml").write_text(STILL)

    def make(*treatments, **config):
        bmi = sediment(
            model=str(tmp_path / "still.yaml"),
            layers=10,
            depth="10 cm",
            initial={"zinc": 0},
            expose={"state": ["zinc", "oxygen"]},
            treatments=[{"at": 0} | each for each in treatments],
            **config,
        )
        for name in ("zinc", "oxygen"):
            bmi.set_value(name, np.repeat(STAIRS, bmi.get_grid_size(0)))
        return bmi

    return make


@pytest.mark.parametrize(
    ("treatment", "zinc", "oxygen"),
    [
        ({"cap": "3 cm"}, [0, 0, 0, *STAIRS[:7]], [250, 250, 250, *STAIRS[:7]]),
        (
            {"cap": "5 mm", "cap_holds": {"zinc": "40 mmol m-3"}},
            [70, *STAIRS[1:] - 50],
            [175, *STAIRS[1:] - 50],
        ),
        ({"dredge": "2 cm"}, [*STAIRS[2:], 1000, 1000], [*STAIRS[2:], 1000, 1000]),
        ({"dredge": "2 cm", "cap": "2 cm"}, [0, 0, *STAIRS[2:]], [250, 250, *STAIRS[2:]]),
        # 3 mmol m-2 in 1.5 cm, of which a fifth is grains, are 1000 mmol per m3 of grains.
        ({"dose": {"zinc": "3 mmol m-2"}, "dose_depth": "15 mm"}, [1100, 700, *STAIRS[2:]], STAIRS),
    ],
)
def test_layers_move_at_once_and_without_smearing(still, treatment, zinc, oxygen):
    bmi = still(treatment)
    bmi.update()
    assert get(bmi, "zinc") == pytest.approx(zinc, rel=1e-8, abs=1e-6)  # the grid is even only to 1e-9
    assert get(bmi, "oxygen") == pytest.approx(oxygen, rel=1e-8)


def test_what_is_dredged_is_booked_apart_from_what_crosses_the_foot(still):
    bmi, grains = still({"dredge": "2 cm"}, {"at": "1 h", "cap": "3 cm"}), 0.01 * (1 - POROSITY)
    for treated, buried in ((-(100 + 200), -2 * 1000), (0, 3 * 1000), (0, 0)):
        bmi.update()
        assert HOUR * get(bmi, "total_zn_treatment") == pytest.approx(treated * grains, rel=1e-8)
        assert HOUR * get(bmi, "total_zn_burial") == pytest.approx(buried * grains, rel=1e-8)


def test_a_cap_keeps_its_grains_apart_where_the_bed_is_compacted(still):
    bmi = still({"cap": "2 cm"}, parameters={"porosity_surface": 0.95, "porosity_deep": 0.6})
    before = get(bmi, "total_zn_inventory")
    bmi.update()
    assert get(bmi, "zinc")[:2] == pytest.approx([0, 0], abs=1e-10)
    assert get(bmi, "zinc")[2] >= 100
    assert get(bmi, "total_zn_inventory") + HOUR * get(bmi, "total_zn_burial") == pytest.approx(before)


def test_only_the_chosen_depths_of_water_are_treated(still):
    depths = {"water_depth": per_column([2, 6, 9, 20], "m")}
    bmi = still({"cap": "1 cm", "water_depth": ["6 m", "10 m"]}, columns=4, parameters=depths)
    bmi.update()
    assert get(bmi, "zinc")[:4] == pytest.approx([100, 0, 0, 100], abs=1e-6)


def test_a_failed_step_treats_nothing_and_the_next_one_does_it_once(still):
    bmi = still({"dredge": "2 cm"}, parameters={"drain": "1e3 mmol m-3 s-1"})
    put(bmi, "bottom_temperature", 35)
    with pytest.raises(SolverError):
        bmi.update()
    assert get(bmi, "zinc") == pytest.approx(STAIRS)
    put(bmi, "bottom_temperature", 10)
    bmi.update_until(3 * HOUR)
    assert get(bmi, "zinc")[0] == pytest.approx(300)
    assert 3 * HOUR * get(bmi, "total_zn_treatment") == pytest.approx(-300 * 0.01 * (1 - POROSITY))


STORM = {
    "parameters": {"erodibility": "1e-7 kg m-2 s-1"},
    "bottom_water": LAKE["bottom_water"] | {"shear_stress": "0.4 Pa"},
}


@pytest.mark.parametrize(
    "changes",
    [{}, STORM, {"box": {"exchange": "0.05 d-1"}, "bottom_water": {"salinity": 0}}, {"water_column": {}}],
    ids=["alone", "eroding", "box", "water column"],
)
def test_budgets_close_through_every_treatment(tmp_path, changes):
    outcome = run(LAKE | changes | {"treatments": PLAN}, tmp_path / "out.nc")
    assert max(np.max(each.imbalance) for each in outcome.budgets.values()) < 1e-10
    daily_means = outcome.to_xarray()["total_al_treatment"]
    assert DAY * daily_means.sum() == pytest.approx(50e3 / 26.9815, rel=1e-4)


@pytest.mark.parametrize("days", [4, 5, 20])
def test_a_restart_goes_on_bit_for_bit(tmp_path, days):
    whole = sediment(**LAKE, treatments=PLAN)
    whole.update_until(days * DAY)
    whole.save_state(tmp_path / "state.nc")
    resumed = sediment(**LAKE, treatments=PLAN, initial=str(tmp_path / "state.nc"))
    for end in (days, 30):
        whole.update_until(end * DAY), resumed.update_until(end * DAY)
        assert_identical(outputs(whole), outputs(resumed))
    assert_physical(whole)


def test_restart_files_pass_between_treated_and_untreated_runs(tmp_path):
    untreated, treated = sediment(**LAKE), sediment(**LAKE, treatments=PLAN[1:])
    for bmi, name in ((untreated, "before.nc"), (treated, "same.nc")):
        bmi.update_until(10 * DAY)
        bmi.save_state(tmp_path / name)
    late = sediment(**LAKE, treatments=PLAN[1:], initial=str(tmp_path / "before.nc"))
    late.update_until(30 * DAY), treated.update_until(30 * DAY)
    assert_identical(outputs(late), outputs(treated))
    assert_identical(outputs(sediment(**LAKE, initial=str(tmp_path / "same.nc"))), outputs(untreated))
    for name in ("before.nc", "same.nc"):
        with pytest.warns(UserWarning, match=r"treatments\.1 lies before the restart file"):
            sediment(**LAKE, treatments=PLAN, initial=str(tmp_path / name))


def test_a_spin_up_leaves_treatments_to_the_run_that_follows(tmp_path):
    spin_up(LAKE | {"treatments": PLAN}, tmp_path / "spun.nc", period="30 d")
    bmi = sediment(**LAKE, treatments=PLAN, initial=str(tmp_path / "spun.nc"))
    assert get(bmi, "total_al_inventory") == pytest.approx(0, abs=1e-9)
    bmi.update_until(30 * DAY)
    assert get(bmi, "total_al_inventory") == pytest.approx(50e3 / 26.9815, rel=1e-4)


def test_a_scenario_adds_its_treatment_to_those_of_the_config():
    config = LAKE | {
        "treatments": PLAN[2:],
        "forecast": {"from": "2030-01-11", "variables": ["total_al_inventory"]},
    }
    more = {"treatments": [{"dose": {"alum": "1 mol m-2"}}], "scale": {"parameters.bioturbation": 2}}
    members = pd.DataFrame({"parameters.water_depth (m)": [5.0, 10.0]})
    table = forecast(config, members, {"more": more}).table
    last = table[table["time"] == table["time"].max()].set_index("scenario")["median"]
    assert last["baseline"] == pytest.approx(50e3 / 26.9815, rel=1e-4)
    assert last["more"] - last["baseline"] == pytest.approx(1000, rel=1e-6)
    with pytest.raises(InputError, match=r"treatments.1.at must lie between forecast.from and the end"):
        forecast(config, members, {"early": {"treatments": [{"at": "2030-01-02", "cap": "1 cm"}]}})


def test_a_cap_without_iron_raises_a_lakes_phosphate_and_one_with_iron_lowers_it(monkeypatch):
    monkeypatch.chdir(files("bmi_sediment") / "examples")
    lake = load_yaml("hypolimnion.yaml")
    del lake["forecast"]["targets"]
    lake["deposition"]["iron_hydroxide"] = "0.8 mmol m-2 d-1"
    caps = {
        name: {"treatments": [{"cap": "10 cm", "cap_holds": {"iron_hydroxide": iron}}]}
        for name, iron in (("clean", 0), ("iron", "5 mg/g"))
    }
    means = forecast(lake, scenarios=caps, variables="phosphate").summary.set_index("scenario")["median"]
    assert means["iron"] < means["baseline"] < means["clean"]


def test_alum_binds_phosphorus_as_in_treated_lakes():
    """Their cores show 5.5 to 11 g of Al for 1 g of P (Rydin and Welch 1999, Rydin et al. 2000)."""
    years = {"time": {"step": "5 d", "duration": "6 yr"}}
    bmi = sediment(**LAKE | years, treatments={"at": 0, "dose": {"alum": "50 g/m2"}})
    bmi.update_until(DAY)
    assert get(bmi, "total_al_inventory") == pytest.approx(50e3 / 26.9815, rel=1e-4)
    bmi.update_until(5 * YEAR)
    grains = get(bmi, "sea_bottom_sediment_layer__thickness") * (1 - get(bmi, "porosity"))
    aluminium, phosphorus = (grains @ get(bmi, name) for name in ("aged_alum", "alum_phosphate"))
    assert 5.5 < 26.98 * aluminium / (30.97 * phosphorus) < 12
    assert_physical(bmi)


def test_the_add_on_changes_nothing_until_alum_is_given():
    with_it, without = sediment(**LAKE), sediment(**LAKE | {"model": "mud2"})
    for name in ("phosphate", "oxygen", "phosphate_flux"):
        assert get(with_it, name) == pytest.approx(get(without, name), rel=1e-6)


@pytest.mark.parametrize(
    ("treatment", "message"),
    [
        ({"at": 0}, "give 'dredge', 'cap' or 'dose'"),
        ({"cap": "1 cm"}, "at"),
        ({"at": 2030, "cap": "1 cm"}, "give a whole date"),
        ({"at": "2030-05", "cap": "1 cm"}, "give a whole date"),
        ({"at": 0, "cap": "1 cm", "cap_holds": {"iron_hydroxide": "2000 mg/g"}}, "weigh more than"),
        ({"at": "2029-12-01", "cap": "1 cm"}, "31 d before the run begins"),
        ({"at": 0, "dredge": "-1 cm"}, "must not be negative"),
        ({"at": 0, "dredge": "10 m"}, "less than the bed's depth of 0.3 m"),
        ({"at": 0, "dregde": "1 cm"}, "dredge"),
        ({"at": 0, "dose": {"allum": "1 g/m2"}}, "alum"),
        ({"at": 0, "dose": {"oxygen": "1 g/m2"}}, "solid"),
        ({"at": 0, "dose": {"alum": "5 mg/L"}}, "treatments.1.dose.alum"),
        ({"at": 0, "dose": {"alum": None}}, "treatments.1.dose.alum"),
        ({"at": 0, "dredge": "1 cm", "cap_holds": {"alum": 1}}, "goes with 'cap'"),
        ({"at": 0, "dose": {"alum": 1}, "dose_depth": 0}, "must be above 0"),
        ({"at": 0, "cap": "1 cm", "water_depth": ["9 m", "3 m"]}, "shallower limit first"),
    ],
)
def test_a_faulty_treatment_is_named(treatment, message):
    with pytest.raises(InputError, match=message):
        sediment(**LAKE, treatments=[treatment])


@pytest.mark.parametrize("where", [{"at": "2031-01-05"}, {"at": 0, "water_depth": [0, "6 m"]}])
def test_a_treatment_that_misses_the_run_gets_a_warning(where):
    with pytest.warns(UserWarning, match="does not take place"):
        sediment(**LAKE, treatments=[{"cap": "1 cm"} | where])


def test_a_past_treatment_does_not_stand_in_for_another(tmp_path):
    bmi = sediment(**LAKE, treatments=PLAN[:1])
    bmi.update_until(20 * DAY)
    bmi.save_state(tmp_path / "state.nc")
    with pytest.warns(UserWarning, match="lies before the restart file"):
        sediment(**LAKE, treatments=PLAN[1:], initial=str(tmp_path / "state.nc"))


def test_alum_without_its_add_on_says_what_to_write():
    with pytest.raises(InputError, match=r"model: \[mud2, alum\]"):
        sediment(**LAKE | {"model": "mud2"}, treatments=PLAN)


@pytest.mark.parametrize(
    ("model", "message"), [("instant", "needs a layered model"), ("alum", r"as in \[mud2, alum\]")]
)
def test_a_model_that_cannot_be_treated_says_so(model, message):
    with pytest.raises(InputError, match=message):
        sediment(model=model, treatments=[{"at": 0, "cap": "1 cm"}])


def test_check_lists_treatments_and_export_refuses_them(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "lake.yaml").write_text(repr(LAKE | {"treatments": PLAN}))
    with pytest.raises(SystemExit, match="0"):
        main(["check", "lake.yaml"])
    assert "2030-01-15, in 1 of 1 columns" in capsys.readouterr().out
    with pytest.raises(SystemExit):
        main(["export", "lake.yaml", "--out", "library"])
    assert "an exported bed has no clock" in capsys.readouterr().err


def test_the_page_runs_as_written(tmp_path):
    (tmp_path / "lake.yaml").write_text(fenced_blocks("treatments.md", "yaml")[0])
    taken = run(tmp_path / "lake.yaml").to_xarray()["total_carbon_treatment"].sum("time")
    assert (taken < 0).values.tolist() == [True, True, False]
    page = {}
    exec(fenced_blocks("treatments.md", "python")[0], page)
    means = page["result"].summary.set_index("scenario")["median"]
    assert (100 * (1 - means / means["baseline"])).round().tolist() == [0, 29, 43, 0, 26]
