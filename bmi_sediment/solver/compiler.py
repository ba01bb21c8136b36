"""Compile a problem to machine code, keep it in the user's cache, and load it."""

import ctypes
import hashlib
import os
import threading
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import Any

import llvmlite.binding as llvm
import platformdirs

from bmi_sediment.io.atomic import whole_file
from bmi_sediment.solver.lanes import to_llvm
from bmi_sediment.solver.problem import Problem
from bmi_sediment.solver.routines import trace

ENTRY_POINTS = ("advance", "work_size")
_CHECKSUM_BYTES = 32
_lock = threading.Lock()
_kernels: dict[tuple[str, int], "Kernel"] = {}


@dataclass(frozen=True)
class Target:
    """A processor, as LLVM names it. The default runs on any of this architecture."""

    cpu: str = ""
    features: str = ""


@dataclass(frozen=True)
class Kernel:
    """The loaded entry points. They release the GIL; `driver._advance` documents the arguments."""

    advance: Any
    work_size: Any  # doubles of work space for a number of layers
    engine: Any  # owns the code


@cache
def host_target() -> Target:
    """This processor, or the one that NUMBA_CPU_NAME and NUMBA_CPU_FEATURES name."""
    if cpu := os.environ.get("NUMBA_CPU_NAME"):
        return Target(cpu, os.environ.get("NUMBA_CPU_FEATURES", ""))
    try:
        return Target(llvm.get_host_cpu_name(), llvm.get_host_cpu_features().flatten())
    except RuntimeError:  # not every system reports its features
        return Target(llvm.get_host_cpu_name())


def lane_count(columns: int) -> int:
    """How many columns to solve at once."""
    if columns == 1:
        return 1
    return 8 if "+avx512f" in host_target().features else 4


def load_kernel(problem: Problem, width: int) -> Kernel:
    with _lock:
        key = (problem.fingerprint, width)
        if key not in _kernels:
            code = object_code(problem, width, host_target())
            engine = llvm.create_mcjit_compiler(llvm.parse_assembly(""), _machine(host_target()))
            engine.add_object_file(llvm.ObjectFileRef.from_data(code))
            engine.finalize_object()
            integer = ctypes.c_int64
            advance = ctypes.CFUNCTYPE(integer, *[ctypes.c_void_p] * 6, *[integer] * 6)
            work_size = ctypes.CFUNCTYPE(integer, integer)
            addresses = [engine.get_function_address(name) for name in ENTRY_POINTS]
            _kernels[key] = Kernel(advance(addresses[0]), work_size(addresses[1]), engine)
        return _kernels[key]


def object_code(problem: Problem, width: int, target: Target) -> bytes:
    """An object file that defines the entry points and needs nothing but the C library."""

    def build() -> bytes:
        machine = _machine(target)
        module = llvm.parse_assembly(_cached(("driver",), _driver).decode())
        routines = llvm.parse_assembly(to_llvm(trace(problem), width))
        routines.triple, routines.data_layout = module.triple, module.data_layout
        module.link_in(routines)
        return bytes(machine.emit_object(module))

    return _cached((problem.fingerprint, width, target), build)


def _driver() -> bytes:
    from bmi_sediment.solver.driver import driver_llvm

    module = llvm.parse_assembly(driver_llvm())
    for value in (*module.functions, *module.global_variables):
        if not value.is_declaration and value.name != "advance":
            value.linkage = "internal"
    # This drops Numba's wrappers, and with them every reference to Python.
    builder = llvm.create_pass_builder(_machine(Target()), llvm.create_pipeline_tuning_options(speed_level=2))
    builder.getModulePassManager().run(module, builder)
    return str(module).encode()


def _machine(target: Target) -> Any:
    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    return llvm.Target.from_default_triple().create_target_machine(
        cpu=target.cpu, features=target.features, opt=2, reloc="pic", codemodel="default"
    )


@cache
def _toolchain() -> tuple:
    sources = [path.read_bytes() for path in sorted(Path(__file__).parent.glob("*.py"))]
    return hashlib.sha256(b"".join(sources)).hexdigest(), version("numba"), llvm.get_default_triple()


def _cached(key: tuple, build: Callable[[], bytes]) -> bytes:
    """Files appear whole or not at all, and carry a checksum. Without a writable folder nothing is kept."""
    folder = Path(os.environ.get("NUMBA_CACHE_DIR") or platformdirs.user_cache_dir()) / "bmi-sediment"
    path = folder / hashlib.sha256(repr((key, _toolchain())).encode()).hexdigest()[:32]
    with suppress(OSError):
        stored = path.read_bytes()
        if hashlib.sha256(stored[_CHECKSUM_BYTES:]).digest() == stored[:_CHECKSUM_BYTES]:
            return stored[_CHECKSUM_BYTES:]
    content = build()
    with suppress(OSError):
        folder.mkdir(parents=True, exist_ok=True, mode=0o700)
        with whole_file(path) as file:
            file.write(hashlib.sha256(content).digest() + content)
    return content
