"""Open a video file so that FFmpeg sees that file and nothing else.

The file is opened here, and its first bytes choose one of three demuxers. FFmpeg gets no name, no
protocol and no chance to guess, so a playlist or a reference to other files leads nowhere.
"""

import os
import re
import stat
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, BinaryIO, NamedTuple

import av
from av.container import InputContainer

from huecli.errors import FileError, reason
from huecli.files.formats import SIGNATURE_BYTES, kind_of

MOST_CHUNKS = 1_000_000  # top-level chunks that are walked to find the file's stated end

_PLAYLIST = re.compile(
    rb"(\xef\xbb\xbf)?\s*(#EXTM3U|ffconcat|file\s|\[playlist\]|<\?xml|<MPD|<asx|v=0|\w+://)", re.I
)
_READABLE = "use MP4, MOV, MKV, AVI, WebM or a folder of frames"
# Before version 19, PyAV must be told not to fail on tags that are not UTF-8.
_LENIENT_TAGS: dict[str, Any] = (
    {"metadata_errors": "replace"} if int(av.__version__.split(".")[0]) < 19 else {}
)


def _box_length(head: bytes) -> int | None:
    if not re.match(rb"....(ftyp|moov|mdat|moof|free|skip|wide|uuid|sidx|styp|meta)", head, re.S):
        return None
    length = int.from_bytes(head[:4])
    return int.from_bytes(head[8:16]) if length == 1 else length


def _element_length(head: bytes) -> int | None:
    if len(head) < 5 or head[:4] not in (b"\x1aE\xdf\xa3", b"\x18S\x80g"):  # header, segment
        return None
    digits = 9 - head[4].bit_length()
    unknown = 2 ** (7 * digits) - 1
    length = int.from_bytes(head[4 : 4 + digits]) & unknown
    return None if length == unknown else 4 + digits + length


def _riff_length(head: bytes) -> int | None:
    length = int.from_bytes(head[4:8], "little")
    return 8 + length if head.startswith(b"RIFF") and length != 0xFFFFFFFF else None


class _Family(NamedTuple):
    demuxer: str
    signature: bytes
    chunk_length: Callable[[bytes], int | None]  # from a top-level chunk's start, if it is stated


_FAMILIES = (
    _Family("mov", rb"....(ftyp|moov|mdat|wide|free|skip|pnot)", _box_length),
    _Family("matroska", rb"\x1aE\xdf\xa3", _element_length),
    _Family("avi", rb"RIFF....AVI ", _riff_length),
)


def _family_of(name: str, start: bytes) -> _Family:
    kind = kind_of(start, "")
    if kind and kind.readable:
        raise FileError(name, f"it is a {kind.name} picture, not a film; {_READABLE}")
    for family in _FAMILIES:
        if re.match(family.signature, start, re.S):
            return family
    if _PLAYLIST.match(start):
        raise FileError(name, "it is a playlist, and those are not followed; name the video itself")
    what = "not a video in a known format" if start else "the file is empty"
    raise FileError(name, f"{what}; {_READABLE}")


def _require_whole(name: str, file: BinaryIO, family: _Family) -> None:
    """Refuse a file that is shorter than its chunks say. FFmpeg would just stop early."""
    size, end = file.seek(0, os.SEEK_END), 0
    for _ in range(MOST_CHUNKS):
        file.seek(end)
        if not (length := family.chunk_length(file.read(16))):
            return
        if (end := end + length) > size:
            cause = f"truncated video (it has {size} bytes of at least {end}); copy it again"
            raise FileError(name, cause)


def _open_file(name: str, path: str) -> BinaryIO:
    try:
        if not stat.S_ISREG(os.stat(path).st_mode):
            raise FileError(name, "a film is read more than once, so save the stream to a file")
        # Unbuffered, it runs no signal handler inside FFmpeg, where Ctrl-C would be lost.
        return open(path, "rb", buffering=0)
    except OSError as error:
        raise FileError(name, f"cannot be read: {reason(error)}; check the path") from None


def damaged(name: str, cause: str) -> FileError:
    """Return the error for a video that cannot be decoded."""
    return FileError(name, f"damaged or truncated video ({cause:.120}); copy or export it again")


@contextmanager
def opened(name: str, path: str, max_pixels: int) -> Iterator[InputContainer]:
    """Yield the container, and turn whatever FFmpeg raises into an error that names the file."""
    with _open_file(name, path) as file:
        try:
            family = _family_of(name, file.read(SIGNATURE_BYTES))
            _require_whole(name, file, family)
            file.seek(0)
            options = {
                "format_whitelist": family.demuxer,
                "protocol_whitelist": "none",
                "enable_drefs": "0",
                "max_pixels": decoder_limit(max_pixels),
            }
            with av.open(file, "r", family.demuxer, options=options, **_LENIENT_TAGS) as container:
                yield container
        except (av.FFmpegError, OSError) as error:
            raise damaged(name, reason(error)) from None


def decoder_limit(max_pixels: int) -> str:
    """Return the size at which decoders give up, whatever the header says.

    It is well above the user's limit, since they count their padding and give no reason.
    """
    return str(min(2 * max_pixels + 4096 * 2304, 2**31 - 1))
