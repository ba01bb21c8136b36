"""Some columns of a grid over some steps, as a pure function."""

from contextlib import closing
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from bmi_sediment.bmi.components import build_model
from bmi_sediment.io.netcdf.output import Record
from bmi_sediment.io.netcdf.restart import Restart
from bmi_sediment.model.base import Model
from bmi_sediment.model.case import Case
from bmi_sediment.running.plan import Plan
from bmi_sediment.running.recorder import Balance, Recorder
from bmi_sediment.running.simulation import MAIN, Simulation
from bmi_sediment.sediment import site

Arrays = dict[str, np.ndarray]


@dataclass(frozen=True)
class State:
    """Every array that has columns has them along its last axis."""

    time: float = 0.0  # s
    model: Arrays | None = None  # None: as the config starts it
    recorder: Arrays | None = None  # None: the run begins
    file: Path | None = None  # the restart file that the model's arrays come straight from
    inputs: tuple[str, ...] = ()  # the keys of the rows of that file's inputs


@dataclass(frozen=True)
class Span:
    """What some steps gave."""

    state: State
    records: list[Record]
    balances: dict[str, Balance]


def run_slice(case: Case, plan: Plan, state: State, steps: int) -> Span:
    if state.model is not None and state.file is None:  # spares each span the reading of a year's inputs
        case = replace(case, site=site.from_arrays(state.model))
    with closing(Simulation({MAIN: build_model(case)})) as simulation:
        return _advanced(simulation, plan, state, steps)


def _advanced(simulation: Simulation, plan: Plan, state: State, steps: int) -> Span:
    model = simulation.model
    if state.model is None:
        model.start()
    else:
        # Copies, because a task that is repeated must find its arguments as they were.
        arrays = {name: array.copy() for name, array in turned(state.model).items()}
        inputs = model.identity()["inputs"]
        restart = Restart(state.file or Path(), state.time, arrays, list(state.inputs) or inputs)
        if state.file:  # only a model that computes knows what the arrays must look like
            arrays = restart.shaped_like(model.snapshot(), inputs)
        model.take_parameters(restart)
        from_zero = state.recorder is None and model.config.time.from_zero
        model.resume(arrays, None if from_zero else state.time)
    recorder, records = Recorder(simulation, plan.names, plan.interval, plan.steps), []
    if state.recorder is None:
        records.append(recorder.first_record())
    else:
        recorder.restore(state.recorder)
    for _ in range(steps):
        records += recorder.advance(1)
    return Span(State(model.time, model_arrays(model), recorder.stored()), records, recorder.balances())


def model_arrays(model: Model) -> Arrays:
    """What its restart file would hold, with the columns last."""
    return turned(model.snapshot())


def turned(arrays: Arrays) -> Arrays:
    """From a restart file's order of axes to columns last, or back. Only a soil's flow has them first."""
    return {name: array.T if name.startswith("flow_") else array for name, array in arrays.items()}
