"""A bed that starts from measured profiles."""

import numpy as np
import pandas as pd
import pytest
from support import DAY, Ledger, get, per_column, sediment

from bmi_sediment import InputError
from bmi_sediment.bmi.reading import read_case

LAKE = {"model": "mud2", "bottom_water": {"salinity": 0}, "parameters": {"grain_density": "2 g/cm3"}}
PER_MG = 2e6 / 30.974  # mmol of P per m3 of grains, in 1 mg/g


def start(tmp_path, table, config=LAKE, **initial):
    (tmp_path / "core.csv").write_text(table)
    return sediment(**config, initial={"profiles": str(tmp_path / "core.csv"), **initial})


def mobile(bmi):
    return (get(bmi, "adsorbed_phosphate") + get(bmi, "slow_phosphate") + 2 * get(bmi, "vivianite")) / PER_MG


def test_layers_hold_the_stock_of_the_slices_and_the_rest_is_steady(tmp_path):
    values = [0.3, 0.5, 2.0, 0.6, 0.4, 0.2]
    slices = "".join(f"{5 * n}-{5 * n + 5},{each}\n" for n, each in enumerate(values))
    bmi, steady = start(tmp_path, "depth (cm),slow phosphate (mg P/g)\n" + slices), sediment(**LAKE)
    stock = get(bmi, "slow_phosphate") @ get(bmi, "layer_thickness")
    assert stock == pytest.approx(0.05 * sum(values) * PER_MG, rel=1e-4)
    assert get(bmi, "slow_phosphate")[0] == pytest.approx(0.3 * PER_MG, rel=1e-4)
    np.testing.assert_array_equal(get(bmi, "pyrite"), get(steady, "pyrite"))
    ledger = Ledger(bmi)
    bmi.update_until(20 * DAY)
    ledger.book()
    assert max(ledger.errors().values()) < 1e-10


def test_sums_are_split_as_in_the_steady_state_around_the_parts_that_are_given(tmp_path):
    table = (
        "depth (cm),mobile phosphorus (mg/g),solid phosphorus (mg/g),organic phosphorus (mg P/g),TOC (%)\n"
    )
    bmi, steady = start(tmp_path, table + "1,0.4,1.5,0.6,6\n29,0.4,1.5,0.6,6\n"), sediment(**LAKE)
    np.testing.assert_allclose(mobile(bmi), 0.4, rtol=1e-4)
    np.testing.assert_allclose(get(bmi, "mineral_phosphorus") / PER_MG, 1.5 - 0.6 - 0.4, rtol=1e-4)
    np.testing.assert_allclose(get(bmi, "organic_carbon"), 60 * 2e6 / 12.011, rtol=1e-4)
    for part, whole in (("inert_carbon", "organic_carbon"), ("slow_phosphate", "mobile_phosphorus")):
        np.testing.assert_allclose(get(bmi, part) / get(bmi, whole), get(steady, part) / get(steady, whole))


def test_a_sum_of_nothing_goes_to_its_first_part(tmp_path):
    bmi = start(tmp_path, "depth (cm),mobile phosphorus (mg/g)\n20,0.4\n", other_solids=0)
    np.testing.assert_allclose(get(bmi, "adsorbed_phosphate"), 0.4 * PER_MG, rtol=1e-4)
    assert not get(bmi, "slow_phosphate").any()


def test_each_column_may_have_its_own_core_and_grains():
    rows = {
        "column": [0, 2, 2],
        "depth (cm)": 20,
        "variable": "pyrite",
        "value": [10, 20, 40],
        "unit": "umol/g",
    }
    config = {
        "model": "mud2",
        "columns": 3,
        "parameters": {"grain_density": per_column([2, 2, 2.5], "g/cm3")},
    }
    bmi = sediment(**config, initial={"profiles": pd.DataFrame(rows)})
    steady = get(sediment(**config), "pyrite").reshape(-1, 3)
    expected = np.column_stack([np.full(30, 10 * 2e3), steady[:, 1], np.full(30, 30 * 2.5e3)])
    np.testing.assert_allclose(get(bmi, "pyrite").reshape(-1, 3), expected)


def test_a_config_finds_its_core_from_any_folder(tmp_path):
    (tmp_path / "core.csv").write_text("depth (cm),NH4 (uM)\n20,123\n")
    (tmp_path / "more.yaml").write_text("parameters: {irrigation: {value: 0}}\n")
    (tmp_path / "site.yaml").write_text("model: [mud2, more.yaml]\ninitial: {profiles: core.csv}\n")
    moved = read_case(tmp_path / "site.yaml").source.portable().data
    np.testing.assert_allclose(get(sediment(**moved), "ammonium"), 123)


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ("depth (cm),NH4 (uM),BD-P (mg/g)\n20,5,1\n", "left out a column: .*BD-P"),
        ("depth (cm),NH4 (uM),pH\n20,5,7\n", "'pH' is no species"),
        ("depth (cm),NH4 (uM)\n-1,1\n20,5\n", "1 values above the surface"),
        ("depth (cm),NH4 (uM)\n1,5\n4,9\n", "ends at 4 cm"),
        ("depth (cm),vivianite (mg P/g),mobile phosphorus (mg/g)\n20,2,1\n", "mobile_phosphorus disagrees"),
    ],
)
def test_what_is_not_used_as_given_is_reported(tmp_path, table, message):
    with pytest.warns(UserWarning, match=message):
        start(tmp_path, table)


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ("NH4 (uM)\n5\n", "depth"),
        ("depth (cm),NH4\n20,5\n", "line 2: ammonium has no unit"),
        ("depth (cm),NH4 (m)\n20,5\n", "line 2: ammonium"),
        ("depth (cm),NH4 (uM)\n20,-0.5\n", "line 2: ammonium is negative"),
        ("depth (cm),NH4 (uM)\n-2,5\n", "no value in the bed"),
        ("depth (cm),NH4 (uM),column\n20,5,1\n", "not a column of the config"),
        ("depth (cm),sulfide (uM)\n20,5\n", "sulfide is also in the table"),
    ],
)
def test_a_faulty_core_is_refused(tmp_path, table, message):
    with pytest.raises(InputError, match=message):
        start(tmp_path, table, sulfide=0)
