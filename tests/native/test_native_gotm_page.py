"""docs/my-fabm-host.md, run as it is written."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
import yaml
from gotm_support import CASE, FABM_YAML, GOTM, needs_gotm, read
from native_support import needs_cc
from pages import fenced_blocks

from bmi_sediment.native.library import LIBRARY

pytestmark = needs_cc
*EXPORT, RUN = fenced_blocks("my-fabm-host.md", "sh")


def shell(commands, folder, **variables):
    """Returns what they printed. Programs are found in the folder's `bin`, and then beside Python."""
    path = os.pathsep.join([str(folder / "bin"), str(Path(sys.executable).parent), os.environ["PATH"]])
    environment = os.environ | {"PATH": path} | variables
    done = subprocess.run(
        ["sh", "-ec", commands], cwd=folder, env=environment, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr[-3000:]
    return done.stdout


@pytest.fixture(scope="module")
def export(tmp_path_factory):
    folder = tmp_path_factory.mktemp("page")
    shutil.copy(FABM_YAML / "ergom.yaml", folder)
    return folder, shell("".join(EXPORT), folder)


def test_the_export_gives_what_gotm_needs(export):
    folder, printed = export
    assert "-DFABM_EXTRA_INSTITUTES" in printed and "-DFABM_BMI_SEDIMENT_BASE" in printed
    assert (folder / "bed" / LIBRARY).exists()
    instances = yaml.safe_load((folder / "fabm.yaml").read_text())["instances"]
    assert list(instances) == ["ergom", "sediment"]
    settings = instances["sediment"]["parameters"]
    assert settings["output_layers"] is True and settings["holds_layers"] is True


@needs_gotm
def test_the_run_shows_what_the_page_says(export):
    folder, _ = export
    (folder / "bin").mkdir()
    (folder / "bin" / "gotm").symlink_to(Path(GOTM).resolve())
    # This stands for building GOTM against the page's own export.
    libraries = os.pathsep.join(filter(None, [str(folder / "bed"), os.environ.get("LD_LIBRARY_PATH")]))
    shell(RUN, folder, GOTLAND=str(Path(CASE).resolve()), LD_LIBRARY_PATH=libraries)
    output, april, june = read(folder / "gotland.nc"), 100, 160
    for name, sign in (
        ("organic_carbon_deposition", 1),
        ("oxygen_flux", -1),
        ("oxygen_penetration_depth", -1),
    ):
        values = sign * output[f"sediment_{name}"]
        assert values[june] > values[april], name
    assert (folder / "my-fabm-host.png").stat().st_size > 10_000
