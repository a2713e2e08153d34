"""Small files that no library at hand writes, and a short way to read them."""

import struct
import zlib

import imagecodecs
import numpy as np

from huecli.core.imaging.arrays import rgb_planes
from huecli.files.origin import Origin
from huecli.files.reading import read_picture
from tests.support import encoded, noise_image, sample

RGB = sample("astronaut_small")[:48, :64]
DEEP = noise_image(48, 64, 3, kind=np.uint16)
WIDE = imagecodecs.cms_profile("adobergb")
# Asks pillow-heif for an nclx tag. Some versions leave out one that holds the defaults.
NCLX = {
    "save_nclx_profile": True,
    "color_primaries": 1,
    "transfer_characteristics": 1,
    "matrix_coefficients": 6,
    "full_range_flag": 1,
}


def read(source, white_level=None):
    origin = (
        Origin("file.png", bytes(source))
        if isinstance(source, bytes | bytearray)
        else Origin(str(source))
    )
    return read_picture(origin, 10**8, white_level)


def levels(source):
    return rgb_planes(read(source).pixels).transpose(1, 2, 0)


def sized(body):
    return struct.pack(">I", len(body)) + body


def box(kind, body):
    return struct.pack(">I4s", 8 + len(body), kind) + body


def png_with(pixels, **chunks):
    data = encoded(pixels)
    parts = [
        sized(body)[:4] + kind.encode() + body + struct.pack(">I", zlib.crc32(kind.encode() + body))
        for kind, body in chunks.items()
    ]
    return data[:33] + b"".join(parts) + data[33:]


def bmp_with(pixels, profile):
    data = encoded(pixels, "BMP")
    place = struct.pack("<III4x", 0, len(data) + 70, len(profile))
    header = struct.pack("<II", 138, 124) + data[18:54] + bytes(16) + b"DEBM" + bytes(48) + place
    return data[:10] + header + data[54:] + profile


def jp2_with(pixels, more_header):
    data = bytes(imagecodecs.jpeg2k_encode(pixels))
    header = box(b"jp2h", data[data.index(b"ihdr") - 4 :][:22] + more_header)
    return data[: data.index(b"jp2h") - 4] + header + data[data.index(b"jp2c") - 4 :]


def psd(pixels, layers=0, resources=()):
    """An RGB file with a merged picture in run lengths, and of its layers only their count."""
    height, width, channels = pixels.shape
    header = struct.pack(">4sH6xHIIHH", b"8BPS", 1, channels, height, width, 8 * pixels.itemsize, 3)
    blocks = b"".join(
        struct.pack(">4sH2x", b"8BIM", number) + sized(body) + bytes(len(body) % 2)
        for number, body in dict(resources).items()
    )
    planes = pixels.transpose(2, 0, 1).astype(pixels.dtype.newbyteorder(">")).reshape(-1, width)
    rows = [imagecodecs.packbits_encode(row.tobytes()) for row in planes]
    merged = struct.pack(f">{len(rows) + 1}H", 1, *map(len, rows)) + b"".join(rows)
    return header + sized(b"") + sized(blocks) + sized(sized(struct.pack(">h", layers))) + merged
