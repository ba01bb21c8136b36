"""Print the oldest version that pyproject.toml allows of everything that a user installs, for pip."""

import tomllib
from pathlib import Path

project = tomllib.loads((Path(__file__).parents[1] / "pyproject.toml").read_text())["project"]
extras = project["optional-dependencies"]
for requirement in [*project["dependencies"], *extras["sensitivity"], *extras["dask"]]:
    if ">=" not in requirement:
        raise SystemExit(f"{requirement} needs a minimum version in pyproject.toml")
    print(requirement.replace(">=", "=="))
