"""Symbols for the rows of the work space, through which the traced routines pass values."""

from collections.abc import Hashable
from dataclasses import dataclass

from bmi_sediment.solver.expression import ZERO, Expr, symbol
from bmi_sediment.solver.problem import Unknown

Assignments = dict[Expr, Expr]
LAYER = symbol(("index", ""))


def column(*name: Hashable) -> Expr:
    """A row of the work space that all layers share."""
    return symbol(("column", name))


def layer(*name: Hashable, offset: int | str = 0) -> Expr:
    """A row of the work space of this layer, a neighbour, or the "top" one."""
    return symbol(("layer", name, offset))


def previous(name: str) -> Expr:
    return symbol(("previous", name))


MASK, MISS, TOLERANCE = column("mask"), column("miss"), column("tolerance")


@dataclass(frozen=True)
class Faces:
    """Where the transport coefficients of a species are kept. Species that move alike share rows."""

    unknown: Unknown

    def mixing(self, offset: int = 0) -> Expr:
        return self._row(self.unknown.mixing, self.unknown.top_mixing, offset)

    def flow(self, offset: int = 0) -> Expr:
        return self._row(self.unknown.flow, self.unknown.top_flow, offset)

    def from_above(self) -> Expr:
        return self.mixing(-1) + self.flow(-1)

    def loss(self) -> Expr:
        return self.mixing(-1) + self.unknown.mixing + self.unknown.flow + self.unknown.exchange

    @staticmethod
    def _row(inner: Expr, top: Expr, offset: int) -> Expr:
        return ZERO if inner is top is ZERO else layer("face", inner, top, offset=offset)
