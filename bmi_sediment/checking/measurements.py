"""The tables of observations and cores that a config names, variable by variable."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from bmi_sediment.checking.entries import DEFAULT, Curve, Entry, conversion, coverage, extent, per_day
from bmi_sediment.io.units import scale_and_offset
from bmi_sediment.model.base import Model
from bmi_sediment.model.output_names import find_output
from bmi_sediment.model.variables import Variable


def measured_entries(section: str, rows: pd.DataFrame, model: Model) -> Iterator[Entry]:
    """`rows` are those of `measured_rows`, with their `depth` and any `time`."""
    for (origin, name, unit), own in rows.groupby(["origin", "variable", "unit"], sort=False):
        variable, depths, values = (
            find_output(model, name),
            own["depth"].to_numpy(float),
            own["observed"].to_numpy(float),
        )
        times = own["time"].to_numpy(float) if "time" in own else np.zeros(len(own))
        scale, offset = scale_and_offset(unit, variable.unit, variable.substance)
        shown, size = per_day(variable.unit)
        converted, span = (np.multiply.outer(values, scale) + offset) * size, extent(values, unit)
        if extent(converted, unit) != span:
            span += f", which is {extent(converted, shown)}"
        lines = own["place"].str.rpartition(" ")[2].astype(int)
        facts = {
            "file": origin,
            "rows": f"{len(own):,}, in lines {lines.min()} to {lines.max()}",
            "depth": _depths(variable, depths),
            "unit": conversion(unit, scale, offset, variable.unit),
            **(
                coverage(np.unique(times), None, model.frame)
                if times.any()
                else {"span": "the start of the run"}
            ),
            "range": span,
        }
        if "time" in own:
            facts["sd"] = (
                extent(own["sd"], unit)
                if own["sd"].notna().any()
                else f"none, so its size is its weight {DEFAULT}"
            )
        is_profile = variable.by_layer and np.unique(depths).size >= np.unique(times).size
        curve = Curve(
            depths if is_profile else times, np.repeat(values[:, None], 3, axis=1), unit, is_profile
        )
        yield Entry(f"{section}: {name}", "", facts, curve)


def _depths(variable: Variable, depths: np.ndarray) -> str:
    if variable.in_lake:
        return f"{extent(depths, 'm')} in the water"
    return f"{extent(100 * depths, 'cm')} in the bed" if variable.by_layer else f"none; {variable.meaning}"
