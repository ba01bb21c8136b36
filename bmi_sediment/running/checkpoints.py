"""A run's checkpoint: a folder with a restart file per part, and a progress file that names them.

The progress file is replaced last and in one move, so the folder always holds a whole checkpoint.
"""

import hashlib
import json
import sys
import zipfile
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

import numpy as np

from bmi_sediment.errors import InputError, warn
from bmi_sediment.io.atomic import explain_failure, whole_file
from bmi_sediment.io.netcdf.output import OutputFile
from bmi_sediment.io.paths import config_path, matching_files
from bmi_sediment.model.source import Source
from bmi_sediment.running.plan import Plan
from bmi_sediment.running.recorder import Recording
from bmi_sediment.version import __version__

_HASHED_BYTES = 2**26  # of each input file; hashing all of a host's output would take longer than the run
_FREE_KEYS = ("output.checkpoint", "output.file", "calibration", "sensitivity")  # they change no result


@dataclass(frozen=True)
class Progress:
    plan: Plan
    restarts: dict[str, Path]
    count: int  # records in the output file
    size: int  # bytes
    signature: int
    arrays: dict[str, np.ndarray]  # the recorder's


class Checkpoint:
    def __init__(self, output: Path, source: Source) -> None:
        self.folder = output.with_suffix(".checkpoint")
        self._progress = self.folder / "progress.npz"
        settings = source.settings()
        self._settings = {key: value for key, value in settings.items() if not key.startswith(_FREE_KEYS)}
        self.inputs = _input_files(self._settings, source.folder)
        self._contents = {name: _fingerprint(path) for name, path in self.inputs.items()}

    def exists(self) -> bool:
        return self._progress.exists()

    @contextmanager
    def locked(self) -> Iterator[None]:
        """Keep a second run off the same files. The system lets go when the process ends."""
        with explain_failure(self.folder):
            self.folder.mkdir(parents=True, exist_ok=True)
            lock = open(self.folder / "lock", "a")  # noqa: SIM115
        with lock:
            if sys.platform != "win32":
                import fcntl

                try:
                    fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
                except BlockingIOError:
                    raise InputError(f"another run is writing to {self.folder}; let it end first") from None
                except OSError:
                    pass  # some network file systems have no locks
            yield

    def save(self, plan: Plan, recorder: Recording, output: OutputFile) -> None:
        suffix = "" if recorder.finished else f"-{recorder.steps_taken}"
        restarts = {part: f"{part}restart{suffix}.nc" for part in recorder.simulation.parts}
        try:
            for part, name in restarts.items():
                recorder.simulation.save(part, self.folder / name)
        except InputError as error:  # an outside component
            self._progress.unlink(missing_ok=True)
            if not recorder.steps_taken:
                warn(f"this run cannot be resumed: {error}")
            return
        notes = {
            "version": __version__,
            "settings": self._settings,
            "contents": self._contents,
            "plan": asdict(plan),
            "restarts": restarts,
            "count": output.count,
            "size": output.size,
            "signature": output.signature(),
        }
        arrays: dict[str, Any] = recorder.stored()
        with whole_file(self._progress) as file:
            np.savez(file, notes=np.frombuffer(json.dumps(notes).encode(), np.uint8), **arrays)
        # Earlier restart files, and drafts that a kill left.
        for pattern in ("*restart-[0-9]*.nc", ".*restart*.nc.*", f".{self._progress.name}.*"):
            for path in self.folder.glob(pattern):
                if path.name not in restarts.values():
                    path.unlink()

    def load(self) -> Progress:
        try:
            with np.load(self._progress) as file:
                arrays = dict(file)
            notes = json.loads(arrays.pop("notes").tobytes())
        except (OSError, ValueError, KeyError, EOFError, zipfile.BadZipFile):
            raise InputError(f"cannot resume: {self._progress} is damaged") from None
        if changes := self._changes(notes["settings"], notes["contents"]):
            listed = "\n  ".join(changes[:10])
            raise InputError(
                f"cannot resume, because the config has changed since the run began:\n  {listed}"
            )
        restarts = {part: (self.folder / name).absolute() for part, name in notes["restarts"].items()}
        return Progress(
            Plan(**notes["plan"]), restarts, notes["count"], notes["size"], notes["signature"], arrays
        )

    def _changes(self, settings: Mapping[str, Any], contents: Mapping[str, str]) -> list[str]:
        changes = []
        for key in {**settings, **self._settings}:
            was, now = (
                json.dumps(each[key]) if key in each else "not given" for each in (settings, self._settings)
            )
            if was != now and key.endswith(".data") and key in settings and key in self._settings:
                changes.append(f"{key.removesuffix('.data')} has other data")
            elif was != now:
                changes.append(f"{key} was {was:.60} and is now {now:.60}")
        return changes or [
            f"the file {name} has other contents"
            for name, was in contents.items()
            if self._contents.get(name) != was
        ]


def _input_files(settings: Mapping[str, Any], folder: Path) -> dict[str, Path]:
    """The files that a config names, apart from its initial state, which a resumed run does not read."""
    paths = {
        value: config_path(value, folder)
        for key, value in settings.items()
        if isinstance(value, str) and key.split(".")[-1] != "initial" and len(value) < 250
    }
    for key, value in settings.items():
        if key.endswith(".file"):  # it may be a pattern or a list
            for name in value if isinstance(value, list) else [value]:
                found = [path for path in matching_files(name, folder) if path != paths.get(str(name))]
                paths |= {f"{path.parent.name}/{path.name} ({name})": path for path in found}
    return {name: path for name, path in paths.items() if path.is_file()}


def _fingerprint(path: Path) -> str:
    with open(path, "rb") as file:
        return f"{path.stat().st_size} {hashlib.sha256(file.read(_HASHED_BYTES)).hexdigest()}"
