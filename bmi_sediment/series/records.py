"""The one form that tables, NetCDF, objects and typed lists take, and the checks that make it a series."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

import numpy as np

from bmi_sediment.errors import InputError
from bmi_sediment.series.fields import DAY, TIME_SLACK, Field, Looped, Series

_UNNOTICED_GAP = 0.05  # of a mean's interval; some files end January on its last day
_KEPT = 4  # records; a run goes through them in order


@dataclass(frozen=True)
class Records:
    """Times are in s from the start of the run. A record is a float or an array, and is read when needed."""

    starts: np.ndarray
    ends: np.ndarray | None  # only for means over intervals
    read: Callable[[int], Any]
    place: Callable[[int], str]  # of a record, for messages
    close: Callable[[], None] | None = None  # releases a file
    are_chosen: bool = False  # times that are typed into a config have no gaps, however far apart

    def take(self, indices: np.ndarray) -> "Records":
        chosen, ends = indices.tolist(), None if self.ends is None else self.ends[indices]
        read, place = (partial(_through, chosen, each) for each in (self.read, self.place))
        return replace(self, starts=self.starts[indices], ends=ends, read=read, place=place)


@dataclass(frozen=True)
class Timing:
    """What a config says about a series, in s."""

    interpolation: str | None  # by default lines between values, and steps for means
    period: float | None
    loop: tuple[float, float] | None  # the part that repeats, once the series has come to its end
    max_gap: float | None
    window: tuple[float, float]

    def is_stepwise(self, records: Records) -> bool:
        return self.interpolation == "step" or (self.interpolation is None and records.ends is not None)

    def within(self, starts: np.ndarray, ends: np.ndarray | None, name: str) -> np.ndarray:
        """The records that lie wholly in the window."""
        first, last = self.window[0] - TIME_SLACK, self.window[1] + TIME_SLACK
        if not (inside := (starts >= first) & ((starts if ends is None else ends) <= last)).any():
            raise InputError(
                f"{name}: no record lies in the 'window'; they go from {starts.min() / DAY:g} d to "
                f"{starts.max() / DAY:g} d of the run"
            )
        return np.flatnonzero(inside)


@dataclass
class Reading:
    """How one quantity of a config was understood, for a report."""

    target: str  # the model's unit
    conversions: dict[str, tuple[Any, float]] = field(default_factory=dict)  # scale and offset, by unit
    facts: dict[str, str] = field(default_factory=dict)  # such as its file, column and rows
    factor: float = 1.0  # on top of the records
    records: Records | None = None
    timing: Timing | None = None
    values: Field | None = None


def series_of(name: str, records: Records, timing: Timing, duration: float) -> Field:
    """It must cover the run, from 0 to `duration` (s)."""
    is_stepwise = timing.is_stepwise(records)
    max_gap = timing.max_gap or (math.inf if records.are_chosen else None)
    if records.ends is not None:
        records, max_gap = _at_instants(records, records.ends, timing, is_stepwise), math.inf
    times = records.starts.round(6)  # 0.1 d is 8640 s, not a hair more
    _check_times(times, records.place, timing.period, max_gap)
    series = Series(name, times.tolist(), records.read, is_stepwise, timing.period, records.close)
    if timing.loop is None:
        series.require(0.0, duration)
        return series
    series.require(*timing.loop, advice="'repeat' must lie within it")
    return Looped(series, *timing.loop, times[0])


class Bridged:
    """Reads records of arrays. NaN in a cell is bridged if `max_gap` allows it, and is an error if not.

    `name_cell` names a cell in that error. Without it, NaN is left as it is.
    """

    def __init__(self, records: Records, timing: Timing, name_cell: Callable[[int], str] | None) -> None:
        self._records, self._timing, self._name_cell = records, timing, name_cell
        self._reach = (timing.max_gap or 0.0) + TIME_SLACK
        self._kept: dict[int, np.ndarray] = {}

    def __call__(self, index: int) -> np.ndarray:
        if index not in self._kept:
            self._kept[index] = self._bridged(index, self._records.read(index))
            if len(self._kept) > _KEPT:
                del self._kept[next(iter(self._kept))]
        return self._kept[index]

    def _bridged(self, index: int, values: np.ndarray) -> np.ndarray:
        if self._name_cell is None or not (is_gap := np.isnan(values)).any():
            return values
        (before, since), (after, until) = (self._nearest(index, side, is_gap) for side in (-1, 1))
        if (is_left := is_gap & ~(until - since <= self._reach)).any():
            advice = "give 'max_gap' to bridge gaps up to that length"
            if self._timing.max_gap:
                advice = "the gap is longer than 'max_gap', or lies at an end of the series"
            cell, place = self._name_cell(int(is_left.argmax())), self._records.place(index)
            raise InputError(f"{place}: a fill value in {cell}, which is not masked as land; {advice}")
        share = (
            (self._records.starts[index] - since) / (until - since) * (self._timing.interpolation != "step")
        )
        return np.where(is_gap, before + share * (after - before), values)

    def _nearest(self, index: int, side: int, is_wanted: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The next value that each cell has on one side, and its time; NaN if none is in reach."""
        times, (values, found_at) = self._records.starts, np.full((2, is_wanted.size), np.nan)
        for other in range(index + side, len(times) if side > 0 else -1, side):
            is_open = is_wanted & np.isnan(values)
            if abs(times[other] - times[index]) > self._reach or not is_open.any():
                break
            values = np.where(is_open, self._records.read(other), values)
            found_at = np.where(is_open & ~np.isnan(values), times[other], found_at)
        return values, found_at


