"""Where an input comes from: a file, or a stream that can be read only once."""

import io
import os
import stat
import sys
from dataclasses import dataclass, field
from typing import BinaryIO, Literal

from huecli.errors import OUT_OF_MEMORY, FileError, UsageError, unreadable
from huecli.files.formats import SIGNATURE_BYTES, kind_of
from huecli.files.streams import INPUT, STREAM, descriptor_of, is_terminal, open_input

# A stream is held in memory, so its length is limited along with the pixels.
STREAM_BYTES_PER_PIXEL = 8  # uncompressed 16-bit RGBA
LEAST_STREAM_LIMIT = 10**8  # leaves a small image room for metadata and further pages
_CHUNK_BYTES = 1 << 20


@dataclass(frozen=True)
class Origin:
    """A path, with the bytes already taken from it if it is a stream."""

    path: str
    data: bytes | None = field(default=None, repr=False)

    def __str__(self) -> str:
        return "standard input" if self.path == STREAM else self.path

    def open(self, mode: Literal["rb"] = "rb") -> BinaryIO:
        return open_input(self.path) if self.data is None else io.BytesIO(self.data)


def _is_stream(word: str) -> bool:
    if (descriptor := descriptor_of(word, INPUT)) is not None:
        if descriptor == INPUT and (sys.stdin is None or is_terminal(INPUT)):
            raise UsageError(f"'{word}' reads standard input, but nothing is piped in; name a file")
        return True
    try:
        return stat.S_ISFIFO(os.stat(word).st_mode)
    except OSError:
        return False  # reading it will say what is wrong


def _drain(origin: Origin, limit: int) -> bytes:
    """Return a picture's bytes. Of anything else return the start, which reading will refuse."""
    with origin.open() as stream, io.BytesIO() as held:
        held.write(start := stream.read(SIGNATURE_BYTES))
        kind = kind_of(start, "")
        while kind and kind.readable and held.write(stream.read(_CHUNK_BYTES)):
            if held.tell() > limit:
                cause = f"longer than a stream's limit of {limit / 1e6:.0f} MB"
                raise FileError(origin, f"{cause}; save it to a file, or raise --max-pixels")
        return held.getvalue()


def origin_of(word: str, max_pixels: int) -> Origin:
    """Interpret a command-line word, draining standard input, a descriptor or a named pipe."""
    origin = Origin(word)
    if not _is_stream(word):
        return origin
    limit = max(STREAM_BYTES_PER_PIXEL * max_pixels, LEAST_STREAM_LIMIT)
    try:
        return Origin(word, _drain(origin, limit))
    except OSError as error:
        raise unreadable(origin, error) from None
    except MemoryError:
        raise FileError(origin, OUT_OF_MEMORY) from None
