"""How far a rich, stratified lake's yearly means move with finer layers, more beds or a shorter step."""

import pandas as pd

from whole_lakes.common import results, weather_at

VARIABLES = [
    *("surface_total_phosphorus", "mean_total_phosphorus", "mean_total_nitrogen", "surface_chlorophyll"),
    *(
        "mean_oxygen",
        "hypoxic_area",
        "phosphate_flux",
        "oxygen_flux",
        "methane_to_air",
        "methane_bubbles_to_air",
    ),
]
CHANGES = {
    "as by default": {},
    "water layers x 2": {"layers": 40},
    "beds x 2": {"beds": 16},
    "bed layers x 2": {"bed_layers": 60},
    "step / 4": {"step": "6 h"},
}


def yearly_means(layers: int = 20, beds: int = 8, bed_layers: int = 30, step: str = "1 d") -> pd.Series:
    """Of the third year, which follows a cut of the load by half."""
    load = {
        "times": ["0 d", "365 d", "1095 d"],
        "values": [3, 1.5, 1.5],
        "unit": "t/yr",
        "interpolation": "step",
    }
    water = {
        "bathymetry": {"area": "4 km2", "mean_depth": "9 m"},
        "layers": layers,
        "beds": beds,
        "residence_time": "2 yr",
        "weather": weather_at([45], [2]),
        "load": {"total_phosphorus": load, "total_nitrogen": "3 mg/L"},
    }
    found = results(
        {"layers": bed_layers, "time": {"step": step, "duration": "1095 d"}, "water_column": water}, VARIABLES
    )
    return pd.Series(
        {name: found[name][-365:].mean().item() for name in VARIABLES} | {"imbalance": found.imbalance}
    )


def main() -> None:
    table = pd.DataFrame({name: yearly_means(**change) for name, change in CHANGES.items()})
    print(f"The worst budget closes to {table.loc['imbalance'].max():.0e}. Changes are in %.")
    means = table.drop("imbalance")
    print(
        (100 * means.div(means.iloc[:, 0], axis=0) - 100)
        .round(1)
        .assign(**{"as by default": means.iloc[:, 0]})
        .to_string()
    )
