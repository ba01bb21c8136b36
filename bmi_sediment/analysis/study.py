"""What calibration and sensitivity share: the base model, ensembles that log their failures, and files."""

import re
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Annotated, Any, TypeVar

import numpy as np
import pandas as pd
from pydantic import Field, StrictInt

from bmi_sediment.analysis.ensemble import Model, Run, build_layered, other_kinds, progress_log
from bmi_sediment.analysis.factors import Factor, members_of
from bmi_sediment.analysis.journal import Journal
from bmi_sediment.analysis.limits import check_span
from bmi_sediment.analysis.sharing import solve_each
from bmi_sediment.bmi.reading import Config, read_case
from bmi_sediment.errors import InputError, collected_warnings
from bmi_sediment.io.atomic import whole_file
from bmi_sediment.io.paths import require_writable
from bmi_sediment.io.yaml_files import validated
from bmi_sediment.model.case import Case
from bmi_sediment.model.config import Section
from bmi_sediment.model.source import absolute_tables
from bmi_sediment.running.cluster import Cluster

Progress = Callable[[int], None]  # told the number of runs so far
Kind = TypeVar("Kind", bound=Section)
_FORMULA = re.compile(r"\s*[-=+@](?![\d.]*$)")  # how a cell that a spreadsheet would work out begins


def open_base(config: Config) -> Model:
    model = build_layered(read_case(config))
    require_plain_start(model.case)
    return model


def refuse_bare_column(case: Case) -> None:
    if case.has_water:
        raise InputError(
            "water_column: an analysis runs a bed alone, a box or a whole lake; make this one a lake with "
            "water_column.bathymetry, or give bottom_water or box instead"
        )


def require_plain_start(case: Case) -> None:
    refuse_bare_column(case)
    if case.restart_file:
        raise InputError("initial: a restart file holds the state of other parameters; use 'initial: steady'")


class Settings(Section):
    """The keys that `calibration` and `sensitivity` both have."""

    parameters: list[str] | dict[str, Any] | str = []
    observations: list[str | dict[str, Any]] | dict[str, Any] | str = []
    seed: Annotated[StrictInt, Field(ge=0)] = 0

    def observation_files(self, folder: Path) -> list[str | dict[str, Any]]:
        return absolute_tables(self.observations, folder)


def read_settings(kind: type[Kind], model: Model, section: str, **arguments: object) -> Kind:
    """The config's section, under the arguments that are given."""
    given = {key: value for key, value in arguments.items() if value is not None}
    return validated(kind, getattr(model.config, section) | given, section)


class Study:
    """Runs sets of values for some factors, and keeps every failure."""

    def __init__(
        self,
        case: Case,
        factors: Sequence[Factor],
        probes: pd.DataFrame,
        progress: Progress | None = None,
        cluster: Cluster | None = None,
        journal: Journal | None = None,
    ) -> None:
        check_span(probes["time"].max(), case.step)
        self.case, self.factors, self.probes, self._progress = case, factors, probes, progress
        self.runs, self._cluster, self._journal = 0, cluster, journal
        self._run = Run(case, members_of(factors, np.empty((0, len(factors)))), probes)
        self._warnings: list[str] = []
        self._failures: list[list[Any]] = []

    def run(self, values: np.ndarray) -> np.ndarray:
        """From [member, factor] to [member, probe], which is NaN for a member that failed."""
        results = np.full((len(values), len(self.probes)), np.nan)
        causes: dict[int, str] = {}
        # The model would refuse these too, but finding them that way takes a set-up for each.
        for each, column in zip(self.factors, values.T, strict=True):
            low, high = each.limits
            for row in np.flatnonzero((column < low) | (column > high)).tolist():
                causes[row] = f"{each.name} is {column[row]:g}, outside its limits of {low:g} to {high:g}"
        rows = np.setdiff1d(np.arange(len(values)), list(causes))
        self._run = self._run.with_values(values[rows])  # a copy keeps the identity that it has worked out
        (outcome,) = solve_each([self._run], self._cluster, self._journal)
        self._warnings += other_kinds(outcome.warnings, self._warnings)
        results[rows] = outcome.values
        causes |= {rows[member]: cause for member, cause in outcome.failures.items()}
        used = np.where(np.isnan(values), [each.base for each in self.factors], values)
        self._failures += [[self.runs + row, causes[row], *used[row]] for row in sorted(causes)]
        self.runs += len(values)
        progress_log.debug(f"{self.runs:,} runs done")
        if self._progress:
            self._progress(self.runs)
        return results

    @property
    def failures(self) -> pd.DataFrame:
        return pd.DataFrame(self._failures, columns=["run", "cause", *(each.name for each in self.factors)])

    def warning_notes(self) -> list[str]:
        return [
            f"in some runs, {each}" for each in other_kinds(self._warnings, warnings_of_reading(self.case))
        ]

    def failure_notes(self) -> list[str]:
        if not self._failures:
            return []
        return [f"{len(self._failures)} of {self.runs} runs failed; the first because {self._failures[0][1]}"]


def warnings_of_reading(case: Case) -> list[Warning]:
    """Every member repeats them, and the user has seen them."""
    with collected_warnings() as caught:
        build_layered(case).close()
    return caught


def sibling(path: Path, ending: str) -> Path:
    return path.with_name(path.stem + ending)


def write_files(contents: Mapping[Path, str | pd.DataFrame | Any], overwrite: bool) -> list[Path]:
    """Text, tables as CSV and figures as PNG. An empty table is not written, and replaces an old one."""
    from bmi_sediment.plots.style import save

    require_writable(contents, overwrite)
    written = []
    for path, content in contents.items():
        if isinstance(content, pd.DataFrame):
            if content.empty:
                path.unlink(missing_ok=True)
                continue
            content = _without_formulas(content).to_csv(index=False, float_format="%.8g")
        if isinstance(content, str):
            with whole_file(path) as file:
                file.write(content.encode())
        else:
            save(content, path)
        written.append(path)
    return written


def _without_formulas(table: pd.DataFrame) -> pd.DataFrame:
    """An apostrophe in front keeps a name such as =1+1 as text."""

    def as_text(cell: object) -> object:
        return f"'{cell}" if isinstance(cell, str) and _FORMULA.match(cell) else cell

    texts = [name for name, kind in table.dtypes.items() if kind.kind == "O"]
    return table.assign(**{name: table[name].map(as_text) for name in texts})
