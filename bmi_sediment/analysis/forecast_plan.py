"""The `forecast` keys of a config, read and checked: the members, the scenarios, and what is probed."""

import math
import os
from collections.abc import Callable, Iterator, Mapping
from contextlib import closing, contextmanager, nullcontext
from dataclasses import dataclass
from typing import Annotated, Any

import numpy as np
import pandas as pd
from pydantic import BeforeValidator, Field

from bmi_sediment.analysis.ensemble import Members, Model
from bmi_sediment.analysis.members import read_members
from bmi_sediment.analysis.observations import find_output, positions_of
from bmi_sediment.analysis.scenarios import Scenario, ScenarioRun
from bmi_sediment.analysis.study import read_settings
from bmi_sediment.errors import InputError, collected_warnings
from bmi_sediment.io.dates import seconds_into_run
from bmi_sediment.io.objects import without_objects
from bmi_sediment.io.paths import config_path
from bmi_sediment.model.config import Count, Date, Section
from bmi_sediment.model.output_names import usual_outputs
from bmi_sediment.running.plan import whole_steps
from bmi_sediment.series.fields import DAY

BASELINE = "baseline"
_MOST_TIMES = 2000  # by default
_MOST_VALUES = 2e8  # all are held at once
_VALUES_PER_ROW = 30  # a row of the table takes the memory of this many


class _Settings(Section):
    members: str | None = None
    scenarios: dict[str, Annotated[Scenario, BeforeValidator(lambda value: value or {})]] = {}
    start: Annotated[Date | float, Field(alias="from")] = 0
    variables: list[str] | str = []
    interval: Any = None
    band: Annotated[float, Field(gt=0, lt=100)] = 90
    column: Annotated[Count, Field(ge=0)] | None = None


@dataclass(frozen=True)
class ForecastPlan:
    settings: _Settings
    members: Members
    start: float  # s, when the scenarios begin
    probes: pd.DataFrame
    runs: dict[str, ScenarioRun]  # the baseline first


def read_plan(
    model: Model,
    members: str | os.PathLike | pd.DataFrame | None = None,
    scenarios: Mapping[str, Mapping[str, Any]] | None = None,
    variables: str | list[str] | None = None,
    inspect: Callable[[str, Scenario, Model], None] | None = None,
) -> ForecastPlan:
    """The arguments replace the config's keys. `inspect` is shown the model under each scenario."""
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
    ensemble = Members((), (), np.empty((1, 0))) if members is None else read_members(members, model)
    start = _start_time(model, settings.start)
    probes, runs = _probes(model, settings, start, len(ensemble)), {}
    for name, scenario in ({BASELINE: Scenario()} | settings.scenarios).items():
        with naming(name):
            runs[name] = ScenarioRun(model.case, ensemble, probes, scenario, start)
            if scenario != Scenario():
                # In a forecast, the members will give its warnings.
                with (
                    nullcontext() if inspect else collected_warnings(),
                    closing(runs[name].tried_on(model)) as changed,
                ):
                    if inspect:
                        inspect(name, scenario, changed)
    return ForecastPlan(settings, ensemble, start, probes, runs)


@contextmanager
def naming(scenario: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        if scenario == BASELINE:
            raise
        raise InputError(f"forecast.scenarios.{scenario}: {error}") from None


def _start_time(model: Model, given: object) -> float:
    """In s, at the end of a step."""
    seconds = seconds_into_run([given], model.frame, lambda _: "forecast.from").item()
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
    rows = model.duration / (steps * model.step) * len(variables) * len({BASELINE, *settings.scenarios})
    if rows * (members + _VALUES_PER_ROW) > _MOST_VALUES:
        raise InputError(
            f"the forecast would not fit in memory: {rows:,.0f} rows (scenarios x variables x times) for "
            f"{members:,} members are beyond the limit of {_MOST_VALUES:,.0f} values; give a longer "
            "forecast.interval, or fewer variables, scenarios or members"
        )
    counts = np.arange(steps, model.duration / model.step - 1e-9, steps)
    times = np.union1d(counts * model.step, [start, model.duration])
    if settings.column is None and model.columns.active.size > 1:
        raise InputError("the config has several columns; choose one with forecast.column, counting from 0")
    column = model.columns.active[0] if settings.column is None else settings.column
    positions_of(model, np.array([column]))
    times = np.append(times[times > 0], np.nan)  # NaN asks for the mean
    parts = [
        pd.DataFrame({"variable": name, "unit": variable.unit.replace("s-1", "d-1"), "time": times})
        for name, variable in variables.items()
    ]
    return pd.concat(parts, ignore_index=True).assign(column=column, depth=np.nan)
