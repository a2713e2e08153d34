"""The size of a GIF or WebP, for which Pillow sets memory aside as soon as it opens the file."""

import os
import struct
from typing import BinaryIO


def _gif(file: BinaryIO) -> tuple[int, int]:
    """The canvas grows to hold a first frame that reaches beyond it."""
    width, height, flags = struct.unpack("<6xHHB2x", file.read(13))
    file.seek(6 << (flags & 7) if flags & 0x80 else 0, os.SEEK_CUR)
    while (block := file.read(1)) not in (b",", b";", b""):
        if block == b"!":
            file.read(1)
            while length := int.from_bytes(file.read(1)):
                file.seek(length, os.SEEK_CUR)
    left, top, across, down = struct.unpack("<4H", file.read(8))
    return max(height, top + down), max(width, left + across)


def _webp(file: BinaryIO) -> tuple[int, int]:
    start = file.read(30)
    if start[12:16] == b"VP8X":
        height, width = (int.from_bytes(start[at : at + 3], "little") for at in (27, 24))
        return height + 1, width + 1
    if start[12:16] == b"VP8L":
        bits = int.from_bytes(start[21:25], "little")
        return (bits >> 14 & 0x3FFF) + 1, (bits & 0x3FFF) + 1
    width, height = struct.unpack_from("<HH", start, 26)
    return height & 0x3FFF, width & 0x3FFF


SHAPE_READERS = {"GIF": _gif, "WebP": _webp}
