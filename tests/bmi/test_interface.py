"""Names, time, inputs, grids and errors, as the interface promises them."""

import subprocess
import sys

import numpy as np
import pytest
from support import (
    DAY,
    HOUR,
    SALINITY,
    TEMPERATURE,
    THICKNESS,
    assert_identical,
    flux,
    get,
    inventory,
    outputs,
    pore_water,
    put,
    rain,
    sediment,
    water,
)

from bmi_sediment import ImplausibleValueWarning, InputError, SedimentBmi, SolverError

SOLUTES = (
    "oxygen nitrate ammonium phosphate sulfate sulfide methane manganese iron carbon~inorganic alkalinity"
)
SOLIDS = (
    "carbon~organic nitrogen~organic phosphorus~organic "
    "manganese-oxide iron-hydroxide iron-sulfide pyrite sulfur~elemental"
)
ELEMENTS = "carbon nitrogen phosphorus sulfur iron manganese"


def test_the_promised_names_and_units():
    bmi, per_second = sediment(), "mmol m-2 s-1"
    inputs = {TEMPERATURE: "degC", SALINITY: "1e-3", THICKNESS: "m"}
    inputs |= {water(name): "mmol m-3" for name in SOLUTES.split()} | {
        rain(name): per_second for name in SOLIDS.split()
    }
    assert {name: bmi.get_var_units(name) for name in bmi.get_input_var_names()} == inputs
    promised = {flux(name): per_second for name in (*SOLUTES.split(), "dinitrogen")}
    promised |= {pore_water(name): "mmol m-3" for name in SOLUTES.split()}
    for element in ELEMENTS.split():
        promised |= {
            inventory(element): "mmol m-2",
            f"sea_bottom_sediment_{element}~total__burial_mole_flux": per_second,
        }
    assert promised.items() <= {name: bmi.get_var_units(name) for name in bmi.get_output_var_names()}.items()


def test_importing_the_package_is_light():
    heavy = {"numba", "llvmlite", "scipy", "matplotlib", "netCDF4", "pydantic"}
    code = f"import sys, bmi_sediment; print(sorted({heavy} & set(sys.modules)))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "[]"


def test_a_config_file_with_field_units_and_a_series_beside_it(tmp_path):
    (tmp_path / "water.csv").write_text("time (d),O2 (mg/L)\n0,6\n2,2\n")
    (tmp_path / "site.yaml").write_text(
        "time: {duration: 2 d}\n"
        "bottom_water: {oxygen: {file: water.csv, column: O2}, nitrate: 0.14007 mg/L}\n"
        "deposition: {organic_carbon: 12.011 gC/m2/yr}\nparameters:\n"
    )
    bmi = SedimentBmi()
    bmi.initialize(str(tmp_path / "site.yaml"))
    assert get(bmi, water("oxygen")) == pytest.approx(6000 / 31.998)
    assert get(bmi, water("nitrate")) == pytest.approx(10)
    assert get(bmi, rain("carbon~organic")) * DAY == pytest.approx(1000 / 365.25)
    bmi.update_until(bmi.get_end_time())
    assert get(bmi, water("oxygen")) == pytest.approx(4000 / 31.998)


@pytest.mark.parametrize("time", [1e-3, 1000.1, HOUR, HOUR * (1 + 1e-13), 7.7 * HOUR])
def test_update_until_lands_exactly(time):
    bmi = sediment()
    at_rest = get(bmi, flux("oxygen"))
    bmi.update_until(time)
    assert bmi.get_current_time() == time
    assert get(bmi, flux("oxygen")) == pytest.approx(at_rest, rel=1e-8)


def test_followers_follow_until_they_are_given():
    bmi = sediment(columns=2, bottom_water={"salinity": [0, 7]})
    assert get(bmi, water("sulfate")) == pytest.approx([0, 5600])
    bmi.set_value_at_indices(rain("phosphorus~organic"), [0], [1e-6])
    bmi.get_value_ptr(rain("carbon~organic"))[:] = 1e-3
    bmi.update()
    assert get(bmi, rain("phosphorus~organic")) == pytest.approx([1e-6, 9.43e-6])
    assert get(bmi, "sea_bottom_surface_phosphorus~total__deposition_mole_flux") == pytest.approx(
        [1e-6, 9.43e-6]
    )


