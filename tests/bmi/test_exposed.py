"""Parameters and state that a config exposes act as the same values in a config or a restart file do."""

import warnings
from pathlib import Path

import netCDF4
import numpy as np
import pytest
import yaml
from support import DAY, assert_identical, get, inventory, outputs, pore_water, put, run_bmi_tester

from bmi_sediment import InputError, SedimentBmi, SoilNitrateBmi, SolverError, open_coupled, run

BED = {"model": "mud2", "columns": {"mask": [1, 0, 1]}, "layers": 8}
SOIL = {"model": "soil", "columns": {"mask": [1, 0, 1]}, "layers": 16, "soil": [{"bottom": "30 cm"}]}
SOIL["inflow"] = {"nitrate": "50 mg/L", "organic_carbon": "30 mg/L"}
WATER = [0, 2]  # the cells that are not land
# A config, and for some parameters a value in each cell, in their own units.
CHANGES = {
    "bed": (BED, {"water_depth": ([15, 0, 300], "m"), "porosity_deep": ([0.6, 0, 0.65], "1")}),
    "soil": (
        SOIL,
        {
            "dispersivity": ([3, 0, 5], "cm"),
            "decay_rate": ([0.2, 0, 0.4], "d-1"),
            "initial_nitrate": ([1, 0, 2], "mg/L"),
        },
    ),
}
each_model = pytest.mark.parametrize(("config", "changes"), CHANGES.values(), ids=CHANGES)


@pytest.fixture(autouse=True)
def _in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def opened(config, **keys):
    bmi = SoilNitrateBmi() if config.get("model") == "soil" else SedimentBmi()
    bmi.initialize(config | keys)
    return bmi


def exposing(config, names=(), state=(), **keys):
    return opened(config, expose={"parameters": list(names), "state": state}, **keys)


def configured(changes):
    return {name: {"values": values, "unit": unit} for name, (values, unit) in changes.items()}


def set_all(bmi, changes):
    for name, (values, _) in changes.items():
        bmi.set_value(f"parameter_{name}", np.array(values, float))


def assert_same_run(first, second):
    """Now and two steps later, in every output and in the inputs of the second."""
    for steps in (0, 2):
        for _ in range(steps):
            first.update()
            second.update()
        assert_identical(outputs(first), outputs(second))
        for name in second.get_input_var_names():
            np.testing.assert_array_equal(get(first, name), get(second, name), err_msg=name)


@each_model
def test_the_key_only_adds_inputs(config, changes):
    plain, bmi = opened(config), exposing(config, changes, "nitrate")
    *usual, state = bmi.get_input_var_names()
    assert usual == [*plain.get_input_var_names(), *(f"parameter_{name}" for name in changes)]
    assert state.endswith("water_nitrate__mole_concentration") and bmi.get_var_grid(state) == 1
    assert bmi.get_input_item_count() == len(usual) + 1
    assert bmi.get_output_var_names() == plain.get_output_var_names()
    assert [bmi.get_var_units(name) for name in changes] == [
        unit.replace("mg/L", "mg L-1") for _, unit in changes.values()
    ]
    assert_same_run(bmi, plain)


@each_model
@pytest.mark.parametrize("way", ["set_value", "indices", "pointer"])
def test_set_before_the_first_step_they_give_what_the_config_would(config, changes, way):
    bmi = exposing(config, changes)
    for name, (values, _) in changes.items():
        if way == "set_value":
            bmi.set_value(name, np.array(values, float))
        elif way == "indices":
            for cell in WATER:
                bmi.set_value_at_indices(name, np.array([cell]), np.array([values[cell]], float))
        else:
            bmi.get_value_ptr(name)[:] = values
    assert_same_run(bmi, opened(config, parameters=configured(changes)))
    assert {name: get(bmi, name).tolist() for name in changes} == {
        name: v for name, (v, _) in changes.items()
    }


@each_model
def test_set_later_they_give_what_a_restart_under_that_config_would(config, changes):
    bmi = exposing(config, changes)
    bmi.update()
    outputs(bmi)  # solves the equilibria under the old parameters
    bmi.save_state("state.nc")
    set_all(bmi, changes)
    with warnings.catch_warnings(action="ignore"):  # of the new porosity
        assert_same_run(bmi, opened(config, parameters=configured(changes), initial="state.nc"))


