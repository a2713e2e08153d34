"""HEIC through the optional pillow-heif."""

from typing import BinaryIO

import numpy as np

from huecli.core.imaging.arrays import Pixels, full_scale, is_gray
from huecli.errors import needs_extra
from huecli.files import color_tags
from huecli.files.formats import StoredImage, Unsupported, straightened, widened
from huecli.files.metadata import from_blocks


def _full_range(gray: Pixels) -> Pixels:
    """Expand video's levels of 16 to 235, which libheif does only for color."""
    white = full_scale(gray)
    pixels = np.atleast_3d(gray).copy()
    share = (pixels[..., 0] * np.float32(255 / white) - 16) / (235 - 16)
    pixels[..., 0] = np.rint(white * share.clip(0, 1))
    return pixels


def open_image(file: BinaryIO) -> StoredImage:
    """Read the header. The decoder turns the picture upright, so EXIF's orientation is spent."""
    try:
        import pillow_heif
    except ModuleNotFoundError:
        raise Unsupported(needs_extra("HEIC", "heic")) from None
    heif = pillow_heif.open_heif(file, convert_hdr_to_8bit=False, hdr_to_16bit=False)
    nclx, white = heif.info.get("nclx_profile"), 2 ** heif.info["bit_depth"] - 1

    def decode() -> Pixels:
        pixels = widened(np.array(heif), white)
        if nclx and not nclx["full_range_flag"] and is_gray(pixels):
            pixels = _full_range(pixels)
        return straightened(pixels) if heif.premultiplied_alpha else pixels

    metadata = from_blocks(heif.info.get("exif"), heif.info.get("icc_profile"))
    stored = StoredImage(heif.size[::-1], decode, metadata, frames=len(heif), white=white)
    if nclx:
        code_points = nclx["color_primaries"], nclx["transfer_characteristics"]
        stored.tag(color_tags.from_code_points("nclx", *code_points))
    return stored
