"""A file that keeps each member's result as soon as it is known, so that stopped work can go on.

A result is stored under a checksum of all that it rests on. So a changed config finds none, and a forecast
with one scenario edited still finds the others.
"""

import hashlib
import json
import os
import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

import numpy as np

from bmi_sediment.analysis.ensemble import Outcome, Run
from bmi_sediment.errors import InputError
from bmi_sediment.version import __version__

_TABLE = "results_1"  # the number is the format's version


class Journal:
    def __init__(self, database: sqlite3.Connection) -> None:
        self._database = database

    def recall(self, run: Run, outcome: Outcome) -> np.ndarray:
        """Put the results that are known into the outcome. Returns the members that are still to run."""
        waiting = []
        for member, key in enumerate(_keys(run)):
            found = self._database.execute(f"SELECT * FROM {_TABLE} WHERE key = ?", (key,)).fetchone()
            if found is None:
                waiting.append(member)
                continue
            _, values, failure, warnings = found
            part = Outcome(
                np.frombuffer(values, "<f8")[None], {0: failure} if failure else {}, json.loads(warnings)
            )
            outcome.join(np.array([member]), part)
        return np.array(waiting, int)

    def keep(self, run: Run, outcome: Outcome) -> None:
        warnings = json.dumps(outcome.warnings)
        rows = [
            (key, values.astype("<f8").tobytes(), outcome.failures.get(member), warnings)
            for member, (key, values) in enumerate(zip(_keys(run), outcome.values, strict=True))
        ]
        with self._database:
            self._database.executemany(f"INSERT OR REPLACE INTO {_TABLE} VALUES (?, ?, ?, ?)", rows)


@contextmanager
def open_journal(path: str | os.PathLike | None) -> Iterator[Journal | None]:
    """None without a path. The file stays, for the caller to remove once the results are safe."""
    if path is None:
        yield None
        return
    try:
        with closing(sqlite3.connect(Path(path).absolute())) as database:
            database.execute(
                f"CREATE TABLE IF NOT EXISTS {_TABLE} (key BLOB PRIMARY KEY, result, failure, notes)"
            )
            yield Journal(database)
    except sqlite3.OperationalError as error:
        raise OSError(f"cannot write {path}: {error}") from None
    except sqlite3.DatabaseError as error:
        raise InputError(f"cannot go on from {path} ({error}); remove it to start afresh") from None


def _keys(run: Run) -> list[bytes]:
    shared = hashlib.sha256(f"{__version__} {run.identity}".encode()).digest()
    return [hashlib.sha256(shared + values.tobytes()).digest() for values in run.members.values]
