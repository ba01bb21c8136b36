"""Three lakes across a cut of their load, and a dose of alum in two more. Nothing is fitted per lake.

Sizes and loads are published ones, partly recalled, and each lake starts in balance with its load before the
cut. What was cut was sewage, which is taken to be phosphate. Latitudes are those of a like American climate.
"""

from collections.abc import Iterable

import numpy as np
import pandas as pd
import xarray as xr

from whole_lakes.common import P_IN_MG_L, YEAR, each, results, weather_at

# After Chapra and Canale (1991), Sondergaard et al. (1993), and Edmondson and Lehman (1981).
LAKES = pd.DataFrame(
    {
        "latitude": [47.9, 43.0, 37.0],
        "km2": [9.6, 0.4, 87.6],
        "depth": [5.5, 1.0, 33.0],  # m
        "residence": [0.6, 0.07, 2.4],  # yr
        "before": [6.692, 12.0, 204.0],  # t P/yr
        "after": [1.311, 1.8, 43.0],
        "years of the cut": [1, 1, 5],
        "nitrogen": [1.0, 8.0, 1.2],  # mg/L; assumed
        "iron": [35, 100, 35],  # mg/g; Sobygaard's mud has ten times its phosphorus, and 35 is the default
    },
    index=["Shagawa", "Sobygaard", "Washington"],
)
TREATED = pd.DataFrame(
    {"latitude": 43, "km2": 1.0, "depth": [2.0, 9.0], "residence": [0.5, 2.0], "nitrogen": 3.0, "iron": 35},
    index=["shallow", "stratified"],
)
YEARS, SHOWN = 31, [1, 2, 4, 8, 15, 30]  # the cut begins after the first year
DOSES = (50, 100)  # g Al/m2
TOTAL, SUMMER, WINTER = "surface_total_phosphorus", (6, 7, 8, 9), (12, 1, 2, 3)


def config_of(lakes: pd.DataFrame, load: dict, years: int = YEARS) -> dict:
    water = {
        "bathymetry": {"area": each(lakes["km2"], "km2"), "mean_depth": each(lakes["depth"], "m")},
        "residence_time": each(lakes["residence"], "yr"),
        "weather": weather_at(lakes["latitude"], lakes["residence"]),
        "load": load | {"total_nitrogen": each(lakes["nitrogen"], "mg/L")},
    }
    return {
        "columns": len(lakes),
        "layers": 16,
        "time": {"start": "2001-01-01", "step": "1 d", "duration": f"{years} yr"},
        "parameters": {"iron_content": each(lakes["iron"], "mg/g")},
        "water_column": water,
    }


def by_year(values: np.ndarray, unit: str) -> dict:
    times = [f"{year} yr" for year in range(len(values))]
    return {"times": times, "values": values.tolist(), "unit": unit, "interpolation": "step"}


def yearly(values: xr.DataArray, months: Iterable[int] = range(1, 13)) -> np.ndarray:
    """By year and lake, in mg where it was mmol of phosphorus."""
    chosen = values.sel(time=values["time"].dt.month.isin(list(months)))
    return 1e3 * P_IN_MG_L * chosen.groupby("time.year").mean().to_numpy()[:YEARS]


def recoveries() -> None:
    left = np.clip(1 - np.arange(YEARS + 1)[:, None] / LAKES["years of the cut"].to_numpy(), 0, 1)
    natural = {"total_phosphorus": each(LAKES["after"], "t/yr")}
    sewage = {"phosphate": by_year(left * (LAKES["before"] - LAKES["after"]).to_numpy(), "t/yr")}
    found = results(config_of(LAKES, natural | sewage), [TOTAL, "total_phosphorus_from_bed"])
    final = yearly(results(config_of(LAKES, natural, years=1), [TOTAL])[TOTAL])[0]
    measures = {
        "total P (ug/L)": yearly(found[TOTAL]),
        "share of the fall still to come": (yearly(found[TOTAL]) - final) / (yearly(found[TOTAL])[0] - final),
        "summer over winter": yearly(found[TOTAL], SUMMER) / yearly(found[TOTAL], WINTER),
        "net release (g m-2 yr-1)": yearly(found["total_phosphorus_from_bed"]) * YEAR / 1e3,
    }
    for index, name in enumerate(LAKES.index):
        rows = {label: values[[0, *SHOWN], index] for label, values in measures.items()}
        table = pd.DataFrame(rows, index=["before", *(f"year {year}" for year in SHOWN)])
        print(f"\n{name} ends at {final[index]:.0f} ug/L\n{table.T.round(2).to_string()}")


def alum() -> None:
    """Alum is given to lakes whose load has been cut: here by three quarters, two years before."""
    sewage = by_year(np.append(375.0, np.zeros(YEARS)), "ug/L")
    config = config_of(TREATED, {"total_phosphorus": "125 ug/L", "phosphate": sewage})
    config["model"] = ["mud2", "alum"]
    untreated = yearly(results(config, [TOTAL])[TOTAL], SUMMER)[3:]
    for dose in DOSES:
        treatments = [{"at": "2004-04-01", "dose": {"alum": f"{dose} g Al/m2"}}]
        found = results(config | {"treatments": treatments}, [TOTAL])
        print(f"\n{dose} g Al/m2; the worst budget closes to {found.imbalance:.0e}")
        gains = 1 - yearly(found[TOTAL], SUMMER)[3:] / untreated
        for name, gain in zip(TREATED.index, gains.T, strict=True):
            half, tenth = (np.flatnonzero(gain >= least)[-1] + 1 for least in (gain.max() / 2, 0.1))
            print(
                f"{name}: summer total P is up to {gain.max():.0%} lower than without; half of that is "
                f"left in year {half}, and 10% in year {tenth} of {gain.size}"
            )


def main() -> None:
    recoveries()
    alum()
