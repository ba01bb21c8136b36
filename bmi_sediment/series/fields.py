"""Inputs as functions of time: constants, cycles and series, each with an exact mean over a step."""

import math
from abc import ABC, abstractmethod
from bisect import bisect_right
from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np

from bmi_sediment.errors import InputError

DAY = 86400.0  # s
YEAR = 365.25 * DAY  # s
TIME_SLACK = 1e-3  # s; rounding in a file's times must not fail a run at its last step


class Field(ABC):
    """A quantity over time. Arrays have one value, or one per active cell, and must not be written to."""

    constant: bool = False
    period: float | None = None  # s
    end: float = math.inf  # s; the last time at which it has a value

    @abstractmethod
    def mean(self, t0_s: float, t1_s: float) -> np.ndarray:
        """The exact mean from t0_s to t1_s; the value at that time if they are equal."""

    def at(self, time_s: float) -> np.ndarray:
        """The value at a time; at a jump, the value after it."""
        return self.mean(time_s, time_s)

    def close(self) -> None:  # noqa: B027
        """Release any file; reading opens it again."""

    def knots(self, t0_s: float, t1_s: float) -> np.ndarray:
        """The times (s) strictly between the two at which a stepwise series jumps."""
        return np.empty(0)


class Constant(Field):
    constant = True

    def __init__(self, values: np.ndarray) -> None:
        self._values = np.array(values, dtype=np.float64, ndmin=1)
        self._values.flags.writeable = False

    def mean(self, t0_s: float, t1_s: float) -> np.ndarray:
        return self._values


class Adjusted(Field):
    """Another field times a factor, plus an addend."""

    def __init__(self, field: Field, factor: float | np.ndarray, addend: float | np.ndarray) -> None:
        self.period, self.end = field.period, field.end
        self._field, self._factor, self._addend = field, factor, addend

    def mean(self, t0_s: float, t1_s: float) -> np.ndarray:
        return self._field.mean(t0_s, t1_s) * self._factor + self._addend

    def close(self) -> None:
        self._field.close()

    def knots(self, t0_s: float, t1_s: float) -> np.ndarray:
        return self._field.knots(t0_s, t1_s)


class Cycle(Field):
    """A cosine that is highest at `peak_s`."""

    def __init__(self, level: np.ndarray, amplitude: np.ndarray, period_s: float, peak_s: np.ndarray) -> None:
        self.period = period_s
        self._frequency = 2 * math.pi / period_s
        self._level = level
        angle = self._frequency * peak_s
        # NumPy is several times quicker with a scalar than with an array of one value.
        self._cosine, self._sine, self._lowest = (
            each.item() if each.size == 1 else each
            for each in (amplitude * np.cos(angle), amplitude * np.sin(angle), -np.abs(amplitude))
        )

    def mean(self, t0_s: float, t1_s: float) -> np.ndarray:
        phase, half = self._frequency * (t0_s + t1_s) / 2, self._frequency * (t1_s - t0_s) / 2
        damping = math.sin(half) / half if half else 1.0
        swing = self._cosine * (damping * math.cos(phase)) + self._sine * (damping * math.sin(phase))
        # Rounding must not take a cycle that touches zero below it.
        return self._level + np.maximum(swing, self._lowest)


