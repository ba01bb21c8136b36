"""Paths as users write them, and the checks before a file is written."""

import glob
import os
from collections.abc import Iterable
from pathlib import Path

from bmi_sediment.errors import InputError


def config_path(name: object, folder: Path) -> Path:
    """The file that a config in this folder names. A config written on Windows must work elsewhere."""
    # Unlike Path.expanduser, this leaves a name such as ~old.csv as it is.
    return (folder / os.path.expanduser(str(name).replace("\\", "/"))).absolute()


def matching_files(name: object, folder: Path) -> list[Path]:
    """The files that a name or a pattern such as host_*.nc stands for, sorted; there may be none."""
    path = config_path(name, folder)
    if os.path.isfile(path):
        return [path]
    # A folder that exists is no pattern, even with brackets in its name.
    root = next((parent for parent in path.parents if os.path.isdir(parent)), path.parent)
    found = (root / each for each in glob.glob(str(path.relative_to(root)), root_dir=root))
    return sorted(each for each in found if each.is_file())


def config_files(names: object, folder: Path) -> list[Path]:
    """The files of a name, a pattern or a list of them, each once. Every name must match one."""
    listed = names if isinstance(names, list | tuple) else [names]
    if not listed:
        raise InputError("the list of files is empty")
    paths = []
    for name in listed:
        if not (found := matching_files(name, folder)):
            raise InputError(f"cannot read {config_path(name, folder)}: no such file")
        paths += found
    return list(dict.fromkeys(paths))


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
