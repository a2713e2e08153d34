"""JPEG XL through the libjxl that imagecodecs carries.

The library is called directly (see its jxl/decode.h), because imagecodecs tells neither the size
before decoding nor the color profile. Where that is not possible, `jpegxl_plain` serves.
"""

import ctypes
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from ctypes import byref, c_size_t, c_uint32, c_void_p
from dataclasses import replace
from functools import cache
from importlib import import_module
from typing import Any, BinaryIO

import imagecodecs
import numpy as np

from huecli.core.imaging.arrays import Pixels
from huecli.files.formats import MOST_CHANNELS, StoredImage, Unsupported, jpegxl_plain
from huecli.files.formats.boxes import boxes, mapped
from huecli.files.metadata import from_blocks

DONE, NEED_BUFFER, BASIC_INFO, COLOR, FRAME, FULL_IMAGE = 0, 5, 0x40, 0x100, 0x400, 0x1000
ORIGINAL_PROFILE = 0
SAMPLE_TYPES = {"float32": 0, "uint8": 2, "uint16": 3}
ROOM = 256  # bytes that hold any of the library's structures
MOST_EXIF_BYTES = 1 << 22


class _BasicInfo(ctypes.Structure):
    _fields_ = (
        *((name, c_uint32) for name in ("container", "width", "height", "bits", "exponent_bits")),
        ("tone_mapping", c_uint32 * 4),
        *((name, c_uint32) for name in ("original_values", "preview", "animated", "orientation")),
        *((name, c_uint32) for name in ("color_channels", "extra_channels", "alpha_bits")),
        ("rest", ctypes.c_char * ROOM),
    )


class _PixelFormat(ctypes.Structure):
    _fields_ = (("channels", c_uint32), ("type", c_uint32), ("order", c_uint32), ("pad", c_size_t))


@cache
def _library() -> Any:
    """Return libjxl, or None if this build of imagecodecs does not export it."""
    try:
        library = ctypes.CDLL(import_module("imagecodecs._jpegxl").__file__)
        library.JxlDecoderCreate.restype = c_void_p
    except (ImportError, OSError, AttributeError):
        return None
    return library


class _Decoder:
    def __init__(self) -> None:
        self._handle = c_void_p(_library().JxlDecoderCreate(None))

    def call(self, name: str, *arguments: Any) -> int:
        """Return the status of the library's JxlDecoder<name>."""
        return getattr(_library(), f"JxlDecoder{name}")(self._handle, *arguments)

    def require(self, name: str, *arguments: Any, status: int = DONE) -> None:
        """Make a call that only a damaged file lets end with another status."""
        if self.call(name, *arguments) != status:
            raise ValueError("libjxl cannot decode it")

    def advance(self, event: int) -> None:
        """Decode up to the next event, which must be this one."""
        self.require("ProcessInput", status=event)


@contextmanager
def _decoding(data: memoryview, events: int) -> Iterator[_Decoder]:
    decoder = _Decoder()
    try:
        decoder.require("SubscribeEvents", events)
        decoder.require("SetUnpremultiplyAlpha", 1)
        decoder.require("SetInput", byref(ctypes.c_char.from_buffer(data)), c_size_t(len(data)))
        yield decoder
    finally:
        decoder.call("Destroy")


def _profile(decoder: _Decoder) -> bytes:
    size = c_size_t()
    decoder.require("GetICCProfileSize", ORIGINAL_PROFILE, byref(size))
    profile = ctypes.create_string_buffer(size.value)
    decoder.require("GetColorAsICCProfile", ORIGINAL_PROFILE, profile, size)
    return profile.raw


def _pixels(data: memoryview, info: _BasicInfo, as_srgb: bool) -> Pixels:
    channels = info.color_channels + bool(info.alpha_bits)
    kind = "float32" if info.exponent_bits else "uint8" if info.bits <= 8 else "uint16"
    pixels = np.empty((info.height, info.width, channels), kind)
    with _decoding(data, COLOR | FULL_IMAGE) as decoder:
        decoder.advance(COLOR)
        if as_srgb:
            srgb = ctypes.create_string_buffer(ROOM)
            _library().JxlColorEncodingSetToSRGB(srgb, info.color_channels == 1)
            decoder.require("SetPreferredColorProfile", srgb)
        decoder.advance(NEED_BUFFER)
        layout, address = _PixelFormat(channels, SAMPLE_TYPES[kind]), c_void_p(pixels.ctypes.data)
        decoder.require("SetImageOutBuffer", byref(layout), address, c_size_t(pixels.nbytes))
        decoder.advance(FULL_IMAGE)
    return pixels


def _frame_count(data: memoryview) -> int:
    with _decoding(data, FRAME) as decoder:
        count = 0
        while decoder.call("ProcessInput") == FRAME:
            count += 1
    return count


def _exif(data: memoryview) -> bytes | None:
    """Find the EXIF box, which may be compressed. It starts with the offset of its content."""
    for kind, body in [] if data[0] else boxes(data):
        if kind == b"brob" and bytes(body[:4]) == b"Exif":
            with suppress(imagecodecs.BrotliError):
                kind, body = b"Exif", imagecodecs.brotli_decode(body[4:], out=MOST_EXIF_BYTES)
        if kind == b"Exif":
            return bytes(body[4 + int.from_bytes(body[:4]) :])
    return None


def open_image(file: BinaryIO) -> StoredImage:
    """Read the header. The decoder turns the picture upright."""
    data, info = mapped(file), _BasicInfo()
    if not imagecodecs.JPEGXL.available:
        raise Unsupported("this build of imagecodecs lacks JPEG XL; convert it with djxl")
    if _library() is None:
        return jpegxl_plain.open_image(data, from_blocks(_exif(data), None))
    with _decoding(data, BASIC_INFO | COLOR) as decoder:
        decoder.advance(BASIC_INFO)
        decoder.require("GetBasicInfo", byref(info))
        decoder.advance(COLOR)
        profile = _profile(decoder)
        only_profile = decoder.call("GetColorAsEncodedProfile", ORIGINAL_PROFILE, None) != DONE
    if profile[16:20] == b"CMYK":
        raise Unsupported("JPEG XL in CMYK is not supported; save it as RGB or as TIFF")
    # Lossy files hold absolute colors, which the library cannot put back into just any profile.
    as_srgb = only_profile and not info.original_values

    def decode() -> Pixels:
        stored.frames = _frame_count(data) if info.animated else 1
        return _pixels(data, info, as_srgb)

    metadata = replace(from_blocks(_exif(data), None), profile=None if as_srgb else profile)
    load = info.height * info.width * (info.color_channels + info.extra_channels) // MOST_CHANNELS
    white = None if info.exponent_bits else 2**info.bits - 1
    stored = StoredImage((info.height, info.width), decode, metadata, white=white, load=load)
    return stored
