"""Oxygen uptake against water depth, with every input but the bottom water left to its default."""

from pathlib import Path

import numpy as np
import pandas as pd

from field_data.beds import FLUX_UNIT, MODEL, MODELS, Beds, Settled, site, usual_temperature

CLASSES = [0, 10, 30, 100, 300, 1000, 3000, 9000]  # m
_OXYGEN = 230  # uM, assumed


def measured_uptake(folder: Path) -> pd.DataFrame:
    """By class of depth in the sea: quartiles of total uptake, and the median depth and diffusive uptake."""
    rows = pd.read_csv(folder / "oxygen_uptake" / "oxygen_uptake.csv").query("not lake")
    rows = rows.assign(uptake=-rows["J_O2_mmol_m2_d"], depths=pd.cut(rows["water_depth_m"], CLASSES))
    total, diffusive = (
        rows[rows["uptake_kind"] == kind].groupby("depths", observed=True) for kind in ("TOU", "DOU")
    )
    return (
        total["uptake"]
        .describe()
        .assign(depth=total["water_depth_m"].median(), diffusive=diffusive["uptake"].median())
    )


def uptake_beds(depths: np.ndarray, model: str = MODEL) -> Beds:
    return Beds([site(depth, usual_temperature(depth), 35, _OXYGEN, 15) for depth in depths], model)


def diffusive_uptake(beds: Settled) -> np.ndarray:
    """What a microelectrode would find from the gradient in the boundary layer, in mmol m-2 d-1."""
    # Oxygen in sea water, in m2 d-1 (Boudreau 1997).
    diffusivity = 86400 * 1e-10 * (11.3 + 0.40 * beds.read("bottom_temperature", "degC"))
    distance = beds.parameter("boundary_layer") / 100 + 1.5 * beds.read("layer_thickness", "m")[0] / 2  # m
    return diffusivity * (_OXYGEN - beds.read("oxygen", "uM")[0]) / distance


def report(folder: Path) -> None:
    measured = measured_uptake(folder)
    old, new = (uptake_beds(measured["depth"].to_numpy(), model).settle() for model in MODELS)
    print(f"\n## Oxygen uptake ({FLUX_UNIT})\n")
    print("| depth, m | total (quartiles) | `mud` | `mud2` | diffusive | `mud2` |\n|---|---|---|---|---|---|")
    for n, (depths, row) in enumerate(measured.iterrows()):
        totals = " | ".join(f"{-each.read('oxygen_flux')[0, n]:.2g}" for each in (old, new))
        print(
            f"| {depths.left} to {depths.right} | {row['50%']:.2g} ({row['25%']:.2g} to {row['75%']:.2g}) | "
            f"{totals} | {row['diffusive']:.2g} | {diffusive_uptake(new)[0, n]:.2g} |"
        )
