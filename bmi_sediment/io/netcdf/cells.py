"""Decide which cell of a file each column of the run reads."""

import re
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from bmi_sediment.errors import InputError, warn
from bmi_sediment.io.frame import FilesSeen, Geography, Places, name_column
from bmi_sediment.io.netcdf.distances import Locator, coordinates_at

_ALONG_X = re.compile(r"n?x|i|(x|xi)_\w+|lon\w*", re.IGNORECASE)
_ALONG_Y = re.compile(r"n?y|j|(y|eta)_\w+|lat\w*", re.IGNORECASE)
_FARTHEST_SITE = 2.0  # cell widths from a wet cell
_FARTHEST_STATION = 30e3  # m; a cell of a global ocean model

IsWet = Callable[[np.ndarray], np.ndarray]


@dataclass(frozen=True)
class Matching:
    """Some cells of a grid, to be found in a file. Cells are flat indices."""

    grid: Geography
    cells: np.ndarray
    file: Geography

    def chosen(self, choice: object, is_wet: IsWet, seen: FilesSeen, origin: str) -> np.ndarray:
        """The file's cells, given the config's `cell`. Warnings begin with `origin`."""
        if not self.file.shape:
            return np.zeros(1, int)
        if choice == "same":
            return self._required_by_index()
        if choice not in (None, "nearest"):
            return np.full(self.cells.size, self._flat_index(choice))
        is_comparable = bool(self._locators(same_kind=True))
        if choice == "nearest" and not is_comparable:
            raise InputError(f"'cell: nearest' needs coordinates, but {self._why_not_comparable()}")
        if choice == "nearest" or (is_comparable and self._are_sites()):
            return self._nearest_wet(is_wet, choice == "nearest", origin)
        if (cells := self.by_place()) is not None:
            return cells
        if is_comparable:
            raise InputError(
                f"{self._misplaced()}; give 'cell: nearest' to take the nearest wet cells"
                + (", or 'cell: same' to ignore the coordinates" if self.by_index() is not None else "")
            )
        cells = self._required_by_index()
        if self.grid.places and self.file.places:
            warn(
                f"{origin}: its cells are taken in the grid's order unchecked, because "
                f"{self._why_not_comparable()}; 'cell: same' accepts that"
            )
        elif self.file.places:
            self._require_agreement(seen, cells)
        return cells

    def exact(self) -> np.ndarray | None:
        """The same cells, by their coordinates if those can be compared, and else by their indices."""
        cells = self.by_place()
        return cells if cells is not None or self._locators(same_kind=True) else self.by_index()

    def by_index(self) -> np.ndarray | None:
        """The cells in the same rows and columns, or None if the shapes differ."""
        shape, file_shape = (tuple(n for n in each.shape if n != 1) for each in (self.grid, self.file))
        if len(shape) == 2 and _are_swapped(self.grid.dimensions, self.file.dimensions):
            rows, columns = np.divmod(self.cells, shape[1])
            return columns * shape[0] + rows if file_shape == shape[::-1] else None
        return self.cells if file_shape == shape else None

    def by_place(self) -> np.ndarray | None:
        """The cells with the same coordinates, or None if some have none."""
        same = self.by_index()
        # Numbers that agree settle it, even if one side does not say that they are degrees.
        locators = self._locators(same_kind=True) + self._locators(same_kind=False)
        if same is not None and any(each.are_at(same) for each in locators):
            return same
        return next((cells for each in locators if (cells := each.same_cells(same)).min() >= 0), None)

    def _locators(self, same_kind: bool) -> list[Locator]:
        return [
            Locator(
                theirs,
                self.file.shape,
                coordinates_at(ours, self.grid.shape, self.cells),
                ours.in_degrees and theirs.in_degrees,
            )
            for ours in self.grid.places
            for theirs in self.file.places
            if (ours.in_degrees == theirs.in_degrees) == same_kind
        ]

    def _are_sites(self) -> bool:
        """Points as many as the file's nodes are taken for its mesh, so that a shift is noticed."""
        return (len(self.grid.shape) == 1 or max(self.grid.shape) == 1) and self.by_index() is None

    def _nearest_wet(self, is_wet: IsWet, anywhere: bool, origin: str) -> np.ndarray:
        cells, distances, widths = self._locators(same_kind=True)[0].nearest_wet(is_wet, anywhere)
        worst = int(widths.argmax())
        if np.isinf(widths[worst]) or (widths[worst] > _FARTHEST_SITE and not anywhere):
            advice = "" if anywhere else "; check x and y, or give 'cell: nearest' to take it however far"
            raise InputError(
                f"it has no wet cell near {self._describe(self.grid, self.cells[worst])}{advice}"
            )
        if widths[worst] and not anywhere:
            warn(
                f"{origin}: {self._describe(self.grid, self.cells[worst])} is not in a wet cell, and takes "
                f"the nearest, {distances[worst] / 1000:.3g} km away; 'cell: nearest' accepts that"
            )
        return cells

    def _flat_index(self, choice: object) -> int:
        index = list(choice) if isinstance(choice, list | tuple) else [choice]
        is_inside = len(index) == len(self.file.shape) and all(
            isinstance(number, int | np.integer) and not isinstance(number, bool) and 0 <= number < size
            for number, size in zip(index, self.file.shape, strict=True)
        )
        if not is_inside:
            raise InputError(
                f"'cell' must be nearest, same, or an index from 0 along each of ({self._sizes()}), "
                f"not {choice!r:.60}"
            )
        return int(np.ravel_multi_index(tuple(np.array(index)), self.file.shape))

    def _required_by_index(self) -> np.ndarray:
        if (cells := self.by_index()) is not None:
            return cells
        why = "" if self._locators(same_kind=True) else f", and {self._why_not_comparable()}"
        raise InputError(
            f"its dimensions ({self._sizes()}) do not fit the grid of "
            f"{' x '.join(map(str, self.grid.shape))} cells{why}; to take one cell give "
            f"'cell: [{', '.join(self.file.dimensions)}]' as indices from 0, or if a dimension is the "
            "vertical, name it with 'vertical: DIMENSION'"
        )

    def _require_agreement(self, seen: FilesSeen, cells: np.ndarray) -> None:
        """A grid without coordinates cannot be checked, but its files can be against each other."""
        first = seen.first_placed = seen.first_placed or self.file
        in_first = Matching(self.grid, self.cells, first).by_index()
        found = cells if in_first is None else Matching(first, in_first, self.file).exact()
        if found is None or (found != cells).any():
            raise InputError(
                f"its cells lie elsewhere than those of {first.file}, variable '{first.variable}'; give "
                "'columns' its x and y, or give 'cell: same' to ignore the coordinates"
            )

    def _why_not_comparable(self) -> str:
        if not self.grid.places:
            return "'columns' has no x and y"
        if not self.file.places:
            return "the file has no coordinates"
        if self.grid.places[0].in_degrees:
            return "'columns' is in degrees and the file is not"
        return "the file is in degrees and 'columns' has no 'unit: degrees'"

    def _misplaced(self) -> str:
        same = self.by_index()
        position = int(self._locators(same_kind=True)[0].same_cells(same).argmin())
        ours = self._describe(self.grid, self.cells[position])
        fault = f"its coordinates are not the grid's: none of its cells is the grid's {ours}"
        if same is None:
            return fault
        return f"{fault}, and it has {self._describe(self.file, same[position])}"

    def _describe(self, geography: Geography, cell: int) -> str:
        shared = {each.in_degrees for each in self.grid.places} & {
            each.in_degrees for each in self.file.places
        }
        places = next(each for each in geography.places if each.in_degrees in shared)
        ((x, y),) = coordinates_at(places, geography.shape, np.array([cell]))
        return f"{name_column(geography.shape, cell)} at x = {x:.7g}, y = {y:.7g}"

    def _sizes(self) -> str:
        return ", ".join(
            f"{name} = {n}" for name, n in zip(self.file.dimensions, self.file.shape, strict=True)
        )


def warn_if_far(station: tuple[Places, ...], grid: Geography, origin: str) -> None:
    """A file of one place applies to every cell, but should be from near one of them."""
    for theirs in station:
        for ours in grid.places:
            if ours.in_degrees and theirs.in_degrees:
                point = np.array([[theirs.x.item(), theirs.y.item()]])
                distance = Locator(ours, grid.shape, point, in_degrees=True).least_distance()
                if _FARTHEST_STATION < distance < np.inf:
                    warn(
                        f"{origin}: it is from x = {point[0, 0]:g}, y = {point[0, 1]:g}, which is "
                        f"{distance / 1000:.0f} km from the nearest column; 'cell: same' accepts that"
                    )


def _are_swapped(ours: tuple[str, ...], theirs: tuple[str, ...]) -> bool:
    def meanings(names: tuple[str, ...]) -> list[str]:
        return [
            "x" if _ALONG_X.fullmatch(name) else "y" if _ALONG_Y.fullmatch(name) else name for name in names
        ]

    return len(set(meanings(ours))) == 2 and meanings(ours) == meanings(theirs)[::-1]
