"""Tell whether a file is shorter than its own chunks say. FFmpeg would just stop early."""

import os
import re
from collections.abc import Callable
from typing import BinaryIO

MOST_CHUNKS = 1_000_000  # that are walked to find the file's stated end
HEAD_BYTES = 282  # the longest header, an Ogg page's

# Matroska's header, a segment, and what a segment or a cluster of unstated length holds.
_ELEMENT = re.compile(
    rb"\x1aE\xdf\xa3|\x18S\x80g|\x11M\x9bt|\x15I\xa9f|\x16T\xaek|\x12T\xc3g|\x10C\xa7p|\x19A\xa4i"
    rb"|\x1cS\xbbk|\x1fC\xb6u|[\xec\xbf\xe7\xa3\xa0]"
)


def _box(head: bytes) -> int | None:
    if not re.match(rb"....(ftyp|moov|mdat|moof|free|skip|wide|uuid|sidx|styp|meta)", head, re.S):
        return None
    length = int.from_bytes(head[:4])
    return int.from_bytes(head[8:16]) if length == 1 else length


def _element(head: bytes) -> int | None:
    if not (name := _ELEMENT.match(head)) or not (rest := head[name.end() :]) or not rest[0]:
        return None
    digits = 9 - rest[0].bit_length()
    unstated = 2 ** (7 * digits) - 1
    length = int.from_bytes(rest[:digits]) & unstated
    return name.end() + digits + (0 if length == unstated else length)


def _riff(head: bytes) -> int | None:
    length = int.from_bytes(head[4:8], "little")
    return 8 + length if head.startswith(b"RIFF") and length != 0xFFFFFFFF else None


def _asf_object(head: bytes) -> int | None:
    return int.from_bytes(head[16:24], "little") if head[1:4] == b"&\xb2u" else None


def _ogg_page(head: bytes) -> int | None:
    count = int.from_bytes(head[26:27])
    return 27 + count + sum(head[27:][:count]) if head.startswith(b"OggS") else None


def _mxf_item(head: bytes) -> int | None:
    if not head.startswith(b"\x06\x0e+4"):
        return None
    length = int.from_bytes(head[16:17])
    return 17 + length if length < 128 else length - 111 + int.from_bytes(head[17:][: length - 128])


def _flv_tag(head: bytes) -> int | None:
    if head.startswith(b"FLV"):
        return int.from_bytes(head[5:9]) + 4
    is_tag = re.match(rb"[\x08\x09\x12].{7}\0{3}", head, re.S)
    return 15 + int.from_bytes(head[1:4]) if is_tag else None


# By a file's first bytes: what gives a chunk's length from its start, if that is stated.
_CHUNKS: dict[bytes, Callable[[bytes], int | None]] = {
    rb"....(ftyp|moov|mdat|wide|free|skip|pnot)": _box,
    rb"\x1aE\xdf\xa3": _element,
    rb"RIFF....AVI ": _riff,
    rb"0&\xb2u": _asf_object,
    rb"OggS": _ogg_page,
    rb"\x06\x0e\+4": _mxf_item,
    rb"FLV\x01": _flv_tag,
}


def _measure(start: bytes) -> Callable[[bytes], int | None] | None:
    return next((each for sign, each in _CHUNKS.items() if re.match(sign, start, re.S)), None)


def is_chunked(start: bytes) -> bool:
    """Tell whether a file that starts so is a video that states its length."""
    return _measure(start) is not None


def shortfall(file: BinaryIO) -> str | None:
    """Say how much of a file is missing, if it tells."""
    size, end = file.seek(0, os.SEEK_END), file.seek(0)
    if (start := file.read(HEAD_BYTES)).startswith(b"GIF"):
        file.seek(-1, os.SEEK_END)
        return None if file.read(1) in b";\0\n" else "its end is missing"
    if measure := _measure(start):
        for _ in range(MOST_CHUNKS):
            file.seek(end)
            if not (length := measure(file.read(HEAD_BYTES))):
                break
            if (end := end + length) > size:
                return f"it has {size} bytes of at least {end}"
    return None
