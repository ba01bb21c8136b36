"""Fit the defaults of `mud2`."""

from collections.abc import Collection, Iterator
from pathlib import Path

import numpy as np
from scipy.optimize import lsq_linear

from bmi_sediment import InputError, SolverError
from bmi_sediment.sediment.equations import NETWORKS
from field_data.beds import MODEL
from field_data.lake_misfits import lake_targets
from field_data.misfits import Block, Target, sea_targets

# The value that each is drawn to, and its bounds, in the unit of the network file.
PRIORS = {
    "lake_carbon_rain": (40, 20, 80),
    "marine_grains_per_carbon": (100, 30, 250),
    "lake_grains_per_carbon": (100, 30, 250),
    "shallow_bioturbation": (20, 3, 40),
    "shallow_irrigation": (300, 30, 600),
    "lake_irrigation_factor": (0.3, 0.03, 1),
    "mixed_depth": (3, 1, 10),
    "irrigation_scale": (3, 1, 6),
    "oxygen_irrigation_factor": (0.7, 0.1, 1),
    "metal_irrigation_factor": (0.05, 0.002, 0.3),
    "ammonium_irrigation_factor": (0.7, 0.1, 1),
    "phosphate_irrigation_factor": (0.3, 0.02, 1),
    "inert_share": (0.5, 0.2, 0.7),
    "labile_share_of_rest": (0.65, 0.3, 0.9),
    "labile_carbon_decay": (3, 0.7, 30),
    "refractory_carbon_decay": (0.03, 0.003, 1),
    "inert_carbon_decay": (0.2, 0.003, 3),
    "ageing_time": (5, 0.5, 300),
    "anaerobic_factor": (0.005, 0.0003, 0.3),
    "anaerobic_ageing_time": (500, 10, 5000),
    "carbon_to_nitrogen": (10, 8, 14),
    "inert_phosphorus_ratio": (0.4, 0.1, 1),
    "inert_phosphorus_factor": (0.3, 0.03, 1),
    "nitrification_rate": (20, 1, 300),
    "nitrifier_limitation": (10, 1, 300),
    "ammonium_share": (0.1, 0.005, 0.4),
    "marine_hydroxide_share": (0.15, 0.05, 0.4),
    "lake_hydroxide_share": (0.25, 0.05, 0.5),
    "manganese_oxide_content": (15, 5, 50),
    "iron_hydroxide_limitation": (100, 20, 500),
    "sulfide_oxidation_by_iron_rate": (100, 8, 700),
    "sulfide_oxidation_by_crystalline_iron_rate": (0.5, 0.01, 30),
    "pyritisation_rate": (0.1, 0.003, 10),
    "pyrite_from_sulfur_rate": (0.003, 1e-4, 1),
    "phosphate_capacity": (0.15, 0.05, 0.5),
    "phosphate_half_saturation": (3, 0.7, 30),
    "clay_phosphate_capacity": (5, 0.5, 20),
    "crystalline_phosphate_capacity": (0.04, 0.005, 0.15),
    "vivianite_solubility": (80, 10, 400),
    "apatite_formation_rate": (0.02, 0.001, 1),
}
_CENTRE, _LOW, _HIGH = np.log(list(PRIORS.values())).T
_PRIOR_WEIGHT = 3.0  # a move across a whole range costs as much as one residual of this size
_NUDGE = 5e-3  # in logarithms, for the slopes
_ENOUGH = 1.0  # a step that lowers the sum of squares by less is no progress
_MOST_STEPS = 25


