"""What an output file holds, against BMI itself, arithmetic and the CF checker."""

import runpy
from pathlib import Path

import netCDF4
import numpy as np
import pytest
import xarray as xr
import yaml
from compliance_checker.runner import CheckSuite, ComplianceChecker
from support import DAY, HOUR, get, sediment

from bmi_sediment import InputError, __version__, run
from bmi_sediment.bmi.reading import read_case
from bmi_sediment.plots.reading import open_output
from bmi_sediment.running import plan
from bmi_sediment.running.simulation import open_simulation

SHORT = {"model": "omexdia", "time": {"duration": "3 h"}}
FEW = {"output": {"variables": ["oxygen", "oxygen_flux", "bottom_temperature"]}}
# The checker's time grows with the square of the count, so this has one variable of each kind.
KINDS = {"output": {"variables": ["bottom_*", "*oxygen*", "*_iron_[ib]*", "water_*temperature", "porosity"]}}
RAMP = {"oxygen": {"times": ["0 d", "3 d"], "values": [300, 0], "unit": "uM"}}
MASK = [[1, 0, 1], [1, 1, 1]]


def opened(config, out="out.nc"):
    return xr.load_dataset(run(config, out).file, decode_times=False)


@pytest.mark.parametrize(
    "config",
    [
        {"time": {"duration": "3 h", "start": "2001-01-01", "calendar": "noleap"}, "water_column": {}}
        | KINDS,
        {"model": "soil", "time": {"duration": "3 h"}},
        SHORT | FEW | {"columns": 3},
        SHORT | FEW | {"columns": {"mask": MASK}},
        SHORT | FEW | {"columns": {"mask": MASK, "x": [0, 1, 2], "y": [5, 6]}},
        SHORT | FEW | {"columns": {"mask": MASK, "x": [0, 1, 2], "y": [5, 6], "unit": "degrees"}},
        SHORT
        | FEW
        | {"columns": {"mask": MASK, "x": [[0, 1, 2]] * 2, "y": [[5] * 3, [6] * 3], "unit": "degrees"}},
        SHORT | FEW | {"columns": {"x": [0, 3, 1], "y": [5, 6, 9], "unit": "degrees"}},
        SHORT | FEW | {"columns": {"x": [0, 3, 1], "y": [5, 6, 9]}},
    ],
    ids=["coupled", "soil", "count", "mask", "metres", "degrees", "curvilinear", "points", "points in m"],
)
def test_output_passes_the_cf_checker_opens_in_xarray_and_draws(config, command):
    run(config, "out.nc")
    CheckSuite.load_all_available_checkers()
    passed, crashed = ComplianceChecker.run_checker(
        "out.nc", ["cf:1.11"], 0, "strict", output_filename="report"
    )
    # The checker wants any dimension called depth to be one below the sea's surface. CF has no such rule.
    by_name = (
        "* Coordinate variable 'depth' should have standard_name='depth', found: 'depth_below_sea_floor'"
    )
    faults = {line for line in Path("report").read_text().splitlines() if line.startswith("* ")}
    is_soil = config.get("model") == "soil"
    assert not crashed and faults == (set() if is_soil else {by_name}) and passed == is_soil
    with xr.open_dataset("out.nc") as output:
        assert output.depth.standard_name == ("depth" if is_soil else "depth_below_sea_floor")
        assert list(output.time.dt.hour) == [0, 1, 2, 3]
    assert "warning" not in command("plot out.nc")


def test_means_and_states_are_those_of_bmi_over_the_same_intervals():
    config = {"time": {"duration": "60.5 h"}, "bottom_water": RAMP, "output": {"interval": "1 d"}}
    output, bmi = opened(config), sediment(**config)
    ends = [DAY, 2 * DAY, 60.5 * HOUR]
    np.testing.assert_array_equal(output.time_bounds, [[0, 0], *zip([0, *ends], ends, strict=False)])
    np.testing.assert_allclose(output.bottom_oxygen, [300, 250, 150, 100 - 100 * 6.25 / 24], rtol=1e-13)
    for index, end in enumerate([0, *ends]):
        bmi.update_until(end)
        for name in ("oxygen_flux", "total_carbon_burial", "ammonium", "total_iron_inventory"):
            np.testing.assert_allclose(output[name][index], get(bmi, output[name].bmi_name), rtol=1e-12)
    assert (output.oxygen_flux.cell_methods, output.oxygen.cell_methods) == ("time: mean", "time: point")
    assert yaml.safe_load(output.config) == config and __version__ in output.source
    assert output.output_format_version == 1


def test_budgets_are_what_the_file_adds_up_to():
    config = {
        "time": {"duration": "3 d"},
        "bottom_water": RAMP,
        "deposition": {"organic_carbon": "12 mmol m-2 d-1"},
    }
    carbon = run(config, "out.nc").budgets["carbon"]
    output = xr.load_dataset("out.nc", decode_times=False)
    leaving = output.inorganic_carbon_flux + output.methane_flux + output.total_carbon_burial
    assert carbon.gained == pytest.approx(36, rel=1e-12)
    assert carbon.lost == pytest.approx(float(leaving[1:].sum()) * HOUR, rel=1e-12)
    assert carbon.change == pytest.approx(36 - carbon.lost, rel=1e-8)


