"""JPEG, BMP, GIF, WebP and AVIF through imageio and Pillow."""

from typing import Any, BinaryIO

import imagecodecs
import imageio.v3 as iio
from PIL import Image

from huecli.core.arrays import Pixels
from huecli.files.formats import Stored, widened
from huecli.files.metadata import Metadata, from_pillow

Image.MAX_IMAGE_PIXELS = None  # --max-pixels is the limit, for every format alike


def _avif_bits(data: bytes) -> int:
    """Read the depth from the third byte of the AV1 configuration box."""
    flags = data[data.index(b"av1C") + 6]
    return 8 if not flags & 0x40 else 12 if flags & 0x20 else 10


def open_image(file: BinaryIO) -> Stored:
    """Read the header."""
    image = Image.open(file)
    mode = {"1": "L", "L": "L", "LA": "L", "CMYK": "CMYK"}.get(image.mode, "RGB")
    mode += "A" * image.has_transparency_data

    def decode() -> Pixels:
        file.seek(0)
        data = file.read()
        if image.format == "AVIF" and (bits := _avif_bits(data)) > 8:  # Pillow would give 8 bits
            return widened(imagecodecs.avif_decode(data, 0), 2**bits - 1)
        pixels = iio.imread(data, plugin="pillow", index=0, mode=mode)
        unused_alpha = image.format == "BMP" and mode == "RGBA" and not pixels[..., 3].any()
        return pixels[..., :3] if unused_alpha else pixels

    metadata, orientation = from_pillow(image)
    frames = 1 if image.format == "MPO" else getattr(image, "n_frames", 1)
    return Stored(
        (image.height, image.width), decode, metadata, orientation, frames, mode == "CMYK"
    )


def _encode(pixels: Pixels, metadata: Metadata, extension: str, **options: Any) -> bytes:
    options |= {"exif": metadata.exif(), "icc_profile": metadata.profile}
    mode = "RGBA"[: pixels.shape[2]]
    return iio.imwrite(
        "<bytes>", pixels, plugin="pillow", extension=extension, mode=mode, **options
    )


def encode_jpeg(pixels: Pixels, metadata: Metadata) -> bytes:
    """Return a JPEG with chroma at full resolution."""
    if pixels.shape[2] == 4 and pixels[..., 3].min() < 255:
        raise ValueError("JPEG cannot hold this image's transparency")
    dpi = metadata.dpi or (0, 0)
    return _encode(pixels[..., :3], metadata, ".jpg", quality=95, subsampling=0, dpi=dpi)


def encode_webp(pixels: Pixels, metadata: Metadata) -> bytes:
    """Return a lossless WebP."""
    return _encode(pixels, metadata, ".webp", lossless=True, exact=True, quality=25, method=1)
