"""The default grid and step against a much finer run."""

from functools import cache

import numpy as np
import pytest
from support import DAY, flux, get, per_column, sediment

SOLUTES = ("oxygen", "ammonium", "nitrate", "phosphate")


@cache
def daily_fluxes(model, layers, step):
    """A year of eight sites, from a lean oxic one to one that is anoxic all summer. Two have tides."""
    hours = np.arange(365 * 24 + 1)
    season = np.cos(2 * np.pi * hours / 24 / 365)[:, None]
    tide = np.sin(2 * np.pi * hours / 12.42)[:, None] * [0, 0, 0, 0, 0, 0, 30, 30]
    oxygen = np.maximum(
        [250, 200, 160, 130, 130, 100, 200, 130] + season * [40, 80, 130, 170, 170, 170, 80, 170] + tide, 0
    )
    load = np.array([3, 10, 20, 30, 60, 90, 15, 45])
    bmi = sediment(
        model=model,
        columns=8,
        layers=layers,
        time={"step": step},
        bottom_water={
            "oxygen": {"times": [f"{hour} h" for hour in hours], "values": oxygen, "unit": "uM"},
            "temperature": {"mean": "13 degC", "amplitude": "8 degC", "period": "365 d", "peak": "200 d"},
        },
        deposition={
            "organic_carbon": {
                "mean": per_column(load, "mmol m-2 d-1"),
                "amplitude": per_column(load / 2, "mmol m-2 d-1"),
                "period": "365 d",
                "peak": "120 d",
            }
        },
    )
    days = []
    for day in range(1, 366):
        bmi.update_until(day * DAY)
        days.append([get(bmi, flux(name)) for name in SOLUTES])
    return np.array(days)


@pytest.mark.parametrize(
    ("model", "layers", "bound"),
    [("full", 30, 0.02), ("mud", 30, 0.02), ("mud2", 30, 0.02), ("mud2", 15, 0.05)],
)
def test_default_grid_and_that_for_3d_runs_are_close_to_a_fine_run(model, layers, bound):
    default, fine = daily_fluxes(model, layers, "1 h"), daily_fluxes(model, 120, "5 min")
    error = np.sqrt(((default - fine) ** 2).sum(axis=0) / (fine**2).sum(axis=0))
    print("RMS error in %, by site:", dict(zip(SOLUTES, (100 * error).round(2).tolist(), strict=True)))
    assert error.max() < bound
