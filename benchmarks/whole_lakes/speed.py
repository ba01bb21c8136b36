"""The time of a lake's year beside GLM-AED's, and the share of an ensemble's time in compiled code.

GLM is the program, and GLM_CASE a folder that it can run in. The package glm-py has both; its Falling Creek
Reservoir is the case with AED. Each model runs with its own usual settings, and writes its output.
"""

import cProfile
import pstats
import re
import shutil
import subprocess
import tempfile
import time
from pathlib import Path

import pandas as pd

from bmi_sediment import forecast, run
from whole_lakes.common import weather_at

YEARS, MEMBERS = 10, 32
LAKE = {
    "model": "mud2",
    "time": {"step": "1 d", "duration": f"{YEARS} yr"},
    "water_column": {
        "bathymetry": {"area": "0.12 km2", "mean_depth": "2.7 m", "max_depth": "9.3 m"},
        "pycnocline_depth": "4 m",
        "residence_time": "0.5 yr",
        "weather": weather_at([37], [0.5]),
        "load": {"total_phosphorus": "50 ug/L", "total_nitrogen": "0.5 mg/L"},
    },
}


def glm_year(program: Path, case: Path, scratch: Path) -> float:
    folder = shutil.copytree(case, scratch / "glm", ignore=shutil.ignore_patterns("output.nc"))
    settings = (folder / "glm3.nml").read_text()
    start, stop = (
        pd.Timestamp(re.search(rf"\b{key}\s*=\s*'(.*)'", settings)[1]) for key in ("start", "stop")
    )
    began = time.perf_counter()
    subprocess.run([program.absolute()], cwd=folder, check=True, capture_output=True)
    return (time.perf_counter() - began) / ((stop - start).days / 365.25)


def own_times(scratch: Path) -> tuple[float, float]:
    """Of a year, and of the start."""
    times = []
    for duration in ("1 d", "1 d", f"{YEARS} yr"):  # the first may compile
        began = time.perf_counter()
        run(LAKE | {"time": {"step": "1 d", "duration": duration}}, scratch / "lake.nc", overwrite=True)
        times.append(time.perf_counter() - began)
    return (times[2] - times[1]) / YEARS, times[1]


def compiled_share() -> float:
    """A lower bound: only the solver and the water's kernels count, and profiling slows the rest."""
    members = pd.DataFrame({"iron_content (mg/g)": range(20, 20 + MEMBERS)})
    profile = cProfile.Profile()
    profile.runcall(forecast, LAKE, members, variables="surface_total_phosphorus")
    stats = pstats.Stats(profile)
    places = r"solver.batch.py:(<listcomp>|run|in_threads)|water.(physics|air|waves).py|reach.py:_(add|reach)"
    return (
        sum(each[2] for (file, _, name), each in stats.stats.items() if re.search(places, f"{file}:{name}"))
        / stats.total_tt
    )


def main(program: Path, case: Path) -> None:
    with tempfile.TemporaryDirectory() as scratch:
        theirs, (year, start) = glm_year(program, case, Path(scratch)), own_times(Path(scratch))
    print(f"A year takes {year:.2f} s, and GLM-AED's {theirs:.1f} s: a ratio of {year / theirs:.3f}")
    print(f"The start in balance takes {start:.1f} s more")
    print(f"{MEMBERS} members spend {compiled_share():.0%} of their time in compiled code")
