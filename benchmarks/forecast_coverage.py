"""How often a forecast's 90% band holds the truth: python benchmarks/forecast_coverage.py [TRIALS]

Each trial draws true values for the example box within its bounds, samples one year of it with noise whose
size the fit is not told, draws members, and forecasts the second year under the example's scenarios.
"""

import sys

import numpy as np
import pandas as pd

from bmi_sediment import calibrate, forecast
from bmi_sediment.cli.examples import FOLDER
from bmi_sediment.model.source import read_source

BOUNDS = {
    "deposition.organic_carbon (mmol m-2 d-1)": (15, 80),
    "deposition.iron_hydroxide (mmol m-2 d-1)": (0.3, 3),
    "box.exchange (d-1)": (0.002, 0.02),
}
NOISE = {"bottom_oxygen": 20, "bottom_ammonium": 5, "bottom_phosphate": 0.5}  # mmol m-3
SHORT = {
    "layers": 8,
    "time.step": "5 d",
    "time.duration": "730 d",
    "forecast.from": "365 d",
    "forecast.interval": "15 d",
    "forecast.targets": None,  # they would choose the units
}


def trial(config: dict, seed: int) -> dict[str, float]:
    """The share of the truth that lies within the bands, for the series and for the summary."""
    random = np.random.default_rng(seed)
    truth = pd.DataFrame(
        {name: [low * (high / low) ** random.random()] for name, (low, high) in BOUNDS.items()}
    )
    past = forecast(config, truth, {}, variables=list(NOISE)).table.query("time < 365")
    values = past["median"] + past["variable"].map(NOISE) * random.standard_normal(len(past))
    samples = pd.DataFrame(
        {"time (d)": past["time"], "variable": past["variable"], "value": values, "unit": "uM"}
    )
    bounds = {
        name.split(" (")[0]: [low, f"{high} {name.split(' (')[1][:-1]}"]
        for name, (low, high) in BOUNDS.items()
    }
    members = calibrate(config, samples, bounds, members=60, seed=seed).members
    true, found = forecast(config, truth), forecast(config, members)

    def share_held(values: pd.Series, table: pd.DataFrame, prefix: str = "") -> float:
        return values[table.index].between(table[f"{prefix}low"], table[f"{prefix}high"]).mean()

    changed = found.summary.query("scenario != 'baseline'")
    return {
        "series": share_held(true.table["median"], found.table.query("time > 365")),
        "yearly means": share_held(true.summary["median"], found.summary),
        "changes": share_held(true.summary["change_median"], changed, "change_"),
    }


def main() -> None:
    trials = int(sys.argv[1]) if len(sys.argv) > 1 else 40
    config = read_source(FOLDER / "hypolimnion.yaml").with_keys(SHORT).portable().as_mapping()
    shares = []
    for seed in range(trials):
        shares.append(trial(config, seed))
        print(seed, {name: f"{share:.0%}" for name, share in shares[-1].items()}, flush=True)
    print("Percent held, and its standard error:")
    print((100 * pd.DataFrame(shares).agg(["mean", "sem"])).round(1))


if __name__ == "__main__":
    main()
