"""The hidden folder beside a video, in which its finished shots wait to be joined."""

import errno
import os
import re
import shutil
import sys
from collections.abc import Collection, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import BinaryIO

from huecli.errors import FileError, unwritable
from huecli.files.replacing import remove_partial_files

_SHOT = re.compile(r"(\d+)-(\d+)-[0-9a-f]+")
_LOCK, _KEPT = "lock", "KEPT.txt"
_PURPOSE = "huecli colorize-film --skip-existing reuses these shots. The folder may be deleted.\n"


def _lock(file: BinaryIO) -> bool:
    """Take a lock that workers do not inherit and that ends with the process, if it is free."""
    try:
        if sys.platform == "win32":
            import msvcrt

            msvcrt.locking(file.fileno(), msvcrt.LK_NBLCK, 1)
        else:
            import fcntl

            fcntl.lockf(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except OSError as error:
        return error.errno not in (errno.EACCES, errno.EAGAIN)  # some file systems have no locks
    return True


@dataclass(frozen=True)
class ShotStore:
    """Each shot's file is named by its frames and by a fingerprint of all that made it."""

    video: str  # as the user named it
    folder: Path

    @classmethod
    def beside(cls, video: str) -> "ShotStore":
        real = Path(os.path.realpath(video))
        return cls(video, real.with_name(f".{real.name}.shots"))

    def path(self, numbers: range, fingerprint: str) -> str:
        return str(self.folder / f"{numbers[0]:06}-{numbers[-1]:06}-{fingerprint}")

    def shots(self) -> dict[str, range]:
        """Return the frames of every finished shot, by its path."""
        names = os.listdir(self.folder) if self.folder.is_dir() else []
        found = filter(None, map(_SHOT.fullmatch, names))
        return {str(self.folder / m[0]): range(int(m[1]), int(m[2]) + 1) for m in found}

    def _locked(self) -> BinaryIO:
        while True:
            self.folder.mkdir(parents=True, exist_ok=True)
            file = (self.folder / _LOCK).open("ab")
            if not _lock(file):
                file.close()
                cause = "another run is writing it; wait for that, or choose another name"
                raise FileError(self.video, cause)
            with suppress(FileNotFoundError):  # a run that just ended has removed it
                if os.path.samestat(os.fstat(file.fileno()), os.stat(file.name)):
                    return file
            file.close()

    @contextmanager
    def claimed(self, run: str, keep: bool) -> Iterator[None]:
        """Keep other runs out. The folder goes afterward, unless it holds a finished shot."""
        lock = str(self.folder / _LOCK)
        try:
            held = self._locked()
            if keep:
                (self.folder / _KEPT).write_text(_PURPOSE)
        except OSError as error:
            raise unwritable(self.video, error) from None
        try:
            remove_partial_files([lock, self.video])
            yield
        finally:
            remove_partial_files([lock, self.video], run)
            if sys.platform == "win32":
                held.close()  # Windows removes no open file
            if not self.shots():
                shutil.rmtree(self.folder, ignore_errors=True)
            held.close()

    def release(self, numbers: range, joined: Collection[str]) -> None:
        """Remove the shots of frames that are now in the video, but those that are to be kept."""
        is_kept = (self.folder / _KEPT).exists()  # as this run or an earlier one has asked
        for path, frames in self.shots().items():
            is_covered = frames[0] in numbers and frames[-1] in numbers
            if is_covered and not (is_kept and path in joined):
                os.remove(path)

    def note(self) -> str | None:
        """Say what the folder holds, and how to be rid of it."""
        if not (shots := self.shots()):
            return None
        megabytes = sum(map(os.path.getsize, shots)) / 1e6
        count = f"{len(shots)} finished shot{' is' if len(shots) == 1 else 's are'}"
        return (
            f"{self.video}: {count} kept for --skip-existing in {self.folder} "
            f"({megabytes:.1f} MB); delete that folder to free the space"
        )