def test_the_steady_start_is_under_the_configs_inputs_and_keeps_what_the_host_has_set():
    changes = CHANGES["bed"][1]
    bmi, expected = (
        exposing(BED, changes, "nitrate"),
        exposing(BED, (), "nitrate", parameters=configured(changes)),
    )
    for each in (bmi, expected):
        put(each, "bottom_oxygen", 20.0)
        put(each, "organic_carbon_deposition", 1e-4)
        each.set_value_at_indices("nitrate", np.array([3]), np.array([77.0]))
    set_all(bmi, changes)
    assert get(bmi, "nitrate")[3] == 77 and get(bmi, "organic_carbon_deposition")[0] == 1e-4
    assert_identical(outputs(bmi), outputs(expected))


def test_a_follower_follows_only_where_it_is_not_set():
    bmi = exposing(BED, ["water_depth", "burial_velocity"])
    burial = bmi.get_value_ptr("burial_velocity")
    before = burial[0]
    bmi.set_value_at_indices("burial_velocity", np.array([0]), np.array([before]))
    put(bmi, "water_depth", 1000.0)
    bmi.update()
    deep = exposing(BED, ["burial_velocity"], parameters={"water_depth": "1000 m"})
    assert burial == pytest.approx([before, 0, get(deep, "burial_velocity")[2]], rel=1e-14)
    assert burial[2] < before / 2


def test_shares_may_be_set_one_after_another():
    shares, config = {"inert_share": 0.85, "labile_share": 0.05}, {"layers": 8}
    bmi = exposing(config, shares)
    for name, share in shares.items():
        put(bmi, name, share)
        assert get(bmi, name) == share
    assert_same_run(bmi, opened(config, parameters=shares))
    before = outputs(bmi)
    put(bmi, "labile_share", 0.5)
    with pytest.raises(InputError, match="must sum to 1"):
        bmi.update()
    assert get(bmi, "labile_share") == 0.05
    assert_identical(outputs(bmi), before)


@pytest.mark.parametrize(
    ("name", "value", "cause"),
    [
        ("porosity_deep", 1.5, "porosity_deep: must be above 0 and below 1, but is 1.5 in column 2"),
        ("porosity_deep", np.nan, "but is nan in column 2"),
        ("irrigation", 9.97e36, "must be a number below 1e\\+20"),
        ("nitrate", -1e-9, "but is -1e-09 in layer 7 of column 2"),
        ("alkalinity", -1, "must be 0 to"),
        ("nitrate", np.inf, "but is inf"),
        ("nitrate", np.nan, "but is nan"),
    ],
)
def test_a_refused_value_changes_nothing(name, value, cause):
    bmi = exposing(BED, ["porosity_deep", "irrigation"], True)
    faulty = get(bmi, name) / 2
    faulty[-1] = value
    with pytest.raises(InputError, match=cause):
        bmi.set_value(name, faulty)
    bmi.get_value_ptr(name)[:] = faulty
    with pytest.raises(InputError, match=cause):
        bmi.update()
    assert_same_run(bmi, exposing(BED, ["porosity_deep", "irrigation"], True))


def test_a_value_with_no_steady_state_changes_nothing():
    config = {"layers": 8}
    bmi = exposing(config, ["burial_velocity"])
    put(bmi, "burial_velocity", 0.0)
    with pytest.raises(SolverError, match="no steady state"):
        bmi.update()
    assert_same_run(bmi, opened(config))


@pytest.mark.parametrize("config", [BED, SOIL], ids=["bed", "soil"])
@pytest.mark.parametrize("through_pointer", [False, True])
def test_a_state_acts_as_it_would_from_a_restart_file(config, through_pointer):
    bmi, profile = exposing(config, state=True), np.outer(np.arange(config["layers"]), [3.0, np.nan, 5.0])
    bmi.update()
    bmi.save_state("state.nc")
    with netCDF4.Dataset("state.nc", "a") as file:
        file["concentration_nitrate"][:] = profile[:, WATER]
    if through_pointer:
        bmi.get_value_ptr("nitrate")[:] = profile.ravel()
    else:
        bmi.set_value("nitrate", profile)
    with warnings.catch_warnings(action="ignore"):  # of the file's inventories
        assert_same_run(bmi, opened(config, initial="state.nc"))
    np.testing.assert_array_equal(bmi.get_value_ptr("nitrate"), get(bmi, "nitrate"))


