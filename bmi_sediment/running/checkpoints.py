"""A run's checkpoint: a folder with a restart file per part, and a progress file that names them.

The progress file is replaced last and in one move, so the folder always holds a whole checkpoint.
"""

import json
import sys
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

import numpy as np

from bmi_sediment.errors import InputError, warn
from bmi_sediment.io.atomic import explain_failure, whole_file
from bmi_sediment.io.netcdf.output import OutputFile
from bmi_sediment.model.source import Source
from bmi_sediment.running.fingerprint import Fingerprint
from bmi_sediment.running.plan import Plan
from bmi_sediment.running.recorder import Recording
from bmi_sediment.version import __version__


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
        self._fingerprint = Fingerprint(source)
        self.inputs = self._fingerprint.files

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
            "settings": self._fingerprint.settings,
            "contents": self._fingerprint.contents,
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
        if changes := self._fingerprint.changes(notes["settings"], notes["contents"]):
            listed = "\n  ".join(changes[:10])
            raise InputError(
                f"cannot resume, because the config has changed since the run began:\n  {listed}"
            )
        restarts = {part: (self.folder / name).absolute() for part, name in notes["restarts"].items()}
        return Progress(
            Plan(**notes["plan"]), restarts, notes["count"], notes["size"], notes["signature"], arrays
        )