class Fit:
    """Levenberg and Marquardt's method, on the logarithms of the parameters and of the stations' rains."""

    def __init__(self, targets: list[Target]) -> None:
        self._targets = targets
        self._first_rain = np.cumsum([len(PRIORS), *(each.rains.size for each in targets)])

    def steps(
        self, start: np.ndarray, left_out: Collection[str] = (), slopes: np.ndarray | None = None
    ) -> Iterator[np.ndarray]:
        """Ever better points. `slopes`, if given, serve at every step, which is far cheaper."""
        point, damping, idle = start, 3.0, 0
        rains = np.ones(point.size - len(PRIORS))
        stiffness = np.diag(np.r_[2 / np.clip(_HIGH - _LOW, 0.3, 4), rains])
        blocks = self._blocks(point[None])
        counts = np.concatenate(
            [np.full(each.residuals.shape[1], each.study not in left_out) for each in blocks]
        )
        residuals = np.concatenate([each.residuals[0] for each in blocks])[counts]
        for _ in range(_MOST_STEPS):
            rotation, triangle = np.linalg.qr((self.slopes(point) if slopes is None else slopes)[counts])
            room = (
                np.r_[_LOW - point[: len(PRIORS)] - 1e-9, -rains],
                np.r_[_HIGH - point[: len(PRIORS)] + 1e-9, rains],
            )
            for _ in range(6):
                system = np.vstack([triangle, damping * stiffness]), np.r_[-rotation.T @ residuals, 0 * point]
                step = lsq_linear(*system, room, method="bvls").x
                trial = self._residuals(point + step, counts)
                gain = residuals @ residuals - trial @ trial
                damping *= 0.5 if gain > 0 else 2.5
                if gain > 0:
                    point, residuals = point + step, trial
                    yield point
                    break
            idle = idle + 1 if gain < _ENOUGH else 0
            if idle == 2 or gain <= 0:
                break

    def slopes(self, point: np.ndarray) -> np.ndarray:
        """By residual and unknown. No residual depends on two rains, so one trial nudges them all."""
        count = len(PRIORS)
        nudges = _NUDGE * np.vstack([0 * point, np.eye(count, point.size), np.arange(point.size) >= count])
        nudges[1:-1, :count] *= np.where(point[:count] + _NUDGE > _HIGH, -1, 1)
        parts = []
        for block in self._blocks(point + nudges):
            changes = (block.residuals[1:] - block.residuals[0]).T
            parts.append(np.zeros((len(changes), point.size)))
            parts[-1][:, :count] = changes[:, :count] / nudges[1:-1].diagonal()
            if block.rain is not None:
                parts[-1][:, block.rain] = changes[:, count] / _NUDGE
        return np.vstack(parts)

    def _residuals(self, point: np.ndarray, counts: np.ndarray) -> np.ndarray:
        try:
            return np.concatenate([each.residuals[0] for each in self._blocks(point[None])])[counts]
        except (InputError, SolverError):
            return np.array([np.inf])

    def _blocks(self, points: np.ndarray) -> list[Block]:
        """A block's `rain` here counts among all that is fitted."""
        trials = values_of(points)
        blocks = [Block("", _PRIOR_WEIGHT * (points[:, : len(PRIORS)] - _CENTRE) / (_HIGH - _LOW))]
        for target, first in zip(self._targets, self._first_rain, strict=False):
            for block in target.blocks(trials, np.exp(points[:, first : first + target.rains.size])):
                blocks.append(block if block.rain is None else block._replace(rain=first + block.rain))
        return blocks


def values_of(points: np.ndarray) -> dict[str, np.ndarray]:
    return dict(zip(PRIORS, np.exp(np.clip(points[:, : len(PRIORS)], _LOW, _HIGH)).T, strict=True))


def shipped_point(targets: list[Target]) -> np.ndarray:
    specs = NETWORKS.load(MODEL, Path()).spec.parameters
    return np.log(
        [*(specs[name].value for name in PRIORS), *np.concatenate([each.rains for each in targets])]
    )


def all_targets(folder: Path) -> list[Target]:
    return [*sea_targets(folder), *lake_targets(folder)]


def report(folder: Path) -> None:
    targets = all_targets(folder)
    start = shipped_point(targets)
    best = [start, *Fit(targets).steps(start)][-1]
    print("\n## The fit\n\n| parameter | shipped | fitted anew |\n|---|---|---|")
    for name, shipped, fitted in zip(PRIORS, np.exp(start), np.exp(best), strict=False):
        print(f"| {name} | {shipped:.3g} | {fitted:.3g} |", flush=True)
