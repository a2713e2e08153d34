"""A kernel gives the right answer whatever has happened to its cache."""

import errno
import importlib.util
import os
import sys

import numba
import pytest
from numba.core.caching import IndexDataCacheFile

from huecli.core import progress

SOURCE = """
from huecli.core.jit import kernel

@kernel
def scaled(value):
    return value * {factor}
"""


@pytest.fixture
def run(tmp_path, monkeypatch):
    """Load a small kernel anew and call it; return its answer and whether the cache had it."""
    path = tmp_path / "small.py"
    path.write_text(SOURCE.format(factor=2))

    def call():
        module = importlib.util.module_from_spec(
            importlib.util.spec_from_file_location("small", path)
        )
        monkeypatch.setitem(sys.modules, "small", module)
        module.__spec__.loader.exec_module(module)
        return module.scaled(10), bool(module.scaled.stats.cache_hits)

    monkeypatch.setattr(numba.config, "CACHE_DIR", "")
    return call


def with_damaged_code(data):
    """Zero part of the machine code, which leaves the pickle around it sound."""
    start = max(data.find(b"\x7fELF"), 0) + 64
    return data[:start] + bytes(100) + data[start + 100 :]


@pytest.mark.parametrize("suffix", ["nbi", "nbc"])
@pytest.mark.parametrize(
    "damage", [lambda data: b"", lambda data: data[: len(data) // 2], with_damaged_code]
)
def test_a_damaged_cache_is_rebuilt(run, tmp_path, suffix, damage):
    assert [run(), run()] == [(20, False), (20, True)]
    [path] = tmp_path.rglob(f"*.{suffix}")
    path.write_bytes(damage(path.read_bytes()))
    assert [run(), run()] == [(20, False), (20, True)]


def test_a_full_disk_gets_a_note_and_never_revives_older_code(run, tmp_path, monkeypatch):
    def full(*_):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    assert run() == (20, False)
    (tmp_path / "small.py").write_text(SOURCE.format(factor=30))
    monkeypatch.setattr(IndexDataCacheFile, "_save_data", full)
    monkeypatch.setattr(progress, "listeners", [(notes := []).append])
    assert [run(), run()] == [(300, False), (300, False)]
    assert "cannot be stored" in notes[0]
