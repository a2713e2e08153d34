"""JPEG, BMP, GIF, WebP, AVIF and TGA through Pillow, or imagecodecs where they exceed 8 bits."""

import io
import re
import struct
from typing import Any, BinaryIO

import imagecodecs
import imageio.v3 as iio
import numpy as np
from PIL import Image, UnidentifiedImageError
from PIL.JpegImagePlugin import JpegImageFile

from huecli.core.imaging.arrays import Pixels
from huecli.files import color_tags
from huecli.files.formats import StoredImage, widened
from huecli.files.metadata import Metadata, from_pillow

Image.MAX_IMAGE_PIXELS = None  # --max-pixels is the limit, for every format alike

_FORMATS = ("JPEG", "BMP", "GIF", "WEBP", "AVIF", "TGA")
_JPEG_MARKER = re.compile(rb"\xff([^\0\xff])(..)", re.S)
_JPEG_FRAMES = set(range(0xC0, 0xD0)) - {0xC4, 0xC8, 0xCC}


def _deep_jpeg(data: bytes) -> StoredImage:
    """Open a JPEG of more than 8 bits. Pillow reads its metadata when it is told of 8."""
    at, marker = 2, None
    while data.startswith(b"\xff\xd8") and (marker := _JPEG_MARKER.search(data, at)):
        if ord(marker[1]) in _JPEG_FRAMES:
            break
        at = marker.end(1) + int.from_bytes(marker[2])
    if not marker or (bits := data[marker.end()]) == 8 or not 2 <= bits <= 16:
        raise ValueError("its header makes no sense")
    as_8_bits = io.BytesIO(data[: marker.end()] + b"\x08" + data[marker.end() + 1 :])
    stored = _stored(JpegImageFile(as_8_bits))
    stored.white = white = 2**bits - 1
    stored.decode = lambda: widened(imagecodecs.jpeg8_decode(data), white)
    return stored


def _avif_bits(data: bytes) -> int:
    """Read the depth from the third byte of the AV1 configuration box."""
    flags = data[data.index(b"av1C") + 6]
    return 8 if not flags & 0x40 else 12 if flags & 0x20 else 10


def _bmp_color(file: BinaryIO) -> color_tags.ColorTag:
    """Read the color space of a version 4 or 5 header, whose offsets count from byte 14."""
    file.seek(14)
    header = file.read(120).ljust(120, b"\0")
    length, space, gamma, offset, size = struct.unpack("<I52x4s36xI12xII", header)
    if length not in (108, 124):
        return color_tags.ColorTag()
    if space[::-1] == b"MBED":
        file.seek(14 + offset)
        return color_tags.ColorTag(file.read()[:size])
    if space[::-1] == b"LINK":
        return color_tags.ignored("its link to a color profile")
    calibrated = not any(space) and gamma >= 65536
    return color_tags.from_gamma("calibration", gamma / 65536 if calibrated else None, ())


def _pixels(image: Image.Image) -> Pixels:
    mode = {"1": "L", "L": "L", "LA": "L", "CMYK": "CMYK"}.get(image.mode, "RGB")
    mode += "A" * image.has_transparency_data
    pixels = np.array(image if image.mode == mode else image.convert(mode))
    unused_alpha = image.format in ("BMP", "TGA") and mode == "RGBA" and not pixels[..., 3].any()
    return pixels[..., :3] if unused_alpha else pixels


def _stored(image: Image.Image) -> StoredImage:
    frames = 1 if image.format == "MPO" else getattr(image, "n_frames", 1)
    shape, cmyk = (image.height, image.width), image.mode == "CMYK"
    return StoredImage(shape, lambda: _pixels(image), *from_pillow(image), frames, cmyk)


def _complete_avif(stored: StoredImage, data: bytes) -> None:
    """Add what Pillow leaves out: the color tag, and more than 8 bits."""
    if nclx := re.search(rb"colrnclx\0(.)\0(.)", data, re.S):
        stored.tag(color_tags.from_code_points("nclx", ord(nclx[1]), ord(nclx[2])))
    white = 2 ** _avif_bits(data) - 1
    # Asked for one frame of a sequence, imagecodecs writes all of them past its buffer.
    if white > 255 and stored.frames > 1:
        stored.notes.append("a sequence is read at 8 bits; export the frame to keep its depth")
    elif white > 255:
        stored.white = white
        stored.decode = lambda: widened(imagecodecs.avif_decode(data), white)


def open_image(file: BinaryIO) -> StoredImage:
    try:
        image = Image.open(file, formats=_FORMATS)
    except UnidentifiedImageError:
        file.seek(0)
        return _deep_jpeg(file.read())
    stored = _stored(image)
    if image.format == "BMP":
        stored.tag(_bmp_color(file))
    if image.format == "AVIF":
        file.seek(0)
        _complete_avif(stored, file.read())
    return stored


def _encode(pixels: Pixels, metadata: Metadata, extension: str, **options: Any) -> bytes:
    options |= {"exif": metadata.exif(), "icc_profile": metadata.profile}
    options["mode"] = "RGBA"[: pixels.shape[2]]
    return iio.imwrite("<bytes>", pixels, plugin="pillow", extension=extension, **options)


def encode_jpeg(pixels: Pixels, metadata: Metadata) -> bytes:
    """Return a JPEG with chroma at full resolution."""
    if pixels.shape[2] == 4 and pixels[..., 3].min() < 255:
        raise ValueError("JPEG cannot hold this image's transparency")
    dpi = metadata.dpi or (0, 0)
    return _encode(pixels[..., :3], metadata, ".jpg", quality=95, subsampling=0, dpi=dpi)


def encode_webp(pixels: Pixels, metadata: Metadata) -> bytes:
    return _encode(pixels, metadata, ".webp", lossless=True, exact=True, quality=25, method=1)
