"""A forecast that starts from a restart file or a core."""

import numpy as np
import pandas as pd
import pytest
from support import DAY, get, per_column, put, sediment

from bmi_sediment import InputError, forecast

LAKE = {
    "model": "mud2",
    "layers": 12,
    "time": {"start": "2030-01-01", "step": "2 d", "duration": "60 d"},
    "bottom_water": {
        "salinity": 0,
        "temperature": {"mean": "12 degC", "amplitude": "6 degC", "period": "90 d"},
    },
    "box": {"exchange": "0.05 d-1"},
    "treatments": [{"at": "10 d", "cap": "2 cm"}, {"at": "50 d", "dredge": "1 cm"}],
}
HALF = {"half": {"scale": {"deposition.organic_carbon": 0.5}}}


def saved(config, path, days):
    bmi = sediment(**config)
    bmi.update_until(days * DAY)
    bmi.save_state(path)
    return config | {"initial": str(path)}


def test_it_goes_on_as_the_unbroken_forecast_does(tmp_path):
    rains = {"organic_carbon": per_column([10, 20, 40], "mmol m-2 d-1")}
    config = LAKE | {"columns": {"mask": [0, 1, 1]}, "deposition": rains}
    config["forecast"] = {"from": "30 d", "column": 2, "interval": "10 d"}
    whole = forecast(config, scenarios=HALF)
    resumed = forecast(saved(config, tmp_path / "state.nc", 20), scenarios=HALF)
    later = whole.table[whole.table["time"] > 20].reset_index(drop=True)
    pd.testing.assert_frame_equal(resumed.table, later, check_exact=True)
    pd.testing.assert_frame_equal(resumed.summary, whole.summary, check_exact=True)


@pytest.mark.parametrize(("from_zero", "days"), [(False, 30), (True, 40)])
def test_members_part_from_one_state(chamber, tmp_path, from_zero, days):
    """Each implicit step of a day divides the distance from a member's own L / k by 1.1."""
    config = saved(chamber, tmp_path / "state.nc", 10)
    config |= {
        "time": config["time"] | {"from_zero": from_zero},
        "forecast": {"variables": "salt", "band": 50},
    }
    loads = np.array([0.0, 5.0, 20.0])
    result = forecast(config, pd.DataFrame({"box.load.salt (mmol m-2 d-1)": loads}))
    expected = 10 * loads + (50 * (1 - 1.1**-10) - 10 * loads) * 1.1**-days
    assert result.table.iloc[-1][["low", "median", "high"]].tolist() == pytest.approx(expected, rel=1e-6)
    assert result.start == 40 - days


def test_a_checkpoint_of_another_restart_file_is_not_used(chamber, tmp_path):
    chamber["time"]["from_zero"] = True
    first, second = (
        forecast(saved(chamber, tmp_path / "state.nc", days), checkpoint=tmp_path / "kept").table["median"][0]
        for days in (2, 20)
    )
    assert [first, second] == pytest.approx(50 * (1 - 1.1 ** np.array([-3, -21])), rel=1e-6)


def test_scenarios_cannot_begin_before_the_file(chamber, tmp_path):
    with pytest.raises(InputError, match="at 20 d, but the run goes from 30 to 40 d"):
        forecast(saved(chamber, tmp_path / "state.nc", 30))


def test_what_a_host_had_set_is_not_dropped_in_silence(chamber, tmp_path):
    bmi = sediment(**chamber)
    put(bmi, "bottom_temperature", 25)
    bmi.update()
    bmi.save_state(tmp_path / "state.nc")
    with pytest.raises(InputError, match="that a host had set"):
        forecast(chamber | {"initial": str(tmp_path / "state.nc")})


def test_it_starts_from_a_core_as_a_run_does(tmp_path):
    (tmp_path / "core.csv").write_text("depth (cm),mobile phosphorus (mg/g)\n1,2\n10,3\n25,1\n")
    config = LAKE | {"initial": {"profiles": str(tmp_path / "core.csv")}}
    bmi = sediment(**config)
    bmi.update_until(60 * DAY)
    cored, steady = (
        forecast(each, variables="phosphate").table["median"].iloc[-1] for each in (config, LAKE)
    )
    assert cored == pytest.approx(get(bmi, "bottom_phosphate").item(), rel=1e-9)
    assert cored > 2 * steady
