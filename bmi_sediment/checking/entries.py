"""One input or one measured variable as a report describes it."""

from dataclasses import dataclass, field
from datetime import timedelta
from typing import Any

import numpy as np

from bmi_sediment.io.dates import start_date
from bmi_sediment.io.frame import Frame
from bmi_sediment.series.fields import DAY
from bmi_sediment.series.records import usual_interval

DEFAULT = "(default)"
_LAST_DATED = 3e11  # s; calendars end soon after


@dataclass(frozen=True)
class Curve:
    """To be drawn. `values` has the least, the mean and the greatest value of the columns at each point."""

    along: np.ndarray  # s into the run, or m below the surface for a profile
    values: np.ndarray
    unit: str
    is_profile: bool = False
    as_used: tuple[np.ndarray, np.ndarray] | None = None  # the times (s) and means that a run sees


@dataclass(frozen=True)
class Entry:
    name: str
    summary: str = ""  # on the line of its name
    facts: dict[str, str] = field(default_factory=dict)  # each on a line of its own
    curve: Curve | None = None


def moment(seconds: float, frame: Frame) -> str:
    """As a date, if the run has one."""
    if frame.start is None or abs(seconds) > _LAST_DATED:
        return f"day {seconds / DAY:.6g}"
    midnight, offset = start_date(frame.start, frame.calendar, "time.start")
    return str(
        (midnight + timedelta(seconds=round(seconds + offset))).strftime("%Y-%m-%d %H:%M")
    ).removesuffix(" 00:00")


def length(seconds: float) -> str:
    unit, size = next(
        (each for each in (("d", DAY), ("h", 3600), ("min", 60)) if seconds >= each[1]), ("s", 1)
    )
    return f"{seconds / size:.4g} {unit}"


def extent(values: Any, unit: str) -> str:
    """Such as '3 to 18 degC', or one number if all are alike."""
    if not np.isfinite(values).any():
        return "no value"
    ends = dict.fromkeys(f"{end(values) + 0.0:.4g}" for end in (np.nanmin, np.nanmax))
    return f"{' to '.join(ends)} {'' if unit in ('1', '1e-3') else unit}".rstrip()


def per_day(unit: str, keeps_unit: bool = False) -> tuple[str, float]:
    """The unit in which people know a model's rate, and how many of it are in one of the model's."""
    if unit == "m s-1" and not keeps_unit:
        return "mm d-1", 1000 * DAY
    return (unit.replace("s-1", "d-1"), DAY) if unit.endswith("s-1") and not keeps_unit else (unit, 1.0)


def conversion(unit: str, scale: Any, offset: float, target: str, keeps_unit: bool = False) -> str:
    shown, size = per_day(target, keeps_unit)
    if not unit:
        return f"none is given, so {target} {DEFAULT}"
    if np.allclose(scale * size, 1) and not offset:
        return unit if unit == shown else f"{unit}, the same as {shown}"
    return f"{unit}, times {extent(scale * size, '')}{f' plus {offset:.5g}' if offset else ''} gives {shown}"


def coverage(starts: np.ndarray, ends: np.ndarray | None, frame: Frame) -> dict[str, str]:
    """The span and the gaps of some records, whose times (s) rise."""
    last = starts[-1] if ends is None else ends[-1]
    span = " to ".join(dict.fromkeys(moment(each, frame) for each in (starts[0], last)))
    if starts.size == 1:
        return {"span": span}
    usual = usual_interval(starts)
    pauses = np.diff(starts) if ends is None else starts[1:] - ends[:-1]
    count, gaps = np.count_nonzero(pauses > usual * (1.5 if ends is None else 0.5)), "none"
    if count:
        after = moment(starts[pauses.argmax()], frame)
        gaps = f"{count:,}; the longest is {length(pauses.max())}, after {after}"
    return {"span": f"{span}, {starts.size:,} times, usually {length(usual)} apart", "gaps": gaps}
