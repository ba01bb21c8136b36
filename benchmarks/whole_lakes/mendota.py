"""Fit Lake Mendota to 1995-2006, and predict its deep oxygen and phosphate in 2007-2018.

FOLDER holds bathymetry.csv, temperature.csv, oxygen.csv and nutrients.csv, from North Temperate Lakes LTER.
They are not in this repository. Every year has its measured temperatures, and the same load.
"""

from pathlib import Path

import numpy as np
import pandas as pd

from bmi_sediment import calibrate
from whole_lakes.common import results

START, LAST_FITTED, END = pd.Timestamp("1995-05-09"), pd.Timestamp("2006-12-31"), pd.Timestamp("2018-11-01")
DEEP = 12  # m, and below
UNITS = {"oxygen": ("mg/L", 0.031999), "phosphate": ("mg P/L", 0.030974)}  # and that unit per mmol m-3
FITTED = {
    "water_column.background_mixing": [2e-8, "2e-6 m2 s-1"],
    "water_column.mixing": [3e-4, "3e-2 m2 s-1"],
    "water_column.parameters.extra_carbon": [0.3, 5],
    "water_column.parameters.detritus_decay": [0.01, "0.15 d-1"],
    "water_column.parameters.dissolved_phosphorus_share": [0.3, 0.98],
    "iron_content": [3, "50 mg/g"],
}


def config_of(folder: Path) -> dict:
    water = {
        "bathymetry": {"file": str(folder / "bathymetry.csv")},
        "layers": 24,
        "beds": 4,
        "residence_time": "4.4 yr",
        "profiles": {"temperature": {"file": str(folder / "temperature.csv"), "max_gap": "200 d"}},
        # Phosphorus is from Carpenter and Lathrop (2014). The others are assumed, for hard farmland water.
        "load": {
            "total_phosphorus": "33.5 t/yr",
            "total_nitrogen": "6 mg/L",
            "alkalinity": "3.5 meq/L",
            "sulfate": "0.25 mM",
        },
    }
    time = {"start": str(START.date()), "step": "1 d", "duration": f"{(END - START).days} d"}
    return {"model": "mud2", "layers": 12, "time": time, "water_column": water}


def samples(folder: Path) -> pd.DataFrame:
    oxygen = pd.read_csv(folder / "oxygen.csv", parse_dates=["date"]).melt("date")
    oxygen["depth_m"] = oxygen["variable"].str.extract(r"at_(\d+)_m")[0].astype(float)
    nutrients = pd.read_csv(folder / "nutrients.csv", parse_dates=["date"])
    phosphate = nutrients[["date", "depth_m"]].assign(value=nutrients["reactive_P_mg_L"])
    rows = pd.concat([oxygen.assign(variable="oxygen"), phosphate.assign(variable="phosphate")]).dropna()
    rows["unit"] = [UNITS[name][0] for name in rows["variable"]]
    return rows[rows["date"].between(START, END) & (rows["depth_m"] <= 22)].reset_index(drop=True)


def with_model(rows: pd.DataFrame, config: dict) -> pd.DataFrame:
    found = results(config, [f"water_{name}" for name in UNITS]).squeeze()
    modelled = [
        UNITS[name][1] * np.interp(depth, found["water_depth"], found[f"water_{name}"].sel(time=date))
        for date, depth, name in zip(rows["date"], rows["depth_m"], rows["variable"], strict=True)
    ]
    return rows.assign(model=modelled)


def main(folder: Path) -> None:
    config, rows = config_of(folder.absolute()), samples(folder)
    is_fitted = rows["date"] <= LAST_FITTED
    fit = calibrate(config, rows[is_fitted], FITTED, starts=1)
    print(fit.parameters[["value", "unit", "initial"]], *fit.warnings, sep="\n")
    deep = rows[rows["depth_m"] >= DEEP]
    deep = with_model(deep, fit.config).assign(defaults=with_model(deep, config)["model"])
    # Depths are grouped by 4 m, since phosphate was not always sampled at the same ones.
    groups = [deep["variable"], deep["date"].dt.month, (deep["depth_m"] / 4).round()]
    deep["monthly means"] = deep["value"].where(is_fitted).groupby(groups).transform("mean")
    deep = deep.dropna()
    squares = deep[["model", "defaults", "monthly means"]].sub(deep["value"], axis=0) ** 2
    years = np.where(deep["date"] <= LAST_FITTED, "1995-2006, fitted", "2007-2018, predicted")
    by_period = squares.groupby([deep["variable"], years])
    errors = (by_period.mean() ** 0.5).round(3).assign(samples=by_period.size())
    print(f"\nRMS error in mg/L, from {DEEP} m down\n{errors}")
