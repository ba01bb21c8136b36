"""Any BMI class as the sediment, behind this package's variable names and units."""

from dataclasses import dataclass, replace
from importlib import import_module
from pathlib import Path
from typing import Annotated, Any

import numpy as np
from bmipy import Bmi
from pydantic import BeforeValidator, Field

from bmi_sediment.errors import InputError, SolverError
from bmi_sediment.io.paths import config_path
from bmi_sediment.io.units import convert, scale_and_offset
from bmi_sediment.io.yaml_files import load_yaml, unknown_name, validated
from bmi_sediment.model.case import Case
from bmi_sediment.model.variables import Input, Variable
from bmi_sediment.network.parameters import default_values
from bmi_sediment.network.schema import Strict
from bmi_sediment.sediment.equations import NETWORKS
from bmi_sediment.sediment.inputs import PHYSICAL_INPUTS, declared_inputs
from bmi_sediment.sediment.instant import instant_network
from bmi_sediment.sediment.outputs import upward_flux
from bmi_sediment.sediment.surface import SurfaceModel


class _Entry(Strict):
    variable: str
    unit: str | None = None  # unless given, what the class reports
    factor: float = 1.0  # our quantity is this times the class's


_Entries = dict[
    str, Annotated[_Entry, BeforeValidator(lambda x: {"variable": x} if isinstance(x, str) else x)]
]


class _Mapping(Strict):
    bottom_water: _Entries = {}
    deposition: _Entries = {}
    upward_flux: Annotated[_Entries, Field(min_length=1)]


class _Choice(Strict):
    path: Annotated[str, Field(alias="class", pattern=r"^\w+(\.\w+)+$")]
    config: str | None = None
    mapping: Any


@dataclass(frozen=True)
class _Link:
    """Our value is the class's, times the scale, plus the offset."""

    name: str
    dtype: str
    scale: float
    offset: float


class OutsideModel(SurfaceModel):
    """The class keeps its own state, so there are no budgets and no restart files. Fluxes start at 0."""

    def __init__(self, case: Case) -> None:
        super().__init__(case)
        config, choice = self.config, validated(_Choice, self.config.model, f"{case.origin}: model")
        self._path = choice.path
        if config.initial != "steady" or config.parameters or config.parameter_set:
            raise InputError(f"'initial' and 'parameters' do not reach {self._path}; use its own config")
        entries = choice.mapping
        if isinstance(entries, str):
            entries = load_yaml(config_path(entries, case.folder))
        mapping = validated(_Mapping, entries, f"{case.origin}: model.mapping")
        self._inner = _import_class(choice.path)()
        self._inner.initialize(
            None if choice.config is None else str(config_path(choice.config, case.folder))
        )
        self._origin = self._inner.get_current_time()
        time_unit = self._inner.get_time_units().split(" since ")[0]
        try:
            self._seconds = convert(1.0, time_unit, "s")  # in one unit of its time
        except InputError as error:
            raise InputError(f"model: the time unit of {self._path}: {error}") from None
        self._wire(mapping)

    def _wire(self, mapping: _Mapping) -> None:
        inputs: dict[str, Input] = {}
        fluxes: dict[str, Variable] = {}
        for network in (NETWORKS.load("full", self.case.folder), instant_network()):
            declared = declared_inputs(network, default_values(network, self.frame))
            inputs |= {each.key: each for each in declared if each.key not in inputs}
            mobile = [each for each in network.species.values() if each.crosses_surface]
            fluxes |= {f"upward_flux.{each.name}": upward_flux(each) for each in mobile}
        variables = {key: each.variable for key, each in inputs.items()} | fluxes
        links = {
            f"{section}.{name}": self._link(section, name, entry, variables)
            for section, entries in mapping
            for name, entry in entries.items()
        }
        kept = links.keys() | {each.key for each in PHYSICAL_INPUTS}
        self._declare_inputs(
            [
                replace(each, follows=None) if each.follows and each.follows[0] not in kept else each
                for key, each in inputs.items()
                if key in kept
            ]
        )
        self._given = {self._rows[key]: link for key, link in links.items() if key in inputs}
        self._read = [link for key, link in links.items() if key in fluxes]
        self._declare_fluxes(fluxes[key] for key in links if key in fluxes)

    def _link(self, section: str, name: str, entry: _Entry, variables: dict[str, Variable]) -> _Link:
        inner, is_output = self._inner, section == "upward_flux"
        try:
            if (ours := variables.get(f"{section}.{name}")) is None:
                known = [key.split(".")[1] for key in variables if key.startswith(f"{section}.")]
                raise unknown_name("key", name, known)
            offered = inner.get_output_var_names() if is_output else inner.get_input_var_names()
            if entry.variable not in offered:
                raise unknown_name(
                    f"{'output' if is_output else 'input'} of {self._path}", entry.variable, offered
                )
            size = inner.get_var_nbytes(entry.variable) // inner.get_var_itemsize(entry.variable)
            if size != self.columns.size:
                raise InputError(f"{entry.variable} has {size} values, but 'columns' has {self.columns.size}")
            if not entry.factor:
                raise InputError("the factor must not be 0")
            unit = entry.unit or inner.get_var_units(entry.variable)
            scale, offset = scale_and_offset(unit, ours.unit, ours.substance)
        except InputError as error:
            raise InputError(f"model.mapping.{section}.{name}: {error}") from None
        return _Link(entry.variable, inner.get_var_type(entry.variable), float(scale) * entry.factor, offset)

    def start(self) -> None:
        """The class took its state when it was initialized."""

    def _take_step(self, inputs: np.ndarray, start: float, end: float) -> None:
        inner, columns, dry = self._inner, self.columns, self.inputs.dry(inputs)
        for row, link in self._given.items():
            is_rain = self.inputs.declared[row].key.startswith("deposition.")
            ours = np.where(dry, 0.0, np.maximum(inputs[row], 0.0) if is_rain else inputs[row])
            theirs = np.zeros(columns.size, link.dtype)
            columns.spread((ours - link.offset) / link.scale, theirs)
            inner.set_value(link.name, theirs)
        target = self._origin + end / self._seconds
        inner.update_until(target)
        if abs(inner.get_current_time() - target) * self._seconds > 1e-6 * self.step:
            reached = (inner.get_current_time() - self._origin) * self._seconds
            raise SolverError(
                f"{self._path} was asked to go to {end:g} s, but is at {reached:g} s; make time.step a "
                "multiple of its own step"
            )
        for row, link in enumerate(self._read):
            theirs = np.empty(columns.size, link.dtype)
            inner.get_value(link.name, theirs)
            flux = np.where(dry, 0.0, theirs[columns.active].astype(float) * link.scale)
            if not np.isfinite(flux).all():
                position = int(np.isfinite(flux).argmin())
                place = self.frame.column_name(position)
                raise SolverError(
                    f"{self._path} gives {flux[position]} for {link.name} in {place} at {end:g} s"
                )
            self._sums[row] += flux * (end - start)

    def save(self, path: Path) -> None:
        raise InputError(f"BMI has no way to save the state of {self._path}, so it has no restart file")

    def close(self) -> None:
        super().close()
        self._inner.finalize()


def _import_class(path: str) -> Any:
    module, _, name = path.rpartition(".")
    try:
        found = getattr(import_module(module), name)
    except (ImportError, AttributeError) as error:
        raise InputError(f"model.class: cannot import {path} ({error}); is its package installed?") from None
    if not (isinstance(found, type) and issubclass(found, Bmi)):
        raise InputError(f"model.class: {path} is not a subclass of bmipy.Bmi")
    return found
