"""Measurements as probes of a model, and the weighted RMS of a model's misfit to them."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, TypeAlias, Union

import numpy as np
import pandas as pd

from bmi_sediment.analysis.ensemble import Model
from bmi_sediment.analysis.observation_tables import observed_rows, open_observations
from bmi_sediment.errors import InputError, warn
from bmi_sediment.io.objects import observations_without_objects
from bmi_sediment.io.units import scale_and_offset
from bmi_sediment.model.output_names import find_output

if TYPE_CHECKING:
    import xarray as xr

__all__ = ["Observations", "Tables", "find_output", "positions_of", "read_observations"]

# A mapping has `file` or `data`, and a table's keys.
OneTable: TypeAlias = Union[str, os.PathLike, Mapping, pd.DataFrame, pd.Series, "xr.DataArray", "xr.Dataset"]
Tables: TypeAlias = OneTable | Sequence[OneTable]


@dataclass(frozen=True)
class Observations:
    """`table` has the columns of a probe, `observed`, and `sd` or NaN. Each variable has one unit."""

    table: pd.DataFrame
    scales: np.ndarray  # divide each row's misfit
    unit: str  # of the RMS

    @classmethod
    def weighted(cls, table: pd.DataFrame) -> "Observations":
        """Rows without an sd are scaled so that each variable counts the same, whatever its size."""
        table = table.reset_index(drop=True)
        if table["variable"].nunique() == 1 and table["sd"].isna().all():
            return cls(table, np.ones(len(table)), table["unit"][0])
        squares = (table["observed"] ** 2).groupby(table["variable"])
        scales = np.sqrt(squares.transform("sum") * squares.ngroups / len(table))
        scales = table["sd"].fillna(scales)
        if (scales == 0).any():
            name = table["variable"][scales == 0].iloc[0]
            raise InputError(f"every value of {name} is 0, so its misfit has no scale; give it an sd")
        return cls(table, scales.to_numpy(float), "1")

    def residuals(self, modelled: np.ndarray) -> np.ndarray:
        return (modelled - self.table["observed"].to_numpy(float)) / self.scales

    def rms(self, modelled: np.ndarray) -> np.ndarray:
        return np.sqrt(np.mean(self.residuals(modelled) ** 2, axis=-1))


def positions_of(model: Model, cells: np.ndarray) -> np.ndarray:
    """Where these cells of the grid are among the active columns."""
    if (strays := cells[~np.isin(cells, model.columns.active)]).size:
        raise InputError(f"column {strays[0]:g} is not one of the config's columns, which count from 0")
    return np.searchsorted(model.columns.active, cells)


def _without_held(rows: pd.DataFrame, model: Model) -> pd.DataFrame:
    """A held value agrees with its own samples whatever the parameters, which would flatter the fit."""
    for name in model.case.box.held if model.case.has_box else ():
        if (is_held := rows["variable"] == f"bottom_{name}").all():
            raise InputError(
                f"only {name} is observed, but box.held.{name} fixes it; remove that key to fit it"
            )
        if is_held.any():
            warn(f"left out the observations of {name}, since box.held.{name} fixes it")
        rows = rows[~is_held]
    return rows.copy()


def read_observations(tables: Tables, model: Model) -> Observations:
    tables = observations_without_objects(tables)
    listed = [tables] if isinstance(tables, str | os.PathLike | Mapping) else list(tables)
    if not listed:
        raise InputError("give a table of observations, as an argument or under calibration.observations")
    rows = pd.concat([observed_rows(*open_observations(each), model) for each in listed], ignore_index=True)
    rows = _without_held(rows, model)
    variables = model.variables_by_short_name()
    first_units = rows.groupby("variable")["unit"].first()
    for (name, unit), group in rows.groupby(["variable", "unit"]):
        variable, positions = variables[name], positions_of(model, group["column"].to_numpy())
        try:
            scale_and_offset(unit, variable.unit, variable.substance)
        except InputError as error:
            raise InputError(f"{group['place'].iloc[0]}: {name}: {error}") from None
        scale, offset = scale_and_offset(unit, first_units[name], variable.substance)
        scale = np.broadcast_to(scale, model.columns.active.size)[positions]
        rows.loc[group.index, "observed"] = group["observed"] * scale + offset
        rows.loc[group.index, "sd"] = group["sd"] * scale
    return Observations.weighted(
        rows.drop(columns=["place", "origin"]).assign(unit=rows["variable"].map(first_units))
    )
