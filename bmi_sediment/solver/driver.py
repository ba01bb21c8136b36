"""The step's control flow: iterations, fallback and sub-steps, each decided lane by lane.

It is the same for every problem, whose routines are linked in afterwards. It allocates nothing and raises
nothing, so it runs without Python.
"""

import math
from typing import Any

from numba import cfunc, njit, types

from bmi_sediment.solver import layout
from bmi_sediment.solver.layout import CONTROL_ROWS, FAILED, ITERATIONS, SOLVED, STATUS

SPLIT_LONGEST_STEP = 86400.0  # s; beyond it the split plan's small updates no longer mean convergence
SPLIT_TOLERANCE = 0.2
SPLIT_ITERATIONS = 6
EXACT_ITERATIONS = 25
SHORTEST_STEP = 1e-12  # as a share of the call
MOST_ATTEMPTS = 2000
MOST_PARTS = 400  # into which a problem's longest step may cut a call

STEP, ELAPSED, DURATION, TOLERANCE, MASK, MISS, WORST_LAYER, PENDING, LENGTH, ATTEMPTS, TRANSIENT, LONGEST = (
    range(len(layout.SHARED_ROWS))
)
_BUFFER = types.CPointer(types.float64)
_ROUTINE = types.void(*[_BUFFER] * 5, *[types.int64] * 4)
_jit = njit(error_model="numpy", _nrt=False)  # type: ignore[call-overload]


def _routine(name: str) -> Any:
    return types.ExternalFunction(f"routine_{name}", _ROUTINE)


_prepare, _start, _restart, _commit, _finish, _limit = map(_routine, layout.ROUTINES[:6])


def _newton(plan: str, most_iterations: int) -> Any:
    begin, forward, backward, update = (
        _routine(f"{plan}_{part}") for part in ("begin", "forward", "backward", "update")
    )

    @_jit
    def iterate(call: Any, control: Any, report: int, width: int) -> None:
        """Iterate the masked lanes. Each leaves the mask as it converges, and is not touched again."""
        work, layers = call[4], call[6]
        begin(*call, layers)
        for _ in range(most_iterations):
            begin(*call, -1)
            for k in range(layers):
                forward(*call, k)
            for k in range(layers - 1, -1, -1):
                backward(*call, k)
            for k in range(layers):
                update(*call, k)
            unfinished = False
            for lane in range(width):
                if work[MASK * width + lane]:
                    miss = work[MISS * width + lane]
                    control[report + ITERATIONS * width + lane] += 1
                    control[report + layout.WORST_LAYER * width + lane] = work[WORST_LAYER * width + lane]
                    if miss == 0:
                        work[PENDING * width + lane] = work[MASK * width + lane] = 0
                    elif miss < 1e100:
                        unfinished = True
                    else:
                        work[MASK * width + lane] = 0
            if not unfinished:
                return

    return iterate


_split, _exact = _newton("split", SPLIT_ITERATIONS), _newton("exact", EXACT_ITERATIONS)


@_jit
def _attempt(call: Any, control: Any, report: int, width: int, transient: bool) -> None:
    """Try one step in every pending lane: the cheap plan first, then the exact one where that failed."""
    work, layers = call[4], call[6]
    _prepare(*call, -1)
    for k in range(layers):
        _start(*call, k)
    any_short = any_left = False
    for lane in range(width):
        short = (
            transient and work[PENDING * width + lane] > 0 and work[STEP * width + lane] <= SPLIT_LONGEST_STEP
        )
        work[MASK * width + lane] = short
        work[TOLERANCE * width + lane] = SPLIT_TOLERANCE
        any_short |= short
    if any_short:
        _split(call, control, report, width)
    for lane in range(width):
        work[MASK * width + lane] = work[PENDING * width + lane]
        work[TOLERANCE * width + lane] = control[report + layout.TOLERANCE * width + lane]
        any_left |= work[PENDING * width + lane] > 0
    if any_left:
        for k in range(layers if any_short else 0):
            _restart(*call, k)
        _exact(call, control, report, width)


