"""JPEG 2000 through imagecodecs, which unlike Pillow keeps 16-bit color."""

import struct
from dataclasses import replace
from typing import BinaryIO

import imagecodecs
import numpy as np

from huecli.core.imaging.arrays import Pixels
from huecli.files import color_tags, profiles
from huecli.files.formats import MOST_CHANNELS, StoredImage, Unsupported, widened
from huecli.files.formats.boxes import boxes, mapped
from huecli.files.metadata import from_blocks, sensible_dpi
from huecli.runtime.threads import thread_count

CODESTREAM = b"\xff\x4f\xff\x51"
EXIF_UUID = b"JpgTiffExif->JP2"
NUMBERED = 1  # the way of naming a color space that uses no profile
UNKNOWN, CMYK, SRGB, GRAY, SYCC = 0, 12, 16, 17, 18
_OTHER_RGB = {20: "e-sRGB", 21: "ROMM RGB"}
SIGNED = 0x80  # set in a depth, whose other bits hold the number of bits minus one
CINEMA_PROFILES = range(3, 8)  # of the codestream; their values are CIE XYZ
CINEMA_GAMMA, SCREEN_GAMMA = 2.6, 2.2
# Each channel's steps across and down that the decoder takes, besides none: 4:2:2 and 4:2:0.
_SUBSAMPLINGS = ([(1, 1), (2, 1), (2, 1)], [(1, 1), (2, 2), (2, 2)])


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


def _from_cinema(pixels: Pixels) -> Pixels:
    """Return 16-bit XYZ as sRGB, clipped to its gamut."""
    x, y = np.reshape([*profiles.SRGB_PRIMARIES, *profiles.D65[:2]], (4, 2)).T
    xyz = np.stack([x, y, 1 - x - y]) / y  # of the primaries and of white
    to_rgb = np.linalg.inv(xyz[:, :3] * np.linalg.solve(xyz[:, :3], xyz[:, 3]))
    light = (pixels / np.float32(65535)) ** CINEMA_GAMMA @ to_rgb.T.astype(np.float32)
    return np.rint(light.clip(0, 1) ** (1 / SCREEN_GAMMA) * 65535).astype(np.uint16)


def open_image(file: BinaryIO) -> StoredImage:
    """Read the header. The size is the codestream's own, since that is what gets decoded."""
    data = mapped(file)
    outer = [(b"jp2c", data)] if data[:4] == CODESTREAM else boxes(data)
    stream = next((body for kind, body in outer if kind == b"jp2c"), None)
    if not stream or stream[:4] != CODESTREAM:
        raise ValueError("it holds no codestream")
    header = _first_of_each(dict(outer).get(b"jp2h", data[:0]))
    right, bottom, left, top, channels = struct.unpack_from(">8x4I16xH", stream)
    shape, depths = (bottom - top, right - left), bytes(stream[42::3][:channels])
    steps = list(zip(stream[43::3][:channels], stream[44::3][:channels], strict=True))
    if set(steps) != {(1, 1)} and steps not in _SUBSAMPLINGS:
        raise Unsupported("JPEG 2000 with this chroma subsampling is not supported; save as TIFF")
    if palette := header.get(b"pclr"):
        channels, depths = palette[2], bytes(palette[3:][: palette[2]])
    if len(set(depths)) > 1:
        raise Unsupported("JPEG 2000 with channels of unlike depths is not supported; save as TIFF")
    space, profile = _take_color(header.get(b"colr"), channels)
    if space not in (UNKNOWN, CMYK, SRGB, GRAY, SYCC, *_OTHER_RGB):
        raise Unsupported(f"JPEG 2000 in color space {space} is not supported; save it as RGB")
    white = 2 ** (depths[0] % SIGNED + 1) - 1
    is_cinema = int.from_bytes(stream[6:8]) in CINEMA_PROFILES and depths == b"\x0b" * 3
    is_cinema &= not profile

    def decode() -> Pixels:
        values = imagecodecs.jpeg2k_decode(data, planar=False, numthreads=thread_count())
        if depths[0] & SIGNED:
            values = values.astype(np.int32) + (white + 1) // 2
        return _from_cinema(widened(values, white)) if is_cinema else widened(values, white)

    exifs = (bytes(body[16:]) for kind, body in outer if kind == b"uuid" and body[:16] == EXIF_UUID)
    metadata = from_blocks(next(exifs, None), profile)
    metadata = replace(metadata, dpi=_dpi(header.get(b"res ", data[:0])) or metadata.dpi)
    load = shape[0] * shape[1] * channels // MOST_CHANNELS
    stored = StoredImage(shape, decode, metadata, cmyk=space == CMYK, white=white, load=load)
    if is_cinema:
        stored.notes.append("it is a digital-cinema frame, converted from XYZ to sRGB")
    elif space in _OTHER_RGB:
        stored.tag(color_tags.ignored(f"its color tag for {_OTHER_RGB[space]}"))
    return stored
