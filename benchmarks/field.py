"""Compare the models with measurements, which are not part of the repository.

python benchmarks/field.py FIELD_DIR                  the tables of docs/field-data.md
python benchmarks/field.py --fluxes IN.csv OUT.csv    J_NO3 and J_NH4 for each row
"""

import argparse
import sys
from pathlib import Path

import field_fluxes

from bmi_sediment import InputError, SolverError

SITES = (
    "santa_barbara",
    "peru_margin",
    "iberian_margin",
    "blakeney_ponds",
    "belgian_coast_130",
    "atlantic_h9",
)


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    task = parser.add_mutually_exclusive_group(required=True)
    task.add_argument("folder", nargs="?", type=Path, metavar="FIELD_DIR")
    task.add_argument("--fluxes", nargs=2, type=Path, metavar=("IN.csv", "OUT.csv"))
    parser.add_argument("--only", choices=(*SITES, "fluxes", "sand"), help="one part of the comparison")
    parser.add_argument(
        "--refit", action="store_true", help="fit the parameter set anew, and cross-validate it"
    )
    parser.add_argument("--figures", type=Path, metavar="DIR", help="write the figures there")
    options = parser.parse_args()
    if options.fluxes:
        if options.fluxes[0].resolve() == options.fluxes[1].resolve():
            parser.error("OUT.csv would replace IN.csv")
        field_fluxes.predict_file(*options.fluxes)
        return
    import field_profiles
    import field_sand

    if options.only in (None, "fluxes"):
        field_fluxes.report(options.folder, options.refit)
    if options.only in (None, *SITES):
        field_profiles.report(options.folder, options.figures, options.only)
    if options.only in (None, "sand"):
        field_sand.report(options.folder)


if __name__ == "__main__":
    try:
        main()
    except (InputError, SolverError, OSError) as error:
        sys.exit(f"error: {error}")
