"""All that one file says about the times of a variable's records."""

import re
from dataclasses import dataclass, field
from typing import Any

import cftime
import numpy as np

from bmi_sediment.errors import InputError
from bmi_sediment.io.dates import start_date
from bmi_sediment.io.frame import Frame
from bmi_sediment.io.netcdf.axes import is_dated, is_from_glm, time_dimension
from bmi_sediment.io.netcdf.library import attribute, filled, holds_numbers
from bmi_sediment.io.units import convert
from bmi_sediment.series.fields import TIME_SLACK

NOMINAL_START = "2000-01-01 00:00:00"  # of the output of a run with no date, since CF has no time without one
NOMINAL_NOTE = "the date is nominal"
_SAME_CALENDAR = {
    "gregorian": "standard",
    "proleptic_gregorian": "standard",
    "365_day": "noleap",
    "366_day": "all_leap",
}
_CALENDAR_SPELLINGS = {"gregorian_proleptic": "proleptic_gregorian", "360d": "360_day", "no_leap": "noleap"}
# cftime passes over what it does not know, such as a lone hour or the name of a zone.
_ORIGIN = re.compile(
    r"(?P<step>.+?) since +(?P<day>-?\d+-\d\d?-\d\d?)"
    r"(?:[T_ ]+(?P<hour>\d\d?)(?::(?P<minute>\d\d?)(?::(?P<second>\d\d?(?:\.\d*)?))?)?)? *(?P<zone>.*)",
    re.IGNORECASE,
)
_ZONE = re.compile(
    r"(?:z|utc|gmt|none)? *(?:(?P<sign>[-+]|(?=0))(?P<hours>\d\d??):?(?P<minutes>\d\d)?)?", re.I
)
_ROUND_TIMES = (86400, 43200, 21600, 10800, 3600, 1800, 900, 600, 300, 60, 10, 1)  # s


@dataclass
class Times:
    """In seconds from the start of the run."""

    starts: np.ndarray
    ends: np.ndarray | None = None  # of the intervals of means; None for values at instants
    notes: list[str] = field(default_factory=list)  # what the file says and the reading does not follow
    is_cyclic: bool = False
    replaced: int | None = None  # a record whose time the next one has too


def read_times(variable: Any, frame: Frame, unit: object, is_one_of_several: bool) -> Times | None:
    """None for a map. `unit` is the config's, and overrides the file's."""
    clock = _find_clock(variable, is_one_of_several)
    if clock is None:
        return None
    scale = _Scale(clock, frame, unit)
    times = Times(scale.seconds(clock), notes=scale.notes)
    times.is_cyclic = any(attribute(clock, name) for name in ("climatology", "cycle_length", "modulo"))
    if is_from_glm(variable) and times.starts.size > 1 and times.starts[-1] == times.starts[-2]:
        times.replaced = times.starts.size - 2  # it writes its end twice
    names = "|".join(map(re.escape, {"time", clock.name, *clock.dimensions}))
    said = re.search(rf"\b(?:{names}) *: *(?:\w+: *)*(\w+)", attribute(variable, "cell_methods"))
    method = said[1].lower() if said else ""
    if method in ("point", "instant", "instantaneous"):
        return times
    if method not in ("", "mean", "average"):
        times.notes.append(f"its values are the {method} over a time, but are read like means")
    bounds = _find_bounds(clock)
    if bounds is None:
        if (method or attribute(clock, "bounds")) and not times.is_cyclic:
            times.notes.append("it has no time bounds, so its means are read as values at their times")
        return times
    if unit is None and is_dated(bounds) and bounds.units != attribute(clock, "units"):
        scale = _Scale(clock, frame, bounds.units)  # xarray may give them a unit of their own
    starts, ends = np.sort(scale.seconds(bounds).reshape(-1, 2), axis=1).T
    if (starts[1:] < ends[:-1] - TIME_SLACK).any() and (np.diff(times.starts) > 0).all():
        times.notes.append("the intervals of its means overlap, so they are read as values at their times")
    elif (ends > starts).any():
        times.starts, times.ends = starts, ends
    return times


def _find_clock(variable: Any, may_be_scalar: bool) -> Any:
    variables, dimension = variable.group().variables.values(), time_dimension(variable)
    if dimension is None:
        scalars = [each for each in variables if may_be_scalar and each.size == 1 and is_dated(each)]
        return min(scalars, key=lambda each: each.name != "time", default=None)
    named = attribute(variable, "coordinates").split()
    along = [each for each in variables if each.dimensions == (dimension,) and holds_numbers(each)]
    clocks = [each for each in along if is_dated(each) or each.name in (dimension, "time")]
    if not clocks and len(variable.group().dimensions[dimension]) != 1:
        raise InputError(f"no variable gives the times of the dimension '{dimension}'")

    def preference(clock: Any) -> tuple[bool, ...]:
        # A NEMO file has one clock for its means and another for its instants.
        is_own = clock.name in named and attribute(clock, "standard_name") == "time"
        return is_dated(clock), is_own, clock.name == dimension

    return max(clocks, key=preference, default=None)


def _find_bounds(clock: Any) -> Any:
    variables = clock.group().variables
    for name in (attribute(clock, "bounds"), f"{clock.name}_bnds", f"{clock.name}_bounds"):
        if name in variables:
            if variables[name].shape != (*clock.shape, 2):
                raise InputError(f"the time bounds '{name}' do not have two values for each time")
            return variables[name]
    return None


