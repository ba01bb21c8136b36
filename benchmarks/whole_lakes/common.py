"""What the benchmarks of whole lakes share."""

import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
import xarray as xr

from bmi_sediment import run

P_IN_MG_L = 30.974e-3  # per mmol m-3
YEAR = 365.25 * 86400  # s


def results(config: dict, variables: list[str], interval: str = "1 d") -> xr.Dataset:
    with tempfile.TemporaryDirectory() as folder:
        output = {"variables": variables, "interval": interval}
        outcome = run({"model": "mud2"} | config | {"output": output}, Path(folder, "lake.nc"))
        worst = max(each.imbalance.max() for each in outcome.budgets.values())
        return outcome.to_xarray().assign_attrs(imbalance=worst)


def each(values: object, unit: str) -> dict:
    """A value for each column."""
    return {"values": np.asarray(values, float).tolist(), "unit": unit}


def seasons(winter: object, summer: object, unit: str, peak_day: object) -> dict:
    mean, amplitude = (np.add(summer, winter) / 2, np.subtract(summer, winter) / 2)
    return {
        "mean": each(mean, unit),
        "amplitude": each(amplitude, unit),
        "period": "365.25 d",
        "peak": each(peak_day, "d"),
    }


def weather_at(latitude: object, residence: object) -> dict:
    """Assumed seasons of a lowland lake with this residence time (yr).

    Its deep water warms by 6 degrees, or by more if it is soon flushed (Straskraba 1999).
    """
    poleward, shift = abs(np.asarray(latitude)), np.where(np.asarray(latitude) < 0, 182, 0)
    winter, summer = np.clip(43 - poleward, 0, 27), np.clip(24 + 0.35 * (45 - poleward), 8, 30)
    light = [np.clip(110 - 2 * poleward, 1, 100), np.clip(135 - 0.5 * poleward, 0, 115)]
    deep_winter, stillness = np.maximum(winter, 4), -np.expm1(-0.0126 * 365 * np.asarray(residence))
    deep_summer = summer - stillness * np.maximum(summer - deep_winter - 6, 0)
    return {
        "surface_temperature": seasons(winter, summer, "degC", 205 + shift),
        "deep_temperature": seasons(deep_winter, deep_summer, "degC", 205 + 25 * stillness + shift),
        "light": seasons(*light, "W m-2", 172 + shift),
    }


def read_columns(path: Path, needed: list[str]) -> pd.DataFrame:
    table = pd.read_csv(path)
    if missing := [name for name in needed if name not in table]:
        raise SystemExit(f"{path} has no column {', '.join(missing)}")
    return table
