"""The monthly total phosphorus of a mixed lake, which starts in balance with its first three years.

Each row holds for its month. The lake keeps its mean size. The light peaks a month before the temperature.
The inflow always has NITROGEN_PER_PHOSPHORUS times its first phosphorus as nitrogen, but at least 1 mg/L.
"""

from pathlib import Path

import numpy as np
import pandas as pd

from whole_lakes.common import P_IN_MG_L, YEAR, read_columns, results, seasons

READ = ["date", "area_km2", "mean_depth_m", "inflow_m3_s", "P_in_kg_yr", "temperature_degC"]
FIRST_MONTHS = 36
NITROGEN_PER_PHOSPHORUS = 8  # by mass


def by_month(rows: pd.DataFrame, months: pd.PeriodIndex) -> pd.DataFrame:
    """With every month. A gap takes the mean of that month in the nearest years."""
    values = rows[READ[1:]].groupby(months).mean().reindex(pd.period_range(months.min(), months.max()))
    if gaps := int(values.isna().sum().sum()):
        print(f"{gaps} missing values are filled from the same month of other years")
    filled = values.groupby(values.index.month).transform(
        lambda each: each.interpolate(limit_direction="both")
    )
    return filled.interpolate(limit_direction="both").clip(lower=0)


def config_of(monthly: pd.DataFrame) -> dict:
    first, start = monthly.iloc[:FIRST_MONTHS], monthly.index[0].start_time
    days = (monthly.index.end_time - start).days + 1
    phase = 2 * np.pi * (days - 15) / 365.25
    warmth = monthly["temperature_degC"] - monthly["temperature_degC"].mean()
    warmest = np.angle(np.sum(warmth.to_numpy() * np.exp(1j * phase.to_numpy()))) * 365.25 / (2 * np.pi)
    phosphorus = first["P_in_kg_yr"].mean() * 1e3 / (first["inflow_m3_s"].mean() * YEAR)  # mg/L
    water = {
        "bathymetry": {
            "area": f"{monthly['area_km2'].mean()} km2",
            "mean_depth": f"{monthly['mean_depth_m'].mean()} m",
        },
        "layers": 6,
        "inflow": {"data": monthly["inflow_m3_s"].rename("inflow"), "unit": "m3/s"},
        "weather": {
            "surface_temperature": {
                "data": monthly["temperature_degC"].rename("T"),
                "unit": "degC",
                "interpolation": "linear",
            },
            "light": seasons(20, 110, "W m-2", warmest - 30),
        },
        "load": {
            "total_phosphorus": {"data": monthly["P_in_kg_yr"].rename("load"), "unit": "kg P/yr"},
            "total_nitrogen": f"{max(NITROGEN_PER_PHOSPHORUS * phosphorus, 1)} mg/L",
        },
    }
    time = {
        "start": str(start.date()),
        "step": "1 d",
        "duration": f"{days[-1]} d",
        "steady_mean": f"{days[len(first) - 1]} d",
    }
    return {"layers": 20, "time": time, "water_column": water}


def main(source: Path, out: Path) -> None:
    rows = read_columns(source, READ)
    months = pd.PeriodIndex(pd.to_datetime(rows["date"].astype(str)), freq="M")
    daily = results(config_of(by_month(rows, months)), ["mean_total_phosphorus"])["mean_total_phosphorus"]
    daily = daily.squeeze().to_series().iloc[:-1] * P_IN_MG_L
    predicted = daily.groupby(daily.index.to_period("M")).mean()[months]
    rows[READ].assign(TP_mg_L=predicted.to_numpy()).to_csv(out, index=False)
