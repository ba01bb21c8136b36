"""Paths as users write them, and the checks before a file is written."""

import os
from collections.abc import Iterable
from pathlib import Path

from bmi_sediment.errors import InputError


def config_path(name: object, folder: Path) -> Path:
    """The file that a config in this folder names. A config written on Windows must work elsewhere."""
    # Unlike Path.expanduser, this leaves a name such as ~old.csv as it is.
    return (folder / os.path.expanduser(str(name).replace("\\", "/"))).absolute()


def refuse_existing(paths: Iterable[Path], overwrite: bool) -> None:
    for path in paths:
        if path.exists() and not overwrite:
            raise InputError(
                f"{path} already exists; choose another name, or replace it with --overwrite "
                "(overwrite=True in Python)"
            )


def require_writable(paths: Iterable[Path], overwrite: bool) -> None:
    """Each needs its folder, and a name that is free."""
    for path in paths:
        if not path.parent.is_dir():
            raise InputError(f"cannot write {path}: there is no folder {path.parent}")
        refuse_existing([path], overwrite)
