"""Distances between the cells of two grids, on a plane or on the globe."""

from collections.abc import Callable
from typing import Any

import numpy as np

from bmi_sediment.io.frame import Places

_EARTH_RADIUS = 6.371e6  # m
_SAME_CELL = 0.1  # of the spacing; typed coordinates are rounded
_MARGIN = 4  # cells around the points, among which the nearest are looked for


def coordinates_at(places: Places, shape: tuple[int, ...], cells: np.ndarray) -> np.ndarray:
    """A row of x and y for each flat index."""
    index = np.unravel_index(cells, shape)
    return np.column_stack([np.broadcast_to(each, shape)[index] for each in (places.x, places.y)])


class Locator:
    """Finds points, which are rows of x and y, among the cells of a grid. Distances are in m."""

    def __init__(self, places: Places, shape: tuple[int, ...], points: np.ndarray, in_degrees: bool) -> None:
        self._places, self._shape, self._points, self._in_degrees = places, shape, points, in_degrees
        self._wanted = self._in_space(points)
        # What single precision loses.
        self._rounding = 2.5 if in_degrees else 2e-7 * float(np.abs(np.nan_to_num(points)).max())

    def are_at(self, cells: np.ndarray) -> bool:
        """Whether each point is its cell to within rounding, as far as both have coordinates."""
        return not (self._distances(cells) > self._rounding).any()

    def same_cells(self, preferred: np.ndarray | None = None) -> np.ndarray:
        """The cell at each point, or -1. Halos repeat places, so a `preferred` cell wins a tie."""
        cells, distances, spacing = self._nearest(self._around())
        tolerance = np.maximum(_SAME_CELL * spacing[:, 0], self._rounding)
        cells = np.where(distances <= tolerance, cells, -1)
        if preferred is None:
            return cells
        return np.where(self._distances(preferred) > tolerance, cells, preferred)

    def nearest_wet(
        self, is_wet: Callable[[np.ndarray], np.ndarray], anywhere: bool
    ) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The cells, their distances, and those in cell widths: 0 for a point in its cell, inf for none."""
        candidates = self._around(everywhere=anywhere)
        cells, distances, spacing = self._nearest(candidates)
        is_found = np.isfinite(distances)
        is_dry = np.zeros_like(is_found)
        if is_found.any():
            is_dry[is_found] = ~is_wet(cells[is_found])
        if is_dry.any():
            wet_cells, wet_distances, _ = self._nearest(candidates[is_wet(candidates)])
            cells, distances = np.where(is_dry, wet_cells, cells), np.where(is_dry, wet_distances, distances)
        widths = distances / np.maximum(spacing[:, 1], self._rounding or 1.0)
        return cells, distances, np.where(is_dry | (widths > 0.75), widths, 0.0)

    def least_distance(self) -> float:
        """From the only point to any cell; inf if it has no coordinates."""
        distances = self._distances(self._around(everywhere=True))
        return float(np.fmin.reduce(distances, initial=np.inf))

    def _distances(self, cells: np.ndarray) -> np.ndarray:
        return np.linalg.norm(self._cells_in_space(cells) - self._wanted, axis=1)

    def _cells_in_space(self, cells: np.ndarray) -> np.ndarray:
        return self._in_space(coordinates_at(self._places, self._shape, cells))

    def _in_space(self, points: np.ndarray) -> np.ndarray:
        if not self._in_degrees:
            return points
        east, north = np.radians(points.T)
        ring = np.cos(north)
        return _EARTH_RADIUS * np.column_stack([ring * np.cos(east), ring * np.sin(east), np.sin(north)])

    def _around(self, everywhere: bool = False) -> np.ndarray:
        """The cells worth searching. Axes spare a search of a whole global grid for one site."""
        is_near = np.ones((), bool)
        for column, values in enumerate((self._places.x, self._places.y)):
            is_near = is_near & np.isfinite(values)
            is_axis = len(self._shape) == 2 and values.size == max(values.shape) > 1
            if is_axis and not everywhere and np.isfinite(values).all():
                period = 360.0 if self._in_degrees and column == 0 else None
                is_near = is_near & _near_on_axis(values, self._points[:, column], period)
        return np.flatnonzero(np.broadcast_to(is_near, self._shape))

    def _nearest(self, candidates: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The nearest cells, their distances, and how far their nearest and fourth neighbours are."""
        count = len(self._wanted)
        cells, distances, spacing = np.zeros(count, int), np.full(count, np.inf), np.zeros((count, 2))
        is_placed = np.isfinite(self._wanted).all(axis=1)
        if candidates.size and is_placed.any():
            tree = _tree(self._cells_in_space(candidates))
            distances[is_placed], found = tree.query(self._wanted[is_placed])
            cells[is_placed] = candidates[found]
            ranks = [min(rank, candidates.size) for rank in (2, 5)]
            spacing[is_placed] = tree.query(tree.data[found], k=ranks)[0]
        return cells, distances, spacing


def _tree(points: np.ndarray) -> Any:
    from scipy.spatial import KDTree  # slow to import, and not needed where the grids agree

    return KDTree(points, balanced_tree=False, compact_nodes=False)


def _near_on_axis(axis: np.ndarray, wanted: np.ndarray, period: float | None) -> np.ndarray:
    steps, wanted = np.abs(np.diff(axis.ravel())), np.unique(wanted[np.isfinite(wanted)])
    if period:
        steps, axis, wanted = np.minimum(steps, abs(period - steps)), axis % period, wanted % period
        wanted = np.sort(np.concatenate([wanted - period, wanted, wanted + period]))
    reach = _MARGIN * steps.max()
    return np.searchsorted(wanted, axis - reach) < np.searchsorted(wanted, axis + reach, side="right")
