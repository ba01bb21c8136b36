"""Write a file so that it appears whole or not at all."""

import os
import uuid
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO


@contextmanager
def explain_failure(path: Path) -> Iterator[None]:
    """Name the file in an OSError; a failed write does not."""
    try:
        yield
    except OSError as error:
        raise OSError(f"cannot write {path}: {error.strerror or error}") from error


@contextmanager
def draft_of(path: Path) -> Iterator[Path]:
    """An empty file beside the path, which takes its place when the block ends.

    After a failure or a kill, an earlier file stays as it was. Processes that write at once do not mix.
    """
    draft = path.with_name(f".{path.name}.{uuid.uuid4().hex[:8]}")
    with explain_failure(path):
        try:
            draft.touch()  # the NetCDF library would blame permissions for a missing folder
            yield draft
            with open(draft, "r+b") as written:
                os.fsync(written.fileno())
            draft.replace(path)
        finally:
            draft.unlink(missing_ok=True)


@contextmanager
def whole_file(path: Path) -> Iterator[BinaryIO]:
    """The draft of a path, open for writing."""
    with draft_of(path) as draft, open(draft, "wb") as file:
        yield file


def write_whole(files: Mapping[Path, bytes]) -> None:
    """Each in a folder that is made if need be."""
    for path, contents in files.items():
        with explain_failure(path):
            path.parent.mkdir(parents=True, exist_ok=True)
        with whole_file(path) as file:
            file.write(contents)
