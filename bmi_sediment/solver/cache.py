"""Keep compiled code in the user's cache folder. A damaged or unwritable cache costs only time."""

import hashlib
import os
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from importlib.metadata import version
from pathlib import Path

import llvmlite.binding as llvm
import platformdirs

from bmi_sediment.io.atomic import whole_file

_CHECKSUM_BYTES = 32


def cached(key: tuple, build: Callable[[], bytes]) -> bytes:
    content = fetch(key)
    if content is None:
        content = build()
        keep(key, content)
    return content


def fetch(key: tuple) -> bytes | None:
    """What was kept under a key, if it is still whole."""
    try:
        stored = _path(key).read_bytes()
    except OSError:
        return None
    checksum, content = stored[:_CHECKSUM_BYTES], stored[_CHECKSUM_BYTES:]
    return content if hashlib.sha256(content).digest() == checksum else None


def keep(key: tuple, content: bytes) -> None:
    path = _path(key)
    with suppress(OSError):
        path.parent.mkdir(parents=True, exist_ok=True, mode=0o700)
        with whole_file(path) as file:
            file.write(hashlib.sha256(content).digest() + content)


@cache
def sources_digest(folder: Path) -> str:
    return hashlib.sha256(b"".join(path.read_bytes() for path in sorted(folder.glob("*.py")))).hexdigest()


def _path(key: tuple) -> Path:
    folder = Path(os.environ.get("NUMBA_CACHE_DIR") or platformdirs.user_cache_dir()) / "bmi-sediment"
    return folder / hashlib.sha256(repr((key, _toolchain())).encode()).hexdigest()[:32]


@cache
def _toolchain() -> tuple[str, ...]:
    solver = sources_digest(Path(__file__).parent)
    return solver, version("numba"), version("llvmlite"), llvm.get_process_triple()
