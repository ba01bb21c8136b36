"""The places in the buffers that the driver, the generated routines and Python agree on.

Columns come in groups of `width` lanes, and every buffer holds one number per lane for each row:

    state      [group][carried rows, then layers x species]
    constants  [group][parameter rows, then layers x profiles]
    forcing    [group][forcing rows]
    control    [group][the rows below]
    work       [column rows, then (layers + 2) x layer rows]; one per thread, contents of no meaning
"""

# Rows of `control`. The first two go in; the rest come out.
DURATION, TOLERANCE, STATUS, ITERATIONS, WORST_LAYER = range(5)
CONTROL_ROWS = 5
SOLVED, FAILED = 0.0, 1.0

# The first column rows of `work`, through which the driver steers the routines.
SHARED_ROWS = (
    "step",
    "elapsed",
    "duration",
    "tolerance",
    "mask",  # 1 in the lanes that a routine may change
    "miss",  # 0 once an iteration has converged
    "worst_layer",
    "pending",  # 1 until a lane's step has converged
    "length",  # s, the step to try next
    "attempts",
    "transient",  # 0 in the search for a steady state
    "longest",  # s, the longest sub-step
)

# The routines that every problem supplies. Each takes
# (old, new, constants, forcing, work, group, layers, stride to the next group, layer).
ROUTINES = (
    "prepare",
    "start",
    "restart",
    "commit",
    "finish",
    "limit",
    *(f"{plan}_{part}" for plan in ("split", "exact") for part in ("begin", "forward", "backward", "update")),
)
