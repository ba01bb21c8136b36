"""The same three tasks for this package, for SciPy's BDF on the same equations, and for FESDIA.

All use 100 layers and 20 mmol C m-2 d-1 that swings by half over the year. Times are CPU seconds.
"""

import shutil
import subprocess
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np
from scipy import sparse
from scipy.integrate import solve_ivp

from bmi_sediment import SedimentBmi
from bmi_sediment.solver.expression import ZERO, derivative, evaluate, substitute, total
from bmi_sediment.solver.problem import STEP, concentration

LAYERS, BATCH = 100, 512
HOUR, DAY, YEAR = 3600.0, 86400.0, 365 * 86400.0
RAIN = {"mean": "20 mmol m-2 d-1", "amplitude": "10 mmol m-2 d-1", "period": "365 d", "peak": "91.25 d"}
OXYGEN_FLUX = "sea_bottom_surface_oxygen__upward_mole_flux"


def cpu_seconds(task: Callable[[], object], repeats: int = 3) -> float:
    times = []
    for _ in range(repeats):
        began = time.process_time()
        task()
        times.append(time.process_time() - began)
    return float(np.median(times))


def component(step: str, columns: int = 1) -> SedimentBmi:
    bmi = SedimentBmi()
    bmi.initialize(
        {"columns": columns, "layers": LAYERS, "time": {"step": step}, "deposition": {"organic_carbon": RAIN}}
    )
    return bmi


def daily_fluxes(bmi: SedimentBmi) -> np.ndarray:
    start, fluxes = bmi.get_current_time(), np.empty((365, 1))
    for day, flux in enumerate(fluxes, 1):
        bmi.update_until(start + day * DAY)
        bmi.get_value(OXYGEN_FLUX, flux)
    return fluxes


def ours() -> dict[str, float]:
    batch, single, daily = component("1 h", BATCH), component("1 h"), component("1 d")
    coarse, fine = daily_fluxes(daily), daily_fluxes(single)
    return {
        "step in a batch": cpu_seconds(batch.update, 25) / BATCH,
        "step": cpu_seconds(single.update, 101),
        "year": cpu_seconds(lambda: daily_fluxes(daily)),
        "year, hourly steps": cpu_seconds(lambda: daily_fluxes(single), 1),
        "year, error of daily steps": float(np.sqrt(np.mean((coarse / fine - 1) ** 2))),
        "steady": cpu_seconds(lambda: component("1 h")),
        "steady, solve alone": cpu_seconds(single.model.start),
    }


class MethodOfLines:
    """The package's equations as an ODE system in NumPy, with an analytical sparse Jacobian."""

    def __init__(self) -> None:
        self.model = component("1 h").model
        batch = self.model.batch
        unknowns, rates = batch.problem.unknowns, batch.problem.rates
        self.names, self.start = batch.problem.names("concentration"), batch.state.layers.get().ravel()
        self.values = {
            ("forcing", name): batch.forcing.columns.get(name) for name in batch.forcing.columns.names
        }
        for kind, rows in (
            ("parameter", batch.constants.columns),
            ("profile", batch.constants.layers),
            ("carried", batch.state.columns),
        ):
            self.values |= {(kind, name): rows.get(name)[..., 0] for name in rows.names}
        made = [
            total(rate.coefficients.get(each.name, 0) * rate.value for rate in rates) / each.volume
            for each in unknowns
        ]
        slopes = {
            (row, column): derivative(made[row], concentration(name))
            for row in range(len(made))
            for column, name in enumerate(self.names)
        }
        self.made, self.slopes = made, {place: slope for place, slope in slopes.items() if slope is not ZERO}
        self.outside = [each.outside for each in unknowns]
        blocks, self.intake = [], []
        for each in unknowns:
            terms = substitute(
                [each.volume, each.mixing, each.flow, each.exchange, each.top_mixing, each.top_flow],
                {STEP: ZERO},
            )
            volume, mixing, flow, exchange, top_mixing, top_flow = (
                np.broadcast_to(term, LAYERS) for term in self.evaluate(terms)
            )
            first = np.arange(LAYERS) == 0
            loss = mixing + flow + exchange + np.append(top_mixing[0], mixing[:-1])
            blocks.append(
                sparse.diags(1 / volume)
                @ sparse.diags([(mixing + flow)[:-1], -loss, mixing[:-1]], [-1, 0, 1])
            )
            self.intake.append((exchange + first * (top_mixing + top_flow)) / volume)
        self.transport = sparse.block_diag(blocks, "csr")

    def evaluate(self, expressions: list, state: np.ndarray | None = None) -> list:
        if state is not None:
            self.values |= {
                ("concentration", name): row
                for name, row in zip(self.names, state.reshape(-1, LAYERS), strict=True)
            }
        return evaluate(expressions, lambda *name: self.values[name])

    def tendency(self, seconds: float, state: np.ndarray) -> np.ndarray:
        carbon = 20 / DAY * (1 + 0.5 * np.sin(2 * np.pi * seconds / YEAR))
        for element, ratio in (("carbon", 1), ("nitrogen", 0.151), ("phosphorus", 0.00943)):
            self.values["forcing", f"deposition.organic_{element}"] = ratio * carbon
        made, outside = self.evaluate(self.made, state), self.evaluate(self.outside)
        return self.transport @ state + np.concatenate(
            [a + b * c for a, b, c in zip(made, outside, self.intake, strict=True)]
        )

    def jacobian(self, _: float, state: np.ndarray) -> sparse.csr_matrix:
        slopes = [
            np.broadcast_to(slope, LAYERS) for slope in self.evaluate(list(self.slopes.values()), state)
        ]
        rows, columns = (
            np.add.outer(LAYERS * axis, np.arange(LAYERS)).ravel() for axis in np.array(list(self.slopes)).T
        )
        return self.transport + sparse.csr_matrix(
            (np.concatenate(slopes), (rows, columns)), self.transport.shape
        )

    def run(self, state: np.ndarray, start: float, end: float) -> np.ndarray:
        result = solve_ivp(self.tendency, (start, end), state, "BDF", jac=self.jacobian, rtol=1e-3, atol=1e-3)
        if not result.success:
            raise RuntimeError(result.message)
        return result.y[:, -1]


def scipy_bdf() -> dict[str, float]:
    system = MethodOfLines()

    def coupled_day() -> None:
        state = system.start
        for hour in range(24):
            state = system.run(state, hour * HOUR, (hour + 1) * HOUR)

    after_a_year, bmi = system.run(system.start, 0, YEAR).reshape(-1, LAYERS), component("1 h")
    bmi.update_until(YEAR)
    gap = abs(after_a_year - bmi.model.batch.state.layers.get()[..., 0]).max(axis=1) / after_a_year.max(
        axis=1
    )
    return {
        "step": cpu_seconds(coupled_day) / 24,
        "year": cpu_seconds(lambda: system.run(system.start, 0, YEAR)),
        "year, largest difference": float(gap.max()),
    }


def fesdia() -> dict[str, float]:
    """Empty where R or FESDIA is not installed."""
    if not shutil.which("Rscript"):
        return {}
    run = subprocess.run(["Rscript", Path(__file__).with_name("fesdia.R")], capture_output=True, text=True)
    lines = [line.split() for line in run.stdout.splitlines()] if run.returncode == 0 else []
    return {words[0]: float(words[1]) for words in lines if words and words[0] in ("step", "year", "steady")}
