"""Total P of 291 lakes from their loads, against Vollenweider's law. These lakes have no part in the fit."""

from pathlib import Path

import numpy as np
import pandas as pd

from field_data.beds import MODELS
from field_data.memory import Recovery

_SETTLING = 0.08  # m/d, of total P; assumed


def report(folder: Path) -> None:
    rows = pd.read_csv(folder / "lake_budgets" / "lakes.csv")
    inflow = 1e6 * rows["P_in_kg_yr"] / (rows["inflow_m3_s"] * 86400 * 365.25)  # ug/L
    rows = rows.assign(inflow=inflow).dropna(subset=["mean_depth_m", "residence_yr", "inflow", "TP_mg_L"])
    lakes = list(rows[["mean_depth_m", "residence_yr", "inflow"]].assign(settling=_SETTLING).to_numpy())
    measured = np.log10(1000 * rows["TP_mg_L"].to_numpy())
    predictions = {
        "their mean": 10 ** measured.mean(),
        "inflow / (1 + sqrt(residence))": rows["inflow"] / (1 + rows["residence_yr"] ** 0.5),
        **{f"`{model}`": 30.974 * Recovery(lakes, model).balanced()[1][0] for model in MODELS},
    }
    print(f"\n## Total P of {len(rows)} lakes\n\n| prediction | log10 error | bias |\n|---|---|---|")
    for name, values in predictions.items():
        misses = np.log10(values) - measured
        print(f"| {name} | {np.sqrt((misses**2).mean()):.2f} | {misses.mean():+.2f} |")
