"""Replace files so that a name never holds a partial one, even after a power cut.

The bytes go to a hidden partial file, which its writer keeps locked. The system drops the lock
when the writer dies, and that tells a dead run's partial files from a live one's.

A run marks the earlier results that it is going to replace as *outdated*, and each mark goes with
its result. So what a stopped run did not reach cannot pass for its work.
"""

import errno
import os
import stat
import sys
import tempfile
from collections.abc import Callable, Iterable
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import IO, BinaryIO

from huecli.files.windows import rename_over

if sys.platform != "win32":
    import fcntl

Content = bytes | Callable[[BinaryIO], None]  # or what writes it, if it is too long to hold


def _fill(file: BinaryIO, data: Content, mode: int | None) -> None:
    if sys.platform != "win32":
        with suppress(OSError):  # some file systems have no locks, or no modes
            fcntl.flock(file, fcntl.LOCK_EX)
        if mode is not None:
            with suppress(OSError):
                os.fchmod(file.fileno(), mode)  # gives back what the umask took
    if callable(data):
        os.stat(file.name)  # if the file was removed before the lock, start again before the work
        data(file)
    else:
        file.write(data)
    file.flush()
    try:
        os.fsync(file.fileno())
    except OSError as error:
        if error.errno not in (errno.EINVAL, errno.ENOTSUP, errno.ENOSYS):
            raise


def _write_and_rename(path: Path, data: Content, run: str) -> None:
    temporary = path.with_name(f".huecli-{run}-{os.urandom(6).hex()}.part")
    has_mode = sys.platform != "win32" and path.exists()
    mode = stat.S_IMODE(path.stat().st_mode) if has_mode else None
    create = partial(os.open, mode=0o666 if mode is None else mode)
    try:
        with open(temporary, "xb", opener=create) as file:
            _fill(file, data, mode)
            if sys.platform == "win32":
                file.close()  # Windows renames no open file
                rename_over(temporary, path)
            else:
                temporary.replace(path)
    finally:
        with suppress(OSError):
            temporary.unlink()


def scratch_file(folder: str | Path) -> IO[bytes]:
    """Return a file in this folder that the system removes when it is closed or its process ends.

    On Windows, `tempfile` would try names without end in a folder that may not be written.
    """
    if sys.platform == "win32":
        path = os.path.join(folder, f".huecli-scratch-{os.urandom(6).hex()}.part")
        return open(path, "x+b", opener=lambda name, flags: os.open(name, flags | os.O_TEMPORARY))
    return tempfile.TemporaryFile(dir=folder)


def _mark_of(path: str) -> Path:
    real = Path(os.path.realpath(path))
    return real.parent / ".huecli-outdated" / real.name


def mark_outdated(paths: Iterable[str]) -> None:
    """Mark these results. Where that fails, so will replacing them."""
    for mark in map(_mark_of, paths):
        with suppress(OSError):
            mark.parent.mkdir(exist_ok=True)
            mark.touch()


def is_outdated(path: str) -> bool:
    """Tell whether a run set out to replace this result, and did not get so far."""
    return os.path.isfile(_mark_of(path))


def unmark(path: str) -> None:
    with suppress(OSError):
        (mark := _mark_of(path)).unlink()
        mark.parent.rmdir()


def replace_file(path: str, data: Content, run: str) -> None:
    """Write through a partial file named after `run`, keeping links and an earlier file's mode."""
    real = Path(os.path.realpath(path))
    real.parent.mkdir(parents=True, exist_ok=True)
    try:
        _write_and_rename(real, data, run)
    except FileNotFoundError:
        # Another run removed the partial file in the instant before it was locked.
        _write_and_rename(real, data, run)
    unmark(path)


def _remove_unless_in_use(leftover: Path) -> None:
    if sys.platform == "win32":
        leftover.unlink()  # fails while the writer has it open
    elif leftover.is_file():
        with leftover.open("rb") as file:
            fcntl.flock(file, fcntl.LOCK_SH | fcntl.LOCK_NB)
            leftover.unlink()


def remove_partial_files(outputs: Iterable[str], run: str | None = None) -> None:
    """Remove what dead writers left beside these outputs. Those of `run` need no lock to tell."""
    for folder in {Path(os.path.realpath(path)).parent for path in outputs}:
        leftovers = []
        with suppress(OSError):
            leftovers = list(folder.glob(".huecli-*-*.part"))
        for leftover in leftovers:
            with suppress(OSError):
                if leftover.name.startswith(f".huecli-{run}-"):
                    leftover.unlink()
                else:
                    _remove_unless_in_use(leftover)
