"""Compiled code must load in any host's process, and be written for every system that Numba runs on."""

import os
import struct
import subprocess
import sys

import llvmlite.binding as llvm
import pytest

from bmi_sediment.solver.compiler import Target, object_code
from bmi_sediment.solver.expression import ONE, apply
from bmi_sediment.solver.problem import Problem, Rate, Unknown, concentration

DECAY = Problem([Unknown("c", ONE)], [Rate(0.3 * apply("exp", concentration("c")), {"c": -1})])
# The formats' magic numbers, where they state the processor, and their codes for processors.
ELF, MACH_O = (b"\x7fELF", "<18xH"), (b"\xcf\xfa\xed\xfe", "<4xI")
ELF_X86_64, ELF_AARCH64, MACH_O_X86_64, MACH_O_ARM64 = 62, 183, 0x01000007, 0x0100000C

# From c = 0, dc/dt = 1 - c gives 0.5 after one backward Euler step of 1.
ONE_STEP = """
import numpy as np
from bmi_sediment.solver.batch import Batch
from bmi_sediment.solver.expression import ONE
from bmi_sediment.solver.problem import Problem, Rate, Unknown, concentration
batch = Batch(Problem([Unknown("c", ONE)], [Rate(1 - concentration("c"), {"c": 1})]), 2, 5)
batch.advance(1.0, np.empty((0, 5)))
print(batch.draft.layers.get("c").mean())
"""
# Leaves free only single pages that lie 3 GB apart, so that no two sections can be loaded side by side.
SCATTERED_MEMORY = """
import ctypes, mmap
import llvmlite.binding as llvm
libc = ctypes.CDLL(None)
libc.mmap.restype = ctypes.c_void_p
libc.mmap.argtypes = [ctypes.c_void_p, ctypes.c_size_t, *[ctypes.c_int] * 3, ctypes.c_long]
libc.munmap.argtypes = [ctypes.c_void_p, ctypes.c_size_t]
def reserve(size):
    return libc.mmap(None, size, 0, mmap.MAP_PRIVATE | mmap.MAP_ANONYMOUS, -1, 0)
add = llvm.ExecutionEngine.add_object_file
def among_large_arrays(engine, code):
    start = reserve(40 * 2**30)
    while reserve(mmap.PAGESIZE) > start:
        pass
    for gap in range(1, 13):
        libc.munmap(start + gap * 3 * 2**30, mmap.PAGESIZE)
    add(engine, code)
llvm.ExecutionEngine.add_object_file = among_large_arrays
"""
DOUBLED = """
from bmi_sediment.solver.jit import compiled
@compiled
def doubled(x):
    return 2 * x
print(doubled(21), sum(doubled.stats.cache_hits.values()))
"""


def run(script, folder, **environment):
    (folder / "script.py").write_text(script)
    return subprocess.run(
        [sys.executable, "script.py"],
        cwd=folder,
        env=os.environ | environment,
        capture_output=True,
        text=True,
    )


@pytest.mark.skipif(sys.platform != "linux", reason="it arranges the memory as Linux hands it out")
def test_code_loads_far_from_its_constants(tmp_path):
    done = run(SCATTERED_MEMORY + ONE_STEP, tmp_path)
    assert done.stdout == "0.5\n", done.stderr


@pytest.mark.parametrize("width", [1, 4])
@pytest.mark.parametrize(
    ("triple", "file_format", "processor"),
    [
        ("x86_64-pc-windows-msvc", ELF, ELF_X86_64),
        ("x86_64-apple-darwin", MACH_O, MACH_O_X86_64),
        ("arm64-apple-darwin", MACH_O, MACH_O_ARM64),
        ("aarch64-unknown-linux-gnu", ELF, ELF_AARCH64),
    ],
)
def test_code_is_written_for_other_systems(triple, file_format, processor, width, monkeypatch):
    llvm.initialize_all_targets()
    llvm.initialize_all_asmprinters()
    try:
        llvm.Target.from_triple(triple)
    except RuntimeError:
        pytest.skip(f"this build of llvmlite cannot write code for {triple}")
    # llvmlite asks the system that it runs on, not the triple, whether this is Windows.
    system = type("System", (), {"name": "nt" if "windows" in triple else "posix"})
    monkeypatch.setattr(llvm.targets, "os", system)
    code = object_code(DECAY, width, Target(triple=triple), jit=True)
    magic, processor_field = file_format
    assert code.startswith(magic)
    assert struct.unpack_from(processor_field, code) == (processor,)
    assert b"advance\0" in code and b"work_size\0" in code


@pytest.mark.parametrize("fault", ["empty", "cut short", "one byte changed", "a folder", "unwritable"])
def test_a_function_works_with_a_bad_cache(fault, tmp_path, monkeypatch, capsys):
    def use():
        exec(compile(DOUBLED, tmp_path / "script.py", "exec"), {"__name__": __name__})
        return capsys.readouterr().out.split()

    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "cache"))
    assert (use(), use()) == (["42", "0"], ["42", "1"])
    (path,) = tmp_path.glob("cache/*/*")
    whole = path.read_bytes()
    path.unlink()
    if fault == "a folder":
        path.mkdir()
    elif fault == "unwritable":
        path.parent.rmdir()
        path.parent.write_text("a file where the folder should be")
    else:
        changed = whole[:500] + bytes([whole[500] ^ 1]) + whole[501:]
        path.write_bytes({"empty": b"", "cut short": whole[:500], "one byte changed": changed}[fault])
    is_mended = fault not in ("a folder", "unwritable")
    assert (use(), use()) == (["42", "0"], ["42", str(int(is_mended))])


@pytest.mark.parametrize(
    ("change", "script", "advice"),
    [
        ("from numba.core.ccallback import CFunc; del CFunc.inspect_llvm", ONE_STEP, "pip install 'numba>="),
        ("import numba; del numba.core.caching.NullCache", DOUBLED, "pip install 'numba>="),
        ("import numba; del numba.core.compiler.CompileResult._reduce", DOUBLED, "pip install 'numba>="),
        ("import os; os.environ['NUMBA_DISABLE_JIT'] = '1'", ONE_STEP, "Unset NUMBA_DISABLE_JIT"),
    ],
    ids=["driver", "cache class", "cache format", "switched off"],
)
def test_a_changed_numba_is_named(change, script, advice, tmp_path):
    done = run(change + script, tmp_path, NUMBA_CACHE_DIR=str(tmp_path / "cache"))
    message = done.stderr.splitlines()[-1]
    assert "SolverError: cannot compile with Numba 0." in message and advice in message
