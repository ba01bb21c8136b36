"""Run an ensemble through scenarios, and report the median and a band."""

import math
import os
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

import cftime
import numpy as np
import pandas as pd

from bmi_sediment.analysis.ensemble import Model, Outcome, build_layered, other_kinds, progress_log
from bmi_sediment.analysis.forecast_plan import BASELINE, naming, read_plan
from bmi_sediment.analysis.journal import open_journal
from bmi_sediment.analysis.limits import check_forecast
from bmi_sediment.analysis.sharing import solve_each
from bmi_sediment.analysis.study import sibling, warnings_of_reading, write_files
from bmi_sediment.bmi.reading import Config, read_case
from bmi_sediment.errors import InputError, SolverError
from bmi_sediment.running.cluster import open_cluster
from bmi_sediment.series.fields import DAY

if TYPE_CHECKING:
    from matplotlib.figure import Figure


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
    workers: int | None = None,
    scheduler: str | None = None,
    checkpoint: str | os.PathLike | None = None,
) -> Forecast:
    """Run each member through the config as it is, and through each scenario.

    `members` are those of a calibration, as its table or its file. Arguments replace the config's `forecast`
    keys. `progress` is given the name of each scenario as it begins.
    `workers` and `scheduler` share the runs among processes, as in `run`.
    `checkpoint` is a file that keeps each run's result, so that the same call goes on after a stop.
    """
    case = read_case(config)
    check_forecast(case, members, scenarios)
    model, notes = build_layered(case), []
    plan = read_plan(model, members, scenarios, variables)
    settings, ensemble, probes, start = plan.settings, plan.members, plan.probes, plan.start
    if not ensemble.keys:
        notes.append("there are no members, so there is no band; `calibrate --members 100` draws some")
    values, warnings, sound, known = {}, {}, len(ensemble), warnings_of_reading(case)
    with open_cluster(workers, scheduler) as cluster, open_journal(checkpoint) as journal:
        outcomes = solve_each(list(plan.runs.values()), cluster, journal)
        for number, name in enumerate(plan.runs, 1):
            progress_log.info(f"Running {name} ({number} of {len(plan.runs)})")
            if progress:
                progress(name)
            with naming(name):
                outcome = next(outcomes)
            values[name], sound = outcome.values, min(sound, len(ensemble) - len(outcome.failures))
            notes += _failure_notes(name, outcome)
            warnings[name] = other_kinds(outcome.warnings, known)
    for name, own in warnings.items():  # every scenario follows the baseline at first
        notes += [f"in {name}, {each}" for each in own if name == BASELINE or each not in warnings[BASELINE]]
    # The outermost two of n members hold a further one with a probability of (n - 1) / (n + 1).
    if ensemble.keys and sound < (needed := math.ceil(200 / (100 - settings.band) - 1 - 1e-9)):
        notes.append(f"a {settings.band:g}% band needs {needed} members; with {sound} it is too narrow")
    is_row = probes["time"].notna().to_numpy()
    rows = _dated(probes[is_row], model)
    table = pd.concat(
        [rows.assign(**_spread(each[:, is_row], settings.band)) for each in values.values()],
        keys=list(values),
        names=["scenario", None],
    )
    table = table.reset_index("scenario").reset_index(drop=True)
    summary = _summary(probes, values, settings.band)
    return Forecast(table, summary, settings.band, sound, start / DAY, notes)


def _failure_notes(scenario: str, outcome: Outcome) -> list[str]:
    if not outcome.failures:
        return []
    failed, count, cause = len(outcome.failures), len(outcome.values), outcome.failures[min(outcome.failures)]
    message = f"{failed} of {count} members failed in {scenario}; the first because {cause}"
    if failed == count:
        raise SolverError(message)
    return [message]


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


def _summary(probes: pd.DataFrame, values: dict[str, np.ndarray], band: float) -> pd.DataFrame:
    rows = []
    for position in np.flatnonzero(probes["time"].isna()):
        described = probes.iloc[position][["variable", "unit"]].to_dict()
        for name, each in values.items():
            mean = each[:, position]
            change = _spread(mean - values[BASELINE][:, position], band, "change_")
            rows.append({"scenario": name, **described, **_spread(mean, band), **change})
    return pd.DataFrame(rows)
