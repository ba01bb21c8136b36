"""Time the layered case of the HYDRUS-1D comparison: python benchmarks/soil_speed.py

Loam over sandy loam, 1 m deep, under 120 days of synthetic weather, with a tracer in the rain of two days.
"""

import time

import numpy as np
import pandas as pd
from hydrus import fine_settings, run_series, soil_config

from bmi_sediment import SoilNitrateBmi

REPEATS = 5
# In cm for each day: rain, or potential evaporation if negative.
DAILY_WATER = """
    0.6 -0.32 2 2 1.4 0.7 -0.28 -0.36 -0.25 -0.35 0.1 -0.25 -0.39 -0.29 -0.19 -0.27 2 -0.23 -0.25 -0.35
    1.9 -0.34 -0.28 -0.39 3.2 -0.3 4.2 2 3.4 -0.33 0.3 -0.36 -0.4 4.5 1.5 -0.33 -0.37 -0.19 -0.2 0.5
    -0.21 3.3 -0.41 -0.23 -0.35 4.5 -0.32 -0.34 -0.31 1.1 2 -0.37 -0.18 -0.23 -0.27 -0.4 -0.26 -0.3 2.8
    -0.32 -0.41 -0.36 -0.38 1.2 -0.24 -0.26 -0.32 0.6 -0.35 0.4 -0.28 -0.26 3.5 0.5 2.1 2.3 -0.21 -0.34
    -0.42 1.8 -0.19 -0.22 -0.41 -0.18 1.2 -0.24 -0.28 1.8 -0.27 -0.3 -0.3 2.3 -0.32 -0.18 -0.36 -0.31
    -0.39 -0.31 -0.34 -0.34 -0.37 -0.19 -0.39 -0.33 -0.27 -0.2 -0.39 -0.21 4.1 -0.24 -0.34 2.5 -0.35 1.8
    -0.28 -0.25 -0.23 -0.22 -0.4 -0.21
"""
_LAYER_KEYS = (
    "name",
    "bottom_cm",
    "theta_r",
    "theta_s",
    "alpha_per_cm",
    "n",
    "Ks_cm_per_day",
    "dispersivity_cm",
)
_LAYERS = (
    ("loam", 40, 0.078, 0.43, 0.036, 1.56, 24.96, 3),
    ("sandy loam", 100, 0.065, 0.41, 0.075, 1.89, 106.1, 2),
)
CASE = {
    "depth_cm": 100,
    "layers": [dict(zip(_LAYER_KEYS, layer, strict=True), l=0.5) for layer in _LAYERS],
    "initial_head_cm": -100,
    "top": {"type": "atmospheric", "min_head_cm": -10000, "max_head_cm": 0},
    "bottom": {"type": "free_drainage"},
    "end_day": 120,
    "series_step_day": 1,
    "solute": {"Dm_cm2_per_day": 1},
}
COMPARED = ("cum_top_in_cm", "cum_bottom_out_cm", "cum_solute_out", "bottom_conc")


def _weather() -> pd.DataFrame:
    water = np.array(DAILY_WATER.split(), float)
    days = np.arange(water.size)
    return pd.DataFrame(
        {
            "start_day": days,
            "end_day": days + 1,
            "rain_cm_per_day": np.maximum(water, 0),
            "potential_evaporation_cm_per_day": np.maximum(-water, 0),
            "rain_conc": np.where(np.isin(days, (2, 3)), 100.0, 0.0),
        }
    )


def _run(config: dict) -> tuple[float, dict[str, np.ndarray]]:
    began = time.process_time()
    bmi = SoilNitrateBmi()
    bmi.initialize(config)
    series = run_series(bmi, CASE)
    return time.process_time() - began, series


def layered_case() -> tuple[float, float]:
    """The median CPU time (s) at the default settings, from `initialize` to the last daily output, and the
    largest error in any compared series, as a share of its peak, against the settings of hydrus.py."""
    config = soil_config(CASE, _weather())
    _, fine = _run(config | fine_settings(CASE))
    seconds, results = zip(*(_run(config) for _ in range(REPEATS)), strict=True)
    error = max(np.abs(results[0][name] - fine[name]).max() / fine[name].max() for name in COMPARED)
    return float(np.median(seconds)), float(error)


if __name__ == "__main__":
    print("{:.3f} s of CPU time, {:.2%} error".format(*layered_case()))
