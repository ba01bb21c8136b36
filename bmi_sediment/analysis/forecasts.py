"""Run an ensemble through scenarios, and report the median and a band."""

import math
import os
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import cftime
import numpy as np
import pandas as pd
from pydantic import BeforeValidator, Field

from bmi_sediment.analysis.ensemble import Members, Model, build_layered
from bmi_sediment.analysis.members import read_members
from bmi_sediment.analysis.observations import find_output, positions_of
from bmi_sediment.analysis.scenarios import Scenario, ScenarioRun
from bmi_sediment.analysis.study import read_settings, sibling, write_files
from bmi_sediment.bmi.reading import Config, read_case
from bmi_sediment.errors import InputError, SolverError
from bmi_sediment.io.dates import parse_dates, seconds_from_start
from bmi_sediment.io.objects import without_objects
from bmi_sediment.io.paths import config_path
from bmi_sediment.io.quantities.fields import DAY
from bmi_sediment.io.units import quantity
from bmi_sediment.model.config import Count, Date, Section
from bmi_sediment.model.output_names import usual_outputs
from bmi_sediment.running.plan import whole_steps

if TYPE_CHECKING:
    from matplotlib.figure import Figure

BASELINE = "baseline"
_MOST_TIMES = 2000  # by default
_MOST_VALUES = 2e8  # members x times x variables, which are all held at once


class _Settings(Section):
    members: str | None = None
    scenarios: dict[str, Annotated[Scenario, BeforeValidator(lambda value: value or {})]] = {}
    start: Annotated[Date | float, Field(alias="from")] = 0
    variables: list[str] | str = []
    interval: Any = None
    band: Annotated[float, Field(gt=0, lt=100)] = 90
    column: Annotated[Count, Field(ge=0)] | None = None


@dataclass(frozen=True)
class Forecast:
    """In both tables, `low` and `high` hold `band` percent of the members between them."""

    table: pd.DataFrame  # scenario, variable, unit, time (d), date if there is one, median, low, high
    summary: pd.DataFrame  # means since the scenarios began, and each member's change from the baseline
    band: float
    members: int  # that did not fail, in the scenario with the fewest
    start: float  # d, when the scenarios begin
    warnings: list[str]

    def figure(self) -> "Figure":
        """A panel for each variable, with a line and a band for each scenario."""
        from bmi_sediment.plots.forecast import forecast_figure

        return forecast_figure(self.table, self.start, self.band, self.members)

    def save(self, path: str | os.PathLike, *, overwrite: bool = False) -> list[Path]:
        """Write the table as CSV, and beside it the summary and the figure. Returns the files."""
        contents = [self.table.rename(columns={"time": "time (d)"}), self.summary, self.figure()]
        return write_files(dict(zip(forecast_files(Path(path)), contents, strict=True)), overwrite)


def forecast_files(path: Path) -> list[Path]:
    if path.suffix.lower() != ".csv":
        raise InputError(f"the forecast needs a name that ends in .csv, not {path}")
    return [path, sibling(path, "-summary.csv"), sibling(path, ".png")]


def forecast(
    config: Config,
    members: str | os.PathLike | pd.DataFrame | None = None,
    scenarios: Mapping[str, Mapping[str, Any]] | None = None,
    *,
    variables: str | list[str] | None = None,
    progress: Callable[[str], None] | None = None,
) -> Forecast:
    """Run each member through the config as it is, and through each scenario.

    `members` are those of a calibration, as its table or its file. Arguments replace the config's `forecast`
    keys. `progress` is given the name of each scenario as it begins.
    """
    model, notes = build_layered(read_case(config)), []
    if model.case.has_water or model.case.restart_file:
        raise InputError(
            "a forecast starts each member from its own steady state, under bottom_water or a box; it "
            "cannot use a water_column or a restart file"
        )
    given = None if scenarios is None else without_objects(scenarios)
    settings = read_settings(_Settings, model, "forecast", scenarios=given, variables=variables)
    if settings.scenarios.get(BASELINE, Scenario()) != Scenario():
        raise InputError(f"forecast.scenarios: {BASELINE} is the config as it is; give yours another name")
    if members is None and settings.members is not None:
        members = config_path(settings.members, model.case.folder)
    if members is None:
        notes.append("there are no members, so there is no band; `calibrate --members 100` draws some")
    ensemble = Members((), (), np.empty((1, 0))) if members is None else read_members(members, model)
    start = _start_time(model, settings.start)
    probes = _probes(model, settings, start, len(ensemble))
    runs = {}
    for name, scenario in ({BASELINE: Scenario()} | settings.scenarios).items():
        with _naming(name):
            runs[name] = ScenarioRun(model.case, ensemble, probes, scenario, start)
    values, sound = {}, len(ensemble)
    for name, run in runs.items():
        if progress:
            progress(name)
        with _naming(name):
            outcome = run.solve_all()
        values[name], sound = outcome.values, min(sound, len(ensemble) - len(outcome.failures))
        if outcome.failures:
            failed, cause = len(outcome.failures), next(iter(outcome.failures.values()))
            message = f"{failed} of {len(ensemble)} members failed in {name}; the first because {cause}"
            if failed == len(ensemble):
                raise SolverError(message)
            notes.append(message)
    # The outermost two of n members hold a further one with a probability of (n - 1) / (n + 1).
    if members is not None and sound < (needed := math.ceil(200 / (100 - settings.band) - 1 - 1e-9)):
        notes.append(f"a {settings.band:g}% band needs {needed} members; with {sound} it is too narrow")
    table = pd.concat(
        [_dated(probes, model).assign(**_spread(each, settings.band)) for each in values.values()],
        keys=list(values),
        names=["scenario", None],
    )
    table = table.reset_index("scenario").reset_index(drop=True)
    summary = _summary(probes, values, start, settings.band)
    return Forecast(table, summary, settings.band, sound, start / DAY, notes)


