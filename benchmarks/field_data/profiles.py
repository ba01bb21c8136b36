"""The error of each station's profiles, when only its rain of carbon is fitted."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pandas as pd

from field_data.beds import FLUX_UNIT, MODEL, MODELS, Beds, Settled, Trials
from field_data.sites import Station, read_adriatic, read_oregon, read_stations

ADRIATIC_FLUXES = {
    "DIC": "inorganic_carbon",
    "O2": "oxygen",
    "NH4": "ammonium",
    "NOx": "nitrate",
    "PO4": "phosphate",
}
_RAINS = np.geomspace(0.1, 300, 24)  # mmol C m-2 d-1, tried before closing in on the best


class Profiles:
    """One station's measurements. Each variable counts the same, and the misfits' squares sum to error^2."""

    def __init__(self, station: Station, layer_depths: np.ndarray) -> None:
        self._variables = {}
        for (name, unit), rows in station.observations.groupby(["variable", "unit"], sort=False):
            observed, weights = rows["value"].to_numpy(float), None
            if not name.endswith("_flux"):
                depths = rows["depth (cm)"] / 100
                weights = np.column_stack(
                    [np.interp(depths, layer_depths, row) for row in np.eye(layer_depths.size)]
                )
                # Hundreds of points say no more about the layers than this triangle does.
                triangle = np.linalg.qr(np.column_stack([weights, observed]), mode="r")
                weights, observed = triangle[:, :-1], triangle[:, -1]
            self._variables[name] = unit, weights, observed

    def misfits(self, beds: Settled, position: int) -> dict[str, np.ndarray]:
        """By variable, and then by trial and term, over the RMS of the measurements."""
        misfits = {}
        for name, (unit, weights, observed) in self._variables.items():
            values = beds.read(name, unit)[..., position]
            modelled = values[:, None] if weights is None else values.T @ weights.T
            misfits[name] = (modelled - observed) / np.linalg.norm(observed)
        return misfits

    def residuals(self, beds: Settled, position: int) -> np.ndarray:
        return np.hstack(list(self.misfits(beds, position).values())) / np.sqrt(len(self._variables))


@dataclass(frozen=True)
class Fitted:
    rain: float  # mmol C m-2 d-1
    errors: dict[str, float]  # by variable, as a share of the measurements' RMS
    beds: Settled
    layer_depths: np.ndarray  # m

    @property
    def error(self) -> float:
        return float(np.sqrt(np.mean(np.square(list(self.errors.values())))))


def with_published_laws(station: Station) -> Station:
    return replace(station, keys=station.assumed | station.keys)


def fit_rain(station: Station, model: str, values: Trials | None = None, flux: float | None = None) -> Fitted:
    """To the profiles, or else to a measured flux of inorganic carbon. `values` replace defaults."""
    beds = Beds([station.keys], model, **station.column)
    profiles, rains = Profiles(station, beds.layer_depths), _RAINS
    for _ in range(3):
        settled = beds.settle(values, rains[:, None])
        misses = (profiles.residuals(settled, 0) ** 2).sum(axis=1)
        best = int(
            np.argmin(misses if flux is None else abs(settled.read("inorganic_carbon_flux")[:, 0] - flux))
        )
        rain, rains = (
            rains[best],
            np.geomspace(rains[max(best - 1, 0)], rains[min(best + 1, rains.size - 1)], 8),
        )
    settled = beds.settle(values, np.full((1, 1), rain))
    errors = {name: float(np.linalg.norm(each[0])) for name, each in profiles.misfits(settled, 0).items()}
    return Fitted(rain, errors, settled, beds.layer_depths)


def adriatic_fluxes(folder: Path, model: str, values: Trials | None = None) -> pd.DataFrame:
    """By station, with the rain that gives the measured flux of inorganic carbon."""
    measured, rows = read_adriatic_fluxes(folder), {}
    for station in (each for each in read_adriatic(folder) if each.name in measured.index):
        beds = fit_rain(station, model, values, measured.loc[station.name, "J_DIC"]).beds
        rows[station.name] = {key: beds.read(f"{name}_flux")[0, 0] for key, name in ADRIATIC_FLUXES.items()}
    return pd.DataFrame(rows).T


def read_adriatic_fluxes(folder: Path) -> pd.DataFrame:
    table = pd.read_csv(folder / "adriatic" / "fluxes.csv", index_col="station")
    return table.rename(columns=lambda name: name.removesuffix("_mmol_m2_d"))


def print_adriatic(folder: Path, predictions: dict[str, pd.DataFrame]) -> None:
    measured, keys = read_adriatic_fluxes(folder), list(ADRIATIC_FLUXES)[1:]
    print(f"\n## Adriatic fluxes ({FLUX_UNIT}): the mean of five stations, and the RMS error\n")
    print(f"| | {' | '.join(keys)} |\n|---{'|---' * len(keys)}|")
    print("| measured | " + " | ".join(f"{measured[f'J_{key}'].mean():.2g}" for key in keys) + " |")
    for name, table in predictions.items():
        errors = {key: np.sqrt(((table[key] - measured[f"J_{key}"]) ** 2).mean()) for key in keys}
        print(
            f"| {name} | " + " | ".join(f"{table[key].mean():.2g} ({errors[key]:.2g})" for key in keys) + " |"
        )


def _percent(shares: Sequence[float]) -> str:
    return f"{100 * np.median(shares):.0f}"


def report(folder: Path) -> dict[str, list[tuple[Station, Fitted]]]:
    stations = list(read_stations(folder))
    fits = {model: [(each, fit_rain(each, model)) for each in stations] for model in MODELS}
    print("\n## Profiles: RMS error as % of the measurements' RMS\n")
    print("| station | mud | mud2 | mud2's rain, mmol C m-2 d-1 |\n|---|---|---|---|")
    for (station, old), (_, new) in zip(*fits.values(), strict=True):
        errors = f"{100 * old.error:.0f} | {100 * new.error:.0f}"
        print(f"| {station.study} {station.name} | {errors} | {new.rain:.2g} |")
    print(
        "| median | "
        + " | ".join(_percent([fit.error for _, fit in rows]) for rows in fits.values())
        + " | |"
    )
    same_forcing = [
        fit_rain(with_published_laws(station), MODEL).error if station.assumed else fit.error
        for station, fit in fits[MODEL]
    ]
    print(f"\nThe median of `{MODEL}` under published laws of burial and mixing: {_percent(same_forcing)}")
    print("\n| variable | stations | mud | mud2 |\n|---|---|---|---|")
    for name in dict.fromkeys(name for _, fit in fits[MODEL] for name in fit.errors):
        errors = [[fit.errors[name] for _, fit in rows if name in fit.errors] for rows in fits.values()]
        print(f"| {name} | {len(errors[0])} | {' | '.join(map(_percent, errors))} |")
    for model in MODELS:
        fit = fit_rain(read_oregon(folder), model)
        errors = ", ".join(f"{name} {100 * each:.0f}" for name, each in fit.errors.items())
        print(f"\n`{model}` off Oregon: {100 * fit.error:.0f} ({errors})")
    print_adriatic(folder, {f"`{model}`": adriatic_fluxes(folder, model) for model in MODELS})
    return fits
