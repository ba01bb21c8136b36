"""Parameters that describe the site, and by default are the means of inputs that the config gives.

They are fixed when a bed is first built, and travel with its state: a cut in the load, or a flood of fresh
water, does not make its grains lighter or its pores wider.
"""

from collections.abc import Mapping
from contextlib import closing, suppress

import numpy as np

from bmi_sediment.errors import InputError, collected_warnings
from bmi_sediment.io.quantities import resolve
from bmi_sediment.io.quantities.forms import FACTOR, series_factor
from bmi_sediment.io.units import convert
from bmi_sediment.io.yaml_files import unknown_name
from bmi_sediment.model.case import Case
from bmi_sediment.model.tunable import TunableModel
from bmi_sediment.model.variables import FLUX, Variable
from bmi_sediment.network.laws import base_units
from bmi_sediment.network.network import Network
from bmi_sediment.sediment.inputs import PHYSICAL_INPUTS, deposit_substance
from bmi_sediment.series.fields import DAY, Field

Site = Mapping[str, np.ndarray]  # by parameter, in mmol, kg, m and s; NaN leaves the network's default

_YEAR = 365 * DAY  # s
_GLANCES = 101  # at a column that has no values while it is dry; a prime, so that no tide is in step
_STORED = "site_mean_of_"  # starts the names of a restart file's arrays
_NONE = -1.0  # stands for NaN there, which would mark the file as damaged


def from_inputs(network: Network, case: Case) -> Site:
    """The means over the first year, or over as much of it as a series covers."""
    site = {}
    for name, spec in network.spec.parameters.items():
        if spec.mean_of:
            with network.blame(f"parameter {name}"):
                variable = _input_for(network, spec.mean_of, spec.unit)
            site[name] = np.array([np.nan])
            if name not in case.config.parameters:
                # The reading of the inputs themselves reports what is wrong with them.
                with suppress(InputError), collected_warnings():
                    site[name] = np.maximum(_mean(case, spec.mean_of, variable), 0)
    return site


def as_arrays(site: Site, columns: int) -> dict[str, np.ndarray]:
    return {_STORED + name: np.nan_to_num(each, nan=_NONE) + np.zeros(columns) for name, each in site.items()}


def from_arrays(arrays: Mapping[str, np.ndarray]) -> Site:
    return {
        name.removeprefix(_STORED): np.where(each == _NONE, np.nan, each).reshape(-1)
        for name, each in arrays.items()
        if name.startswith(_STORED)
    }


def take_stored(model: TunableModel, arrays: Mapping[str, np.ndarray]) -> None:
    """The bed stays the one of a restart file, under whatever rain and water follow."""
    stored = from_arrays(arrays)
    if stored.keys() == model.site.keys() and not _are_same(stored, model.site):
        model.site = stored
        model.change_parameters(model.set_parameters)


def _are_same(one: Site, other: Site) -> bool:
    pairs = (np.broadcast_arrays(each, other[name]) for name, each in one.items())
    return all(np.array_equal(first, second, equal_nan=True) for first, second in pairs)


def _input_for(network: Network, key: str, unit: str) -> Variable:
    known = {"bottom_water.salinity": PHYSICAL_INPUTS[1].variable} | {
        f"deposition.{name}": Variable(name, name, FLUX, "", substance=deposit_substance(network, spec))
        for name, spec in network.spec.deposition.items()
    }
    if key not in known:
        raise unknown_name("input for mean_of", key, known)
    if base_units(unit)[1] != base_units(known[key].unit)[1]:
        raise InputError(f"the mean of {key} cannot be in {unit}")
    return known[key]


def _mean(case: Case, key: str, variable: Variable) -> np.ndarray:
    section, name = key.split(".")
    spec, mean = case.config.input_sections[section].get(name), np.array([np.nan])
    if spec is None and name == "salinity" and case.has_water:
        spec = case.water.weather.get(name)
    if spec is not None:
        field = resolve(
            spec, variable.unit, key, case.new_frame(), variable.substance, dry_where_missing=True
        )
        with closing(field):
            mean = _first_year(field)
        if factors := case.varied.get(f"{key}.{FACTOR}"):
            mean = mean * np.nan_to_num(factors.values / series_factor(spec, key), nan=1.0)
    if key in case.varied:
        own = convert(*case.varied[key], variable.unit, variable.substance)
        mean = np.where(np.isnan(own), mean, own)
    return np.where(np.isinf(mean), np.nan, mean)


def _first_year(field: Field) -> np.ndarray:
    end = min(_YEAR, field.end)
    mean = field.mean(0.0, end)
    if np.isnan(mean).any():
        glances = np.ma.masked_invalid([field.at(time) for time in np.linspace(0, end, _GLANCES + 1)])
        mean = np.where(np.isnan(mean), glances.mean(axis=0).filled(np.nan), mean)
    return mean
