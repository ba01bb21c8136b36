"""A model's time: the limits on it, and how it is split into steps."""

import math
from collections.abc import Iterator

from bmi_sediment.errors import InputError
from bmi_sediment.io.dates import seconds_since
from bmi_sediment.io.units import quantity
from bmi_sediment.io.yaml_files import unknown_name
from bmi_sediment.model.config import TimeConfig

SLACK = 1e-9  # of a step; a remainder this small joins the last step
SHORTEST_STEP = 1e-6  # s
LONGEST_TIME = 1e9 * 365.25 * 86400  # s
MOST_STEPS = 10**9  # in one run or one update
_CALENDARS = ("standard", "proleptic_gregorian", "julian", "noleap", "all_leap", "360_day", "tai")  # CF's
_CALENDAR_ALIASES = {"gregorian": "standard", "365_day": "noleap", "366_day": "all_leap"}


def read_clock(config: TimeConfig) -> tuple[float, float]:
    """The step and the duration (s), after checking every key under `time`."""
    step = quantity(config.step, "s", "time.step")
    duration = quantity(config.duration, "s", "time.duration")
    if step <= 0 or duration < 0:
        raise InputError("time: the step must be above 0, and the duration not below it")
    if not SHORTEST_STEP <= step <= LONGEST_TIME:
        raise InputError(f"time.step: {step:g} s is outside the limits of {SHORTEST_STEP:g} s to 1e9 yr")
    if duration > LONGEST_TIME:
        raise InputError(f"time.duration: {config.duration!s:.60} is beyond the limit of 1e9 yr")
    if _calendar(config) not in _CALENDARS:
        raise InputError(f"time.calendar: {unknown_name('calendar', config.calendar, _CALENDARS)}")
    if config.start is not None:
        seconds_since(config.start, config.calendar)
    if config.dated and config.start is None:
        raise InputError("time.dated needs time.start, the date of time 0")
    return step, duration


def start_label(config: TimeConfig) -> str | None:
    """The date of time 0 and its calendar, in one spelling however the config wrote them."""
    if config.start is None:
        return None
    date = seconds_since(config.start, config.calendar).removeprefix("seconds since ")
    return f"{date.removesuffix(' 00:00:00')} ({_calendar(config)} calendar)"


def _calendar(config: TimeConfig) -> str:
    name = config.calendar.lower()
    return _CALENDAR_ALIASES.get(name, name)


def require_reachable(start: float, until: float, step: float) -> None:
    """Refuse a span of time (s) that steps of this length would never get through."""
    if until > LONGEST_TIME:
        raise InputError(f"cannot go to time {until:g} s, which is beyond the limit of 1e9 yr")
    if until - start > MOST_STEPS * step or until + step == until:
        raise InputError(
            f"cannot go to time {until:g} s in steps of {step:g} s: the limit is {MOST_STEPS:,} steps; "
            "check time.step and time.duration"
        )


def steps_between(start: float, until: float, step: float) -> Iterator[tuple[float, float]]:
    """The start and end (s) of each whole step, and then of what remains."""
    if not (math.isfinite(until) and until >= start - SLACK * step):
        raise InputError(f"cannot go to time {until} s: the model is already at {start} s")
    require_reachable(start, until, step)
    while start < until:
        end = until if start + step * (1 + SLACK) >= until else start + step
        yield start, end
        start = end
