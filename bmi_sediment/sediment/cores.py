"""Measured profiles as the state that a bed starts from.

A measurement is often a sum, such as organic carbon or mobile P. Its parts keep their proportions.
"""

from collections.abc import Collection, Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd

from bmi_sediment.errors import InputError, doubt, warn
from bmi_sediment.io.paths import source_key
from bmi_sediment.io.quantities.reader import check_keys
from bmi_sediment.io.tables import TABLE_KEYS, Table, open_table
from bmi_sediment.io.tables.depths import depths_in_the_bed
from bmi_sediment.io.units import scale_and_offset
from bmi_sediment.model.measured_values import measured_rows, named_cells, refuse_faulty, without_rows_above
from bmi_sediment.model.output_names import find_output
from bmi_sediment.model.reactive import ReactiveModel
from bmi_sediment.model.variables import Variable
from bmi_sediment.network.chemistry import ALKALINITY
from bmi_sediment.solver.expression import ONE, Expr, derivative, symbols_in

_KEY = "initial.profiles"
_EVERY_COLUMN = -1
_SLACK = 0.01  # a sum may fall short of its given parts by this share, as rounded figures do


class Cores:
    """One table or a list of them, which are read as observations are."""

    def __init__(self, model: ReactiveModel, tables: Any) -> None:
        self._model = model
        listed = tables if isinstance(tables, list | tuple) else [tables]
        if not tables:
            raise InputError(f"{_KEY}: give a table, such as core.csv")
        self.rows = rows = pd.concat(map(self._read, listed), ignore_index=True)
        self.variables: set[str] = set(rows["variable"])
        self._targets = {name: self._by_layer(name, own) for name, own in rows.groupby("variable")}

    def lay(self, kept: Collection[str]) -> None:
        """Species that are `kept` do not change. The smallest sums come first, and then stay as they are."""
        model, layers = self._model, self._model.batch.state.layers
        fixed = {name: np.array(name in kept) for name in model.problem.names("concentration")}
        for variable in sorted(self._targets, key=lambda name: len(self._parts(name))):
            target = self._targets[variable]
            weights = {name: model.layers_of(each)() for name, each in self._parts(variable).items()}
            amounts = {name: each * layers.get(name) for name, each in weights.items()}
            due = target - sum(np.where(fixed[name], each, 0) for name, each in amounts.items())
            free = sum(np.where(fixed[name], 0, each) for name, each in amounts.items())
            is_open = ~np.isnan(target)
            is_missed = is_open & (abs(due) > _SLACK * abs(target))
            for name, weight in weights.items():
                can_change = is_open & ~fixed[name]
                # Where the bed has none of any part, the first takes it all.
                share = np.divide(amounts[name], free, out=np.ones_like(target), where=free != 0)
                floor = -np.inf if name == ALKALINITY else 0
                layers.set(
                    np.where(can_change, np.maximum(due * share / weight, floor), layers.get(name)), name
                )
                is_missed &= ~(can_change & (due >= floor))
                due, fixed[name] = np.where(can_change & (free == 0), 0, due), fixed[name] | is_open
            if is_missed.any():
                depth = model.layer_depths[is_missed.any(axis=1).argmax()]
                doubt(
                    f"{_KEY}: {variable} disagrees at {100 * depth:.2g} cm with those of its parts that are "
                    "also given, so the parts are used"
                )

    def _parts(self, variable: str) -> dict[str, Expr]:
        """The weight of each species in an output. There are none unless it is a sum of species."""
        network = self._model.network
        if variable in network.species:
            return {variable: ONE}
        if variable in network.spec.deposition:
            return dict.fromkeys(network.spec.deposition[variable].into, ONE)
        if variable not in network.spec.profiles:
            return {}
        value = network.profile(variable)
        weights = {
            each.value[1]: derivative(value, each)
            for each in symbols_in([value])
            if each.value[0] == "concentration"
        }
        is_sum = all(each.value[0] == "parameter" for each in symbols_in(weights.values()))
        return {name: weights[name] for name in network.species if name in weights} if is_sum else {}

    def _find(self, name: str) -> Variable:
        variable = find_output(self._model, name)
        if not (variable.by_layer and self._parts(variable.short)):
            raise InputError(f"'{name}' is no species and no sum of species, so a bed cannot start from it")
        return variable

    def _read(self, source: Any) -> pd.DataFrame:
        spec: Mapping = source if isinstance(source, Mapping) else {"file": source}
        check_keys(spec, _KEY, (source_key(spec),), TABLE_KEYS)
        table = open_table(spec, _KEY, self._model.case.folder)
        depths, used = depths_in_the_bed(table)
        if not used:
            raise InputError(f"{table.header_place}: profiles need a column such as 'depth (cm)'")
        used += [table.find(name) for name in ("column", *map(str, spec.get("where") or ())) if name in table]
        places = pd.DataFrame({"depth": depths, "column": self._cells(table)})
        places["place"] = [table.place(row) for row in range(len(table))]
        rows = measured_rows(table, [each for each in table.contents if each not in used], self._find, places)
        refuse_faulty(
            rows,
            (rows["unit"] == "", "has no unit; add one to its heading, or a column 'unit'"),
            (rows["depth"].isna(), "has no depth"),
            ((rows["observed"] < 0) & (rows["variable"] != ALKALINITY), "is negative"),
        )
        return without_rows_above(rows, table.origin, "has no value in the bed")

    def _cells(self, table: Table) -> np.ndarray:
        if "column" not in table:
            return np.full(len(table), _EVERY_COLUMN)
        return named_cells(table, np.arange(np.prod(self._model.frame.shape)))

    def _by_layer(self, name: str, rows: pd.DataFrame) -> np.ndarray:
        """In the output's unit, by layer and column. NaN marks a column that has no core."""
        faces, cells = self._model.layer_faces, self._model.frame.active
        target = np.full((faces.size - 1, cells.size), np.nan)
        for cell, core in rows.groupby("column"):  # a column's own core comes after that of all
            is_here = (cells == cell) | (cell == _EVERY_COLUMN)
            samples = pd.DataFrame(np.vstack(list(self._converted(name, core))))
            samples = samples.groupby(
                np.concatenate([each for _, each in core.groupby("unit")["depth"]])
            ).mean()
            depths = samples.index.to_numpy()
            if 2 * depths[-1] < faces[-1]:
                warn(
                    f"{_KEY}: {name} ends at {100 * depths[-1]:g} cm, so its last value is held down to "
                    f"{100 * faces[-1]:g} cm"
                )
            target = np.where(is_here, _layer_weights(depths, faces) @ samples.to_numpy(), target)
        return target

    def _converted(self, name: str, core: pd.DataFrame) -> Iterator[np.ndarray]:
        """By sample and column, since the grains' density may differ between columns."""
        variable = find_output(self._model, name)
        for unit, rows in core.groupby("unit"):
            try:
                scale, offset = scale_and_offset(str(unit), variable.unit, variable.substance)
            except InputError as error:
                raise InputError(f"{rows['place'].iloc[0]}: {name}: {error}") from None
            yield np.outer(rows["observed"], np.broadcast_to(scale, self._model.frame.active.size)) + offset


def _layer_weights(depths: np.ndarray, faces: np.ndarray) -> np.ndarray:
    """By layer and sample. A layer gets the mean of the line through the samples, so no stock is lost."""
    knots = np.union1d(faces, depths[depths < faces[-1]])
    lines = np.column_stack([np.interp(knots, depths, each) for each in np.eye(depths.size)])
    areas = np.diff(knots)[:, None] * (lines[1:] + lines[:-1]) / 2
    return np.add.reduceat(areas, np.searchsorted(knots, faces[:-1])) / np.diff(faces)[:, None]
