"""PNG. libpng reads the pixels, as Pillow loses 16-bit color, and Pillow the metadata.

Rows are written through libdeflate, which is twice as fast as libpng at the same size.
"""

import io
import os
import struct
import zlib
from collections.abc import Iterable, Iterator
from typing import BinaryIO

import imagecodecs
import numpy as np
from PIL import PngImagePlugin

from huecli.core.imaging.arrays import Pixels, Shape
from huecli.files import color_tags
from huecli.files.formats import Placement, StoredImage
from huecli.files.metadata import Metadata, from_pillow
from huecli.runtime.threads import each_strip

SIGNATURE = b"\x89PNG\r\n\x1a\n"
METADATA = (b"IHDR", b"iCCP", b"pHYs", b"eXIf", b"tEXt", b"zTXt", b"iTXt", b"acTL")
OWN = (b"cICP", b"sRGB", b"gAMA", b"cHRM", b"caNv", b"oFFs", b"vpAg")  # read here, not by Pillow
SUB, UP, AVERAGE = 1, 2, 3  # the filters that predict a byte from the left, from above, or both
IDAT_BYTES = 1 << 20

PngImagePlugin.MAX_TEXT_CHUNK = 32 << 20  # scanners' profiles and editors' XMP outgrow 1 MB


def chunk(kind: bytes, body: bytes) -> bytes:
    """Return a chunk with its length and checksum."""
    return struct.pack(">I4s", len(body), kind) + body + struct.pack(">I", zlib.crc32(kind + body))


def profile_chunk(profile: bytes) -> bytes:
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
    [exponent], points = _numbers(chunks.get(b"gAMA"), 1), _numbers(chunks.get(b"cHRM"), 8)[2:]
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


def _filtered(pixels: Pixels, rows: slice, kind: int) -> Pixels:
    """Return some rows as bytes, less what a filter predicts of them, each after its number."""
    part = np.ascontiguousarray(pixels[max(rows.start - 1, 0) : rows.stop], f">u{pixels.itemsize}")
    step, first = part[0, 0].nbytes, int(rows.start == 0)
    wide = np.pad(part.reshape(len(part), -1).view(np.uint8), [(first, 0), (step, 0)])
    left, above = wide[1:, :-step], wide[:-1, step:]
    if kind == AVERAGE:
        predicted = (left & above) + ((left ^ above) >> 1)
    else:
        predicted = left if kind == SUB else above
    return np.pad(wide[1:, step:] - predicted, [(0, 0), (1, 0)], constant_values=kind)


def header_chunk(shape: Shape, bits: int) -> bytes:
    """Return the IHDR chunk of a picture of (height, width, channels)."""
    height, width, channels = shape
    return chunk(b"IHDR", struct.pack(">IIBB3x", width, height, bits, (0, 4, 2, 6)[channels - 1]))


def assembled(data: bytes, shape: Shape, bits: int, chunks: Iterable[bytes]) -> bytes:
    """Return the file of compressed rows of (height, width, channels), with chunks of metadata."""
    parts = (chunk(b"IDAT", data[at : at + IDAT_BYTES]) for at in range(0, len(data), IDAT_BYTES))
    return b"".join([SIGNATURE, header_chunk(shape, bits), *chunks, *parts, chunk(b"IEND", b"")])


def _compressed(pixels: Pixels) -> bytes:
    """Use the filter that does best on a sample of the rows."""
    tops = range(min(len(pixels) // 2, 200), len(pixels), 400)

    def size_with(kind: int) -> int:
        sample = np.vstack([_filtered(pixels, slice(top, top + 12), kind) for top in tops])
        return len(imagecodecs.deflate_encode(sample.ravel(), 1))

    best = min((SUB, UP, AVERAGE), key=size_with)
    rows = np.empty((len(pixels), 1 + pixels[0].nbytes), np.uint8)
    each_strip(lambda part: np.copyto(rows[part], _filtered(pixels, part, best)), pixels.shape)
    return imagecodecs.deflate_encode(rows.ravel(), 1)


def encode(pixels: Pixels, metadata: Metadata) -> bytes:
    """Return a PNG of 8 or 16 bits."""
    chunks = [profile_chunk(metadata.profile)] if metadata.profile else []
    if metadata.dpi:
        per_meter = (round(value / 0.0254) for value in metadata.dpi)
        chunks.append(chunk(b"pHYs", struct.pack(">IIB", *per_meter, 1)))
    if metadata.texts:
        chunks.append(chunk(b"eXIf", metadata.exif().removeprefix(b"Exif\0\0")))
    pixels = np.atleast_3d(pixels)
    return assembled(_compressed(pixels), pixels.shape, 8 * pixels.itemsize, chunks)
