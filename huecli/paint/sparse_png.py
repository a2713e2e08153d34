"""A PNG writer for layers that are mostly empty.

It filters no rows and compresses with zlib-ng, which is several times as fast on them as the
writer of results. That lets the marks of a large scan be saved after every stroke.
"""

import struct

import imagecodecs
import numpy as np

from huecli.files.formats.png import SIGNATURE, chunk, profile_chunk
from huecli.paint.canvas import SparseLayer

RGBA = 6  # PNG's color type


def encode(layer: SparseLayer) -> bytes:
    """Return the file of a layer in 8 or 16 bits."""
    (height, width), profile, size = layer.shape, layer.profile, layer.values.itemsize
    rows = np.zeros((height, 1 + 4 * size * width), np.uint8)  # each after its filter type 0
    pixels = rows[:, 1:].view(f">u{size}").reshape(height, width, 4)
    pixels[np.divmod(layer.where, width)] = layer.values
    data = imagecodecs.zlibng_encode(rows.ravel(), level=2)
    chunks = [chunk(b"IHDR", struct.pack(">IIBB3x", width, height, 8 * size, RGBA))]
    if profile:
        chunks.append(profile_chunk(profile))
    chunks.append(chunk(b"IDAT", data))
    return b"".join([SIGNATURE, *chunks, chunk(b"IEND", b"")])
