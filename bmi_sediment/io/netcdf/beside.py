"""The quality flags and the coordinates that a variable names, where they bear on its values."""

import re
from typing import Any

import numpy as np

from bmi_sediment.io.netcdf.coordinates import spanned
from bmi_sediment.io.netcdf.library import attribute, filled, holds_numbers

_SAME_LEVEL = 0.25  # of the depth


def bad_flags(variable: Any) -> list[tuple[Any, list[float]]]:
    """Its flag variables, each with those of its values that CF's attributes call bad."""
    found = []
    for other in _named(variable, "ancillary_variables"):
        codes = re.findall(r"-?\d+", attribute(other, "flag_values"))
        pairs = zip(codes, attribute(other, "flag_meanings").lower().split(), strict=False)
        if bad := [float(code) for code, meaning in pairs if re.match("bad|fail", meaning)]:
            found.append((other, bad))
    return found


def unused_descriptions(variable: Any) -> list[str]:
    """For a series at one place: a depth that changes with time, and flags that say nothing of themselves."""
    notes = []
    for other in _named(variable, "coordinates", "ancillary_variables"):
        values, name = np.unique(filled(other[...])), other.name.lower()
        values = values[~np.isnan(values)]
        is_flag = re.search("qc|flag|qual", name) and not attribute(other, "flag_meanings")
        is_depth = re.search("depth|pres", name) and len(spanned(other)) == 1
        if values.size > 1 and (is_flag or (is_depth and np.ptp(values) > _SAME_LEVEL * abs(values).max())):
            notes.append(
                f"'{other.name}' goes from {values[0]:g} to {values[-1]:g} unused; mask what is wrong"
            )
    return notes


def _named(variable: Any, *attributes: str) -> list[Any]:
    variables = variable.group().variables
    named = [variables.get(name) for each in attributes for name in attribute(variable, each).split()]
    return [
        each
        for each in named
        if each is not None and each.dimensions == variable.dimensions and holds_numbers(each)
    ]