class Series(Field):
    """Records at rising times (s), joined by lines or held as steps.

    `record(i)` gives a float or an array. With a period, the last record leads back to the first.
    """

    def __init__(
        self,
        name: str,
        times: Sequence[float],
        record: Callable[[int], Any],
        stepwise: bool,
        period: float | None,
        release: Callable[[], None] | None,
    ) -> None:
        self.period, self.end = period, math.inf if period else times[-1]
        self._name, self._record, self._stepwise = name, record, stepwise
        self._count, self._release = len(times), release
        self._times = list(times)
        if period and times[-1] < times[0] + period:
            self._times.append(times[0] + period)
        self._period_integral: Any = None

    def close(self) -> None:
        if self._release:
            self._release()

    def require(self, t0_s: float, t1_s: float, advice: str = "extend it, or give 'repeat'") -> None:
        """Raise unless the series covers these times."""
        first, last = self._times[0], self._times[-1]
        if not self.period and (t0_s < first - TIME_SLACK or t1_s > last + TIME_SLACK):
            raise InputError(
                f"{self._name}: the series covers {first / DAY:.8g} d to {last / DAY:.8g} d of the run, "
                f"but {(t0_s if t0_s < first - TIME_SLACK else t1_s) / DAY:.8g} d is needed; {advice}"
            )

    def mean(self, t0_s: float, t1_s: float) -> np.ndarray:
        first, last = self._times[0], self._times[-1]
        if self.period:
            value = self._repeating_mean(t0_s, t1_s, self.period)
        else:
            if t0_s < first or t1_s > last:
                self.require(t0_s, t1_s)
                t0_s, t1_s = min(max(t0_s, first), last), min(max(t1_s, first), last)
            value = self._mean_within(t0_s, t1_s)
        return np.array(value, dtype=np.float64, ndmin=1)

    def knots(self, t0_s: float, t1_s: float) -> np.ndarray:
        if not self._stepwise:
            return np.empty(0)
        times, period = self._times, self.period or 0.0
        cycles = range(1)
        if period:
            cycles = range(int((t0_s - times[0]) // period), int((t1_s - times[0]) // period) + 1)
        found = []
        for cycle in cycles:
            shift = cycle * period
            low = max(bisect_right(times, t0_s - shift) - 1, 0)
            high = min(bisect_right(times, t1_s - shift), len(times) - bool(period))
            found += [time + shift for time in times[low:high] if t0_s < time + shift < t1_s]
        return np.array(found, dtype=np.float64)

    def _repeating_mean(self, t0: float, t1: float, period: float) -> Any:
        first, last = self._times[0], self._times[-1]
        cycle0, phase0 = divmod(t0 - first, period)
        cycle1, phase1 = divmod(t1 - first, period)
        start, end = first + phase0, first + phase1
        if cycle0 == cycle1:
            return self._mean_within(start, end)
        whole_cycles = cycle1 - cycle0 - 1
        total = self._integral(start, last) + self._integral(first, end)
        if whole_cycles:
            if self._period_integral is None:
                self._period_integral = self._integral(first, last)
            total = total + whole_cycles * self._period_integral
        length = (last - start) + (end - first) + whole_cycles * period
        return total / length if length else self._record(0)

    def _mean_within(self, t0: float, t1: float) -> Any:
        index = bisect_right(self._times, t0) - 1
        if t1 <= t0 or t1 <= self._times[index + 1]:
            return self._value(index, (t0 + t1) / 2)
        return self._integral(t0, t1) / (t1 - t0)

    def _integral(self, t0: float, t1: float) -> Any:
        index, total = bisect_right(self._times, t0) - 1, 0.0
        while t0 < t1 and index + 1 < len(self._times):
            end = min(t1, self._times[index + 1])
            total = total + (end - t0) * self._value(index, (t0 + end) / 2)
            t0, index = end, index + 1
        return total

    def _value(self, index: int, time: float) -> Any:
        before, start = self._record(index % self._count), self._times[index]
        if self._stepwise or time == start:
            return before
        weight = (time - start) / (self._times[index + 1] - start)
        return before + weight * (self._record((index + 1) % self._count) - before)


class Looped(Field):
    """A series until `last` (s), after which its part from `first` repeats. So it does before the series."""

    def __init__(self, series: Series, first: float, last: float, begins: float) -> None:
        self._series, self._first, self._last, self._begins = series, first, last, begins

    def _pieces(self, t0: float, t1: float) -> Iterator[tuple[float, float, float]]:
        """The parts of a time, each with the shift (s) that takes it into the series."""
        length = self._last - self._first
        while True:
            shift, end = 0.0, self._last
            if not self._begins <= t0 < self._last:
                shift = math.floor((t0 - self._first + 1e-6) / length) * length
                end = min(self._last + shift, self._begins if t0 < self._begins else math.inf)
            yield t0, min(end, t1), shift
            if (t0 := end) >= t1:
                return

    def mean(self, t0_s: float, t1_s: float) -> np.ndarray:
        parts = [(b - a, self._series.mean(a - shift, b - shift)) for a, b, shift in self._pieces(t0_s, t1_s)]
        spans, means = zip(*parts, strict=True)
        return means[0] if len(parts) == 1 else np.average(means, axis=0, weights=spans)

    def close(self) -> None:
        self._series.close()

    def knots(self, t0_s: float, t1_s: float) -> np.ndarray:
        pieces = self._pieces(t0_s, t1_s)
        return np.concatenate(
            [[a, *self._series.knots(a - shift, b - shift) + shift] for a, b, shift in pieces]
        )[1:]
