"""What currents cost a step of `mud`: python benchmarks/currents_speed.py [EARLIER_CHECKOUT]

Each figure is the least CPU time of many half days, in microseconds per hourly step and column. The cases
take turns, since a shared machine drifts. The earlier checkout needs no currents; it runs the first case.
"""

import argparse
import os
import subprocess
import sys
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np
from library_speed import Cells

from bmi_sediment import SedimentBmi

HOUR, STEPS, ROUNDS = 3600.0, 12, 40
STRESS = "sea_bottom_surface__shear_stress"
# The mean stress in Pa, and the erodibility in kg m-2 s-1. The storm cuts 3 mm an hour.
CASES = {
    "no stress": (None, None),
    "tide": (0.05, None),
    "tide that erodes": (0.2, 1e-6),
    "storm": (0.5, 1e-4),
}
HOSTS = {"BMI, 1 column": 1, "BMI, 512 columns": 512, "C, 1 cell": 1, "C, 512 cells": 512}


def half_day(case: str, host: str) -> Callable[[], float]:
    """A function that repeats the same half day, and returns its CPU seconds per step and column."""
    (stress, erodibility), count = CASES[case], HOSTS[host]
    config = {
        "model": "mud",
        "parameters": {"erodibility": f"{erodibility} kg m-2 s-1"} if erodibility else {},
    }
    random = np.random.default_rng(0)
    oxygen, phase = random.uniform(100, 250, count), random.uniform(0, 2 * np.pi, count)
    hours = [
        {"sea_bottom_water_oxygen__mole_concentration": oxygen + hour}
        | ({STRESS: stress * (1 + 0.8 * np.sin(hour + phase))} if stress else {})
        for hour in range(STEPS)
    ]
    if host.startswith("C"):
        cells = Cells(config, count, hours[0])
        state = cells.states

        def step(inputs: dict[str, np.ndarray]) -> None:
            cells.step_together(inputs, HOUR)
    else:
        bmi = SedimentBmi()
        bmi.initialize(
            config | {"columns": count, "bottom_water": {"oxygen": {"values": oxygen, "unit": "uM"}}}
        )
        state = bmi.model.batch.state.data

        def step(inputs: dict[str, np.ndarray]) -> None:
            for name, values in inputs.items():
                bmi.set_value(name, values)
            bmi.update()

    start = state.copy()

    def repeat() -> float:
        (state if host.startswith("C") else bmi.model.batch.state.data)[...] = start
        began = time.process_time()
        for inputs in hours:
            step(inputs)
        return (time.process_time() - began) / STEPS / count

    return repeat


def serve(host: str) -> None:
    """Time the case that each line of the input names."""
    cases: dict[str, Callable[[], float]] = {}
    for case in map(str.strip, sys.stdin):
        if case not in cases:
            cases[case] = half_day(case, host)
        print(min(cases[case]() for _ in range(20 if HOSTS[host] == 1 else 1)), flush=True)


def measure(host: str, earlier: Path | None) -> dict[str, float]:
    def worker(checkout: Path) -> subprocess.Popen:
        settings = os.environ | {"PYTHONPATH": str(checkout.resolve()), "NUMBA_NUM_THREADS": "1"}
        command = [sys.executable, __file__, "--serve", host]
        return subprocess.Popen(
            command, env=settings, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True
        )

    now = worker(Path(__file__).parents[1])
    turns = {"earlier": (worker(earlier), "no stress")} if earlier else {}
    turns |= {case: (now, case) for case in CASES}
    best = dict.fromkeys(turns, np.inf)
    for round_ in range(ROUNDS):
        for name, (process, case) in turns.items():
            if case != "storm" or round_ % 8 == 0:
                print(case, file=process.stdin, flush=True)
                best[name] = min(best[name], 1e6 * float(process.stdout.readline()))
    for process in {process for process, _ in turns.values()}:
        process.communicate()
    return best


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("earlier", nargs="?", type=Path, metavar="EARLIER_CHECKOUT")
    parser.add_argument("--serve", choices=HOSTS, help=argparse.SUPPRESS)
    options = parser.parse_args()
    if options.serve:
        return serve(options.serve)
    if options.earlier and not (options.earlier / "bmi_sediment").is_dir():
        parser.error(f"{options.earlier} is not a checkout")
    for host in HOSTS:
        times = measure(host, options.earlier)
        print(f"{host}: " + ", ".join(f"{case} {each:.1f}" for case, each in times.items()), flush=True)


if __name__ == "__main__":
    main()
