"""What the defaults are fitted to in the sea. A target gives weighted residuals, by trial and term."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from field_data import fluxes, ranges, uptake
from field_data.beds import MODEL, Beds, Trials, site
from field_data.profiles import ADRIATIC_FLUXES, Profiles, fit_rain, read_adriatic_fluxes
from field_data.sites import Station, read_adriatic, read_oregon, read_stations

GENERAL = "general"  # in place of a study, for what is never left out
_MARGIN = 0.12  # in logarithms; a value this close to the end of its range already costs something
# mmol m-2 d-1; beside the reported error, for what an undated steady state cannot know.
_ADRIATIC_SLACK = {"DIC": 0, "O2": 2, "NH4": 0.3, "NOx": 0.2, "PO4": 0.02}
_RARELY_MEASURED = {"methane": 8, "iron_sulfide": 7}  # weights of their own, or no station would pull on them


class Block(NamedTuple):
    study: str
    residuals: np.ndarray
    rain: int | None = None  # which of the target's free rains it depends on


def outside(values: np.ndarray, low: float, high: float) -> np.ndarray:
    """How far outside a range, in logarithms. A low end of 0 is no limit."""
    logs = np.log(np.maximum(values, 1e-3 * (low or high)))
    with np.errstate(divide="ignore"):
        return np.maximum(np.log(low) + _MARGIN - logs, 0) + np.maximum(logs - np.log(high) + _MARGIN, 0)


def tempered(residuals: np.ndarray, scale: float) -> np.ndarray:
    """Beyond the scale its square grows only as a logarithm, so a hopeless miss cannot bend the rest."""
    return np.sign(residuals) * scale * np.sqrt(np.log1p((residuals / scale) ** 2))


class Target:
    rains = np.empty(0)  # mmol C m-2 d-1: a first guess at each rain that is fitted along

    def blocks(self, trials: Trials, rains: np.ndarray) -> Iterator[Block]:
        raise NotImplementedError


class Ranges(Target):
    def __init__(self) -> None:
        rounds = [list(ranges.SITES.values()), *map(ranges.nearby_sites, (1, 2))]
        by_law = [site(*each[:-1]) for each in ranges.SITES.values()]  # with the default burial
        self._beds = Beds([*(ranges.with_grains(each) for sites in rounds for each in sites), *by_law])

    def blocks(self, trials: Trials, rains: np.ndarray) -> Iterator[Block]:
        for check in ranges.checks(self._beds.settle(trials), smooth=True):
            weight = (18, 11, 11, 6)[check.site // len(ranges.SITES)]
            yield Block(
                GENERAL, weight * tempered(outside(check.values, check.low, check.high), 0.14)[:, None]
            )


class Phosphorus(Target):
    """An oxic bed holds phosphate and sulfide back, and a hypoxic one gives phosphate up."""

    def __init__(self) -> None:
        oxic = [(100, 10, 35, 200, 10, 10, 0.1), (100, 10, 35, 280, 10, 10), (70, 5, 8, 300, 5, 6)]
        oxic += [(20, 10, 30, 300, 5, 10), (20, 10, 30, 250, 5, 25), (20, 20, 35, 220, 10, 40)]
        oxic += [(20, 10, 35, 250, 10, 20, 0.2), (150, 8, 35, 250, 15, 5)]
        self._pairs = Beds([site(*each[:3], oxygen, *each[4:]) for each in oxic for oxygen in (each[3], 32)])
        self._warm = Beds([site(20, 20, 35, 250, 10, 40), site(20, 20, 30, 200, 10, 40, 0.2)])

    def blocks(self, trials: Trials, rains: np.ndarray) -> Iterator[Block]:
        flux = np.maximum(self._pairs.settle(trials).read("phosphate_flux"), 1e-4)
        yield Block(GENERAL, 5 * outside(flux[:, 1::2] / flux[:, ::2], 1.5, 20))
        warm = self._warm.settle(trials)
        steady = warm.read("phosphate_flux")
        yield Block(GENERAL, 3 * outside(warm.read("sulfide_flux"), 0, 0.09))
        yield Block(GENERAL, 5 * outside((warm.without_oxygen(60, 4)[0] - steady).sum(axis=0), 11, 100))


class Seasons(Target):
    """A bay that is anoxic in summer gives its nutrients up then, and stores phosphorus in winter."""

    STEPS = 36  # in a year

    def __init__(self) -> None:
        self._beds = Beds([site(15, 14, 19, 150, 6, rain) for rain in (25, 45)])

    def blocks(self, trials: Trials, rains: np.ndarray) -> Iterator[Block]:
        beds, fluxes = self._beds.settle(trials), []
        heat = -np.cos(2 * np.pi * np.arange(self.STEPS) / self.STEPS)  # from the depth of winter
        for each in np.tile(heat, 3):
            beds.advance(
                365 / self.STEPS, bottom_temperature=14 + 10 * each, bottom_oxygen=max(140 - 160 * each, 0)
            )
            fluxes.append([beds.read("ammonium_flux"), beds.read("phosphate_flux")])
        last_year = np.array(fluxes[-self.STEPS :])
        summer, winter = last_year[heat > 0.7].mean(axis=0), last_year[heat < -0.7].mean(axis=0)
        rain = beds.read("organic_phosphorus_deposition")
        yield Block(GENERAL, 5 * outside(summer[0] / winter[0], 3, 20))
        yield Block(GENERAL, 5 * outside(summer[1] / rain, 1.3, 4))
        yield Block(GENERAL, 3 * outside(winter[1] / rain, 0, 0.25))


class NitrogenFluxes(Target):
    def __init__(self, folder: Path) -> None:
        self._stations = fluxes.read_stations(folder)
        self._beds = Beds(fluxes.sites_of(self._stations))

    def blocks(self, trials: Trials, rains: np.ndarray) -> Iterator[Block]:
        stations = self._stations
        observed = stations[list(fluxes.FLUXES)].to_numpy()
        weights = np.outer(
            np.where(stations["scored"], 1, 0.5),
            [1.5, 1.5] / np.nanstd(observed[stations["scored"]], axis=0),
        )
        # The deep sea's fluxes are too small to count on the scale of the shelf's.
        weights[(stations["water_depth_m"] > 600) & (stations["bw_O2_uM"] > 150), 0] = 1 / 0.06
        misfit = (fluxes.predict(self._beds, trials) - observed) * weights
        for study in stations["study"].unique():
            yield Block(
                study, misfit[:, np.isfinite(observed) & (stations["study"] == study).to_numpy()[:, None]]
            )


class StationProfiles(Target):
    """On fewer layers than the reported errors, to save time."""

    def __init__(self, stations: Sequence[Station], weight: float, layers: int) -> None:
        self._stations, self._weight = stations, weight
        self._beds = Beds([each.keys for each in stations], layers=layers, depth=stations[0].column["depth"])
        self._profiles = [Profiles(each, self._beds.layer_depths) for each in stations]
        self.rains = np.array([self._first_rain(each) for each in stations])

    def _first_rain(self, station: Station) -> float:
        return fit_rain(station, MODEL).rain

    def blocks(self, trials: Trials, rains: np.ndarray) -> Iterator[Block]:
        self._settled = self._beds.settle(trials, rains)
        for position, (station, profiles) in enumerate(zip(self._stations, self._profiles, strict=True)):
            residuals = profiles.residuals(self._settled, position)
            error = np.linalg.norm(residuals, axis=1, keepdims=True)
            # A station that no rain can match stops pulling.
            yield Block(station.study, self._weight * residuals / np.hypot(1, error / 0.7), position)
            for name, misfit in profiles.misfits(self._settled, position).items():
                if name in _RARELY_MEASURED:
                    yield Block(station.study, _RARELY_MEASURED[name] * misfit, position)


class Adriatic(StationProfiles):
    def __init__(self, folder: Path) -> None:
        self._fluxes = read_adriatic_fluxes(folder)
        super().__init__(list(read_adriatic(folder)), weight=3.2, layers=30)

    def _first_rain(self, station: Station) -> float:
        return fit_rain(station, MODEL, flux=self._fluxes["J_DIC"].get(station.name)).rain

    def blocks(self, trials: Trials, rains: np.ndarray) -> Iterator[Block]:
        yield from super().blocks(trials, rains)
        for key, name in ADRIATIC_FLUXES.items():
            modelled = self._settled.read(f"{name}_flux")
            for position, station in enumerate(self._stations):
                if station.name in self._fluxes.index:
                    row = self._fluxes.loc[station.name]
                    misfit = (modelled[:, [position]] - row[f"J_{key}"]) / np.hypot(
                        row[f"err_{key}"], _ADRIATIC_SLACK[key]
                    )
                    yield Block(station.study, (1.2 if key == "DIC" else 0.7) * tempered(misfit, 2), position)


class OxygenUptake(Target):
    def __init__(self, folder: Path) -> None:
        self._measured = uptake.measured_uptake(folder)
        self._beds = uptake.uptake_beds(self._measured["depth"].to_numpy())

    def blocks(self, trials: Trials, rains: np.ndarray) -> Iterator[Block]:
        beds, total, diffusive = self._beds.settle(trials), *self._measured[["50%", "diffusive"]].to_numpy().T
        taken = -beds.read("oxygen_flux")
        yield Block(GENERAL, np.log(taken / total) / 0.3)
        yield Block(GENERAL, (uptake.diffusive_uptake(beds) / taken - diffusive / total) / 0.2)


def sea_targets(folder: Path) -> list[Target]:
    basin, *stations = read_stations(folder)
    # The bioturbated pond has next to no sulfide, so its relative error would swamp the other variables.
    stations = [
        replace(each, observations=each.observations.query("variable != 'sulfide'"))
        if each.name == "bioturbated"
        else each
        for each in stations
    ]
    return [
        Ranges(),
        Phosphorus(),
        Seasons(),
        NitrogenFluxes(folder),
        StationProfiles([basin], 24, 50),
        StationProfiles([*stations, read_oregon(folder)], 22, 40),
        Adriatic(folder),
        OxygenUptake(folder),
    ]
