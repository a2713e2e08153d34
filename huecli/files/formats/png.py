"""PNG through libpng, which unlike Pillow keeps 16-bit color. Pillow reads the metadata."""

import io
import os
import struct
import zlib
from typing import BinaryIO

import imagecodecs
import numpy as np
from PIL import PngImagePlugin

from huecli.core.arrays import Pixels
from huecli.files.formats import Stored
from huecli.files.metadata import Metadata, from_pillow

SIGNATURE = b"\x89PNG\r\n\x1a\n"
HEADER_END = len(SIGNATURE) + 25
METADATA = (b"IHDR", b"iCCP", b"pHYs", b"eXIf", b"tEXt", b"zTXt", b"iTXt", b"acTL")
# zlib's level and strategy with PNG's filter, and the handicap in size that a slower way carries.
WAYS = {(1, "RLE", "PAETH"): 1, (2, "DEFAULT", "UP"): 1, (3, "DEFAULT", "UP"): 1.04}

PngImagePlugin.MAX_TEXT_CHUNK = 32 << 20  # scanners' profiles and editors' XMP outgrow 1 MB


def _chunk(kind: bytes, body: bytes) -> bytes:
    return struct.pack(">I4s", len(body), kind) + body + struct.pack(">I", zlib.crc32(kind + body))


def _without_pixels(file: BinaryIO) -> bytes:
    """Return a PNG of the metadata alone, including what stands after the pixels."""
    parts = [file.read(len(SIGNATURE))]
    while len(head := file.read(8)) == 8 and head[4:] != b"IEND":
        size = int.from_bytes(head[:4])
        if head[4:] in METADATA:
            parts.append(_chunk(head[4:], file.read(size)))
            size = 0
        file.seek(size + 4, os.SEEK_CUR)
    return b"".join([*parts, _chunk(b"IDAT", b"")])


def open_image(file: BinaryIO) -> Stored:
    """Read the header."""
    image = PngImagePlugin.PngImageFile(io.BytesIO(_without_pixels(file)))

    def decode() -> Pixels:
        file.seek(0)
        return imagecodecs.png_decode(file.read())

    frames = image.n_frames - bool(image.default_image)  # the empty IDAT is no frame
    return Stored((image.height, image.width), decode, *from_pillow(image), frames)


def _compress(pixels: Pixels, way: tuple[int, str, str]) -> bytes:
    level, strategy, predictor = way
    return imagecodecs.png_encode(
        np.ascontiguousarray(pixels),
        level,
        strategy=imagecodecs.PNG.STRATEGY[strategy],
        filter=imagecodecs.PNG.FILTER[predictor],
    )


def encode(pixels: Pixels, metadata: Metadata) -> bytes:
    """Return a PNG, compressed in the quick way that does best on a sample of its rows."""
    sample = pixels[np.arange(len(pixels)) % 400 < 12]
    data = _compress(pixels, min(WAYS, key=lambda way: len(_compress(sample, way)) * WAYS[way]))
    chunks = []
    if metadata.profile:
        chunks.append(_chunk(b"iCCP", b"ICC profile\0\0" + zlib.compress(metadata.profile)))
    if metadata.dpi:
        per_meter = (round(value / 0.0254) for value in metadata.dpi)
        chunks.append(_chunk(b"pHYs", struct.pack(">IIB", *per_meter, 1)))
    if metadata.texts:
        chunks.append(_chunk(b"eXIf", metadata.exif().removeprefix(b"Exif\0\0")))
    return b"".join([data[:HEADER_END], *chunks, memoryview(data)[HEADER_END:]])
