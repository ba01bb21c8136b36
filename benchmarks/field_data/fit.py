"""Fit the defaults of `mud`, and find its errors on studies that the fit has not seen."""

from collections.abc import Collection, Iterator
from pathlib import Path

import numpy as np
from scipy.optimize import lsq_linear

from bmi_sediment import InputError, SolverError
from bmi_sediment.sediment.equations import NETWORKS
from field_data import fluxes, lakes, profiles
from field_data.beds import MODEL, Beds
from field_data.lake_misfits import lake_targets
from field_data.misfits import Block, Target, sea_targets
from field_data.sites import read_stations

# The value that each is drawn to, and its bounds, in the unit of the network file.
PRIORS = {
    "lake_carbon_rain": (40, 20, 80),
    "grains_per_carbon": (100, 40, 200),
    "shallow_bioturbation": (20, 3, 40),
    "shallow_irrigation": (300, 30, 600),
    "lake_irrigation_factor": (0.3, 0.03, 1),
    "mixed_depth": (3, 1, 10),
    "mixing_scale": (4, 1, 10),
    "irrigation_scale": (3, 1, 6),
    "fauna_half_oxygen": (35, 15, 80),
    "oxygen_irrigation_factor": (0.7, 0.1, 1),
    "ammonium_irrigation_factor": (0.7, 0.1, 1),
    "phosphate_irrigation_factor": (0.3, 0.02, 1),
    "metal_irrigation_factor": (0.05, 0.002, 0.3),
    "inert_share": (0.5, 0.2, 0.7),
    "labile_share_of_rest": (0.65, 0.3, 0.9),
    "labile_carbon_decay": (3, 0.7, 30),
    "refractory_carbon_decay": (0.07, 0.007, 1),
    "inert_carbon_decay": (0.2, 0.003, 3),
    "ageing_time": (5, 0.5, 300),
    "anaerobic_factor": (0.2, 0.01, 1),
    "inert_temperature_coefficient": (0.07, 0.01, 0.134),
    "carbon_to_nitrogen": (10, 8, 14),
    "inert_nitrogen_ratio": (0.82, 0.5, 1),
    "inert_phosphorus_ratio": (0.3, 0.1, 0.6),
    "nitrification_rate": (20, 1, 300),
    "nitrifier_limitation": (10, 1, 300),
    "oxygen_inhibition": (20, 1, 40),
    "nitrate_limitation": (5, 1, 30),
    "ammonium_share": (0.1, 0.005, 0.4),
    "sulfide_ammonium_share": (0.3, 0.05, 1),
    "marine_hydroxide_share": (0.15, 0.05, 0.4),
    "lake_hydroxide_share": (0.25, 0.05, 0.5),
    "crystalline_iron_share": (0.3, 0.08, 0.5),
    "manganese_oxide_content": (15, 5, 50),
    "manganese_carbonate_solubility": (0.15, 0.02, 3),
    "iron_hydroxide_limitation": (100, 20, 500),
    "iron_oxidation_by_manganese_rate": (50, 2, 1e4),
    "sulfide_oxidation_by_iron_rate": (100, 8, 700),
    "sulfide_oxidation_by_crystalline_iron_rate": (0.5, 0.01, 30),
    "iron_sulfide_solubility": (1, 0.3, 6.3),
    "pyritisation_rate": (0.1, 0.003, 10),
    "pyritisation_limitation": (3, 0.1, 100),
    "pyrite_from_sulfur_rate": (0.003, 1e-4, 1),
    "phosphate_capacity": (0.15, 0.05, 0.5),
    "phosphate_half_saturation": (5, 1, 30),
    "clay_phosphate_capacity": (5, 0.5, 20),
    "crystalline_phosphate_capacity": (0.04, 0.005, 0.15),
    "slow_phosphate_half_saturation": (30, 3, 300),
    "slow_exchange_rate": (0.5, 0.03, 5),
    "vivianite_solubility": (80, 10, 300),
    "apatite_formation_rate": (0.02, 0.001, 1),
}
_CENTRE, _LOW, _HIGH = np.log(list(PRIORS.values())).T
_PRIOR_WEIGHT = 3.0  # a move across a whole range costs as much as one residual of this size
_NUDGE = 5e-3  # in logarithms, for the slopes
_ENOUGH = 0.3  # a step that lowers the sum of squares by less is no progress
_MOST_STEPS = 25