@contextmanager
def _naming(scenario: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        if scenario == BASELINE:
            raise
        raise InputError(f"forecast.scenarios.{scenario}: {error}") from None


def _start_time(model: Model, given: object) -> float:
    """In s, at the end of a step."""
    if dates := parse_dates([str(given)], lambda _: "forecast.from"):
        seconds = seconds_from_start(
            dates, model.frame.start, model.frame.calendar, lambda _: "forecast.from"
        )[0]
    else:
        seconds = quantity(given, "s", "forecast.from")
    start = round(seconds / model.step) * model.step
    if not 0 <= start < model.duration:
        raise InputError(
            f"forecast.from is at {seconds / DAY:g} d, but the run goes from 0 to "
            f"{model.duration / DAY:g} d; time.duration must reach to the end of the forecast"
        )
    return start


def _probes(model: Model, settings: _Settings, start: float, members: int) -> pd.DataFrame:
    names = [settings.variables] if isinstance(settings.variables, str) else settings.variables
    variables = {
        each.short: each
        for each in (find_output(model, name, in_box=True) for name in names or usual_outputs(model))
    }
    if not variables:
        raise InputError("name the outputs to forecast, as an argument or under forecast.variables")
    for name, variable in variables.items():
        if variable.by_layer:
            raise InputError(
                f"forecast.variables: {name} is a profile; choose a flux, a rate or an inventory"
            )
    if settings.interval is None:
        shortest = DAY if model.duration > 30 * DAY else model.step
        steps = max(1, math.ceil(max(shortest, model.duration / _MOST_TIMES) / model.step - 1e-9))
    else:
        steps = whole_steps(settings.interval, "forecast.interval", model.step)
    if model.duration / (steps * model.step) * len(variables) * members > _MOST_VALUES:
        raise InputError(
            "the forecast would not fit in memory; give a longer forecast.interval, or fewer variables"
        )
    counts = np.arange(steps, model.duration / model.step - 1e-9, steps)
    times = np.union1d(counts * model.step, [start, model.duration])
    if settings.column is None and model.columns.active.size > 1:
        raise InputError("the config has several columns; choose one with forecast.column, counting from 0")
    column = model.columns.active[0] if settings.column is None else settings.column
    positions_of(model, np.array([column]))
    parts = [
        pd.DataFrame(
            {"variable": name, "unit": variable.unit.replace("s-1", "d-1"), "time": times[times > 0]}
        )
        for name, variable in variables.items()
    ]
    return pd.concat(parts, ignore_index=True).assign(column=column, depth=np.nan)


def _dated(probes: pd.DataFrame, model: Model) -> pd.DataFrame:
    table = probes[["variable", "unit"]].assign(time=probes["time"] / DAY)
    if model.date_unit is None:
        return table
    dates = cftime.num2date(
        probes["time"].to_numpy(), model.date_unit, model.frame.calendar, only_use_cftime_datetimes=False
    )
    return table.assign(date=dates.tolist())


def _spread(values: np.ndarray, band: float, prefix: str = "") -> dict[str, np.ndarray]:
    """Over the members that did not fail. The band holds a further member with the stated probability."""
    sound = values[np.isfinite(values).all(axis=tuple(range(1, values.ndim)))]
    levels = {"median": 50, "low": 50 - band / 2, "high": 50 + band / 2}
    if not sound.size:
        sound = np.full((1, *values.shape[1:]), np.nan)
    return {
        prefix + name: np.percentile(sound, level, axis=0, method="weibull") for name, level in levels.items()
    }


def _summary(probes: pd.DataFrame, values: dict[str, np.ndarray], start: float, band: float) -> pd.DataFrame:
    rows = []
    for (variable, unit), own in probes[probes["time"] > start].groupby(["variable", "unit"], sort=False):
        lengths = np.diff(own["time"], prepend=start)
        means = {name: each[:, own.index] @ lengths / lengths.sum() for name, each in values.items()}
        for name, mean in means.items():
            change = _spread(mean - means[BASELINE], band, "change_")
            rows.append(
                {"scenario": name, "variable": variable, "unit": unit, **_spread(mean, band), **change}
            )
    return pd.DataFrame(rows)
