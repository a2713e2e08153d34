"""A kernel gives the right answer whatever its arguments are and has happened to its cache."""

import errno
import os
import runpy
from pathlib import Path

import numpy as np
import pytest

from huecli.core import jit, progress

SOURCE = """
from huecli.core.jit import kernel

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
    kept = jit._llvm.__wrapped__

    def fresh():
        monkeypatch.setattr(jit, "_llvm", lambda parts=kept(): parts)  # noqa: B008
        return runpy.run_path(str(tmp_path / "small.py"))["scale"]

    return fresh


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
