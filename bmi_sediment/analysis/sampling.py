"""Parameter sets that agree with the data: the posterior in the unit cube, drawn by emcee."""

from dataclasses import dataclass

import emcee
import numpy as np
import pandas as pd
from scipy.optimize import OptimizeResult

from bmi_sediment.analysis.search import Residuals

WALKERS_PER_FACTOR = 10  # at least; the moves learn their shape from the walkers
SWEEPS_AT_ONCE, FEWEST_SWEEPS, MOST_SWEEPS = 10, 20, 300
_FEWEST_WALKERS = 60
_FORGOTTEN = 0.3  # correlation of the walkers with where they began
_MOST_CORRELATED = 0.95
_BY_CHANCE = 1.645  # standard errors; independent residuals are more alike than this once in twenty times
_SOLVER_NOISE = 1e-4  # of the data's size; no fit counts as closer than this


@dataclass(frozen=True)
class _Group:
    """The observations of one variable, which share a size of error."""

    variable: str
    rows: np.ndarray
    independent: float  # how many independent observations they are worth
    variance: float  # of a scaled residual, at the best fit
    has_sd: bool
    floor: float  # added to the sum of squares

    def log_likelihood(self, residuals: np.ndarray) -> np.ndarray:
        squares = (residuals[:, self.rows] ** 2).sum(axis=1)
        if self.has_sd:
            return -0.5 * self.weight * squares
        return -0.5 * self.independent * np.log(squares + self.floor)  # the unknown size is integrated out

    @property
    def weight(self) -> float:
        return self.independent / len(self.rows) / self.variance


def draw_members(
    residuals: Residuals | None,
    best: OptimizeResult,
    table: pd.DataFrame,
    scales: np.ndarray,
    count: int,
    seed: int,
) -> tuple[np.ndarray, list[str]]:
    """Points as [member, factor], and warnings. `table` has the observations, and `scales` divide them.

    Each member is the last position of one walker, so that a sweep is two wide batches of runs. Without
    `residuals`, for a model whose runs are too long for that, they come from the slopes at the best fit.
    """
    groups, random = _groups(table, scales, best.fun), np.random.default_rng(seed)
    # The fit may pass through so few points, and then their errors seem to be nil.
    notes = [
        f"{group.variable} has too few observations to show the size of its errors, so the members may be "
        "far too alike; give it an sd"
        for group in groups
        if not group.has_sd and len(group.rows) <= best.x.size
    ]
    if residuals is None:
        return _linearised(best, groups, count, random), notes

    def log_probability(points: np.ndarray) -> np.ndarray:
        values = np.full(len(points), -np.inf)
        if (inside := ((points >= 0) & (points <= 1)).all(axis=1)).any():
            misfits = residuals(points[inside])
            values[inside] = sum(group.log_likelihood(misfits) for group in groups)
        return np.where(np.isnan(values), -np.inf, values)

    walkers = max(count, _FEWEST_WALKERS, WALKERS_PER_FACTOR * best.x.size)
    start = _linearised(best, groups, walkers, random)
    moves = [(emcee.moves.KDEMove(), 0.6), (emcee.moves.DEMove(), 0.4)]
    sampler = emcee.EnsembleSampler(walkers, best.x.size, log_probability, moves=moves, vectorize=True)
    state = emcee.State(start, random_state=np.random.RandomState(seed).get_state())
    has_mixed = False
    while not has_mixed and sampler.iteration < MOST_SWEEPS:
        with np.errstate(invalid="ignore"):  # a walker whose run fails compares infinities
            state = sampler.run_mcmc(state, SWEEPS_AT_ONCE, skip_initial_state_check=True)
        has_mixed = sampler.iteration >= FEWEST_SWEEPS and _has_mixed(
            sampler.get_chain(), sampler.get_log_prob()
        )
    if not has_mixed:
        notes.append(
            f"the members had not mixed after {MOST_SWEEPS} sweeps, so their spread is a rough guide; "
            "fit fewer parameters, or ask for more members"
        )
    return state.coords[np.isfinite(state.log_prob)][:count], notes


def _groups(table: pd.DataFrame, scales: np.ndarray, residuals: np.ndarray) -> list[_Group]:
    groups = []
    ordered = table.sort_values(["column", "depth", "time"])
    for (name, has_sd), part in ordered.groupby([ordered["variable"], ordered["sd"].notna()]):
        rows = part.index.to_numpy()
        own, sizes = residuals[rows], part["observed"].to_numpy(float) / scales[rows]
        floor = _SOLVER_NOISE**2 * (sizes @ sizes) + np.finfo(float).tiny
        # Neighbours that miss alike say less than their number.
        alike = min(own[1:] @ own[:-1] / (own @ own + floor), _MOST_CORRELATED)
        if alike < _BY_CHANCE / np.sqrt(len(rows)):
            alike = 0.0
        independent = max(1.0, len(rows) * (1 - alike) / (1 + alike))
        variance = (own @ own + floor) / len(rows)
        variance = max(variance, 1.0) if has_sd else variance
        groups.append(_Group(name, rows, independent, variance, has_sd, floor))
    return groups


def _linearised(
    best: OptimizeResult, groups: list[_Group], count: int, random: np.random.Generator
) -> np.ndarray:
    """A first guess at the posterior, so that the walkers have little way to go."""
    weights = np.empty(len(best.fun))
    for group in groups:
        weights[group.rows] = group.weight
    weighted = best.jac.T * weights
    # 12 is the precision of an even prior between the bounds.
    covariance = np.linalg.inv(weighted @ best.jac + 12 * np.eye(best.x.size))
    points = random.multivariate_normal(best.x, covariance, count, method="eigh")
    return 1 - abs(1 - points % 2)  # reflected at the bounds


def _has_mixed(chain: np.ndarray, log_probability: np.ndarray) -> bool:
    """Whether the walkers have forgotten where they were half-way, and have stopped climbing."""
    half, last = len(chain) // 2, -1
    if not np.isfinite(log_probability[half]).all():
        return False
    memory = [np.corrcoef(then, now)[0, 1] for then, now in zip(chain[half].T, chain[last].T, strict=True)]
    climb = log_probability[last] - log_probability[half]
    return bool(
        max(memory) < _FORGOTTEN and climb.mean() < 2 * log_probability[last].std() / np.sqrt(climb.size)
    )