class _Scale:
    """Turns the numbers of a clock, and of its bounds, into seconds from the start of the run."""

    def __init__(self, clock: Any, frame: Frame, unit: object) -> None:
        self._clock, self._frame, self._is_overridden = clock, frame, unit is not None
        self.notes: list[str] = []
        self._origin_day = 0.0  # s, from the start of the run to midnight of the day that is counted from
        self._day_offset = 0.0  # s, from that midnight to the origin
        units = " ".join(str(unit).split()) if unit is not None else self._stated_units()
        if not units:
            raise InputError(
                f"the time axis '{clock.name}' has no units; give 'time_unit: seconds since DATE' or the like"
            )
        if " since " in units.lower():
            self._set_origin(units)
        else:
            self._step = convert(1.0, units, "s")

    def seconds(self, variable: Any) -> np.ndarray:
        numbers = filled(variable[...]).ravel()
        if not numbers.size or not np.isfinite(numbers).all():
            raise InputError(f"the time axis '{variable.name}' is empty or has fill values")
        return self._unrounded(variable, numbers) + self._origin_day

    def _stated_units(self) -> str:
        clock = self._clock
        units = " ".join(attribute(clock, "units").split())
        if is_dated(clock):
            is_nominal = NOMINAL_NOTE in attribute(clock, "comment")
            return units.split()[0] if is_nominal and self._frame.start is None else units
        origin = attribute(clock, "time_origin") or attribute(clock, "base_date")
        if origin and self._frame.start is None:
            self.notes.append(f"its times count from '{origin}', but the run has no time.start")
        elif origin:
            # SCHISM gives the year, month, day, hour, and the hours behind UTC.
            if parts := re.fullmatch(r"(\d{4}) +(\d+) +(\d+) +([\d.]+) +(-?[\d.]+)", origin):
                self._origin_day = 3600 * (float(parts[4]) + float(parts[5]))
                origin = "-".join(parts.groups()[:3])
            return f"{units or 'seconds'} since {origin}"
        return units

    def _set_origin(self, units: str) -> None:
        calendar = self._calendar()
        midnight, start = start_date(self._frame.start, calendar, f"the time axis '{self._clock.name}'")
        try:
            if not (origin := _ORIGIN.fullmatch(units)):
                raise ValueError("the date must be written like 2024-07-01")
            day, next_step = cftime.num2date([0, 1], f"{origin['step']} since {origin['day']}", calendar)
        except (ValueError, OverflowError, TypeError) as error:
            raise InputError(f"cannot read the times in '{units}': {error}; give 'time_unit'") from None
        hour, minute, second = (float(origin[part] or 0) for part in ("hour", "minute", "second"))
        self._step = (next_step - day).total_seconds()
        self._day_offset = 3600 * hour + 60 * minute + second
        self._origin_day += (day - midnight).total_seconds() - start - self._zone(origin["zone"])

    def _calendar(self) -> str:
        holders = (self._clock, self._clock.group())
        said = (attribute(holder, name) for holder in holders for name in ("calendar", "calendar_type"))
        calendar = next(filter(None, said), "standard").lower()
        calendar, run_calendar = _CALENDAR_SPELLINGS.get(calendar, calendar), self._frame.calendar.lower()
        if _SAME_CALENDAR.get(calendar, calendar) != _SAME_CALENDAR.get(run_calendar, run_calendar):
            raise InputError(
                f"its calendar is {calendar}, but the run's is {run_calendar}; "
                f"add 'time: {{calendar: {calendar}}}'"
            )
        return calendar

    def _zone(self, in_units: str) -> float:
        """Seconds ahead of UTC."""
        beside = attribute(self._clock, "time_zone") or attribute(self._clock, "timezone")
        text = in_units or ("" if self._is_overridden else beside)
        if not (zone := _ZONE.fullmatch(text)):
            self.notes.append(
                f"its times are read as UTC, though it says '{text}'; give an offset, as in "
                "'time_unit: hours since 2024-07-01 00:00 +09:00'"
            )
            return 0.0
        ahead = 3600 * int(zone["hours"] or 0) + 60 * int(zone["minutes"] or 0)
        return -ahead if zone["sign"] == "-" else ahead

    def _unrounded(self, variable: Any, numbers: np.ndarray) -> np.ndarray:
        """Seconds from midnight of the origin's day. Single precision can put a date minutes off."""
        seconds = numbers * self._step + self._day_offset
        is_single = variable.dtype == np.float32
        # Days that have passed through single precision are often stored as doubles again.
        if not is_single and not (self._step == 86400 and (numbers == numbers.astype(np.float32)).all()):
            return seconds
        if (exact := self._in_whole_numbers(variable)) is not None:
            return exact
        error = np.spacing(np.abs(numbers).astype(np.float32)).astype(float) * self._step * 0.51
        for interval in _ROUND_TIMES:
            rounded = np.round(seconds / interval) * interval
            if interval > 2 * error.max() and (np.abs(rounded - seconds) <= error).all():
                return rounded
        if is_single and error.max() > 1:
            self.notes.append(f"its times have single precision, and may be {error.max():.0f} s off")
        return seconds

    def _in_whole_numbers(self, variable: Any) -> np.ndarray | None:
        """FVCOM repeats its times as days and milliseconds."""
        days, rest = (variable.group().variables.get(name) for name in ("Itime", "Itime2"))
        if days is None or rest is None or attribute(days, "units") != attribute(variable, "units"):
            return None
        seconds = filled(days[...]) * self._step + filled(rest[...]) / 1000 + self._day_offset
        return seconds if seconds.shape == variable.shape and np.isfinite(seconds).all() else None
