"""A PNG writer for layers that are mostly empty.

It filters no rows and compresses with zlib-ng, which is several times as fast on them as the
writer of results. That lets the marks of a large scan be saved after every stroke.
"""

import struct
import threading
import zlib
from functools import lru_cache

import imagecodecs
import numpy as np

from huecli.core.arrays import Pixels
from huecli.files.formats.png import SIGNATURE

RGBA = 6  # PNG's color type

_rows_in_use = threading.Lock()


@lru_cache(1)
def _rows(count: int, length: int) -> Pixels:
    """Return room for rows, each after its filter type 0. It is kept, as fresh memory is slow."""
    return np.zeros((count, 1 + length), np.uint8)


def _chunk(kind: bytes, body: bytes) -> bytes:
    return struct.pack(">I4s", len(body), kind) + body + struct.pack(">I", zlib.crc32(kind + body))


def encode(layer: Pixels, profile: bytes | None) -> bytes:
    """Return the file of an RGBA layer in 8 or 16 bits."""
    height, width = layer.shape[:2]
    values = layer.astype(layer.dtype.newbyteorder(">"), copy=False)
    with _rows_in_use:
        rows = _rows(height, values[0].nbytes)
        rows[:, 1:] = values.reshape(height, -1).view(np.uint8)
        data = imagecodecs.zlibng_encode(rows.ravel(), level=2)
    chunks = [_chunk(b"IHDR", struct.pack(">IIBB3x", width, height, 8 * layer.itemsize, RGBA))]
    if profile:
        chunks.append(_chunk(b"iCCP", b"ICC profile\0\0" + zlib.compress(profile)))
    chunks.append(_chunk(b"IDAT", data))
    return b"".join([SIGNATURE, *chunks, _chunk(b"IEND", b"")])
