"""Nitrate and ammonium fluxes from water depth, bottom water and organic rain."""

import sys
from pathlib import Path

import numpy as np
import pandas as pd

from bmi_sediment.analysis.ensemble import Members, run_ensemble
from bmi_sediment.bmi.reading import read_case
from bmi_sediment.io.atomic import whole_file
from bmi_sediment.io.tables import read_table
from field_data.beds import FLUX_UNIT, MODEL, MODELS, RAIN, Beds, Site, Trials, site, usual_temperature

INPUTS = ["water_depth_m", "bw_O2_uM", "bw_NO3_uM", "derived_POC_rain"]
FLUXES = {"J_NO3": "nitrate_flux", "J_NH4": "ammonium_flux"}
_KEYS = {
    "parameters.water_depth": "m",
    "bottom_water.oxygen": "uM",
    "bottom_water.nitrate": "uM",
    RAIN: FLUX_UNIT,
    "bottom_water.temperature": "degC",
}
_PROBES = pd.DataFrame(
    {"variable": list(FLUXES.values()), "unit": FLUX_UNIT, "column": 0, "time": 0.0, "depth": np.nan}
)


def predict_file(source: Path, target: Path) -> None:
    """A row that cannot be computed is reported, and written without fluxes."""
    table = read_table(source)
    stations = pd.DataFrame({name: table.numbers(name) for name in INPUTS})
    rows = np.flatnonzero(stations.notna().all(axis=1))
    depth, *others = stations.to_numpy()[rows].T
    values = np.column_stack([abs(depth), *others, usual_temperature(abs(depth))])
    outcome = run_ensemble(
        read_case({"model": MODEL}), Members(tuple(_KEYS), tuple(_KEYS.values()), values), _PROBES
    )
    failures = {row: "an input is missing" for row in stations.index.difference(rows)}
    failures |= {rows[member]: cause for member, cause in outcome.failures.items()}
    for row in sorted(failures):
        print(f"warning: {table.place(row)}: {failures[row]}", file=sys.stderr)
    if "station" in table:
        stations.insert(0, "station", table.text("station"))
    stations = stations.join(pd.DataFrame(outcome.values, rows, list(FLUXES)))
    with whole_file(target) as file:
        file.write(stations.to_csv(index=False, float_format="%.6g").encode())


def read_stations(folder: Path) -> pd.DataFrame:
    """The rows with no flag are `scored`. Four more, of which only the oxygen flux is in doubt, are not."""
    stations = pd.read_csv(folder / "flux_stolpovsky" / "fluxes.csv")
    stations = stations[stations["flag"].isna() | (stations["flag"] == "O2_flux_looks_nominal")]
    study = stations["station"].str.partition(")")[0] + ")"
    return stations.assign(study=study, scored=stations["flag"].isna()).reset_index(drop=True)


def sites_of(stations: pd.DataFrame) -> list[Site]:
    return [
        site(depth, usual_temperature(depth), 35, oxygen, nitrate, rain)
        for depth, oxygen, nitrate, rain in stations[INPUTS].to_numpy()
    ]


def predict(beds: Beds, trials: Trials | None = None) -> np.ndarray:
    """By trial, station and flux."""
    settled = beds.settle(trials)
    return np.stack([settled.read(name) for name in FLUXES.values()], axis=-1)


def print_errors(stations: pd.DataFrame, predictions: dict[str, np.ndarray]) -> None:
    scored = stations["scored"].to_numpy()
    observed = stations[list(FLUXES)].to_numpy()[scored]
    known = np.isfinite(observed)
    print(f"\n## Fluxes ({FLUX_UNIT}): {known[:, 0].sum()} of NO3 and {known[:, 1].sum()} of NH4\n")
    print("| prediction | NO3 RMS | over the mean's | NH4 RMS | over the mean's |\n|---|---|---|---|---|")
    for name, values in predictions.items():
        # A run that failed makes its figure NaN, and does not just drop out.
        errors = np.sqrt(np.where(known, (values[scored] - observed) ** 2, 0).sum(axis=0) / known.sum(axis=0))
        pairs = zip(errors, errors / np.nanstd(observed, axis=0), strict=True)
        print(f"| {name} | " + " | ".join(f"{error:.2f} | {ratio:.2f}" for error, ratio in pairs) + " |")


def _power_law(stations: pd.DataFrame, flux: str) -> np.ndarray:
    """How well any smooth function of the inputs does: five constants fitted to this flux alone."""
    from scipy.optimize import least_squares

    depth, oxygen, nitrate, rain = stations[INPUTS].to_numpy().T
    terms = np.column_stack([np.ones(len(rain)), np.log(rain), np.log(depth), oxygen / 200, nitrate / 30])
    rows = (stations["scored"] & stations[flux].notna()).to_numpy()
    fit = least_squares(lambda p: np.exp(terms[rows] @ p) - stations[flux][rows], np.zeros(5))
    return np.exp(terms @ fit.x)


def report(folder: Path) -> None:
    stations = read_stations(folder)
    sites, means = sites_of(stations), stations[stations["scored"]][list(FLUXES)].mean().to_numpy()
    ammonium_alone = np.column_stack([np.full(len(stations), np.nan), _power_law(stations, "J_NH4")])
    predictions = {
        "the mean of all stations": np.tile(means, (len(stations), 1)),
        **{f"`{model}`, in sample": predict(Beds(sites, model))[0] for model in MODELS},
        "a power law of the four inputs, fitted to ammonium alone": ammonium_alone,
    }
    print_errors(stations, predictions)
