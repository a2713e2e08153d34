"""PBM, PGM, PPM and PAM through netpbmfile, which unlike Pillow keeps 16-bit color."""

from typing import BinaryIO

from netpbmfile import NetpbmFile

from huecli.core.arrays import Pixels
from huecli.files.formats import Stored, widened


def open_image(file: BinaryIO) -> Stored:
    """Read the header."""
    image = NetpbmFile(file)

    def decode() -> Pixels:
        values = image.asarray().reshape(-1, image.height, image.width, image.depth)
        stored.frames = len(values)
        ink_is_one = image.magicnumber in ("P1", "P4")
        return widened(values[0] == 0 if ink_is_one else values[0], image.maxval)

    stored = Stored((image.height, image.width), decode)
    return stored
