"""Give elapsed times back the round values that single precision or a few decimals took from them."""

import numpy as np

_GRIDS = (86400, 3600, 1800, 900, 600, 300, 60, 10, 1)  # s
_FEWEST_DIGITS = 6  # as in %g
_COINCIDENCE = 1e-3


def restored(values: np.ndarray, seconds_per_unit: float) -> tuple[np.ndarray, float]:
    """The times in seconds, with 0.0417 d as one hour, and the error (s) that single precision has left.

    They move only within their rounding, and only if it is no coincidence that all then lie on one grid.
    """
    seconds, printed, single = values * seconds_per_unit, _printing_error(values), values.astype(np.float32)
    # Single precision is written either in full, or with the fewest digits that identify the number.
    was_single = (np.abs(single - values) <= printed + 1e-12 * np.abs(values)).all() or (
        single[-1000:].astype(str).astype(float) == values[-1000:]
    ).all()
    stored = np.spacing(np.abs(single)).astype(float) / 2 * was_single
    slack = (printed + stored) * seconds_per_unit * (1 + 1e-6)
    error = float(stored.max() * seconds_per_unit) if stored.max() > printed.max() else 0.0
    for grid in _GRIDS:
        nearest = np.round(seconds / grid) * grid
        moved = np.flatnonzero(np.abs(nearest - seconds) > 1e-6)
        is_same_single = was_single & ((nearest / seconds_per_unit).astype(np.float32) == single)
        if ((np.abs(nearest - seconds) <= slack) | is_same_single)[moved].all():
            witnesses = np.arange(values.size) if error else moved  # whole days prove nothing about decimals
            chances = 2 * slack[witnesses][np.unique(seconds[witnesses], return_index=True)[1]] / grid
            if not moved.size or (chances.max() < 0.7 and chances.prod() < _COINCIDENCE):
                return nearest, error if grid < 2 * error else 0.0
    return seconds, error


def _printing_error(values: np.ndarray) -> np.ndarray:
    """Half of the last digit, whether the column has a fixed number of decimals or of digits."""

    def last_digit(places: np.ndarray | float, counts: range) -> np.ndarray | float:
        for count in counts:
            digit = places / 10.0**count
            if np.allclose(np.round(values / digit) * digit, values, rtol=1e-14, atol=0):
                return digit
        return 0.0

    is_whole = (values == values.round()).all()
    leading = 10 ** np.floor(np.log10(np.abs(values), where=values != 0, out=np.full(values.size, -30.0)) + 1)
    decimals = 0.0 if is_whole else last_digit(1.0, range(1, 13))
    return np.maximum(decimals, last_digit(leading, range(_FEWEST_DIGITS, 13))) / 2 + np.zeros(values.size)