def test_each_cell_lands_in_its_place():
    oxygen = {"values": np.array([[10, np.nan, 30], [40, 50, 60]]), "unit": "uM"}
    columns = {"mask": MASK, "x": [0, 10, 20], "y": [5, 6]}
    output = opened(SHORT | {"columns": columns, "bottom_water": {"oxygen": oxygen}})
    alone = opened(SHORT | {"bottom_water": {"oxygen": "30 uM"}}, "alone.nc")
    np.testing.assert_array_equal(output.bottom_oxygen[-1], oxygen["values"])
    np.testing.assert_array_equal(output["mask"], MASK)
    np.testing.assert_array_equal(output.nitrate.sel(x=20, y=5), alone.nitrate)
    assert output.nitrate.sel(x=10, y=5).isnull().all()


@pytest.mark.parametrize(("columns", "place"), [(4, {"column": 1}), ([2, 2], {"y": 0, "x": 1})])
def test_columns_without_axes_keep_each_profile_together(columns, place):
    output = opened(
        SHORT | {"columns": columns, "bottom_water": {"oxygen": {"values": [200, 30, 9, 1], "unit": "uM"}}}
    )
    alone = opened(SHORT | {"bottom_water": {"oxygen": "30 uM"}}, "alone.nc")
    np.testing.assert_array_equal(output.oxygen.isel(place), alone.oxygen)
    with open_output(Path("out.nc")) as results:
        for each, cell in [(results, 1), (results.of_column(1), 0)]:
            read = each.fields["oxygen"].read(slice(None), slice(None))
            np.testing.assert_array_equal(read[..., cell], alone.oxygen)


def test_variables_are_chosen_by_name_pattern_or_bmi_name():
    chosen = ["porosity", "ni*_flux", "sea_bottom_water__salinity"]
    output = opened(SHORT | {"output": {"variables": chosen}})
    assert {name for name in output if "bounds" not in name} == {
        "porosity",
        "nitrate_flux",
        "bottom_salinity",
    }


def test_defaults_thin_a_large_file_but_never_what_was_asked(monkeypatch):
    simulation = open_simulation(read_case({}))
    assert plan.make_plan(plan.OutputConfig(), simulation) == plan.Plan(list(simulation.probes), 8760, 24)
    monkeypatch.setattr(plan, "DEFAULT_BYTES", plan.DEFAULT_BYTES / 100_000)  # as for that many columns
    thinned = plan.make_plan(plan.OutputConfig(), simulation)
    assert thinned.interval == 30 * 24 and "oxygen_flux" in thinned.names and "oxygen" not in thinned.names
    asked = plan.make_plan(plan.OutputConfig(interval="2 h", variables=["oxygen"]), simulation)
    assert asked == plan.Plan(["oxygen"], 8760, 2)


def test_a_later_run_starts_from_the_final_state():
    config = {"model": "omexdia", "bottom_water": RAMP, "initial": "first.checkpoint/restart.nc"}
    whole = opened(config | {"time": {"duration": "2 d"}, "initial": "steady"})
    run(config | {"time": {"duration": "1 d"}, "initial": "steady"}, "first.nc")
    second = opened(config | {"time": {"duration": "2 d"}}, "second.nc")
    np.testing.assert_array_equal(second.oxygen, whole.oxygen[24:])
    with pytest.raises(InputError, match="restart file is at 1 d, and the run ends at 1 d"):
        run(config | {"time": {"duration": "1 d"}}, "third.nc")


def test_offline_forcing_takes_the_bottom_cell_and_respects_land_and_drying(command):
    example = runpy.run_path(str(Path(__file__).parents[2] / "coupling_examples" / "offline_grid.py"))
    Path("offline.yaml").write_text(yaml.safe_dump(example["config"]))
    command("run offline.yaml --out again.nc")
    output = xr.load_dataset("again.nc")
    xr.testing.assert_equal(output, xr.load_dataset("offline.nc"))
    assert str(output.time.values[-1]) == "2024-03-12 00:00:00"  # the calendar has no 29 February
    levels = example["levels"]
    expected = np.where(levels > 0, 280 - 4.5 * 1.875 * levels, np.nan)
    np.testing.assert_allclose(output.bottom_oxygen[8], expected, rtol=1e-13)
    dry, wet = output.oxygen_flux.values[18], output.oxygen_flux.values[23]  # days 4.5 and 5.75
    assert (dry[levels == 1] == 0).all() and (dry[levels > 1] < 0).all() and (wet[levels > 0] < 0).all()
    assert "host.nc is an input of this run" in command("run offline.yaml --out host.nc --overwrite", 1)
    with netCDF4.Dataset("host.nc") as host:
        assert "oxy" in host.variables
