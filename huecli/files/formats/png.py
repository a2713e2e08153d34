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

    return Stored((image.height, image.width), decode, *from_pillow(image), image.n_frames)


def encode(pixels: Pixels, metadata: Metadata) -> bytes:
    """Return a PNG. Run-length coding after Paeth's filter is fast and suits photographs."""
    codes = imagecodecs.PNG
    data = imagecodecs.png_encode(
        np.ascontiguousarray(pixels), 1, strategy=codes.STRATEGY.RLE, filter=codes.FILTER.PAETH
    )
    chunks = []
    if metadata.profile:
        chunks.append(_chunk(b"iCCP", b"ICC profile\0\0" + zlib.compress(metadata.profile)))
    if metadata.dpi:
        per_meter = (round(value / 0.0254) for value in metadata.dpi)
        chunks.append(_chunk(b"pHYs", struct.pack(">IIB", *per_meter, 1)))
    if metadata.texts:
        chunks.append(_chunk(b"eXIf", metadata.exif().removeprefix(b"Exif\0\0")))
    return b"".join([data[:HEADER_END], *chunks, memoryview(data)[HEADER_END:]])
