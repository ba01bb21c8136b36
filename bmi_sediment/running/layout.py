"""Describe a simulation's variables and grid as an output file needs them."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
import yaml

from bmi_sediment.io.netcdf.output import Layout, Stored
from bmi_sediment.io.yaml_files import plain
from bmi_sediment.model.config import Source
from bmi_sediment.running.simulation import Probe, Simulation


def file_layout(simulation: Simulation, names: Sequence[str], source: Source) -> Layout:
    model, columns = simulation.model, simulation.model.columns
    variables = [_stored(name, simulation.probes[name]) for name in names]
    verticals: dict[str, tuple[np.ndarray, str]] = {
        f"{part}depth": (each.layer_faces, "the water's surface" if part else "the top of the column")
        for part, each in simulation.parts.items()
        if any(variable.vertical == f"{part}depth" for variable in variables)
    }
    config = yaml.safe_dump(plain(source.data), sort_keys=False, default_flow_style=None, allow_unicode=True)
    return Layout(
        variables,
        verticals,
        columns.shape,
        columns.active,
        columns.x,
        columns.y,
        columns.unit == "degrees",
        model.date_unit,
        model.config.time.calendar.lower(),
        {"title": Path(source.origin).stem, "config": config},
    )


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
    if variable.unit in ("degC", "K"):
        attributes["units_metadata"] = "temperature: on_scale"
    return Stored(name, attributes, f"{probe.part}depth" if variable.by_layer else None)
