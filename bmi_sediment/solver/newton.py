"""One Newton iteration of a backward Euler step, traced as assignments for one layer.

There are two plans. Both converge to the same solution, and both conserve after every full iteration.

- exact: the true Jacobian, with all species in the blocks of a block-tridiagonal system.
- split: for short steps. Local species (solids, and solutes on which no rate depends) are eliminated layer
  by layer, and their transport is solved afterwards as scalar tridiagonal systems.
"""

from collections.abc import Iterator

from bmi_sediment.errors import InputError
from bmi_sediment.solver.balances import RIGHT, Row, exact_rows, split_rows
from bmi_sediment.solver.expression import ONE, ZERO, Expr, apply, lift, maximum, symbols_in, walk, where
from bmi_sediment.solver.problem import STEP, Problem, concentration
from bmi_sediment.solver.workspace import LAYER, MASK, MISS, TOLERANCE, Assignments, Faces, column, layer

MOST_COUPLED = 48  # code and compile time grow with its cube
ROUNDING = 1e-13  # a concentration this little below zero is rounding error, and is taken as zero
FLOOR = 1e-30  # smaller concentrations become zero, before they slow the processor as subnormals
RETREAT = 0.01  # an iterate that would be negative shrinks by this factor instead, and is not accepted
_WORST_LAYER = column("worst_layer")


class Iteration:
    """The routines of one plan. Each is a list of stages that pass values through the work space."""

    def __init__(self, problem: Problem, plan: str) -> None:
        self._plan, self._scales = plan, _scales(problem)
        self._unknowns = {unknown.name: unknown for unknown in problem.unknowns}
        self._rows, self._local = split_rows(problem) if plan == "split" else (exact_rows(problem), [])
        self._tallies = {
            name: self._rows.pop(name) for name in list(self._rows) if name not in self._unknowns
        }
        self._eliminated = self._eliminate_local()
        self._pattern = _closure({name: set(row) - {RIGHT} for name, row in self._rows.items()})
        work = sum(len(self._pattern[pivot]) for pivots in self._pattern.values() for pivot in pivots)
        if work > MOST_COUPLED**3:
            raise InputError(
                f"the network couples about {work ** (1 / 3):.0f} species to one another; "
                f"the limit is {MOST_COUPLED}"
            )

    def routines(self) -> dict[str, list[Assignments]]:
        parts = {
            "begin": [self._begin()],
            "forward": [self._assemble(), *self._invert()],
            "backward": [self._backward()],
            "update": [self._update()],
        }
        return {f"{self._plan}_{part}": stages for part, stages in parts.items()}

    def _entry(self, row: str, name: str, offset: int = 0) -> Expr:
        return layer(self._plan, row, name, offset=offset)

    def _change(self, name: str, offset: int = 0) -> Expr:
        return self._entry(name, RIGHT, offset)

    def _eliminate_local(self) -> dict[str, Row]:
        """Take the local species out of the rows, those that cause least fill first."""
        rows, eliminated = self._rows, {}
        while waiting := [name for name in self._local if name in rows]:
            pivot = min(waiting, key=lambda name: len(rows[name]) * sum(name in row for row in rows.values()))
            pivot_row = rows.pop(pivot)
            inverse = 1 / pivot_row.pop(pivot)
            eliminated[pivot] = {name: value * inverse for name, value in pivot_row.items()}
            for row in rows.values():
                if pivot in row:
                    _subtract(row, row.pop(pivot), eliminated[pivot])
        return eliminated

    def _begin(self) -> Assignments:
        """Called on the two layers just outside the column, which must pass nothing on."""
        rows = [self._change(name) for name in self._unknowns]
        rows += [self._entry(row, name) for row, names in self._pattern.items() for name in names]
        rows += [self._sweep(name) for name in self._local]
        return dict.fromkeys([*rows, MISS], ZERO)

    def _assemble(self) -> Assignments:
        stores: Assignments = {}
        for unknown in self._unknowns.values():
            stores |= {Faces(unknown).mixing(): unknown.mixing, Faces(unknown).flow(): unknown.flow}
        stores.pop(ZERO, None)
        for name, row in (self._eliminated | self._tallies | self._rows).items():
            stores |= {self._entry(name, other): value for other, value in row.items()}
        return stores

    def _invert(self) -> Iterator[Assignments]:
        """Gauss-Jordan in place, a row at a time so that the row stays in registers."""
        order = list(self._pattern)

        def stored(name: str) -> Row:
            return {other: self._entry(name, other) for other in (*self._pattern[name], RIGHT)}

        for first_pass in (True, False):
            for position, name in enumerate(order):
                row = self._with_layers_above(name) if first_pass else stored(name)
                for pivot in order[:position] if first_pass else order[position + 1 :]:
                    if pivot in row:
                        factor, row[pivot] = row[pivot], ZERO
                        _subtract(row, factor, stored(pivot))
                if first_pass:
                    inverse, row[name] = 1 / row[name], ONE
                    row = {other: value * inverse for other, value in row.items()}
                yield {self._entry(name, other): value for other, value in row.items()}

    def _with_layers_above(self, name: str) -> Row:
        from_above = Faces(self._unknowns[name]).from_above()
        row = {RIGHT: self._change(name) + from_above * self._change(name, -1)}
        for other in self._pattern[name]:
            upward = self._entry(name, other, -1) * Faces(self._unknowns[other]).mixing(-1)
            row[other] = (
                self._entry(name, other) if other in self._rows[name] else ZERO
            ) - from_above * upward
        return row

    def _sweep(self, name: str, offset: int = 0) -> Expr:
        """The share of the change in the layer above that a slow species takes on."""
        unknown = self._unknowns[name]
        return layer(
            "sweep", Faces(unknown).from_above(), Faces(unknown).loss(), unknown.volume, offset=offset
        )

    def _backward(self) -> Assignments:
        change: Row = {}
        pulled = {
            name: Faces(self._unknowns[name]).mixing() * self._change(name, 1) for name in self._unknowns
        }
        for name, others in self._pattern.items():
            change[name] = sum(
                (self._entry(name, other) * pulled[other] for other in others), self._change(name)
            )
        for name, row in [*reversed(self._eliminated.items()), *self._tallies.items()]:
            change[name] = self._change(name)
            for other in filter(None, row):
                change[name] -= self._entry(name, other) * change[other]
        stores = {self._change(name): change[name] for name in self._pattern}
        for name in self._tallies:
            stores[layer("tally", name)] = where(MASK, change[name], layer("tally", name))
        for name in self._local:
            faces = Faces(self._unknowns[name])
            storage = faces.unknown.volume / STEP
            inverse = 1 / (storage + faces.loss() - faces.mixing() * self._sweep(name, 1))
            stores[self._sweep(name)] = faces.from_above() * inverse
            stores[self._change(name)] = (storage * change[name] + pulled[name]) * inverse
        return stores

    def _update(self) -> Assignments:
        """Apply the changes, and add to MISS how far this layer is from converged. A NaN makes MISS NaN."""
        stores: Assignments = {}
        miss = ZERO
        for index, (name, unknown) in enumerate(self._unknowns.items()):
            change, here = self._change(name), concentration(name)
            if name in self._local:
                change += self._sweep(name) * self._change(name, -1)
                stores[self._change(name)] = change
            new = here + change
            size = apply("abs", here) if unknown.signed else here
            excess = apply("abs", change) - TOLERANCE * (size + self._scales[name])
            if not unknown.signed:
                shortfall = -ROUNDING - new
                excess = maximum(shortfall, excess)
                instead = where(shortfall, RETREAT * here, 0)
                new = where(_exceeds(new, FLOOR), new, instead)
            miss += maximum(0, excess)
            stores[layer("trial", name)] = where(MASK, new, here)
            if index % 3 == 2:  # or LLVM puts off the whole sum, and runs out of registers
                stores[column("partial_miss", name)] = miss
        stores[_WORST_LAYER] = _worst_layer(miss)
        stores[MISS] = MISS + miss
        return stores


