"""Calibration and sensitivity with objects of pandas and xarray."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from analysis_cases import decay_config

from bmi_sediment import InputError, calibrate, run, sensitivity

DEPTHS = np.linspace(0.1, 2, 12)  # cm
PROFILE = 100 * np.exp(-DEPTHS * np.sqrt(4.0))  # uM; the analytical solution for a rate of 4 per day
SERIES = pd.Series(PROFILE, pd.Index(DEPTHS, name="depth (cm)"), name="nitrate")
ARRAY = xr.DataArray(PROFILE, [("depth", DEPTHS, {"units": "cm"})], name="nitrate", attrs={"units": "uM"})


@pytest.mark.parametrize(
    "observed",
    [
        SERIES.rename("nitrate (uM)"),
        {"data": SERIES.rename(None) / 1000, "variable": "nitrate", "unit": "mM"},
        ARRAY,
        ARRAY.to_dataset(),
        [ARRAY[:1].squeeze(), SERIES.iloc[1:].rename("nitrate (uM)")],
        {"data": SERIES.rename("NOx (uM)").to_frame(), "rename": {"NOx": "nitrate"}},
    ],
)
def test_observations_as_objects(observed, tmp_path):
    fit = calibrate(decay_config(tmp_path), observed, ["rate"], starts=1)
    assert fit.parameters.loc["rate", "value"] == pytest.approx(4, rel=0.01)
    assert fit.fit["depth"].tolist() == pytest.approx(DEPTHS / 100)


@pytest.mark.parametrize(
    ("observed", "cause"),
    [
        (SERIES, "nitrate has no unit"),
        (SERIES.rename(None), "name the output that was measured"),
        ({"data": ARRAY, "unit": "mM"}, "given as 'mM', but its attrs say 'uM'"),
        (ARRAY.assign_coords(depth=DEPTHS), "the depth has no unit"),
    ],
)
def test_faulty_observations(observed, cause, tmp_path):
    with pytest.raises(InputError, match=cause):
        calibrate(decay_config(tmp_path), observed, ["rate"])


@pytest.mark.parametrize("start", [{}, {"start": "2024-07-01"}])
def test_the_output_of_a_run_serves_as_observations(start, tmp_path):
    config = {"layers": 8, "time": {"duration": "2 d", "step": "1 d"} | start}
    config["bottom_water"] = {"oxygen": {"times": ["0 d", "2 d"], "values": [200, 20], "unit": "uM"}}
    observed = run(config, tmp_path / "out.nc").to_xarray()["oxygen"]
    fit = calibrate(config, observed, ["irrigation"], starts=1)
    assert sorted(set(fit.fit["time"])) == [0, 86400, 172800]
    assert fit.fit["initial"].tolist() == pytest.approx(observed.values.ravel(), abs=1e-9)


def test_a_fitted_config_keeps_its_objects(tmp_path):
    elapsed = pd.to_timedelta([0, 1], "D")
    config = decay_config(tmp_path) | {
        "time": {"duration": "1 d", "step": "1 d"},
        "bottom_water": {
            "nitrate": pd.Series([100, 100 / 3], elapsed, name="NO3 (uM)"),
            "temperature": xr.DataArray([10 / 3, 20], [("time", elapsed)]),
        },
        "calibration": {"observations": ARRAY, "parameters": ["rate"], "starts": 1},
        "sensitivity": {"observations": [SERIES.to_frame("nitrate (uM)")], "parameters": ["idle", "rate"]},
    }
    fit = calibrate(config)
    (tmp_path / "elsewhere").mkdir()
    saved = fit.save(tmp_path / "elsewhere" / "fit.yaml")[0]
    for again in (fit.config, saved):
        output = run(again, tmp_path / "out.nc", overwrite=True).to_xarray()
        assert output["bottom_nitrate"].values == pytest.approx([100, 200 / 3], rel=1e-14)
        assert output["bottom_temperature"].values == pytest.approx([10 / 3, 35 / 3], rel=1e-14)
        assert calibrate(again).fit["observed"].tolist() == PROFILE.tolist()
        assert sensitivity(again).table["parameter"].iloc[0] == "rate"
