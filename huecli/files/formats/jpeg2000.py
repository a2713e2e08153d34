"""JPEG 2000 through imagecodecs, which unlike Pillow keeps 16-bit color."""

import struct
from dataclasses import replace
from typing import BinaryIO

import imagecodecs
import numpy as np

from huecli.core.arrays import Pixels
from huecli.core.threads import thread_count
from huecli.files import color_tags
from huecli.files.formats import MOST_CHANNELS, Stored, Unsupported, widened
from huecli.files.formats.boxes import boxes, mapped
from huecli.files.metadata import from_blocks, sensible_dpi

CODESTREAM = b"\xff\x4f\xff\x51"
EXIF_UUID = b"JpgTiffExif->JP2"
NUMBERED = 1  # the way of naming a color space that uses no profile
UNKNOWN, CMYK, SRGB, GRAY, SYCC = 0, 12, 16, 17, 18
_OTHER_RGB = {20: "e-sRGB", 21: "ROMM RGB"}
SIGNED = 0x80  # set in a depth, whose other bits hold the number of bits minus one


def _first_of_each(data: memoryview) -> dict[bytes, memoryview]:
    return dict(reversed(boxes(data)))


def _dpi(resolutions: memoryview) -> tuple[float, float] | None:
    """Read the resolution of capture, or else of display: ratios and powers of ten, per meter."""
    found = _first_of_each(resolutions)
    box = found.get(b"resc") or found.get(b"resd") or b""
    if len(box) != 10:
        return None
    down, per_down, across, per_across, down_power, across_power = struct.unpack(">4H2b", box)
    if not per_down or not per_across:
        return None
    per_meter = across / per_across * 10.0**across_power, down / per_down * 10.0**down_power
    return sensible_dpi(*(0.0254 * value for value in per_meter))


def _take_color(color: memoryview | None, channels: int) -> tuple[int, bytes | None]:
    """Return the color space's number and profile.

    The profile is struck from the box, or the decoder would convert the values to sRGB.
    """
    if not color or len(color) < 7:
        return UNKNOWN, None
    if color[0] == NUMBERED:
        return int.from_bytes(color[3:7]), None
    profile = bytes(color[3:])
    space = CMYK if profile[16:20] == b"CMYK" else SRGB if channels > 2 else GRAY
    color[:7] = struct.pack(">B2xI", NUMBERED, space)
    return space, profile


def open_image(file: BinaryIO) -> Stored:
    """Read the header. The size is the codestream's own, since that is what gets decoded."""
    data = mapped(file)
    outer = [(b"jp2c", data)] if data[:4] == CODESTREAM else boxes(data)
    stream = next((body for kind, body in outer if kind == b"jp2c"), None)
    if not stream or stream[:4] != CODESTREAM:
        raise ValueError("it holds no codestream")
    header = _first_of_each(dict(outer).get(b"jp2h", data[:0]))
    right, bottom, left, top, channels = struct.unpack_from(">8x4I16xH", stream)
    shape, depths = (bottom - top, right - left), bytes(stream[42::3][:channels])
    if palette := header.get(b"pclr"):
        channels, depths = palette[2], bytes(palette[3:][: palette[2]])
    if len(set(depths)) > 1:
        raise Unsupported("JPEG 2000 with channels of unlike depths is not supported; save as TIFF")
    space, profile = _take_color(header.get(b"colr"), channels)
    if space not in (UNKNOWN, CMYK, SRGB, GRAY, SYCC, *_OTHER_RGB):
        raise Unsupported(f"JPEG 2000 in color space {space} is not supported; save it as RGB")
    white = 2 ** (depths[0] % SIGNED + 1) - 1

    def decode() -> Pixels:
        values = imagecodecs.jpeg2k_decode(data, planar=False, numthreads=thread_count())
        if depths[0] & SIGNED:
            values = values.astype(np.int32) + (white + 1) // 2
        return widened(values, white)

    exif = next(
        (bytes(b[16:]) for kind, b in outer if kind == b"uuid" and b[:16] == EXIF_UUID), None
    )
    metadata = from_blocks(exif, profile)
    metadata = replace(metadata, dpi=_dpi(header.get(b"res ", data[:0])) or metadata.dpi)
    load = shape[0] * shape[1] * channels // MOST_CHANNELS
    stored = Stored(shape, decode, metadata, cmyk=space == CMYK, white=white, load=load)
    if space in _OTHER_RGB:
        stored.tag(color_tags.ignored(f"its color tag for {_OTHER_RGB[space]}"))
    return stored
