"""Sizes that must be known before Pillow opens the file.

For a GIF or WebP it sets memory aside at once, and it takes a very large AVIF for a damaged one.
"""

import math
import os
import re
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


def _avif(file: BinaryIO) -> tuple[int, int]:
    """Each tile and thumbnail has a size of its own, so the picture's is the largest."""
    sizes = re.findall(rb"\0\0\0\x14ispe\0{4}(.{4})(.{4})", file.read(1 << 16), re.S)
    shapes = [(int.from_bytes(height), int.from_bytes(width)) for width, height in sizes]
    return max(shapes, key=math.prod, default=(0, 0))


SHAPE_READERS = {"AVIF": _avif, "GIF": _gif, "WebP": _webp}
