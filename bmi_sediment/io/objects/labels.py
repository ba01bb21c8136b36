"""What an object says of itself: its unit, and whether its labels are dates."""

from datetime import date, timedelta
from typing import Any

import cftime
import numpy as np
import pandas as pd


def unit_of(data: Any) -> str | None:
    unit = data.attrs.get("units", data.attrs.get("unit"))
    return None if unit is None else str(unit).strip() or None


def holds_times(values: Any) -> bool:
    """Whether an index or an array holds dates, periods or elapsed times."""
    if values.dtype.kind != "O":
        return values.dtype.kind in "mM"
    first = next(np.asarray(values).flat, None)
    return isinstance(first, date | timedelta | cftime.datetime) or bounds_of(first) is not None


def bounds_of(label: object) -> tuple[pd.Timestamp, pd.Timestamp] | None:
    """Of a period, whose value is a mean over it."""
    if isinstance(label, pd.Period):
        return label.start_time, (label + 1).start_time
    return (label.left, label.right) if isinstance(getattr(label, "left", None), pd.Timestamp) else None  # type: ignore[attr-defined]