def test_inventories_follow_at_once():
    bmi = exposing(BED, state=["nitrate"])
    held = bmi.get_value_ptr(inventory("nitrogen"))
    before, pores = (
        held.copy(),
        (get(bmi, "porosity") * get(bmi, "layer_thickness")).reshape(8, 3).sum(axis=0),
    )
    bmi.set_value(pore_water("nitrate"), get(bmi, "nitrate") + 1000)
    assert held - before == pytest.approx(1000 * pores, rel=1e-10)
    with pytest.raises(InputError, match="one value per layer and column"):
        bmi.set_value("nitrate", np.zeros((3, 8)))
    with pytest.raises(InputError, match="is an output"):
        bmi.set_value("oxygen", np.zeros(24))


@each_model
@pytest.mark.filterwarnings("error")
def test_a_restart_keeps_what_was_set_with_or_without_the_key(config, changes):
    opened(config).save_state("plain.nc")
    assert_same_run(exposing(config, changes, True, initial="plain.nc"), opened(config))
    for key in ({}, {"expose": {"parameters": list(changes)}}):
        bmi = exposing(config, changes)
        bmi.update()
        set_all(bmi, changes)
        bmi.save_state("state.nc")
        opened(config | key, initial="state.nc").save_state("again.nc")
        assert_same_run(bmi, opened(config | key, initial="again.nc"))


def test_only_the_state_is_taken_from_zero():
    bmi = exposing(BED, ["irrigation"])
    usual = get(bmi, "irrigation").tolist()
    put(bmi, "irrigation", 1.0)
    bmi.save_state("state.nc")
    fresh = exposing(BED, ["irrigation"], initial="state.nc", time={"from_zero": True})
    assert get(fresh, "irrigation").tolist() == usual


def test_a_run_goes_on_under_set_parameters_also_on_workers():
    bmi, config = exposing(BED, ["irrigation"]), BED | {"initial": "state.nc", "time": {"duration": "2 h"}}
    put(bmi, "irrigation", 1.0)
    bmi.save_state("state.nc")
    config["output"] = {"checkpoint": "1 h"}  # so that the workers take a second span
    assert run(config, "out.nc").to_xarray()["parameter_irrigation"][WATER].values == pytest.approx([1, 1])
    assert run(config, "shared.nc", workers=1).file.read_bytes() == Path("out.nc").read_bytes()


def test_beneath_a_water_column():
    config = {"layers": 8, "water_column": {"layers": 4}}
    exposed = open_coupled(config | {"expose": {"parameters": "porosity_deep"}})
    expected = open_coupled(config | {"parameters": {"porosity_deep": 0.6}})
    put(exposed.sediment, "porosity_deep", 0.6)
    for coupler in (exposed, expected):
        coupler.update_until(DAY / 4)
    assert_identical(outputs(exposed.water), outputs(expected.water))


@pytest.mark.parametrize(
    ("config", "expose", "cause"),
    [
        (BED, {"parameters": ["irigation"]}, "expose.parameters: .*did you mean 'irrigation'"),
        (BED, {"state": ["dinitrogen"]}, "expose.state: unknown species in the layers"),
        (BED, {"states": True}, "did you mean 'state'"),
        (BED, {"parameters": True}, "expose: parameters: should be a valid list"),
        ({"model": "instant"}, {"state": True}, "only a layered sediment or a soil"),
        (
            SOIL | {"soil": [{"bottom": "1 m", "dispersivity": "9 cm"}]},
            {"parameters": "dispersivity"},
            "no effect",
        ),
    ],
)
def test_faults_of_the_key(config, expose, cause):
    with pytest.raises(InputError, match=cause):
        opened(config, expose=expose)


@pytest.mark.parametrize(
    ("component", "config", "names"),
    [
        ("SedimentBmi", BED, ["water_depth", "bioturbation", "nitrification_rate"]),
        ("SoilNitrateBmi", SOIL, ["decay_rate", "initial_nitrate"]),
    ],
)
def test_bmi_tester_passes(component, config, names, tmp_path):
    run_bmi_tester(
        component, tmp_path, yaml.safe_dump(config | {"expose": {"parameters": names, "state": True}})
    )
