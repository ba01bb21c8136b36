"""Least squares in the unit cube from several starts, whose trial points share one batch."""

from collections.abc import Callable
from concurrent.futures import CancelledError, Future, ThreadPoolExecutor
from queue import SimpleQueue

import numpy as np
from scipy.optimize import OptimizeResult, least_squares

Residuals = Callable[[np.ndarray], np.ndarray]  # from [point, factor] to [point, residual]; NaN if it fails

DIFFERENCE = 2e-4  # of the range; far above the solver's noise, and small beside any curvature
# A lake's start magnifies that noise, and its runs are long, so its search is coarser.
COARSE = {"difference": 2e-2, "tolerance": 3e-3}
MOST_TRIALS = 60  # per start


def descend_together(
    residuals: Residuals, starts: np.ndarray, tolerance: float = 1e-6, difference: float = DIFFERENCE
) -> list[OptimizeResult]:
    """SciPy asks for one point at a time, so each start waits in a thread until all have asked.

    A search ends when a step lowers the sum of squares by less than `tolerance` of it.
    """
    requests: SimpleQueue[tuple[np.ndarray, Future] | None] = SimpleQueue()
    answers: list[Future] = []
    is_over = False

    def ask(points: np.ndarray) -> np.ndarray:
        answers.append(answer := Future[np.ndarray]())
        if is_over:
            raise CancelledError
        requests.put((points, answer))
        return answer.result()

    with ThreadPoolExecutor(len(starts)) as pool:
        try:
            descents = [pool.submit(_descend, ask, start, tolerance, difference) for start in starts]
            for descent in descents:
                descent.add_done_callback(lambda _: requests.put(None))
            waiting = len(descents)
            while asked := [request for _ in range(waiting) if (request := requests.get())]:
                waiting = len(asked)
                asked.sort(key=lambda request: request[0].tobytes())  # the same log in every run
                results = residuals(np.vstack([points for points, _ in asked]))
                for points, answer in asked:
                    answer.set_result(results[: len(points)])
                    results = results[len(points) :]
        finally:  # after an error or an interrupt, no thread may be left waiting
            is_over = True
            for answer in answers:
                answer.cancel()
    return [descent.result() for descent in descents]


def _descend(residuals: Residuals, start: np.ndarray, tolerance: float, difference: float) -> OptimizeResult:
    jacobians = {}

    def with_jacobian(point: np.ndarray) -> np.ndarray:
        steps = np.where(point + difference > 1, -difference, difference)
        centre, *moved = residuals(np.vstack([point, point + np.diag(steps)]))
        slopes = (np.array(moved) - centre) / steps[:, None]
        if np.isfinite(centre).all() and (failed := np.isnan(slopes).any(axis=1)).any():
            slopes[failed] = (centre - residuals((point - np.diag(steps))[failed])) / steps[failed, None]
        jacobians[point.tobytes()] = np.nan_to_num(slopes.T)
        return centre

    # The cube is shifted, since SciPy's first trust region is as wide as the start is far from 0.
    found = least_squares(
        lambda shifted: with_jacobian(shifted - 1),
        start + 1,
        lambda shifted: jacobians[(shifted - 1).tobytes()],
        bounds=(1, 2),
        xtol=tolerance,
        ftol=tolerance,
        gtol=None,
        max_nfev=MOST_TRIALS,
    )
    found.x = found.x - 1
    return found
