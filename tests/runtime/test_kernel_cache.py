"""A kernel gives the right answer whatever its arguments are and has happened to its cache."""

import errno
import os
import runpy
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from huecli.errors import FileError
from huecli.runtime import jit, progress

SOURCE = """
from huecli.runtime.jit import kernel

@kernel
def scale(values, offset):
    if offset < 0:
        raise ValueError
    for index in range(len(values)):
        values[index] = values[index] * {factor} + offset
"""


@pytest.fixture
def notes(monkeypatch):
    monkeypatch.setattr(progress, "listeners", [(notes := []).append])
    return notes


@pytest.fixture
def load(tmp_path, monkeypatch):
    """Load a small kernel as a new process would."""
    (tmp_path / "small.py").write_text(SOURCE.format(factor=2))
    monkeypatch.delenv("NUMBA_CACHE_DIR", raising=False)
    return lambda: runpy.run_path(str(tmp_path / "small.py"))["scale"]


@pytest.fixture
def run(load, notes):
    """Call it; return its answer and whether the cache had it."""

    def call():
        notes.clear()
        load()(values := np.array([10]), 0)
        return values[0], not notes

    return call


@pytest.mark.parametrize(
    "damage",
    [
        lambda data: b"",
        lambda data: data[: len(data) // 2],
        lambda data: data[:96] + bytes(100) + data[196:],
    ],
)
def test_a_damaged_cache_is_rebuilt(run, tmp_path, damage):
    assert [run(), run()] == [(20, False), (20, True)]
    [path] = tmp_path.rglob("*.kernel")
    path.write_bytes(damage(path.read_bytes()))
    assert [run(), run()] == [(20, False), (20, True)]


def test_a_full_disk_gets_a_note_and_never_revives_older_code(run, notes, tmp_path, monkeypatch):
    def full(*_):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    assert run() == (20, False)
    (tmp_path / "small.py").write_text(SOURCE.format(factor=30))
    monkeypatch.setattr(Path, "write_bytes", full)
    assert [run(), run()] == [(300, False), (300, False)]
    assert "cannot be stored" in notes[-1]


def test_the_environment_moves_the_cache(run, tmp_path, monkeypatch):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "moved"))
    assert [run(), run()] == [(20, False), (20, True)]
    assert [path.parents[1].name for path in tmp_path.rglob("*.kernel")] == ["moved"]


def test_each_type_and_layout_gets_its_own_code(load):
    scale, whole, real = load(), np.arange(4, dtype=np.int16), np.arange(4, dtype=np.float32)
    scale(whole, np.int64(1))
    scale(real[::-2], 0.5)
    assert (whole.tolist(), real.tolist()) == ([1, 3, 5, 7], [0, 2.5, 2, 6.5])
    with pytest.raises(RuntimeError, match="scale raised"):
        scale(whole, -1)


def test_a_source_that_changes_under_a_live_process_does_not_poison_the_cache(load, run, tmp_path):
    old = load()
    (tmp_path / "small.py").write_text(SOURCE.format(factor=30))
    old(values := np.array([10]), 0)
    assert [values[0], run(), run()] == [20, (300, False), (300, True)]


def in_new_process(tmp_path, first="", **variables):
    """Call the kernel, and return the machine code that is stored."""
    cache = tmp_path / "-".join(["cache", *variables])
    code = f"{first}\nimport numpy, small; small.scale(a := numpy.ones(1, int), 1); assert a == 3"
    environment = os.environ | variables | {"NUMBA_CACHE_DIR": str(cache), "PYTHONHASHSEED": "0"}
    subprocess.run([sys.executable, "-c", code], cwd=tmp_path, env=environment, check=True)
    return [path.read_bytes() for path in cache.rglob("*.kernel")]


def test_numbas_settings_do_not_reach_the_cache(load, tmp_path):
    [plain] = in_new_process(tmp_path)
    (tmp_path / ".numba_config.yaml").write_text("boundscheck: 1")
    tuning = {"NUMBA_DISABLE_JIT": "1", "NUMBA_OPT": "0", "NUMBA_CPU_NAME": "generic"}
    assert in_new_process(tmp_path, **tuning) == [plain]
    own_use = "import numba; numba.njit(lambda: 0)()"
    assert in_new_process(tmp_path, own_use, NUMBA_CPU_NAME="generic") == []


@pytest.mark.parametrize(
    "name", ["huecli_kernel", "other"], ids=["a missing callee", "a missing kernel"]
)
def test_code_that_does_not_link_is_an_error(run, tmp_path, monkeypatch, name):
    llvm, machine = jit._machine()
    text = f"declare i32 @nowhere() define i32 @{name}() {{ %a = call i32 @nowhere() ret i32 %a }}"
    code = machine.emit_object(llvm.parse_assembly(text + jit._PROBE))
    with monkeypatch.context() as patched:
        patched.setattr(jit, "_compiled", lambda *_: (code, True))
        with pytest.raises(FileError, match=r"small\.py: its kernel scale did not link"):
            run()
    assert not list(tmp_path.rglob("*.kernel"))
    monkeypatch.setattr(jit.KernelCache, "read", lambda _: code)
    assert run() == (20, False)
