"""Describe a simulation's variables and grid as an output file needs them."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from bmi_sediment.io.netcdf.library import ABSENCE_NOTE
from bmi_sediment.io.netcdf.output import Layout, Stored
from bmi_sediment.io.units import udunits
from bmi_sediment.model.tunable import TunableModel
from bmi_sediment.network.parameters import in_own_unit, leaders
from bmi_sediment.running.simulation import WATER, Probe, Simulation


def file_layout(simulation: Simulation, names: Sequence[str]) -> Layout:
    model, columns = simulation.model, simulation.model.columns
    variables = [_stored(name, simulation.probes[name]) for name in names]
    verticals = {
        probe.vertical: (
            probe.model.faces_of(probe.variable),
            _depth_names(is_water=probe.vertical.startswith(WATER), is_soil=model.case.is_soil),
        )
        for name, probe in simulation.probes.items()
        if probe.vertical and name in names
    }
    return Layout(
        variables,
        dict(sorted(verticals.items())),
        columns.shape,
        columns.active,
        columns.x,
        columns.y,
        columns.unit == "degrees",
        model.date_unit,
        model.config.time.calendar.lower(),
        {"title": Path(model.case.origin).stem, "config": model.case.source.as_yaml(compact=True)},
        _parameters_of_laws(model) if isinstance(model, TunableModel) else (),
    )


def _depth_names(is_water: bool, is_soil: bool) -> dict[str, str]:
    surface = "the water's surface" if is_water else "the top of the column"
    standard_name = "depth" if is_water or is_soil else "depth_below_sea_floor"
    return {"standard_name": standard_name, "long_name": f"depth below {surface}"}


def _parameters_of_laws(model: TunableModel) -> list[tuple[Stored, np.ndarray]]:
    """The values used of the parameters that have a law or enter one. The config does not show them."""
    network = model.network
    involved = {each for name in network.parameter_laws for each in (name, *leaders(network, name))}
    return [
        (
            Stored(
                f"parameter_{name}", {"long_name": spec.meaning or name, "units": udunits(spec.unit)}, None
            ),
            in_own_unit(network, name, model.parameters),
        )
        for name, spec in network.spec.parameters.items()
        if name in involved
    ]


def _stored(name: str, probe: Probe) -> Stored:
    variable = probe.variable
    attributes = {
        "long_name": variable.meaning,
        "units": variable.unit,
        "bmi_name": variable.name,
        "cell_methods": "time: mean" if variable.is_mean else "time: point",
    }
    if variable.standard_name:
        attributes["standard_name"] = variable.standard_name
    if probe.may_be_absent:
        attributes["comment"] = ABSENCE_NOTE
    if variable.unit in ("degC", "K"):
        attributes["units_metadata"] = "temperature: on_scale"
    return Stored(name, attributes, probe.vertical)
