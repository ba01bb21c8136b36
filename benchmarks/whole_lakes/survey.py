"""Each lake's long-run total phosphorus, from its size, its flow and its loads. Nothing is fitted per lake.

The result is the surface water's mean from April to October, when lakes are sampled. A missing inflow follows
from the residence time. Missing nitrogen is 1.5 mg/L in the inflow, and missing alkalinity 70 mg/L as CaCO3.
"""

from pathlib import Path

import numpy as np
import pandas as pd

from whole_lakes.common import P_IN_MG_L, YEAR, each, read_columns, results, weather_at

READ = [
    *("latitude", "area_km2", "mean_depth_m", "inflow_m3_s", "residence_yr"),
    *("P_in_kg_yr", "N_in_kg_yr", "alkalinity_mg_L"),
]


def config_of(lakes: pd.DataFrame) -> dict:
    inflow = lakes["inflow_m3_s"].where(lakes["inflow_m3_s"] > 0)
    volume = lakes["area_km2"] * 1e6 * lakes["mean_depth_m"]
    inflow = inflow.fillna(volume / (lakes["residence_yr"] * YEAR))
    water = {
        "bathymetry": {
            "area": each(lakes["area_km2"], "km2"),
            "mean_depth": each(lakes["mean_depth_m"], "m"),
        },
        "layers": 8,
        "beds": 3,
        "inflow": each(inflow, "m3/s"),
        "weather": weather_at(lakes["latitude"], volume / (inflow * YEAR)),
        "load": {
            "total_phosphorus": each(lakes["P_in_kg_yr"], "kg/yr"),
            "total_nitrogen": each(lakes["N_in_kg_yr"].fillna(1.5e-3 * inflow * YEAR), "kg/yr"),
            "alkalinity": each(lakes["alkalinity_mg_L"].fillna(70), "mg/L as CaCO3"),
        },
    }
    time = {"start": "2001-01-01", "step": "1 d", "duration": "365 d"}
    return {"columns": len(lakes), "layers": 10, "time": time, "water_column": water}


def summer_means(config: dict, latitudes: pd.Series, variables: list[str]) -> dict[str, np.ndarray]:
    found = results(config, variables)
    months = (found["time"].dt.month.to_numpy()[:, None] + np.where(latitudes < 0, 6, 0) - 1) % 12 + 1
    is_sampled = (months >= 4) & (months <= 10)
    return {
        name: np.average(found[name].to_numpy().reshape(months.shape), 0, is_sampled) for name in variables
    }


def main(source: Path, out: Path) -> None:
    lakes = read_columns(source, READ)
    means = summer_means(config_of(lakes), lakes["latitude"], ["surface_total_phosphorus"])
    predicted = means["surface_total_phosphorus"] * P_IN_MG_L
    if "TP_mg_L" in lakes and lakes["TP_mg_L"].notna().any():
        in_inflow = lakes["P_in_kg_yr"] * 1e3 / (lakes["inflow_m3_s"] * YEAR)
        for name, values in (
            ("model", predicted),
            ("Vollenweider", in_inflow / (1 + lakes["residence_yr"] ** 0.5)),
        ):
            error = np.log10(values / lakes["TP_mg_L"])
            halves = ", ".join(f"{np.sqrt(np.mean(error[first::2] ** 2)):.3f}" for first in (0, 1))
            print(
                f"{name}: log10 RMS error {np.sqrt(np.mean(error**2)):.3f}, bias {error.mean():+.3f}; "
                f"rows 1, 3, ... and 2, 4, ...: {halves}"
            )
    kept = [name for name in lakes if name in ("storet", "name", *READ)]
    lakes[kept].assign(TP_mg_L=predicted).to_csv(out, index=False)
