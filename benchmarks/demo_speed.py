"""Time the warm demo against that of another checkout: python benchmarks/demo_speed.py CHECKOUT

The two take turns, so that they meet the same machine. Times are CPU seconds of the whole command.
"""

import argparse
import os
import resource
import statistics
import subprocess
import sys
import tempfile
from pathlib import Path

HERE = Path(__file__).resolve().parents[1]


def cpu_seconds() -> float:
    """Of the child processes that have ended."""
    used = resource.getrusage(resource.RUSAGE_CHILDREN)
    return used.ru_utime + used.ru_stime


def time_demo(checkout: Path, folder: str) -> float:
    # An installed package has its bytecode, so a checkout must be allowed to keep its own.
    environment = os.environ | {"PYTHONPATH": str(checkout), "PYTHONDONTWRITEBYTECODE": ""}
    command = [sys.executable, "-m", "bmi_sediment.cli", "demo", "--overwrite"]
    before = cpu_seconds()
    done = subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True, check=False)
    if done.returncode:
        sys.exit(f"the demo of {checkout} failed:\n{done.stderr}")
    return cpu_seconds() - before


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("checkout", type=Path, help="a folder that holds bmi_sediment/")
    parser.add_argument("--rounds", type=int, default=3, help="after one that compiles; 3 by default")
    arguments = parser.parse_args()
    checkouts = (HERE, arguments.checkout.resolve())
    if not (checkouts[1] / "bmi_sediment").is_dir():
        parser.error(f"{arguments.checkout} does not hold bmi_sediment/")
    if arguments.rounds < 1:
        parser.error("--rounds must be 1 or more")
    ratios = []
    with tempfile.TemporaryDirectory() as folder:
        for checkout in checkouts:
            time_demo(checkout, folder)
        for _ in range(arguments.rounds):
            ours, theirs = (time_demo(checkout, folder) for checkout in checkouts)
            ratios.append(ours / theirs)
            print(f"{ours:.1f} s against {theirs:.1f} s", flush=True)
    print(f"The warm demo takes {statistics.median(ratios):.2f} times as long as in {arguments.checkout}")


if __name__ == "__main__":
    main()
