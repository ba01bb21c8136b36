"""Nitrate and ammonium fluxes from water depth, bottom water and organic rain, by the sediment model."""

import sys
from pathlib import Path

import numpy as np
import pandas as pd

from bmi_sediment.analysis.ensemble import Members, Outcome, run_ensemble
from bmi_sediment.analysis.search import descend_together
from bmi_sediment.io.atomic import whole_file
from bmi_sediment.io.tables import read_table
from bmi_sediment.model.config import read_source

PARAMETER_SET = "field"
INPUTS = ["water_depth_m", "bw_O2_uM", "bw_NO3_uM", "derived_POC_rain"]
FLUXES = {"J_NO3": "nitrate_flux", "J_NH4": "ammonium_flux"}
FLUX_UNIT = "mmol m-2 d-1"
_PROBES = pd.DataFrame(
    {"variable": list(FLUXES.values()), "unit": FLUX_UNIT, "column": 0, "time": 0.0, "depth": np.nan}
)
# What the set is fitted from: a unit, the value that the fit is drawn to, and the bounds.
PRIORS = {
    "nitrification_rate": ("d-1", 10.0, 1.0, 100.0),
    "nitrate_limitation": ("uM", 10.0, 1.0, 100.0),
    "oxygen_inhibition": ("uM", 8.0, 1.0, 30.0),
    "ammonium_share": ("1", 0.05, 0.005, 0.5),
    "nitrogen_to_carbon": ("1", 0.125, 0.1, 0.156),
    "labile_share": ("1", 0.42, 0.2, 0.64),
    "labile_carbon_decay": ("yr-1", 6.875, 1.0, 50.0),
}
PRIOR_WEIGHT = 4.0  # a move across a whole range costs as much as one flux that is this many sd out


def depth_laws(depth: np.ndarray) -> dict[str, tuple[np.ndarray, str]]:
    """Config keys with their values and unit, for a water depth in m."""
    fauna = 10 ** (-0.00039724 * depth)
    return {
        "bottom_water.temperature": (2 + 13 * np.exp(-depth / 700), "degC"),  # assumed
        # These two are from Middelburg et al. (1997).
        "parameters.burial_velocity": (3.3 * 10 ** (-0.87478367 - 0.00043512 * depth), "cm yr-1"),
        "parameters.bioturbation": (5.2 * 10**0.76241122 * fauna, "cm2 yr-1"),
        "parameters.irrigation": (465 * fauna, "yr-1"),  # SedTrace's value, assumed to fade as mixing does
        # The share of the rain that the compilers take to be buried.
        "parameters.inert_share": (0.02 + 0.33 / (1 + (depth / 220) ** 3), "1"),
    }


def run_stations(
    stations: pd.DataFrame, parameter_set: str | None, **more: tuple[np.ndarray, str]
) -> Outcome:
    """The steady fluxes of each row. `more` are parameters, with a value for each row and a unit."""
    depth, oxygen, nitrate, rain = stations[INPUTS].to_numpy(float).T
    keys = depth_laws(abs(depth)) | {
        "bottom_water.oxygen": (oxygen, "uM"),
        "bottom_water.nitrate": (nitrate, "uM"),
        "deposition.organic_carbon": (rain, FLUX_UNIT),
        **{f"parameters.{name}": each for name, each in more.items()},
    }
    values, units = zip(*keys.values(), strict=True)
    members = Members(tuple(keys), units, np.column_stack(values))
    return run_ensemble(read_source({"parameter_set": parameter_set}), members, _PROBES)


def predict_file(source: Path, target: Path) -> None:
    """A row that cannot be computed is reported, and written without fluxes."""
    table = read_table(source)
    stations = pd.DataFrame({name: table.numbers(name) for name in INPUTS})
    outcome = run_stations(stations, PARAMETER_SET)
    for row, cause in outcome.failures.items():
        print(f"warning: {table.place(row)}: {cause}", file=sys.stderr)
    if "station" in table:
        stations.insert(0, "station", table.text("station"))
    stations[list(FLUXES)] = outcome.values
    with whole_file(target) as file:
        file.write(stations.to_csv(index=False, float_format="%.6g").encode())


def read_stations(folder: Path) -> pd.DataFrame:
    """Without the rows on which the compilation's two sources disagree."""
    stations = pd.read_csv(folder / "flux_stolpovsky" / "fluxes.csv")
    stations = stations[stations["flag"].isna()].reset_index(drop=True)
    return stations.assign(study=stations["station"].str.partition(")")[0] + ")")


def _with_priors(stations: pd.DataFrame, values: np.ndarray) -> np.ndarray:
    """From [set, parameter] to [set, station, flux]."""
    more = {
        name: (np.repeat(column, len(stations)), PRIORS[name][0])
        for name, column in zip(PRIORS, values.T, strict=True)
    }
    return run_stations(pd.concat([stations] * len(values)), None, **more).values.reshape(len(values), -1, 2)


def fit_set(stations: pd.DataFrame) -> np.ndarray:
    """The values of PRIORS' parameters. Each flux counts in units of its spread among the stations."""
    prior, low, high = np.log([each[1:] for each in PRIORS.values()]).T
    start, observed = (prior - low) / (high - low), stations[list(FLUXES)].to_numpy()
    known, spread = np.isfinite(observed), np.nanstd(observed, axis=0)

    def residuals(shares: np.ndarray) -> np.ndarray:
        misfit = (_with_priors(stations, np.exp(low + shares * (high - low))) - observed) / spread
        return np.hstack([misfit[:, known], PRIOR_WEIGHT * (shares - start)])

    return np.exp(low + descend_together(residuals, start[None], 1e-3)[0].x * (high - low))


def held_out(stations: pd.DataFrame) -> tuple[np.ndarray, np.ndarray]:
    """For each study, the fluxes of a set that is fitted to the other studies, and the others' mean."""
    modelled, means = np.empty((2, len(stations), 2))
    for study in stations["study"].unique():
        own = (stations["study"] == study).to_numpy()
        modelled[own] = _with_priors(stations[own], fit_set(stations[~own])[None])[0]
        means[own] = stations[~own][list(FLUXES)].mean()
    return modelled, means


def report(folder: Path, refit: bool) -> None:
    stations = read_stations(folder)
    observed = stations[list(FLUXES)].to_numpy()
    predictions = {
        "the mean of all stations": np.nanmean(observed, axis=0) + 0 * observed,
        "default parameters": run_stations(stations, None).values,
        f"set `{PARAMETER_SET}`, in sample": run_stations(stations, PARAMETER_SET).values,
    }
    if refit:
        for name, value in zip(PRIORS, fit_set(stations), strict=True):
            print(f"{name}: {value:.2g} {PRIORS[name][0]}")
        modelled, means = held_out(stations)
        predictions |= {"fitted without the study": modelled, "the mean of the other studies": means}
    known = np.isfinite(observed)
    print(f"\n## Fluxes ({FLUX_UNIT}): {known[:, 0].sum()} of NO3 and {known[:, 1].sum()} of NH4\n")
    print("| prediction | NO3 RMS | against the mean | NH4 RMS | against the mean |\n|---|---|---|---|---|")
    for name, values in predictions.items():
        # A run that failed makes its figure NaN, and does not just drop out.
        errors = np.sqrt(np.where(known, (values - observed) ** 2, 0).sum(axis=0) / known.sum(axis=0))
        pairs = zip(errors, errors / np.nanstd(observed, axis=0) - 1, strict=True)
        print(f"| {name} | " + " | ".join(f"{error:.2f} | {gain:+.0%}" for error, gain in pairs) + " |")
