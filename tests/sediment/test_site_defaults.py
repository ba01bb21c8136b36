"""The defaults of `mud2` follow its site, and stay when the load or the water changes."""

import warnings

import numpy as np
import pandas as pd
import pytest
from support import DAY, SALINITY, YEAR, assert_identical, get, outputs, per_column, put, sediment

from bmi_sediment import InputError, forecast, open_coupled

FLUX = "mmol m-2 d-1"


def bed(salinity=0.0, rain=f"30 {FLUX}", **config):
    water, deposition = {"salinity": salinity}, {"organic_carbon": rain}
    return sediment(model="mud2", bottom_water=water, deposition=deposition, **config)


def grains(bmi):
    """In g m-2 yr-1, from the rain of an oxide that is a fixed share of them."""
    content = bmi.model.parameters["manganese_oxide_content"] / 1000  # mmol g-1
    return get(bmi, "manganese_oxide_deposition") * YEAR / content


def test_fresh_water_gets_the_chemistry_and_pores_of_a_lake():
    """Sea water of salinity 35 has 2.3 mM of alkalinity, 10.5 of calcium and 28 of sulfate."""
    bmi = bed([0, 35], columns=2)
    for name, sea, lake in (
        ("alkalinity", 2.3, (0.5, 2)),
        ("calcium", 10.5, (0.2, 1)),
        ("sulfate", 28, (0.02, 0.3)),
    ):
        fresh, salt = get(bmi, f"bottom_{name}") / 1000
        assert salt == pytest.approx(sea, rel=0.01) and lake[0] < fresh < lake[1], name
    assert 6.5 < get(bmi, "pH")[0] < 8.4
    assert get(bmi, "porosity")[0] > 0.9 > get(bmi, "porosity")[1]


def test_burial_follows_the_mean_of_the_rain():
    seasons = {"mean": f"30 {FLUX}", "amplitude": f"25 {FLUX}", "period": "365 d", "peak": "0 d"}
    assert grains(bed(rain=seasons)) == pytest.approx(grains(bed()))
    assert grains(bed(rain=f"90 {FLUX}")) > 1.8 * grains(bed())


def test_what_a_core_reports_is_what_the_bed_buries():
    given = {"mass_accumulation": "0.08 g cm-2 yr-1", "carbon_to_nitrogen": 13, "iron_content": "20 mg/g"}
    bmi, richer = bed(parameters=given), bed(parameters=given | {"iron_content": "4 wt%"})
    assert grains(bmi) == pytest.approx(800)
    assert get(bmi, "organic_carbon")[-1] / get(bmi, "organic_nitrogen")[-1] == pytest.approx(13, rel=0.03)
    assert get(richer, "total_iron_deposition") == pytest.approx(2 * get(bmi, "total_iron_deposition"))
    assert 0.3 < get(bmi, "total_iron_deposition") * YEAR / (800 * 20 / 55.845) < 1  # silicates hold the rest


def test_two_values_that_fix_each_other_are_refused():
    with pytest.raises(InputError, match="give mass_accumulation or burial_velocity, not both"):
        bed(parameters={"mass_accumulation": "800 g m-2 yr-1", "burial_velocity": "0.3 cm/yr"})


def test_a_restart_under_another_load_keeps_its_grains(tmp_path):
    whole = bed(rain=per_column([20, 60], FLUX), columns=2)
    whole.update_until(DAY)
    whole.save_state(tmp_path / "state.nc")
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        resumed = bed(rain=f"5 {FLUX}", columns=2, initial=str(tmp_path / "state.nc"))
    for bmi in (whole, resumed):
        put(bmi, "organic_carbon_deposition", 5 / DAY)
        bmi.update_until(3 * DAY)
    assert_identical(outputs(whole), outputs(resumed))


def test_a_scenario_changes_the_rain_and_not_the_burial():
    config = {"model": "mud2", "layers": 12, "time": {"step": "1 d", "duration": "20 d"}}
    config |= {
        "bottom_water": {"salinity": 0},
        "forecast": {"variables": ["total_iron_deposition"], "from": "5 d"},
    }
    members = pd.DataFrame({f"deposition.organic_carbon ({FLUX})": [20.0, 60.0]})
    table = forecast(config, members, {"cut": {"scale": {"deposition.organic_carbon": 0.2}}}).table
    last = table.groupby("scenario").tail(1).select_dtypes("number")
    assert len(last) == 2 and last.nunique().max() == 1


def test_a_water_column_gives_its_bed_the_salinity():
    config = {"model": "mud2", "water_column": {"weather": {"salinity": 0}}}
    np.testing.assert_array_equal(get(open_coupled(config).sediment, "porosity"), get(bed(), "porosity"))


@pytest.mark.parametrize(
    ("model", "message"), [("mud", "use 'model: mud2'"), ("mud2", "the bed is that of the sea")]
)
def test_a_host_with_fresh_water_is_warned_once(model, message):
    bmi = sediment(model=model, time={"step": "10 d"})
    put(bmi, SALINITY, 0.1)
    with pytest.warns(UserWarning, match=message) as given:
        for _ in range(3):
            bmi.update()
    assert len(given) == 1
