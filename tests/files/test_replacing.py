import errno
import os
import subprocess
import sys
from pathlib import Path

import pytest

from huecli.files.replacing import remove_partial_files, replace_file
from tests.systems import WINDOWS, needs_posix

if not WINDOWS:
    import fcntl

HALTING_WRITER = """
import os, sys
from huecli.files.replacing import replace_file
os.fsync = lambda _: (print(flush=True), sys.stdin.read())
replace_file(sys.argv[1], b"whole", sys.argv[2])
"""


def halted_writer(name):
    """Start a process, and return it when it has written its partial file."""
    words = [sys.executable, "-c", HALTING_WRITER, f"out/{name}.png", name]
    process = subprocess.Popen(words, stdin=subprocess.PIPE, stdout=subprocess.PIPE)
    process.stdout.readline()
    return process


@pytest.mark.parametrize("line", ["specify color.png --equalize", "compare color.png gray.png"])
def test_a_later_run_removes_a_dead_runs_partial_file_only(cli, photo, line):
    with halted_writer("dead") as dead, halted_writer("live") as live:
        dead.kill()
        assert dead.wait() != 0
        Path("out/download.part").touch()
        assert cli(f"{line} -o out/new.png").status == 0
        assert [path.name.split("-")[1] for path in Path("out").glob(".*")] == ["live"]
    assert live.returncode == 0
    assert sorted(os.listdir("out")) == ["download.part", "live.png", "new.png"]


@needs_posix
def test_a_writer_survives_a_removal_just_before_its_lock(tmp_path, monkeypatch):
    path = tmp_path / "a"

    def lock_late(file, how):
        monkeypatch.undo()
        remove_partial_files([path])
        fcntl.flock(file, how)

    monkeypatch.setattr(fcntl, "flock", lock_late)
    replace_file(path, b"whole", "run")
    assert (path.read_bytes(), os.listdir(tmp_path)) == (b"whole", ["a"])


@pytest.mark.parametrize("mode", [0o600, 0o666, 0o444])
@needs_posix
def test_a_result_is_never_more_open_than_its_mode_and_is_synced_first(tmp_path, monkeypatch, mode):
    path, created, synced = tmp_path / "a", [], []
    path.write_bytes(b"old")
    path.chmod(mode)
    monkeypatch.setattr(fcntl, "flock", lambda file, _: created.append(os.fstat(file.fileno())))
    monkeypatch.setattr(os, "fsync", lambda fd: synced.append((os.fstat(fd), path.read_bytes())))
    replace_file(path, b"whole", "run")
    assert created[0].st_mode & 0o777 & ~mode == 0
    assert [(s.st_size, s.st_mode & 0o777, held) for s, held in synced] == [(5, mode, b"old")]
    assert path.read_bytes() == b"whole"


@pytest.mark.parametrize(("code", "status"), [(errno.EIO, 1), (errno.EINVAL, 0)])
def test_a_failed_sync_keeps_the_earlier_result_unless_there_is_no_syncing(
    cli, photo, monkeypatch, code, status
):
    def fail(_):
        raise OSError(code, os.strerror(code))

    Path("out.png").write_bytes(b"old")
    monkeypatch.setattr(os, "fsync", fail)
    assert cli("specify color.png --equalize -o out.png").status == status
    assert (Path("out.png").read_bytes() == b"old") == bool(status)
