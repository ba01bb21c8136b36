"""pH, calcium, alkalinity, silicate and CaCO3, at stations whose carbon rain is fitted first."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.optimize import least_squares

from field_data.beds import FLUX_UNIT, MODEL, RAIN, Beds, Settled, Trials
from field_data.profiles import fit_rain, read_adriatic_fluxes
from field_data.sites import Station, read_adriatic, read_stations

# Each variable's unit, and the misfit that counts as 1 in the fit: a constant plus a share of their RMS.
VARIABLES = {
    "pH": ("1", 0.15, 0.0),
    "calcium": ("mM", 0.0, 0.05),
    "alkalinity": ("mM", 0.0, 0.3),
    "silicate": ("uM", 0.0, 0.3),
    "carbonate": ("wt% CaCO3", 0.0, 0.1),
    "alkalinity_flux": (FLUX_UNIT, 3.0, 0.0),
    "silicate_flux": (FLUX_UNIT, 0.6, 0.0),
}
# The value that each is drawn to, and its bounds, in the unit of the network file.
PRIORS = {
    "opal_to_carbon": (0.13, 0.05, 0.3),
    "opal_dissolution_rate": (1, 0.03, 30),
    "opal_solubility": (500, 200, 1000),
    "calcite_dissolution_rate": (1, 0.003, 100),
    "calcite_precipitation_rate": (0.4, 0.001, 100),
}
_CARBONATE_PER_CARBON = 100.09 / 12.011  # by mass
_MIXED_LAYER = 12  # cm; below it the Atlantic's carbonate is glacial


@dataclass(frozen=True)
class Core:
    station: Station
    rows: pd.DataFrame  # variable, depth_cm and value
    beds: Beds

    def modelled(self, settled: Settled, name: str) -> np.ndarray:
        """By layer and trial, or by trial for a flux."""
        unit = VARIABLES[name][0]
        if name == "carbonate":
            return (
                0.010009 * sum(settled.read(each, "umol Ca/g") for each in ("calcite", "aragonite"))[..., 0]
            )
        return settled.read(name, unit)[..., 0]

    def misfits(self, settled: Settled) -> Iterator[tuple[str, np.ndarray, np.ndarray]]:
        """For each variable, the measurements, and the model less them by trial."""
        for name, rows in self.rows.groupby("variable", sort=False):
            values, observed = self.modelled(settled, name), rows["value"].to_numpy()
            if values.ndim > 1:
                depths = rows["depth_cm"] / 100
                values = np.array([np.interp(depths, self.beds.layer_depths, each) for each in values.T])
            yield name, observed, values.reshape(-1, observed.size) - observed


def _adriatic(folder: Path) -> Iterator[tuple[Station, pd.DataFrame, float | None]]:
    profiles, fluxes = pd.read_csv(folder / "adriatic" / "profiles.csv"), read_adriatic_fluxes(folder)
    profiles = profiles.assign(
        calcium=profiles["Ca_mM"], alkalinity=profiles["TA_uM"] / 1000, silicate=profiles["Si_uM"]
    ).assign(depth_cm=(profiles["top_cm"] + profiles["bottom_cm"]) / 2)
    for station in read_adriatic(folder):
        own = profiles[profiles["station"] == station.name]
        water = {
            f"bottom_water.{name}": f"{own[name].iloc[0]} {VARIABLES[name][0]}"
            for name in ("calcium", "silicate")
        }
        rows, carbon_flux = own.iloc[1:].melt("depth_cm", ["pH", "calcium", "alkalinity", "silicate"]), None
        if station.name in fluxes.index:
            *measured, carbon_flux = fluxes.loc[station.name, ["J_TA", "J_Si", "J_DIC"]]
            rows = pd.concat(
                [rows, pd.DataFrame({"variable": ["alkalinity_flux", "silicate_flux"], "value": measured})]
            )
        given = {key: value for key, value in water.items() if "nan" not in value}
        yield replace(station, keys=station.keys | given), rows, carbon_flux


def _deep_stations(folder: Path) -> Iterator[tuple[Station, pd.DataFrame, float | None]]:
    """Their bottom water's alkalinity, carbon and silicate (uM) are assumed, as usual for its water mass."""
    names = {
        "pH": "pH",
        "Ca": "calcium",
        "TA": "alkalinity",
        "Si": "silicate",
        "CaCO3": "carbonate",
        "PIC": "carbonate",
    }
    waters = {"santa_barbara": (2430, 2400, 110), "atlantic_h9": (2408, 2247, 40)}
    for station in (each for each in read_stations(folder) if each.study in waters):
        rows = pd.concat(
            map(pd.read_csv, sorted((folder / station.study).glob("*profiles.csv"))), ignore_index=True
        )
        rows.loc[rows["variable"] == "PIC", "value"] *= _CARBONATE_PER_CARBON
        rows = (
            rows.assign(variable=rows["variable"].map(names)).dropna(subset="variable").query("depth_cm >= 0")
        )
        solutes = ("alkalinity", "inorganic_carbon", "silicate")
        keys = {
            f"bottom_water.{name}": f"{value} uM"
            for name, value in zip(solutes, waters[station.study], strict=True)
        }
        if station.study == "atlantic_h9":
            rows = rows[rows["depth_cm"] < _MIXED_LAYER]
        yield replace(station, keys=station.keys | keys), rows, None


