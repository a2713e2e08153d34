"""PNG through libpng, which unlike Pillow keeps 16-bit color. Pillow reads the metadata."""

import io
import os
import struct
import zlib
from collections.abc import Iterator
from typing import BinaryIO

import imagecodecs
import numpy as np
from PIL import PngImagePlugin

from huecli.core.arrays import Pixels
from huecli.files import color_tags
from huecli.files.formats import Placement, StoredImage
from huecli.files.metadata import Metadata, from_pillow

SIGNATURE = b"\x89PNG\r\n\x1a\n"
HEADER_END = len(SIGNATURE) + 25
METADATA = (b"IHDR", b"iCCP", b"pHYs", b"eXIf", b"tEXt", b"zTXt", b"iTXt", b"acTL")
OWN = (b"cICP", b"sRGB", b"gAMA", b"cHRM", b"caNv", b"oFFs", b"vpAg")  # read here, not by Pillow
# zlib's level and strategy with PNG's filter, and the handicap in size that a slower way carries.
WAYS = {(1, "RLE", "PAETH"): 1, (2, "DEFAULT", "UP"): 1, (3, "DEFAULT", "UP"): 1.04}

PngImagePlugin.MAX_TEXT_CHUNK = 32 << 20  # scanners' profiles and editors' XMP outgrow 1 MB


def chunk(kind: bytes, body: bytes) -> bytes:
    """Return a chunk with its length and checksum."""
    return struct.pack(">I4s", len(body), kind) + body + struct.pack(">I", zlib.crc32(kind + body))


def profile_chunk(profile: bytes) -> bytes:
    """Return the chunk that holds an ICC profile."""
    return chunk(b"iCCP", b"ICC profile\0\0" + zlib.compress(profile))


def _chunks(file: BinaryIO) -> Iterator[tuple[bytes, bytes]]:
    """Yield the kinds and bodies of the metadata, including what stands after the pixels."""
    end = file.seek(0, os.SEEK_END)
    file.seek(len(SIGNATURE))
    while len(head := file.read(8)) == 8 and head[4:] != b"IEND":
        size = min(int.from_bytes(head[:4]), end)
        if head[4:] in METADATA + OWN:
            yield head[4:], file.read(size)
            size = 0
        file.seek(size + 4, os.SEEK_CUR)


def _numbers(body: bytes | None, count: int) -> tuple[int, ...]:
    """Return the integers that a chunk starts with, or zeros for a missing or short one."""
    return struct.unpack_from(f">{count}i", body if body and len(body) >= 4 * count else bytes(32))


def _color(chunks: dict[bytes, bytes]) -> color_tags.ColorTag:
    if len(chunks.get(b"cICP", b"")) == 4:
        primaries, curve, _, full_range = chunks[b"cICP"]
        if not full_range:
            return color_tags.ignored("its cICP color tag for video levels")
        return color_tags.from_code_points("cICP", primaries, curve)
    if b"sRGB" in chunks:
        return color_tags.ColorTag()
    (exponent,), (_, _, *points) = (
        _numbers(chunks.get(b"gAMA"), 1),
        _numbers(chunks.get(b"cHRM"), 8),
    )
    gamma = 1e5 / exponent if exponent > 0 else None
    return color_tags.from_gamma("gAMA or cHRM", gamma, [value / 1e5 for value in points])


def _placement(chunks: dict[bytes, bytes], shape: tuple[int, int]) -> Placement | None:
    """Read the standard offset in pixels, or ImageMagick's canvas."""
    width, height, left, top = _numbers(chunks.get(b"caNv"), 4)
    if b"caNv" not in chunks:
        width, height = _numbers(chunks.get(b"vpAg"), 2)
        left, top = _numbers(chunks[b"oFFs"] if chunks.get(b"oFFs", b"")[8:] == b"\0" else None, 2)
    canvas = (height, width) if height > 0 and width > 0 else None
    return Placement(top, left, canvas) if top or left or canvas not in (None, shape) else None


def open_image(file: BinaryIO) -> StoredImage:
    """Read the header."""
    chunks = list(_chunks(file))
    if [kind for kind, _ in chunks].count(b"IHDR") != 1:
        raise ValueError("it has no single header")
    parts = [chunk(kind, body) for kind, body in chunks if kind in METADATA]
    without_pixels = b"".join([SIGNATURE, *parts, chunk(b"IDAT", b"")])
    image = PngImagePlugin.PngImageFile(io.BytesIO(without_pixels))

    def decode() -> Pixels:
        file.seek(0)
        return imagecodecs.png_decode(file.read())

    frames = image.n_frames - bool(image.default_image)  # the empty IDAT is no frame
    stored = StoredImage((image.height, image.width), decode, *from_pillow(image), frames)
    stored.placement = _placement(dict(chunks), stored.shape)
    stored.tag(_color(dict(chunks)))
    return stored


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
        chunks.append(profile_chunk(metadata.profile))
    if metadata.dpi:
        per_meter = (round(value / 0.0254) for value in metadata.dpi)
        chunks.append(chunk(b"pHYs", struct.pack(">IIB", *per_meter, 1)))
    if metadata.texts:
        chunks.append(chunk(b"eXIf", metadata.exif().removeprefix(b"Exif\0\0")))
    return b"".join([data[:HEADER_END], *chunks, memoryview(data)[HEADER_END:]])
