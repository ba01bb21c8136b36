"""The most work that an analysis takes on. This imports little, so that a refusal comes at once."""

import os
from collections.abc import Sized
from pathlib import Path

from bmi_sediment.errors import InputError
from bmi_sediment.io.paths import config_path
from bmi_sediment.model.case import Case
from bmi_sediment.series.fields import YEAR

MOST_YEARS = 100_000
MOST_STEPS = 10_000_000  # of one member
MOST_SCENARIOS = 1000
MOST_MEMBERS = 10_000  # that a calibration draws
MOST_FORECAST_MEMBERS = 100_000
_TITLE_LINES = 10  # allowed for above the members in their file


def check_span(seconds: float, step: float) -> None:
    """Of the time that each member runs for."""
    if seconds > MOST_YEARS * YEAR:
        raise InputError(
            f"time.duration: {seconds / YEAR:,.0f} years are beyond an analysis's limit of {MOST_YEARS:,}"
        )
    if seconds > MOST_STEPS * step:
        raise InputError(
            f"time: {seconds / step:,.0f} steps are beyond an analysis's limit of {MOST_STEPS:,}; give a "
            "longer time.step, or a shorter time.duration"
        )


def check_calibration(case: Case, members: object = None) -> None:
    members = case.config.calibration.get("members") if members is None else members
    if isinstance(members, int):
        _check_count(members, MOST_MEMBERS, "calibration: members")


def check_forecast(case: Case, members: object = None, scenarios: object = None) -> None:
    """The arguments replace the config's keys. What is of the wrong kind is left to their readers."""
    check_span(case.duration, case.step)
    settings = case.config.forecast
    scenarios = settings.get("scenarios") if scenarios is None else scenarios
    if isinstance(scenarios, Sized):
        _check_count(len(scenarios), MOST_SCENARIOS, "forecast.scenarios")
    if members is None and isinstance(settings.get("members"), str):
        members = config_path(settings["members"], case.folder)
    if isinstance(members, str | os.PathLike):
        if (rows := _count_lines(Path(members)) - 1) > MOST_FORECAST_MEMBERS + _TITLE_LINES:
            _check_count(rows, MOST_FORECAST_MEMBERS, f"the members in {members}")
    elif isinstance(members, Sized):
        _check_count(len(members), MOST_FORECAST_MEMBERS, "members")


def _check_count(count: int, limit: int, name: str) -> None:
    if count > limit:
        raise InputError(f"{name}: {count:,} are beyond the limit of {limit:,}")


def _count_lines(path: Path) -> int:
    if not os.path.isfile(path) or path.suffix.lower().startswith(".xls"):
        return 0
    with open(path, "rb") as file:
        return sum(block.count(b"\n") for block in iter(lambda: file.read(2**20), b""))