def _exceeds(value: Expr, bound: Expr | float) -> Expr:
    """A test for `where`. It fails if either is NaN."""
    return value - bound


def _worst_layer(miss: Expr) -> Expr:
    """The layer to name if the step fails: the first with a NaN, or the last that outweighs those above."""
    no_nan_above = MISS + 1  # a sum of misses is never negative, so only NaN fails this test
    above_is_worse = _exceeds(MISS + FLOOR, miss)  # fails for a NaN in this layer, which so becomes the worst
    worst_so_far = where(above_is_worse, _WORST_LAYER, LAYER)
    return where(no_nan_above, worst_so_far, _WORST_LAYER)


def _scales(problem: Problem) -> dict[str, Expr]:
    """Changes are judged against no more than any half-saturation constant, the K in 1 / (c + K)."""
    scales = {each.name: lift(each.scale) for each in problem.unknowns}
    for node in walk(rate.value for rate in problem.rates):
        if node.op == "reciprocal" and node.args[0].op == "add":
            for first, second in (node.args[0].args, node.args[0].args[::-1]):
                is_constant = all(each.value[0] == "parameter" for each in symbols_in([second]))
                if first.op == "symbol" and first.value[0] == "concentration" and is_constant:
                    scales[first.value[1]] = -maximum(-scales[first.value[1]], -apply("abs", second))
    return scales


def _subtract(row: Row, factor: Expr, pivot_row: Row) -> None:
    for name, value in pivot_row.items():
        row[name] = row.get(name, ZERO) - factor * value


def _closure(pattern: dict[str, set[str]]) -> dict[str, list[str]]:
    """The nonzeros of the inverse, with the species that depend on fewest others first."""
    for middle in pattern:
        for reached in pattern.values():
            if middle in reached:
                reached |= pattern[middle]
    order = sorted(pattern, key=lambda name: len(pattern[name]))
    return {name: [other for other in order if other in pattern[name]] for name in order}