@pytest.mark.parametrize(
    ("mistake", "message"),
    [
        (
            lambda bmi: bmi.set_value(water("oxygen"), np.array([1, 2, np.nan, 4, 5, 6])),
            r"oxygen.*nan in column 2",
        ),
        (lambda bmi: bmi.set_value_at_indices(TEMPERATURE, [4], [np.inf]), r"temperature.*column 4 \[1, 1\]"),
        (lambda bmi: put(bmi, water("nitrate"), -9999), r"nitrate.*-9999 in column 0"),
        (lambda bmi: put(bmi, water("oxygen"), -9999), r"oxygen.*-9999 in column 0"),
        (lambda bmi: put(bmi, rain("pyrite"), -999), r"pyrite.*-999 in column 0"),
        (lambda bmi: put(bmi, water("nitrate"), 9.97e36), r"nitrate.*column 0"),
        (lambda bmi: bmi.set_value(SALINITY, np.ma.masked_equal(np.arange(6), 3)), r"salinity.*column 3"),
        (lambda bmi: bmi.set_value(water("oxygen"), np.ones(5)), r"oxygen.*6 in all"),
        (lambda bmi: bmi.set_value(water("oxygen"), np.ones((3, 2))), r"oxygen.*\(3, 2\)"),
        (lambda bmi: bmi.set_value(water("oxygen"), ["a"] * 6), r"oxygen.*numbers"),
        (lambda bmi: bmi.set_value(water("oxigen"), np.ones(6)), r"oxigen.*did you mean.*oxygen"),
        (lambda bmi: bmi.set_value(flux("oxygen"), np.ones(6)), r"oxygen.*is an output"),
        (lambda bmi: bmi.set_value_at_indices(TEMPERATURE, [6], [1]), r"temperature has no index 6"),
        (lambda bmi: bmi.get_value(flux("oxygen"), np.ones(7)), r"oxygen.*6 values"),
        (lambda bmi: bmi.get_grid_rank(2), r"no grid 2"),
        (lambda bmi: bmi.update_until(-HOUR), r"already at 0"),
        (lambda bmi: bmi.update_until(np.nan), r"nan"),
        (lambda bmi: bmi.initialize({"layer": 3}), r"did you mean 'layers'"),
    ],
)
def test_a_mistake_is_named_and_changes_nothing(mistake, message):
    bmi, untouched = sediment(columns=[2, 3], layers=8), sediment(columns=[2, 3], layers=8)
    with pytest.raises(InputError, match=message):
        mistake(bmi)
    for each in (bmi, untouched):
        each.update()
    assert_identical(outputs(bmi), outputs(untouched))


def test_nan_through_a_pointer_stops_the_update():
    bmi = sediment(columns=3)
    before = outputs(bmi)
    bmi.get_value_ptr(water("nitrate"))[1] = np.nan
    with pytest.raises(InputError, match=r"nitrate.*column 1"):
        bmi.update()
    assert bmi.get_current_time() == 0
    assert_identical(outputs(bmi), before)


def test_a_failure_late_in_update_until_undoes_the_whole_call(tmp_path):
    (tmp_path / "leak.yaml").write_text(
        "species: {dye: {phase: solute, diffusivity: '1e-9 * unit(\"m2 s-1\")', bottom_water: 1 uM}}\n"
        "reactions: {leak: {equation: dye ->, rate: 'max(temperature - 20, 0) * unit(\"uM/h\")', per: bulk}}"
    )
    warming = {"times": ["0 h", "5 h", "9 h"], "values": [10, [10, 30], 10], "interpolation": "step"}
    bmi = sediment(
        model=str(tmp_path / "leak.yaml"),
        columns=2,
        time={"duration": "9 h"},
        bottom_water={"temperature": warming},
    )
    before = outputs(bmi)
    with pytest.raises(SolverError, match=r"from 18000 s .* layer \d+ of column 1"):
        bmi.update_until(9 * HOUR)
    assert get(bmi, TEMPERATURE).tolist() == [10, 10]
    assert bmi.get_current_time() == 0
    assert_identical(outputs(bmi), before)


@pytest.mark.parametrize(
    ("config", "message"),
    [
        ({"bottom_water": {"oxigen": "1 uM"}}, "did you mean 'oxygen'"),
        ({"bottom_water": {"oxygen": "6 m"}}, "bottom_water.oxygen.*different things"),
        ({"bottom_water": {"oxygen": 200}}, "needs a unit"),
        ({"columns": 3, "bottom_water": {"temperature": [1, 2]}}, "temperature: has 2 values"),
        ({"parameters": {"bioturbaton": "1 cm2/yr"}}, "did you mean 'bioturbation'"),
        ({"columns": 2, "parameters": {"porosity_deep": [0.5, 1]}}, r"porosity_deep.*below 1.*column 1$"),
        ({"parameters": {"labile_share": 0.99}}, "refractory_share = -0.07"),
        ({"parameter_set": "nothing"}, "parameter_set"),
        ({"time": {"step": "0 s"}}, "step must be above 0"),
        ({"bottom_water": {"oxygen": "o2.csv"}}, "write {file: o2.csv, column: NAME}"),
        ({"deposition": {"organic_carbon": 30}}, "'30 mmol m-2 d-1'"),
        ({"layers": 10**6}, "layers.*5000"),
        ({"columns": 10**9}, "limit of 20,000,000"),
        ({"columns": 0}, "columns"),
        ({"columns": {"mask": [[0, 0]]}}, "no water cell"),
        ({"columns": {"x": [0, 1], "y": [0]}}, "x and y"),
        ({"model": "omexida"}, "did you mean 'omexdia'"),
        ({"initial": "nowhere.nc"}, "no restart file"),
    ],
)
def test_a_bad_config_is_explained(config, message):
    with pytest.raises(InputError, match=message):
        sediment(**config)


def test_kelvin_as_celsius_warns():
    with pytest.warns(ImplausibleValueWarning, match="288"):
        bmi = sediment(bottom_water={"temperature": "288 degC"})
    with pytest.warns(ImplausibleValueWarning, match=r"temperature.*288"):
        put(bmi := sediment(), TEMPERATURE, 288)
    assert get(bmi, TEMPERATURE) == 288


def test_use_before_initialize_is_explained():
    with pytest.raises(RuntimeError, match="call initialize first"):
        SedimentBmi().update()