@_jit
def _plan_steps(call: Any, control: Any, report: int, width: int, transient: bool) -> None:
    """Cut each lane's duration into equal parts that are no longer than the problem allows."""
    work = call[4]
    for lane in range(width):
        work[TRANSIENT * width + lane] = transient
        work[LONGEST * width + lane] = math.inf
    if transient:
        _limit(*call, -1)
    for lane in range(width):
        duration = longest = control[report + layout.DURATION * width + lane]
        parts = duration / work[LONGEST * width + lane]
        if parts > 1:  # the slack keeps rounding from leaving a sliver at the end
            longest = duration / math.ceil(min(parts, MOST_PARTS)) * (1 + 1e-9)
        work[DURATION * width + lane] = duration
        work[LONGEST * width + lane] = work[LENGTH * width + lane] = longest


@_jit
def _advance_group(call: Any, control: Any, width: int, transient: bool) -> int:
    _, new, constants, forcing, work, group, layers, stride = call
    report, failures = group * CONTROL_ROWS * width, 0
    _plan_steps(call, control, report, width, transient)
    for lane in range(width):
        work[ELAPSED * width + lane] = work[ATTEMPTS * width + lane] = 0
        control[report + STATUS * width + lane] = SOLVED
        control[report + ITERATIONS * width + lane] = 0
    unfinished = True
    while unfinished:
        for lane in range(width):
            left = work[DURATION * width + lane] - work[ELAPSED * width + lane]
            work[STEP * width + lane] = min(work[LENGTH * width + lane], left)
            work[PENDING * width + lane] = work[STEP * width + lane] > 0
        _attempt(call, control, report, width, transient)
        for lane in range(width):
            work[MASK * width + lane] = work[STEP * width + lane] > 0 and not work[PENDING * width + lane]
        for k in range(layers):
            _commit(*call, k)
        _finish(*call, layers - 1)
        call = (new, new, constants, forcing, work, group, layers, stride)
        unfinished = False
        for lane in range(width):
            step, duration = work[STEP * width + lane], work[DURATION * width + lane]
            length = step / 2 if work[PENDING * width + lane] else min(step * 2, work[LONGEST * width + lane])
            if work[MASK * width + lane]:
                if step == duration - work[ELAPSED * width + lane]:
                    length = 0.0
                work[ELAPSED * width + lane] += step
            elif step > 0:
                work[ATTEMPTS * width + lane] += 1
                hopeless = length < SHORTEST_STEP * duration or work[ATTEMPTS * width + lane] > MOST_ATTEMPTS
                if hopeless or not transient:
                    control[report + STATUS * width + lane] = FAILED
                    failures += 1
                    length = 0.0
            work[LENGTH * width + lane] = length
            unfinished |= length > 0
    return failures


def _advance(
    old: Any,
    new: Any,
    constants: Any,
    forcing: Any,
    control: Any,
    work: Any,
    first_group: int,
    groups: int,
    stride: int,
    layers: int,
    width: int,
    transient: int,
) -> int:
    """Advance every column by its duration, from `old` into `new`, which may be the same buffer.

    Returns the number of columns that failed. Unless `transient`, a column gets one try with the exact plan.
    """
    failures, group = 0, first_group
    while group < groups:
        call = (old, new, constants, forcing, work, group, layers, stride)
        failures += _advance_group(call, control, width, transient != 0)
        group += stride
    return failures


def driver_llvm() -> str:
    """A module that defines `advance` with the C calling convention, and calls the routines."""
    import llvmlite.binding as llvm

    # Numba wants every symbol resolved, although this copy of the driver is never run.
    for name in layout.ROUTINES:
        llvm.add_symbol(f"routine_{name}", 1)
    entry = cfunc(types.int64(*[_BUFFER] * 6, *[types.int64] * 6), error_model="numpy")(_advance)
    # Numba's own C wrapper reports errors through Python. The function inside it takes a place for
    # the result and one for an exception, which this code never raises.
    inner = entry.native_name.removeprefix("cfunc.")
    function = llvm.parse_assembly(entry.inspect_llvm()).get_function(inner)
    if [str(each.type) for each in function.arguments] != ["ptr"] * 8 + ["i64"] * 6:
        raise TypeError("compiled functions have another calling convention")
    arguments = ", ".join([*(f"ptr %p{n}" for n in range(6)), *(f"i64 %n{n}" for n in range(6))])
    return f"""{entry.inspect_llvm()}
define i64 @advance({arguments}) {{
  %result = alloca i64
  %exception = alloca ptr
  call i32 @"{inner}"(ptr %result, ptr %exception, {arguments})
  %failures = load i64, ptr %result
  ret i64 %failures
}}"""
