"""Write the archives beside this file. Only release 0.1.0 (commit 2983d57) may, since they are its evidence.

PYTHONPATH=CHECKOUT_OF_THE_RELEASE python tests/released/write_fixtures.py
"""

import json
import shutil
import subprocess
import sys
import tarfile
import tempfile
from contextlib import chdir, contextmanager, suppress
from pathlib import Path
from unittest import mock

import numpy as np
from public_surface import public_surface
from released_cases import CASES, after_two_steps, anoxic_day, component, example_results

import bmi_sediment

HERE = Path(__file__).absolute().parent


@contextmanager
def archived(name):
    """Work in a copy of the configs, and keep all that is then in the folder."""

    def anonymous(entry):
        entry.mtime, entry.uname, entry.gname = 0, "", ""
        return entry

    with tempfile.TemporaryDirectory() as folder, chdir(folder):
        shutil.copytree(HERE / "configs", ".", dirs_exist_ok=True)
        yield
        with tarfile.open(HERE / f"{name}.tar.xz", "w:xz") as archive:
            for path in sorted(Path().iterdir()):
                if not (HERE / "configs" / path.name).exists():
                    archive.add(path, filter=anonymous)


def write_json(name, values):
    Path(name).write_text(json.dumps(values, default=np.ndarray.tolist))


def write_runs(name):
    """A whole run, and one that stops between two records, with a record after its last checkpoint."""
    from bmi_sediment.running.checkpoints import Checkpoint

    def stop_at_step_4(checkpoint, plan, recorder, output, save=Checkpoint.save):
        if recorder.steps_taken == 4:
            raise KeyboardInterrupt
        save(checkpoint, plan, recorder, output)

    bmi_sediment.run(f"{name}.yaml", "whole.nc")
    shutil.rmtree("whole.checkpoint")
    with mock.patch.object(Checkpoint, "save", stop_at_step_4), suppress(KeyboardInterrupt):
        bmi_sediment.run(f"{name}.yaml", "stopped.nc")


def write_restart(name):
    kind, held, value = CASES[name]
    bmi = component(kind, f"{name}.yaml")
    bmi.set_value_at_indices(held, np.array([0]), np.array([value]))
    bmi.update()
    bmi.save_state("state.nc")
    write_json("after_restart.json", after_two_steps(bmi))


def write_exported_state():
    subprocess.run(
        [sys.executable, "-m", "bmi_sediment.cli", "export", "extended.yaml", "--out", "bed"], check=True
    )
    saved, fingerprint = anoxic_day(Path("bed"))
    saved["state"].astype("<f8").tofile("state.bin")
    write_json("after_state.json", anoxic_day(Path("bed"), saved["state"])[0])
    Path("fingerprint.txt").write_text(fingerprint)
    shutil.rmtree("bed")


def write_examples():
    shutil.copytree(Path(bmi_sediment.__file__).with_name("examples"), "examples")
    results = map(example_results, sorted(Path("examples").glob("*.yaml")))
    write_json("after_examples.json", {name: values for each in results for name, values in each.items()})


if __name__ == "__main__":
    if bmi_sediment.__version__ != "0.1.0":
        sys.exit(f"this is bmi-sediment {bmi_sediment.__version__}; put release 0.1.0 on PYTHONPATH")
    for case in CASES:
        with archived(case):
            write_runs(case)
            write_restart(case)
    with archived("export"):
        write_exported_state()
    with archived("examples"):
        write_examples()
    surface = {group: sorted(set(names)) for group, names in sorted(public_surface().items())}
    (HERE / "public_surface.json").write_text(json.dumps(surface, indent=0) + "\n")
