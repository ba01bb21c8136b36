"""Start every member of a forecast from one restart file."""

from contextlib import closing
from dataclasses import replace

import numpy as np

from bmi_sediment.analysis.ensemble import Model, build_layered
from bmi_sediment.errors import InputError, collected_warnings
from bmi_sediment.model.case import Case
from bmi_sediment.model.tunable import SET_PARAMETER


def first_time(model: Model) -> float:
    """When the config's run begins, in s. A restart file that a forecast cannot go on from is refused."""
    if (path := model.case.restart_file) is None:
        return 0.0
    if model.case.is_soil:
        raise InputError("initial: a forecast of a soil cannot start from a restart file")
    with collected_warnings():  # the members will give them
        restart = model.read(path)
    if model.config.time.from_zero:
        return 0.0
    if restart.arrays["inputs_held"].any() or any(name.startswith(SET_PARAMETER) for name in restart.arrays):
        raise InputError(
            f"initial: {path} has inputs or parameters that a host had set, but a forecast takes them "
            "from the config; give 'time: {from_zero: true}' to use only its state"
        )
    return restart.time


def restarted(case: Case, members: Case) -> Model:
    """The model of `members`, each with the amounts that its cell has in the restart file of `case`."""
    assert case.restart_file is not None and members.picked is not None
    with closing(build_layered(case)) as whole:
        restart = whole.read(case.restart_file)
        arrays = restart.shaped_like(whole.snapshot(), inputs := whole.identity()["inputs"])
        positions = np.searchsorted(whole.columns.active, members.picked)
    arrays = {name: array[..., positions] for name, array in arrays.items()}
    with closing(build_layered(case.members(members.picked, {}))) as stored:
        stored.take_parameters(replace(restart, arrays=arrays, inputs=inputs))
        stored.resume(arrays, None if case.config.time.from_zero else restart.time)
        model = build_layered(replace(members, site=stored.site))
        model.take_over(stored)  # type: ignore[arg-type]
    return model
