"""What a forecast is asked to reach, and the year from which each member does."""

from dataclasses import dataclass
from itertools import pairwise
from typing import Annotated, Any

import numpy as np
import pandas as pd
from pydantic import Field

from bmi_sediment.analysis.ensemble import Model
from bmi_sediment.analysis.periods import whole_years
from bmi_sediment.errors import InputError
from bmi_sediment.io.units import quantity, scale_and_offset, split_quantity
from bmi_sediment.model.config import Count, Section
from bmi_sediment.model.variables import Variable
from bmi_sediment.series.fields import DAY

_MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")


class TargetSpec(Section):
    variable: str
    below: Any = None
    above: Any = None
    months: (
        Annotated[list[Annotated[Count, Field(ge=1, le=12)]], Field(min_length=1, max_length=12)] | None
    ) = None
    days: float | str | None = None  # that may lie beyond the limit; without it the mean counts

    def allowed_days(self, key: str) -> float | None:
        return quantity(self.days, "d", f"{key}.days") if isinstance(self.days, str) else self.days

    def given_limit(self, variable: Variable, key: str) -> tuple[float, str]:
        """Its number and its unit."""
        if (self.below is None) == (self.above is None):
            raise InputError(f"{key}: give a limit as either 'below' or 'above'")
        given = self.above if self.below is None else self.below
        number, unit = split_quantity(given, variable.unit.replace("s-1", "d-1"), key)
        try:
            scale_and_offset(unit, variable.unit, variable.substance)
        except InputError as error:
            raise InputError(f"{key}: {error}") from None
        return number, unit


@dataclass(frozen=True)
class Target:
    variable: str
    unit: str
    limit: float
    side: int  # 1 if it is missed above the limit, and -1 if below
    days: float | None
    goal: str  # in words
    seasons: pd.DataFrame  # year, since and until (s)
    first_year: int  # whose season lies wholly under the scenarios

    def years_met(self, means: np.ndarray, days: np.ndarray) -> np.ndarray:
        """By member, the first year from which it holds to the end; infinite if the last year misses it.

        The arrays are by member and season.
        """
        counts = (self.seasons["year"] >= self.first_year).to_numpy()
        holds = self.side * (means - self.limit) <= 0 if self.days is None else days <= self.days
        lasts = np.cumprod(holds[:, counts][:, ::-1], axis=1).sum(axis=1)  # years in a row, from the end back
        return np.append(np.inf, self.seasons["year"][counts].to_numpy()[::-1])[lasts]


def read_target(
    spec: TargetSpec, variable: Variable, unit: str, model: Model, start: float, key: str
) -> Target:
    """The forecast gives the variable in `unit`, and its scenarios begin at `start` (s)."""
    number, given_unit = spec.given_limit(variable, key)
    scale, offset = scale_and_offset(given_unit, unit, variable.substance)
    months = spec.months or range(1, 13)
    if spec.months and model.date_unit is None:
        raise InputError(f"{key}.months needs dates, so give time.start")
    if any(later != earlier % 12 + 1 for earlier, later in pairwise(months)):
        raise InputError(f"{key}.months: list every month in order, such as [6, 7, 8] or [12, 1, 2]")
    seasons = whole_years(model, months)
    counted = seasons["year"][seasons["since"] >= start - model.step / 2]  # the start was rounded to a step
    if counted.empty:
        period = "season" if spec.months else "year"
        raise InputError(f"{key}: no whole {period} lies between forecast.from and the end of the run")
    bound = f"{'above' if spec.below is None else 'below'} {number:g} {given_unit}".removesuffix(" 1")
    span = "-".join(dict.fromkeys(_MONTHS[each - 1] for each in (months[0], months[-1])))
    period = span if spec.months else "yearly"
    goal = f"{period} mean of {variable.short} {bound}"
    days = spec.allowed_days(key)
    if days is not None:
        if not 0 <= days * DAY < (seasons["until"] - seasons["since"]).min():
            raise InputError(f"{key}.days must be at least 0, and less than the length of the season or year")
        period = f"of {span}" if spec.months else "a year"
        goal = f"{variable.short} {bound} on all but {days:g} days {period}"
    side = -1 if spec.below is None else 1
    return Target(
        variable.short, unit, number * float(scale) + offset, side, days, goal, seasons, counted.iloc[0]
    )