def read_cores(folder: Path) -> list[Core]:
    cores = []
    for station, rows, carbon_flux in (*_adriatic(folder), *_deep_stations(folder)):
        keys = station.keys
        if station.study != "atlantic_h9":  # which keeps its published rain, as any abyssal site would
            keys = keys | {RAIN: f"{fit_rain(station, MODEL, flux=carbon_flux).rain} {FLUX_UNIT}"}
        cores.append(Core(station, rows.dropna(subset="value"), Beds([keys], **station.column)))
    return cores


def _residuals(cores: list[Core], trials: Trials) -> np.ndarray:
    """By trial and term. Each study counts the same, and so does each of its variables."""
    studies, parts = [each.station.study for each in cores], []
    for core in cores:
        for name, observed, misfit in core.misfits(core.beds.settle(trials)):
            scale = VARIABLES[name][1] + VARIABLES[name][2] * np.sqrt(np.mean(observed**2))
            parts.append(misfit / scale / np.sqrt(observed.size * studies.count(core.station.study)))
    return np.hstack(parts)


def fit(cores: list[Core]) -> dict[str, np.ndarray]:
    centre, low, high = np.log(list(PRIORS.values())).T

    def residuals(points: np.ndarray) -> np.ndarray:
        trials = dict(zip(PRIORS, np.exp(points).T, strict=True))
        return np.hstack([_residuals(cores, trials), (points - centre) / (high - low)])

    def slopes(point: np.ndarray) -> np.ndarray:
        values = residuals(point + 1e-3 * np.vstack([0 * point, np.eye(point.size)]))
        return (values[1:] - values[0]).T / 1e-3

    best = least_squares(lambda point: residuals(point[None])[0], centre, slopes, (low, high), ftol=1e-2).x
    return dict(zip(PRIORS, np.exp(best[:, None]), strict=True))


def print_errors(title: str, results: list[tuple[Core, Settled]]) -> None:
    rows = [
        {
            "study": core.station.study,
            "variable": name,
            "measured": observed.mean(),
            "bias": misfit.mean(),
            "square": (misfit**2).mean(),
        }
        for core, settled in results
        for name, observed, misfit in core.misfits(settled)
    ]
    print(f"\n## {title}\n\n| study | variable | measured mean | model's mean | RMS error |")
    print("|---|---|---|---|---|")
    for (study, name), row in pd.DataFrame(rows).groupby(["study", "variable"], sort=False).mean().iterrows():
        means = f"{row['measured']:.3g} | {row['measured'] + row['bias']:.3g}"
        print(f"| {study} | {name}, {VARIABLES[name][0]} | {means} | {np.sqrt(row['square']):.2g} |")


def report(folder: Path) -> list[tuple[Core, Settled]]:
    results = [(core, core.beds.settle()) for core in read_cores(folder)]
    print_errors("Carbonate and silica", results)
    return results


def report_fit(folder: Path) -> None:
    cores, results = read_cores(folder), []
    print(", ".join(f"{name} {values[0]:.3g}" for name, values in fit(cores).items()), flush=True)
    for study in dict.fromkeys(core.station.study for core in cores):
        values = fit([core for core in cores if core.station.study != study])
        results += [(core, core.beds.settle(values)) for core in cores if core.station.study == study]
    print_errors("Carbonate and silica, with the study left out", results)
