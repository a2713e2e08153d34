"""The boxes that JPEG 2000 and JPEG XL files are made of."""

import mmap
import struct
from typing import BinaryIO


def mapped(file: BinaryIO) -> memoryview:
    """Return a private copy of the file, of which only the parts that are looked at get read."""
    try:
        return memoryview(mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_COPY))
    except (OSError, ValueError):
        return memoryview(bytearray(file.read()))


def boxes(data: memoryview) -> list[tuple[bytes, memoryview]]:
    """Return each box's type and body, without copying. A length of 0 reaches to the end."""
    found = []
    while len(data) >= 8:
        (length, kind), start = struct.unpack_from(">I4s", data), 8
        if length == 1:
            length, start = int.from_bytes(data[8:16]), 16
        end = length if length >= start else len(data)
        found.append((kind, data[start:end]))
        data = data[end:]
    return found
