"""The builds of the solver that a library holds, among which it chooses at run time."""

import platform
from typing import NamedTuple

from bmi_sediment.solver.compiler import Target, host_target, lane_count


class Build(NamedTuple):
    width: int  # cells solved at once
    target: Target
    needs: str  # the macro of steps.h that says whether a processor can run it


def builds(this_cpu: bool) -> list[Build]:
    """The widest first."""
    if this_cpu:
        return [Build(width, host_target(), "ALWAYS") for width in (lane_count(2), 1)]
    if platform.machine().lower() not in ("x86_64", "amd64"):
        return [Build(width, Target(), "ALWAYS") for width in (4, 1)]
    return [
        Build(8, Target("x86-64-v4"), "HAS_AVX512"),
        Build(4, Target("x86-64-v3"), "HAS_AVX2"),
        Build(1, Target("x86-64-v3"), "HAS_AVX2"),
        # It rounds differently, so it is never used beside the others.
        Build(1, Target(), "!HAS_AVX2"),
    ]
