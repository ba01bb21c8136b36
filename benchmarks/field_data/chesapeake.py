"""Twelve years under the bottom water of three seasonally hypoxic stations. No flux was measured."""

from pathlib import Path

import numpy as np
import pandas as pd

from bmi_sediment import SedimentBmi
from field_data.beds import DAY, FLUX_UNIT, MODELS

STATIONS = ("R64", "PNPT", "RGPT")
PASSES = 2  # the first forgets the start
WATER_DEPTH = "15 m"  # assumed
FLUXES = ("oxygen", "ammonium", "nitrate", "phosphate", "sulfide")
_INPUTS = {
    "bottom_water": {
        "temperature": ("T_degC", "degC"),
        "salinity": ("salinity", "1e-3"),
        "oxygen": ("O2_monitoring_uM", "uM"),
        "ammonium": ("NH4_uM", "uM"),
        "nitrate": ("NOx_uM", "uM"),
        "phosphate": ("PO4_uM", "uM"),
    },
    "deposition": {"organic_carbon": ("model_input_POC_rain_mmol_m2_d", FLUX_UNIT)},
}


def run_station(folder: Path, station: str, model: str) -> pd.DataFrame:
    """Daily fluxes (mmol m-2 d-1) in the last pass, and the share by which stored P drifts in a year."""
    rows = pd.read_csv(
        folder / "hypoxic_bottom_water" / "chesapeake_daily_interpolated.csv", parse_dates=["date"]
    )
    rows = rows[rows["station"] == station]
    rows = rows[rows["date"] < rows["date"].iloc[0] + pd.DateOffset(years=len(rows) // 365)]  # whole years
    # The series begin with their means, for the steady state to start from, and leave them within a second.
    times = ["0 s", *(f"{day * DAY + 1:.0f} s" for day in range(PASSES * len(rows)))]
    config = {
        section: {
            key: {
                "times": times,
                "values": [rows[column].mean(), *np.tile(rows[column], PASSES)],
                "unit": unit,
            }
            for key, (column, unit) in entries.items()
        }
        for section, entries in _INPUTS.items()
    }
    parameters = {"water_depth": WATER_DEPTH}
    bed = SedimentBmi()
    bed.initialize(
        config | {"model": model, "parameters": parameters, "time": {"step": "6 h", "duration": times[-1]}}
    )
    fluxes = [bed.get_value_ptr(f"sea_bottom_surface_{name}__upward_mole_flux") for name in FLUXES]
    store = bed.get_value_ptr("sea_bottom_sediment_phosphorus~total__z_integral_of_mole_concentration")
    days = []
    for day in range(1, PASSES * len(rows)):
        bed.update_until(day * DAY)
        days.append([*(DAY * np.concatenate(fluxes)), store[0]])
    result = pd.DataFrame(days[-len(rows) :], rows["date"], [*FLUXES, "phosphorus_store"])
    drift = (days[-1][-1] / days[-1 - len(rows)][-1] - 1) * 365.25 / len(rows)
    return result.assign(bottom_oxygen=rows["O2_monitoring_uM"].to_numpy(), drift=drift)


def report(folder: Path) -> dict[str, pd.DataFrame]:
    """Returns each model's run at the first station."""
    print(
        f"\n## Chesapeake Bay ({FLUX_UNIT}): June to September and January to March, the range of the years\n"
    )
    print(
        "| station | model | PO4, summer | winter | NH4, summer | winter | summers above their winters: PO4 "
        "| NH4 | P store, % per year |"
    )
    print("|---" * 9 + "|")
    first = {}
    for station in STATIONS:
        for model in MODELS:
            run = run_station(folder, station, model)
            first.setdefault(model, run)
            summer, winter = (run[run.index.month.isin(months)] for months in ((6, 7, 8, 9), (1, 2, 3)))
            summer, winter = (each.groupby(each.index.year).mean() for each in (summer, winter))
            ranges = [
                f"{each[name].min():.2g} to {each[name].max():.2g}"
                for name in ("phosphate", "ammonium")
                for each in (summer, winter)
            ]
            around = pd.concat([winter, winter.set_axis(winter.index - 1)]).groupby(level=0).mean()
            is_above = summer > around.reindex(summer.index)
            ratios = [f"{is_above[name].sum()} of {len(summer)}" for name in ("phosphate", "ammonium")]
            print(
                f"| {station} | {model} | {' | '.join(ranges + ratios)} | {100 * run['drift'].iloc[0]:+.2f} |"
            )
    return first