class Fit:
    """Levenberg and Marquardt's method, on the logarithms of the parameters and of the stations' rains."""

    def __init__(self, targets: list[Target], left_out: Collection[str] = ()) -> None:
        self._targets, self._left_out = targets, left_out
        self._first_rain = np.cumsum([len(PRIORS), *(each.rains.size for each in targets)])

    def solve(self, start: np.ndarray) -> np.ndarray:
        return [start, *self.steps(start)][-1]

    def steps(self, start: np.ndarray) -> Iterator[np.ndarray]:
        point, damping, idle = start, 3.0, 0
        rains = np.ones(point.size - len(PRIORS))
        stiffness = np.diag(np.r_[2 / np.clip(_HIGH - _LOW, 0.3, 4), rains])
        for _ in range(_MOST_STEPS):
            residuals, slopes = self._linearised(point)
            rotation, triangle = np.linalg.qr(slopes)
            room = (
                np.r_[_LOW - point[: len(PRIORS)] - 1e-9, -rains],
                np.r_[_HIGH - point[: len(PRIORS)] + 1e-9, rains],
            )
            for _ in range(6):
                system = np.vstack([triangle, damping * stiffness]), np.r_[-rotation.T @ residuals, 0 * point]
                step = lsq_linear(*system, room, method="bvls").x
                gain = residuals @ residuals - self.cost(point + step)
                damping *= 0.6 if gain > 0 else 2.5
                if gain > 0:
                    point = point + step
                    yield point
                    break
            idle = idle + 1 if gain < _ENOUGH else 0
            if idle == 2:
                break

    def cost(self, point: np.ndarray) -> float:
        try:
            return sum(float((block.residuals**2).sum()) for block in self._blocks(point[None]))
        except (InputError, SolverError):
            return np.inf

    def _blocks(self, points: np.ndarray) -> list[Block]:
        """A block's `rain` here counts among all that is fitted."""
        trials = values_of(points)
        blocks = [Block("", _PRIOR_WEIGHT * (points[:, : len(PRIORS)] - _CENTRE) / (_HIGH - _LOW))]
        for target, first in zip(self._targets, self._first_rain, strict=False):
            for block in target.blocks(trials, np.exp(points[:, first : first + target.rains.size])):
                if block.study not in self._left_out:
                    blocks.append(block if block.rain is None else block._replace(rain=first + block.rain))
        return blocks

    def _linearised(self, point: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """No residual depends on two rains, so one trial nudges them all."""
        count = len(PRIORS)
        nudges = _NUDGE * np.vstack([0 * point, np.eye(count, point.size), np.arange(point.size) >= count])
        nudges[1:-1, :count] *= np.where(point[:count] + _NUDGE > _HIGH, -1, 1)
        blocks, parts = self._blocks(point + nudges), []
        for block in blocks:
            changes = (block.residuals[1:] - block.residuals[0]).T
            parts.append(np.zeros((len(changes), point.size)))
            parts[-1][:, :count] = changes[:, :count] / nudges[1:-1].diagonal()
            if block.rain is not None:
                parts[-1][:, block.rain] = changes[:, count] / _NUDGE
        return np.concatenate([block.residuals[0] for block in blocks]), np.vstack(parts)


def values_of(points: np.ndarray) -> dict[str, np.ndarray]:
    return dict(zip(PRIORS, np.exp(np.clip(points[:, : len(PRIORS)], _LOW, _HIGH)).T, strict=True))


def shipped_point(targets: list[Target]) -> np.ndarray:
    specs = NETWORKS.load(MODEL, Path()).spec.parameters
    return np.log(
        [*(specs[name].value for name in PRIORS), *np.concatenate([each.rains for each in targets])]
    )


def report(folder: Path) -> None:
    """Each round leaves out one study of nitrogen fluxes and one other, and starts from the fit to all."""
    targets = [*sea_targets(folder), *lake_targets(folder)]
    start = shipped_point(targets)
    best = Fit(targets).solve(start)
    print("\n## The fit\n\n| parameter | shipped | fitted anew |\n|---|---|---|")
    for name, shipped, fitted in zip(PRIORS, np.exp(start), np.exp(best), strict=False):
        print(f"| {name} | {shipped:.3g} | {fitted:.3g} |", flush=True)

    fluxes, stations = fluxes.read_stations(folder), list(read_stations(folder))
    others = [*dict.fromkeys(each.study for each in stations), "adriatic", "lake_phosphorus"]
    flux_beds, errors = Beds(fluxes.sites_of(fluxes)), {}
    predicted, means = np.empty((2, len(fluxes), len(fluxes.FLUXES)))
    for flux_study, other in zip(fluxes["study"].unique(), others, strict=True):
        values = values_of(Fit(targets, (flux_study, other)).solve(best)[None])
        own = (fluxes["study"] == flux_study).to_numpy()
        predicted[own] = fluxes.predict(flux_beds, values)[0, own]
        means[own] = fluxes[~own & fluxes["scored"]][list(fluxes.FLUXES)].mean()
        for station in (each for each in stations if each.study == other):
            errors[f"{other} {station.name}"] = profiles.fit_rain(station, MODEL, values).error
        if other == "adriatic":
            profiles.print_adriatic(
                folder, {"`mud`, left out": profiles.adriatic_fluxes(folder, MODEL, values)}
            )
        if other == "lake_phosphorus":
            lakes.print_release(folder, {"`mud`, left out": lakes.release(lakes.lake_beds(), values)})
    fluxes.print_errors(fluxes, {"`mud`, study left out": predicted, "the mean of the other studies": means})
    print("\n## Profiles of a study that is left out\n\n| station | error, % |\n|---|---|")
    for name, error in (errors | {"median": np.median(list(errors.values()))}).items():
        print(f"| {name} | {100 * error:.0f} |")
