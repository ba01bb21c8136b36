"""Numbers that stand for a missing value."""

import numpy as np

_FILL_SIZE = 1e20  # models and archives fill with 1e20, -1e34, 9.97e36 and the like
_NINES = [float("9" * whole + "." + "9" * decimals) for whole in range(1, 9) for decimals in range(7)]
_CERTAIN = [-code for code in _NINES if code >= 999] + [-6999.0, -7999.0, -32767.0, -32768.0]
# These are codes in some files, and true values in others.
_POSSIBLE = [-code for code in _NINES if code < 999] + [code for code in _NINES if code > 99]
_POSSIBLE += [-77.0, -88.0, -777.0, -888.0, -7777.0, -8888.0, 32767.0]
_FAR = 3.0  # times the reach of the other values, or their usual step


def certain_codes(values: np.ndarray) -> np.ndarray:
    return np.isin(values, _CERTAIN) | (np.abs(values) >= _FILL_SIZE)


def likely_codes(values: np.ndarray, signed: bool) -> np.ndarray:
    """Which values are possible codes that lie far beyond all the others, as -99 does among 100 and 120.

    `signed` says that negative values are as usual as positive ones, as they are for a flux.
    """
    possible = np.isin(values, _POSSIBLE)
    others = values[~possible & ~np.isnan(values)]
    reach = np.abs(others).max() if others.any() else np.inf
    negative_reach = reach if signed else -others.min(initial=0.0)
    return possible & (np.abs(values) > _FAR * np.where(values < 0, negative_reach, reach))


def doubtful_codes(values: np.ndarray, signed: bool) -> np.ndarray:
    """Which negative values could be true, but look like a code and jump away from their neighbours."""
    negative = values < 0
    possible = negative & np.isin(values, _POSSIBLE)
    # Such as -1, where nothing else is negative.
    lone = negative & (values == values.round()) & (not signed and np.unique(values[negative]).size == 1)
    rows = np.flatnonzero(~possible & ~lone & ~np.isnan(values))
    if rows.size < 2:
        return possible
    jumps = np.abs(values - np.interp(np.arange(values.size), rows, values[rows]))
    usual_step = np.median(np.abs(np.diff(values[rows])))
    return (possible & (jumps > np.abs(values) / 2)) | (lone & (jumps > _FAR * usual_step))
