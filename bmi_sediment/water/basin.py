"""The shape of a water body: its layers, and the beds that lie in them."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

_DEEP_BEDS_SMALLER = 1.5  # a power; the deepest beds are few square metres, but release the most
_SAMPLES = 2000  # of a bed's area, for its mean depth


@dataclass(frozen=True)
class Basin:
    """Layers of equal thickness, top first. Areas and volumes are per area of the surface.

    Columns are water bodies of one shape, which may differ in depth.
    """

    depth: np.ndarray  # m, the greatest, by column
    areas: np.ndarray  # at each face
    fill: np.ndarray  # each layer's volume over its thickness
    contact: np.ndarray  # the area of each bed in each layer; beds go from the shore downwards
    bed_levels: np.ndarray  # each bed's mean depth over the greatest

    @classmethod
    def flat(cls, depth: np.ndarray, layers: int) -> "Basin":
        """With upright walls, and one bed under the last layer."""
        return cls(depth, np.ones(layers + 1), np.ones(layers), np.eye(1, layers, layers - 1), np.ones(1))

    @classmethod
    def sloping(
        cls, depth: np.ndarray, levels: np.ndarray, areas: np.ndarray, layers: int, beds: int
    ) -> "Basin":
        """From the area, which falls from 1, at `levels` that rise from 0 to 1 of the greatest depth."""
        faces = np.linspace(0, 1, layers + 1)
        points = np.union1d(levels, faces)
        at_points = np.interp(points, levels, areas)
        above = np.append(0, np.cumsum(np.diff(points) * (at_points[1:] + at_points[:-1]) / 2))
        at_faces = np.interp(faces, levels, areas)
        # A layer and a bed each own a range of the area, and meet where the two overlap.
        of_layers, of_beds = np.append(at_faces[:-1], 0), np.linspace(1, 0, beds + 1) ** _DEEP_BEDS_SMALLER
        contact = np.minimum.outer(of_beds[:-1], of_layers[:-1]) - np.maximum.outer(
            of_beds[1:], of_layers[1:]
        )
        spots = np.linspace(of_beds[:-1], of_beds[1:], 2 * _SAMPLES + 1)[1::2]
        return cls(
            depth,
            at_faces,
            np.diff(np.interp(faces, points, above)) * layers,
            np.maximum(contact, 0),
            np.interp(spots, areas[::-1], levels[::-1]).mean(axis=0),
        )

    @property
    def shape(self) -> tuple[int, int]:
        """The numbers of layers and of columns."""
        return self.fill.size, self.depth.size

    @cached_property
    def thickness(self) -> np.ndarray:
        """Of a layer, in m, by column."""
        return self.depth / self.fill.size

    @cached_property
    def volumes(self) -> np.ndarray:
        """In m, by layer and column."""
        return np.outer(self.fill, self.thickness)

    @cached_property
    def centres(self) -> np.ndarray:
        """Depths in m, by layer and column."""
        return np.outer(np.arange(self.fill.size) + 0.5, self.thickness)

    @cached_property
    def bed_areas(self) -> np.ndarray:
        return self.contact.sum(axis=1)

    @cached_property
    def bed_weights(self) -> np.ndarray:
        """The beds' areas again, by bed and column."""
        return np.outer(self.bed_areas, np.ones(self.depth.size))

    @cached_property
    def bed_depths(self) -> np.ndarray:
        """In m, by bed and column."""
        return np.outer(self.bed_levels, self.depth)

    def focusing(self) -> np.ndarray:
        """What each bed (row) gains, per area, of a unit flux that slides off each bed (column).

        What slides from a spot spreads evenly over all that lies deeper.
        """
        areas = self.bed_areas
        below = np.cumsum(areas[::-1])[::-1][1:]
        to_deeper = np.tril(np.tile(np.append(np.log1p(areas[:-1] / below), 0), (areas.size, 1)), -1)
        return to_deeper - np.diag(areas @ to_deeper / areas)
