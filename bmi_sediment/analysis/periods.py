"""The years and seasons of a run, and sums over them as the run steps along."""

import math
from collections.abc import Sequence
from itertools import count, takewhile

import cftime
import numpy as np
import pandas as pd

from bmi_sediment.analysis.ensemble import Model
from bmi_sediment.series.fields import DAY, TIME_SLACK, YEAR


def whole_years(model: Model, months: Sequence[int] = range(1, 13)) -> pd.DataFrame:
    """Each season between the model's time and its end: the `year` in which it ends, `since` and `until` (s).

    The months follow each other. A run without dates has only whole years, which count from 1.
    """
    if model.date_unit is None:
        years = np.arange(1, math.floor((model.duration + TIME_SLACK) / YEAR) + 1)
        years = years[(years - 1) * YEAR >= model.time]
        return pd.DataFrame({"year": years, "since": (years - 1) * YEAR, "until": years * YEAR})
    unit, calendar = model.date_unit, model.frame.calendar

    def season(year: int) -> tuple[int, float, float]:
        after = months[0] - 1 + len(months)  # months from the start of the year to the season's end
        ends = ((year, months[0]), (year + after // 12, after % 12 + 1))
        since, until = (cftime.date2num(cftime.datetime(*each, 1, calendar=calendar), unit) for each in ends)
        return year + (after - 1) // 12, float(since), float(until)

    seasons = map(season, count(cftime.num2date(0, unit, calendar).year))
    # Ten years of 365.25 d may end at noon, and the last still counts.
    ended = takewhile(lambda each: each[2] < model.duration + DAY, seasons)
    rows = np.reshape([each for each in ended if each[1] >= model.time], (-1, 3))
    rows[:, 2] = np.minimum(rows[:, 2], model.duration)
    return pd.DataFrame(rows, columns=["year", "since", "until"]).astype({"year": int})


class PeriodSums:
    """For each period, a variable's mean, or the days for which it was beyond a limit.

    `periods` has `since` and `until` (s), a `limit`, and a `side`: 0 for a mean, 1 to count the days above
    the limit and -1 for those below. `rows` says where each period's variable is among the values.
    """

    def __init__(self, periods: pd.DataFrame, rows: np.ndarray, members: int) -> None:
        self._since, self._until, self._limit, self._side = (
            periods[name].to_numpy(float)[:, None] for name in ("since", "until", "limit", "side")
        )
        self._rows, self._sums = rows, np.zeros((len(periods), members))
        self._open, self._next_opening = np.empty(0, int), -np.inf

    def add(self, start: float, end: float, before: np.ndarray, after: np.ndarray) -> None:
        """A step (s) over which the values, by variable and member, changed evenly."""
        if end > self._next_opening:  # a long run has many periods, of which few are open
            self._open = np.flatnonzero((self._since < end) & (self._until > start))
            self._next_opening = self._since[self._since >= end].min(initial=np.inf)
        each = self._open
        seconds = np.maximum(np.minimum(self._until[each], end) - np.maximum(self._since[each], start), 0.0)
        before, after, side = before[self._rows[each]], after[self._rows[each]], self._side[each]
        values = (before + after) / 2
        if side.any():
            first, last = side * (before - self._limit[each]), side * (after - self._limit[each])
            span = abs(first) + abs(last)
            share_beyond = (np.maximum(first, 0) + np.maximum(last, 0)) / np.where(span == 0, 1.0, span)
            values = np.where(side == 0, values, share_beyond)
        self._sums[each] += seconds * values

    def results(self) -> np.ndarray:
        """By period and member."""
        return np.asarray(self._sums / np.where(self._side == 0, self._until - self._since, DAY))
