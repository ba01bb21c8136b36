"""Tell the zeros that NEMO and FESOM write below the bed from those of anoxic or fresh water."""

from typing import Any

import numpy as np

from bmi_sediment.errors import InputError, warn
from bmi_sediment.io.frame import Frame
from bmi_sediment.io.netcdf.markers import Marked
from bmi_sediment.io.netcdf.water import (
    at_levels,
    deepest,
    has_fills_below_bed,
    is_length,
    is_nonzero,
    is_physical,
    physical_tracers,
    tracers_beside,
)
from bmi_sediment.io.netcdf.window import Window

MARKER_KEY = "'bottom: {file: FILE, variable: NAME}'"


def refuse_padding(
    variable: Any, window: Window, values: np.ndarray, levels: np.ndarray, proven: np.ndarray, frame: Frame
) -> np.ndarray:
    """Raise if the deepest `levels` of the first record's `values` may lie below the bed.

    Water is not 0 in everything and for ever. `proven` and the result are the levels known to be water.
    """
    is_zero = (levels >= 0) & (levels != proven) & ~is_nonzero(variable, at_levels(values, levels))
    has_more = is_nonzero(variable, values).any(axis=0)
    count = variable.shape[variable.dimensions.index(window.axes.time)] if window.axes.time else 1
    later = [(variable, record) for record in {count // 2, count - 1} - {0}]
    for witness, record in [*((other, 0) for other in tracers_beside(variable)), *later]:
        if not is_zero.any():
            break
        shown = window.read(witness, record)
        is_zero &= ~is_nonzero(witness, at_levels(shown, levels))
        has_more |= is_nonzero(witness, shown).any(axis=0)
    if (is_suspect := is_zero & has_more).any():
        is_everywhere = is_zero[levels >= 0].all()
        is_impossible = len(physical_tracers(variable)) > 1 or (is_physical(variable) and is_everywhere)
        if is_impossible or not has_fills_below_bed(variable, window.axes):
            position = int(is_suspect.argmax())
            where = "everywhere" if is_everywhere else f"in {frame.column_name(position)}"
            raise InputError(
                f"its deepest level is 0 {where}, as NEMO and FESOM write below the bed; give {MARKER_KEY} "
                "with the 3-D mask or the number of each cell's bottom level, or "
                f"'bottom: {levels[position] + 1}' if that level is water in every cell"
            )
    return np.where(is_zero, -1, levels)


def check_marked(variable: Any, window: Window, marked: Marked, frame: Frame, origin: str) -> None:
    """Level numbers are easily one off, and a mask may be that of another run."""
    physical = physical_tracers(variable)
    if marked.bottom_first is None or (is_length(variable) and not physical):
        return
    witnesses = physical or [variable]
    has_water = np.any([is_nonzero(each, window.read(each, 0)) for each in witnesses], axis=0)
    own = deepest(has_water, marked.bottom_first)
    is_wet = (marked.levels >= 0) & (own >= 0)
    too_deep = np.where(is_wet, marked.levels - own, 0) * (-1 if marked.bottom_first else 1)
    if physical and (too_deep > 0).any():
        names = " and ".join(f"'{each.name}'" for each in physical)
        fault = (
            f"the bed that is marked in {frame.column_name(int(too_deep.argmax()))} has 0 or no value for "
            f"{names}; 'bottom' must be of this run's grid, and count the layers from 1, not their faces"
        )
        if len(physical) > 1:
            raise InputError(fault)
        warn(f"{origin}: {fault}")  # a temperature alone may truly be 0
    elif not marked.is_mask and is_wet.any() and (too_deep[is_wet] == -1).all():
        warn(f"{origin}: every cell has one more level below the bed that is marked; 'bottom' counts from 1")
