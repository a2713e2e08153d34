"""HEIC through the optional pillow-heif."""

from typing import BinaryIO

import numpy as np
from PIL import Image

from huecli.core.arrays import Pixels
from huecli.errors import needs_extra
from huecli.files.formats import Stored, Unsupported, straightened, widened
from huecli.files.metadata import from_pillow


def open_image(file: BinaryIO) -> Stored:
    """Read the header. The decoder turns the picture upright, so EXIF's orientation is spent."""
    try:
        import pillow_heif
    except ImportError:
        raise Unsupported(needs_extra("HEIC", "heic")) from None
    heif = pillow_heif.open_heif(file, convert_hdr_to_8bit=False, hdr_to_16bit=False)
    carrier = Image.new("L", (1, 1))
    carrier.info = {key: heif.info[key] for key in ("exif", "icc_profile") if heif.info.get(key)}

    def decode() -> Pixels:
        pixels = widened(np.array(heif), 2 ** heif.info["bit_depth"] - 1)
        return straightened(pixels) if heif.premultiplied_alpha else pixels

    return Stored(heif.size[::-1], decode, from_pillow(carrier)[0], frames=len(heif))