def _through(indices: list[int], function: Callable[[int], Any], index: int) -> Any:
    return function(indices[index])


def usual_interval(times: np.ndarray) -> float:
    return float(np.sort(np.diff(times))[(times.size - 2) // 2])


def _at_instants(records: Records, ends: np.ndarray, timing: Timing, is_stepwise: bool) -> Records:
    """Means as values at their starts or centres. The outer ones are repeated to reach their bounds."""
    starts, period = records.starts, timing.period
    lengths = ends - starts
    gaps, allowed = starts[1:] - ends[:-1], _UNNOTICED_GAP * lengths[:-1]
    if (overlaps := np.append(gaps < -lengths[:-1] / 2, False) | (lengths <= 0)).any():
        raise InputError(
            f"{records.place(int(overlaps.argmax()))}: its period is empty, or overlaps the next"
        )
    if period:  # twelve months are no exact year
        gaps, allowed = np.append(gaps, starts[0] + period - ends[-1]), np.append(allowed, lengths[-1] / 2)
    if (is_gap := gaps > np.maximum(allowed, timing.max_gap or 0.0) + TIME_SLACK).any():
        raise _gap(records.place, gaps, int(is_gap.argmax()), "after its time bounds")
    times, entries = starts if is_stepwise else (starts + ends) / 2, np.arange(starts.size)
    if not period:
        times, entries = np.append(times, ends[-1]), np.append(entries, entries[-1])
        if not is_stepwise:
            times, entries = np.append(starts[0], times), np.append(0, entries)
    elif gaps[-1] < -lengths[-1] / 2:
        raise _too_long(records.place(starts.size - 1), ends[-1] - starts[0], period)
    return replace(records.take(entries), starts=times, ends=None)


def _check_times(
    times: np.ndarray, place: Callable[[int], str], period: float | None, max_gap: float | None
) -> None:
    """Without `max_gap`, a gap is 1.5 times the usual interval of a regular series, or 5 times of another."""
    intervals = np.diff(times)
    if (is_unsorted := intervals <= 0).any():
        index = int(is_unsorted.argmax())
        fault = "repeats the one before it" if intervals[index] == 0 else "is earlier than the one before it"
        raise InputError(f"{place(index + 1)}: the time {fault}")
    span = times[-1] - times[0]
    if period and span > period + TIME_SLACK:
        raise _too_long(place(len(times) - 1), span, period)
    if max_gap is None:
        if not intervals.size:
            return
        usual = usual_interval(times)
        is_regular = np.mean(np.abs(intervals - usual) <= 0.15 * usual) > 0.5
        max_gap = usual * (1.5 if is_regular else 5.0)
    if period:
        intervals = np.append(intervals, period - span)
    if (is_gap := intervals > max_gap + TIME_SLACK).any():
        index = int(is_gap.argmax())
        following = "the next time" if index + 1 < len(times) else "the series repeats"
        raise _gap(place, intervals, index, f"before {following}")


def _gap(place: Callable[[int], str], gaps: np.ndarray, index: int, where: str) -> InputError:
    return InputError(
        f"{place(index)}: a gap of {gaps[index] / DAY:g} d {where}; fill it, or accept gaps with "
        f"'max_gap: {math.ceil(gaps.max() / DAY * 1000) / 1000:g} d'"
    )


def _too_long(place: str, span: float, period: float) -> InputError:
    return InputError(
        f"{place}: the series spans {span / DAY:g} d, more than its 'repeat' of {period / DAY:g} d; choose "
        "the part to repeat with 'window: [FROM, TO]'"
    )
