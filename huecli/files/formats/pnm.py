"""PBM, PGM, PPM and PAM through netpbmfile, which unlike Pillow keeps 16-bit color."""

import io
import re
from typing import BinaryIO

from netpbmfile import NetpbmFile

from huecli.core.imaging.arrays import Pixels
from huecli.files.formats import StoredImage, widened

MOST_HEADER_BYTES = 1 << 20
_WORD = re.compile(rb"(?:\s|#[^\r\n]*)*+([^\s#]+)(?:#[^\r\n]*)?\s")


def _header(start: bytes) -> tuple[list[bytes], int]:
    """Return the header's words and its length. netpbmfile stumbles over some legal comments."""
    words: list[bytes] = []
    at, count = 0, {b"P1": 3, b"P4": 3, b"P7": 40}.get(start[:2], 4)
    while len(words) < count and b"ENDHDR" not in words:
        if not (word := _WORD.match(start, at)):
            raise ValueError("its header is incomplete")
        words.append(word[1])
        at = word.end()
    windows_newlines = start[at - 1 : at + 1] == b"\r\n" and b"\r\n" in start[:at]
    return words, at + windows_newlines


def open_image(file: BinaryIO) -> StoredImage:
    words, length = _header(file.read(MOST_HEADER_BYTES))
    plain = b"\n".join(words) + b"\n"
    header = NetpbmFile(io.BytesIO(plain + b" "))
    if not header.maxval or not header.width * header.height * header.depth:
        raise ValueError("its header states a size or a maximum of 0")

    def decode() -> Pixels:
        file.seek(length)
        image = NetpbmFile(io.BytesIO(plain + file.read()))
        values = image.asarray().reshape(-1, image.height, image.width, image.depth)
        stored.frames = len(values)
        ink_is_one = image.magicnumber in ("P1", "P4")
        return widened(values[0] == 0 if ink_is_one else values[0], image.maxval)

    cmyk = header.tupltype.startswith("CMYK") and header.depth >= 4
    stored = StoredImage((header.height, header.width), decode, cmyk=cmyk, white=header.maxval)
    return stored
