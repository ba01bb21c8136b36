"""How well the data fix each parameter, from the linearised fit."""

from collections.abc import Sequence

import numpy as np
from scipy import stats

from bmi_sediment.analysis.factors import Factor

# Parameters are confounded if a joint change moves the residuals this many times less than one alone.
COLLINEARITY = 20.0
_NO_EFFECT = 1e-6  # of the data's size, for a change across the whole range
_AT_BOUND = 1e-3  # of the range


def intervals(
    factors: Sequence[Factor],
    point: np.ndarray,
    residuals: np.ndarray,
    jacobian: np.ndarray,
    data_size: float,
    errors_are_known: bool,
) -> tuple[np.ndarray, list[str]]:
    """The half-widths of 95% intervals in the unit cube, and warnings about what the data cannot tell.

    `data_size` is the norm of the observations, scaled as the residuals are.
    """
    names = np.array([each.name for each in factors])
    norms = np.linalg.norm(jacobian, axis=0)
    felt = norms > _NO_EFFECT * data_size
    notes = [f"{name} has no effect on these observations" for name in names[~felt]]
    widths, confounded = np.full(len(factors), np.inf), np.zeros(len(factors), bool)
    freedom = len(residuals) - felt.sum()
    if felt.any():
        directions = jacobian[:, felt] / norms[felt]
        strengths, mixtures = np.linalg.eigh(directions.T @ directions)
        for members in _groups(mixtures.T[strengths < COLLINEARITY**-2]):
            group = np.flatnonzero(felt)[sorted(members)]
            confounded[group] = True
            listed = f"{', '.join(names[group[:-1]])} and {names[group[-1]]}"
            notes.append(f"the data can hardly tell {listed} apart; fit fewer, or add other observations")
        variance = residuals @ residuals / freedom if freedom > 0 else 0.0
        reach = stats.t.ppf(0.975, freedom) * np.sqrt(variance) if freedom > 0 else np.inf
        if errors_are_known:
            reach = max(stats.norm.ppf(0.975), reach if freedom > 0 else 0.0)
        # A floor, so that an exact fit does not make a parameter without a value of its own look certain.
        reach = max(reach, _NO_EFFECT * data_size)
        widths[felt] = reach * np.sqrt(mixtures**2 @ (1 / np.maximum(strengths, 1e-16))) / norms[felt]
    if freedom <= 0:
        notes.append(f"{len(residuals)} observations are too few for {len(factors)} parameters")
    for index, each in enumerate(factors):
        if felt[index] and not _AT_BOUND < point[index] < 1 - _AT_BOUND:
            notes.append(f"{each.name} ended at its {'lower' if point[index] < 0.5 else 'upper'} bound")
        elif felt[index] and not confounded[index] and widths[index] > 0.5:
            notes.append(f"the data hardly constrain {each.name}: its interval is wider than its bounds")
    return widths, notes


def _groups(mixtures: np.ndarray) -> list[set[int]]:
    """The parameters that weigh in each joint change, merged where they overlap."""
    groups: list[set[int]] = []
    for weights in abs(mixtures):
        group = set(np.flatnonzero(weights >= min(0.2, np.sort(weights)[-2])).tolist())
        merged = group.union(*(each for each in groups if each & group))
        groups = [each for each in groups if not each & group] + [merged]
    return groups
