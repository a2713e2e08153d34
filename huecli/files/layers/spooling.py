"""Keep encoded layers on disk, where there are too many to hold."""

import weakref
from collections.abc import Iterable, Iterator
from pathlib import Path

from huecli.files.replacing import scratch_file


class SpooledPieces:
    """Runs of bytes in a nameless file, which goes when this does. One reader at a time."""

    def __init__(self, pieces: Iterable[bytes], folder: Path) -> None:
        self._file = scratch_file(folder)
        weakref.finalize(self, self._file.close)
        self._lengths = [self._file.write(piece) for piece in pieces]
        self._file.flush()
        self.size = sum(self._lengths)

    def __iter__(self) -> Iterator[bytes]:
        self._file.seek(0)
        return map(self._file.read, self._lengths)


Pieces = tuple[bytes, ...] | SpooledPieces


def size_of(pieces: Pieces) -> int:
    return pieces.size if isinstance(pieces, SpooledPieces) else sum(map(len, pieces))
