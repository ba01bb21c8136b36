"""What an object says of itself: its unit, and whether its labels are dates."""

from datetime import date, timedelta
from typing import Any

import cftime
import numpy as np


def unit_of(data: Any) -> str | None:
    unit = data.attrs.get("units", data.attrs.get("unit"))
    return None if unit is None else str(unit).strip() or None


def holds_times(values: Any) -> bool:
    """Whether an index or an array holds dates, periods or elapsed times."""
    import pandas as pd

    if values.dtype.kind != "O":
        return values.dtype.kind in "mM"
    first = next(np.asarray(values).flat, None)
    return isinstance(first, date | timedelta | cftime.datetime | pd.Period)
