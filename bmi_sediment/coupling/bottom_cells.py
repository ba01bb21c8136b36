"""Find the cells above the bed in a host's own arrays."""

import numpy as np
from numpy.typing import ArrayLike

from bmi_sediment.errors import InputError
from bmi_sediment.io.frame import name_column
from bmi_sediment.model.columns import Columns
from bmi_sediment.model.variables import LARGEST, Input

Index = tuple[np.ndarray, ...]


class BottomCells:
    """A host's tracers have the shape of the columns, and perhaps a vertical axis. Land is never touched."""

    def __init__(self, columns: Columns, axis: int | None, bottom: ArrayLike | None) -> None:
        self._columns = columns
        self._places: Index = np.unravel_index(columns.active, columns.shape)
        self._axis: int | None = None
        self._fewest_levels = 0
        self._in_tracers = self._places
        if (axis is None) != (bottom is None):
            raise InputError(
                "give both `axis`, the vertical axis of the tracers, and `bottom`, the index along it of the "
                "cell above the bed; or neither, if the tracers hold only those cells"
            )
        if axis is not None:
            rank = len(columns.shape) + 1
            if not isinstance(axis, int | np.integer) or not -rank <= axis < rank:
                raise InputError(
                    f"axis: the config's columns have the shape {columns.shape}, so the tracers have {rank} "
                    f"axes, and no axis {axis!r:.60}"
                )
            self._axis, levels = int(axis) % rank, self._levels(bottom)
            self._fewest_levels = int(max(levels.max() + 1, -levels.min()))
            self._in_tracers = (*self._places[: self._axis], levels, *self._places[self._axis :])

    def _levels(self, bottom: ArrayLike | None) -> np.ndarray:
        levels, shape = np.asarray(bottom), self._columns.shape
        if levels.dtype.kind not in "iu":
            raise InputError(f"bottom: indices must be integers, not {levels.dtype}")
        if levels.shape not in ((), shape):
            raise InputError(f"bottom: give one index or the columns' shape {shape}, not {levels.shape}")
        return np.broadcast_to(levels, shape)[self._places].astype(np.intp)

    def common_shape(self, tracers: dict[str, np.ndarray]) -> tuple[int, ...]:
        """The shape of tracers that can be changed in place with no loss. Any others are an error."""
        first, shape = next((name, np.shape(array)) for name, array in tracers.items())
        for name, array in tracers.items():
            _require_writable(name, array)
            if array.shape != shape:
                raise InputError(f"tracers: {name} has the shape {array.shape}, but {first} has {shape}")
        horizontal, axis, expected = list(shape), self._axis, [*map(str, self._columns.shape)]
        if axis is not None:
            expected.insert(axis, "levels")
            del horizontal[axis : axis + 1]
        if self._is_profile(shape):
            axis = 0
        elif len(shape) != len(expected) or tuple(horizontal) != self._columns.shape:
            raise InputError(
                f"tracers: {first} has the shape {shape}, but `axis` and the config's `columns` ask for "
                f"({', '.join(expected)})"
            )
        if axis is not None and shape[axis] < self._fewest_levels:
            raise InputError(
                f"bottom: the indices need {self._fewest_levels} levels, but the tracers have {shape[axis]}; "
                "they count from 0"
            )
        return shape

    def _is_profile(self, shape: tuple[int, ...]) -> bool:
        """The tracers of a lone column need no horizontal axis."""
        return len(shape) == 1 and self._axis is not None and self._columns.size == 1

    def _index(self, shape: tuple[int, ...]) -> Index:
        return (self._in_tracers[self._axis or 0],) if self._is_profile(shape) else self._in_tracers

    def read(
        self,
        name: str,
        given: ArrayLike,
        shape: tuple[int, ...],
        wet: np.ndarray | None = None,
        destination: Input | None = None,
    ) -> np.ndarray:
        """A value for each water column, from a number, a map, or an array of the tracers' `shape`.

        Columns that are not `wet` get 0, whatever they hold. The rest must be valid for their `destination`.
        """
        array = np.asanyarray(given)
        if array.dtype.kind not in "fiu":
            raise InputError(f"{name} must be given numbers, not {given!r:.60}")
        if array.shape == shape:
            values = array[self._index(shape)]
        elif array.shape == self._columns.shape:
            values = array[self._places]
        elif array.shape == ():
            values = np.full(self._columns.active.size, array)
        else:
            raise InputError(
                f"{name} has the shape {array.shape}; give a number, the columns' shape "
                f"{self._columns.shape} or the tracers' shape {shape}"
            )
        values = np.ma.filled(values.astype(np.float64, copy=False), np.nan)
        if wet is not None:
            values = np.where(wet, values, 0.0)
        if not abs(values).max() < LARGEST:
            position = int((abs(values) < LARGEST).argmin())
            raise InputError(
                f"{name} is {values[position]:g} above the bed in {self._place(position)}, which is no "
                "value; check `bottom` and the mask under the config's `columns`"
            )
        if destination is not None:
            lowest, highest = destination.valid
            if values.min() < lowest or values.max() > highest:
                position = int(((values < lowest) | (values > highest)).argmax())
                raise InputError(
                    f"{name} is {values[position]:g} in {self._place(position)}, which is outside "
                    f"{lowest:g} to {highest:g} {destination.variable.unit}"
                )
        return values

    def _place(self, position: int) -> str:
        return name_column(self._columns.shape, self._columns.active[position])

    def write(self, tracers: list[np.ndarray], rows: np.ndarray, wet: np.ndarray) -> None:
        """Give each tracer its row of values, in the wet columns."""
        if not tracers:
            return
        index = self._index(tracers[0].shape)
        if not wet.all():
            index, rows = tuple(each[wet] for each in index), rows[:, wet]
        for tracer, row in zip(tracers, rows, strict=True):
            tracer[index] = row

    def as_map(self, values: np.ndarray) -> np.ndarray:
        """Values for the water columns in the shape of all columns, with 0 on land."""
        whole = np.zeros(self._columns.shape)
        self._columns.spread(values, whole.reshape(-1))
        return whole


def _require_writable(name: str, array: object) -> None:
    if not isinstance(array, np.ndarray):
        raise InputError(
            f"tracers: {name} must be a NumPy array, to be changed in place, not {type(array).__name__}"
        )
    if array.dtype.kind != "f":
        raise InputError(f"tracers: {name} holds {array.dtype}, which cannot take a flux; use float64")
    if array.dtype.itemsize < 8:
        raise InputError(
            f"tracers: {name} holds {array.dtype}, in which small fluxes round away and mass is lost; keep "
            "the tracers in float64"
        )
    if not array.flags.writeable:
        raise InputError(f"tracers: {name} is read-only, but must be changed in place")
