"""Test the whole lake against real ones. docs/lake-checks.md has the results.

    python benchmarks/lakes.py --survey IN.csv OUT.csv     the long-run total P of many lakes
    python benchmarks/lakes.py --history IN.csv OUT.csv    the monthly total P of one mixed lake
    python benchmarks/lakes.py --recovery                  three published recoveries, and doses of alum
    python benchmarks/lakes.py --mendota FOLDER            fit twelve years, and predict the next twelve
    python benchmarks/lakes.py --convergence               finer layers, beds and steps
    python benchmarks/lakes.py --speed GLM GLM_CASE        a year, beside one of GLM-AED

Each module in whole_lakes/ says what it reads and what it assumes.
"""

import argparse
from importlib import import_module
from pathlib import Path

ARGUMENTS = {
    "survey": ("IN.csv", "OUT.csv"),
    "history": ("IN.csv", "OUT.csv"),
    "recovery": (),
    "mendota": ("FOLDER",),
    "convergence": (),
    "speed": ("GLM", "GLM_CASE"),
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    choice = parser.add_mutually_exclusive_group(required=True)
    for name, paths in ARGUMENTS.items():
        if paths:
            choice.add_argument(f"--{name}", nargs=len(paths), metavar=paths, type=Path)
        else:
            choice.add_argument(f"--{name}", action="store_const", const=[])
    for name, paths in vars(parser.parse_args()).items():
        if paths is not None:
            import_module(f"whole_lakes.{name}").main(*paths)


if __name__ == "__main__":
    main()
