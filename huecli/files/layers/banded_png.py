"""Write a PNG in bands of rows that are compressed independently.

So a large picture is never held whole, and after a change only the bands it touches are redone.
"""

import zlib
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from huecli.core.imaging.arrays import Pixels, Shape
from huecli.files import profiles
from huecli.files.formats import png
from huecli.runtime.threads import parallel_map, strips

BAND_PIXELS = 1 << 18  # fewer makes a small change quicker to save, and the file a little larger

_ZLIB_HEADER = b"\x78\x01"
_EMPTY_LAST_BLOCK = b"\x03\x00"
_ADLER_MODULUS = 65521


class Band(NamedTuple):
    """Some rows as a finished IDAT chunk, with the length and Adler-32 of their filtered bytes."""

    chunk: bytes
    length: int
    checksum: int


def bands_of(shape: Shape) -> list[slice]:
    """Return the runs of rows into which a picture of this (height, width) is cut."""
    return strips(shape, BAND_PIXELS)


def encode_band(pixels: Pixels) -> Band:
    """Compress (rows, width, channels) pixels of 8 or 16 bits."""
    height, _, channels = pixels.shape
    step = channels * pixels.itemsize
    stored = np.ascontiguousarray(pixels, f">u{pixels.itemsize}").reshape(height, -1).view(np.uint8)
    filtered = np.empty((height, 1 + stored.shape[1]), np.uint8)
    filtered[:, 0] = png.SUB
    filtered[:, 1 : 1 + step] = stored[:, :step]
    np.subtract(stored[:, step:], stored[:, :-step], out=filtered[:, 1 + step :])
    compressor = zlib.compressobj(1, wbits=-zlib.MAX_WBITS, strategy=zlib.Z_RLE)
    data = compressor.compress(filtered.data) + compressor.flush(zlib.Z_FULL_FLUSH)
    return Band(png.chunk(b"IDAT", data), filtered.size, zlib.adler32(filtered.data))


def _joined_checksum(bands: Sequence[Band]) -> int:
    """Return the Adler-32 of all the bands' bytes, from the checksum of each."""
    low = 1
    high = 0
    for band in bands:
        band_high, band_low = divmod(band.checksum, 1 << 16)
        high = (high + band_high + band.length * (low - 1)) % _ADLER_MODULUS
        low = (low + band_low - 1) % _ADLER_MODULUS
    return high << 16 | low


def join_bands(
    bands: Sequence[Band], shape: Shape, depth: int, profile: bytes | None
) -> tuple[bytes, ...]:
    """Return the pieces of the PNG file of a (height, width, channels) picture, in order."""
    if depth == 16 and shape[2] >= 3:
        profile = profile or profiles.srgb()  # Krita takes 16 bits without one for linear light
    start = [png.SIGNATURE, png.header_chunk(shape, depth)]
    if profile:
        start.append(png.profile_chunk(profile))
    start.append(png.chunk(b"IDAT", _ZLIB_HEADER))
    last_data = _EMPTY_LAST_BLOCK + _joined_checksum(bands).to_bytes(4)
    end = png.chunk(b"IDAT", last_data) + png.chunk(b"IEND", b"")
    return b"".join(start), *(band.chunk for band in bands), end


def encode(
    pixels_of: Callable[[slice], Pixels], shape: Shape, profile: bytes | None
) -> tuple[bytes, ...]:
    """Return the pieces of a PNG of this (height, width), given a function from rows to pixels."""
    first_row = pixels_of(slice(0, 1))
    bands = parallel_map(lambda rows: encode_band(pixels_of(rows)), bands_of(shape))
    return join_bands(bands, (*shape[:2], first_row.shape[2]), 8 * first_row.itemsize, profile)
