"""Compare the models with measurements, which are not part of the repository.

python benchmarks/field.py FIELD_DIR                  the tables of docs/field-data.md
python benchmarks/field.py --fluxes IN.csv OUT.csv    J_NO3 and J_NH4 for each row
"""

import argparse
import sys
from importlib import import_module
from pathlib import Path

from field_data import fluxes

from bmi_sediment import InputError, SolverError

PARTS = ("ranges", "fluxes", "profiles", "carbonate", "lakes", "uptake", "chesapeake", "sand")


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    task = parser.add_mutually_exclusive_group(required=True)
    task.add_argument("folder", nargs="?", type=Path, metavar="FIELD_DIR")
    task.add_argument("--fluxes", nargs=2, type=Path, metavar=("IN.csv", "OUT.csv"))
    parser.add_argument("--only", choices=PARTS, help="one part of the comparison")
    parser.add_argument(
        "--refit", action="store_true", help="fit the defaults anew, and leave each study out"
    )
    parser.add_argument("--figures", type=Path, metavar="DIR", help="write the figures there")
    options = parser.parse_args()
    if options.fluxes:
        if options.fluxes[0].resolve() == options.fluxes[1].resolve():
            parser.error("OUT.csv would replace IN.csv")
        fluxes.predict_file(*options.fluxes)
        return
    if options.refit and options.only == "carbonate":
        import_module("field_data.carbonate").report_fit(options.folder)
        return
    parts = ["fit"] if options.refit else [options.only] if options.only else PARTS
    results = {part: import_module(f"field_data.{part}").report(options.folder) for part in parts}
    if options.figures:
        from field_data import figures

        figures.draw_phosphorus(options.figures / "field-phosphorus.png")
        if "profiles" in results:
            figures.draw_errors(results["profiles"], options.figures / "field-profiles.png")
        if "carbonate" in results:
            figures.draw_carbonate(results["carbonate"], options.figures / "field-carbonate.png")
        if "chesapeake" in results:
            figures.draw_chesapeake(results["chesapeake"], options.figures / "field-chesapeake.png")


if __name__ == "__main__":
    try:
        main()
    except (InputError, SolverError, OSError) as error:
        sys.exit(f"error: {error}")
