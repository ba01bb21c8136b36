"""Run a HYDRUS-1D reference case: python benchmarks/hydrus.py CASE_DIR OUT.csv

Reads CASE_DIR/case.json and the weather that it names, and writes running totals in cm and days. Solute
amounts are concentration x cm.
"""

import argparse
import json
import math
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from bmi_sediment import SoilNitrateBmi

DAY = 86400.0  # s
CELLS, MOST_CELLS, TOLERANCE = 200, 2000, 5e-5
CONCENTRATION, MMOL_M3 = "mmol/L", 1000.0  # the unit given to the case's concentrations, and its size
TOPS = {"atmospheric": "weather", "head": "head"}
# Each column of the output: its factor from BMI's units, and the weight of each variable in it.
WATER = {
    "cum_top_in_cm": {
        "soil_surface_water__infiltration_volume_flux": 100,
        "land_surface_water__evaporation_volume_flux": -100,
    },
    "cum_bottom_out_cm": {"soil_bottom_water__drainage_volume_flux": 100},
    "cum_runoff_cm": {"land_surface_water__runoff_volume_flux": 100},
    "storage_cm": {"soil_water__z_integral_of_volume_fraction": 100},
}
SOLUTE = {
    "cum_solute_in": {"soil_surface_nitrate__infiltration_mole_flux": 100 / MMOL_M3},
    "cum_solute_out": {"soil_bottom_nitrate__leaching_mole_flux": 100 / MMOL_M3},
    "cum_solute_decayed": {"soil_denitrification__z_integral_of_reaction_rate": 100 / MMOL_M3},
    "solute_stored": {"soil_nitrogen~total__z_integral_of_mole_concentration": 100 / MMOL_M3},
    "bottom_conc": {"soil_bottom_water_nitrate__mole_concentration": 1 / MMOL_M3},
}


def soil_config(case: dict[str, Any], weather: pd.DataFrame | None) -> dict[str, Any]:
    """The case with the model's default cells and tolerance."""

    def heads(end: dict[str, Any]) -> dict[str, str]:
        return {key.removesuffix("_cm"): f"{value} cm" for key, value in end.items() if key != "type"}

    def series(column: str, unit: str) -> dict[str, Any]:
        times = [f"{day} d" for day in (*weather["start_day"], weather["end_day"].iloc[-1])]
        return {"times": times, "values": [*weather[column], 0], "unit": unit, "interpolation": "step"}

    solute = case["solute"] or {}
    top = heads(case["top"]) | {"type": TOPS.get(case["top"]["type"], case["top"]["type"])}
    if top["type"] != "head":
        top["rain"] = series("rain_cm_per_day", "cm/d")
        top["evaporation"] = series("potential_evaporation_cm_per_day", "cm/d")
    if solute and weather is None:
        raise SystemExit("a case with a solute needs weather, whose rain_conc is the inflow's concentration")
    return {
        "model": "soil",
        "network": "first_order",
        "time": {"step": f"{case['series_step_day']} d", "duration": f"{case['end_day']} d"},
        "soil": [
            {
                **{key: layer[key] for key in ("name", "theta_r", "theta_s", "n")},
                "bottom": f"{layer['bottom_cm']} cm",
                "alpha": f"{layer['alpha_per_cm']} cm-1",
                "ks": f"{layer['Ks_cm_per_day']} cm/d",
                "connectivity": layer["l"],
                "dispersivity": f"{layer['dispersivity_cm'] if solute else case['depth_cm']} cm",
            }
            for layer in case["layers"]
        ],
        "top": top,
        "bottom": heads(case["bottom"]) | {"type": case["bottom"]["type"].removesuffix("_face")},
        "initial": {"head": f"{case['initial_head_cm']} cm"},
        "inflow": {"nitrate": series("rain_conc", CONCENTRATION) if solute else 0},
        "parameters": {
            "diffusion": f"{solute.get('Dm_cm2_per_day', 0)} cm2/d",
            "denitrification_rate": f"{solute.get('decay_per_day', 0)} d-1",
            "initial_nitrate": f"{solute.get('initial_conc', 0)} {CONCENTRATION}",
        },
    }


def fine_settings(case: dict[str, Any]) -> dict[str, Any]:
    """Enough cells that the largest is about half the least dispersivity."""
    least = min(layer["dispersivity_cm"] for layer in case["layers"]) if case["solute"] else math.inf
    wanted = 4 * case["depth_cm"] / least if least else MOST_CELLS
    return {"layers": int(np.clip(wanted, CELLS, MOST_CELLS)), "tolerance": TOLERANCE}


def run_series(bmi: SoilNitrateBmi, case: dict[str, Any]) -> dict[str, np.ndarray]:
    columns = WATER | (SOLUTE if case["solute"] else {})
    step, end = case["series_step_day"], case["end_day"]
    days = np.minimum(step * np.arange(1, math.ceil(end / step - 1e-9) + 1), end)
    table, value = {column: np.zeros(days.size) for column in columns}, np.empty(1)
    for row, day in enumerate(days):
        bmi.update_until(day * DAY)
        for column, weights in columns.items():
            table[column][row] = sum(
                weight * bmi.get_value(name, value)[0] for name, weight in weights.items()
            )
    seconds = np.diff(days, prepend=0) * DAY
    totals = {column: np.cumsum(table[column] * seconds) for column in columns if column.startswith("cum_")}
    return {"time_day": days} | table | totals


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("case_dir", type=Path)
    parser.add_argument("out", type=Path)
    arguments = parser.parse_args()
    case = json.loads((arguments.case_dir / "case.json").read_text(encoding="utf-8"))
    weather = pd.read_csv(arguments.case_dir / case["weather"]) if case.get("weather") else None
    bmi = SoilNitrateBmi()
    bmi.initialize(soil_config(case, weather) | fine_settings(case))
    pd.DataFrame(run_series(bmi, case)).to_csv(arguments.out, index=False, float_format="%.10g")


if __name__ == "__main__":
    main()
