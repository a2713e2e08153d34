"""Pictures as a browser needs them: upright, in 8-bit sRGB, and no larger than it can hold."""

import io

import numpy as np
from PIL import Image

from huecli.core.imaging import arrays
from huecli.core.imaging.arrays import Pixels, Shape, alpha_of, is_gray
from huecli.core.imaging.resample import resize_colors, working_shape
from huecli.core.regions.region import Color
from huecli.files import profiles

MOST_MEGAPIXELS = 30  # more lets a huge scan be seen closer, and costs the browser 4 MB for each
LONGEST_SIDE = 16000  # browsers refuse canvases much longer than this
LOSSLESS_PIXELS = 2e6  # a larger picture is sent as a JPEG, which is quicker


def shown_shape(shape: Shape, megapixels: float = MOST_MEGAPIXELS) -> Shape:
    height, width = working_shape(shape, megapixels)
    shrink = min(1, LONGEST_SIDE / max(height, width))
    return max(1, round(height * shrink)), max(1, round(width * shrink))


def reduced(pixels: Pixels, shape: Shape) -> Pixels:
    """Return a picture at this size, with the channels that it had."""
    if pixels.shape[:2] == shape:
        return pixels
    rgb, opacity = resize_colors(pixels, shape)
    planes = [*rgb[: 1 if is_gray(pixels) else 3].clip(0, 255) / 255]
    return np.dstack(planes if alpha_of(pixels) is None else [*planes, opacity])


def in_srgb(pixels: Pixels, profile: bytes | None) -> Image.Image:
    pixels = np.atleast_3d(pixels)
    if profile and is_gray(pixels):  # its tone curve counts
        pixels = pixels[..., [0, 0, 0, 1][: pixels.shape[2] + 2]]
    pixels = profiles.convert(pixels, profile, None)
    if pixels.dtype != np.uint8:
        pixels = arrays.from_levels(arrays.to_levels(pixels).clip(0, 255), 8)
    return Image.fromarray(pixels[..., 0] if pixels.shape[2] == 1 else pixels)


def as_file(pixels: Pixels, profile: bytes | None, shape: Shape) -> tuple[bytes, str]:
    """Return an image file of this size, without metadata, and its media type."""
    image, file = in_srgb(reduced(pixels, shape), profile), io.BytesIO()
    if "A" in image.mode or image.width * image.height <= LOSSLESS_PIXELS:
        image.save(file, "PNG", compress_level=1)
        return file.getvalue(), "image/png"
    image.save(file, "JPEG", quality=92)
    return file.getvalue(), "image/jpeg"


def hex_of(color: Color, profile: bytes | None) -> str:
    """Return a color of a profile in sRGB, as #rrggbb."""
    levels = profiles.convert_color(color, profile, None)
    return f"#{bytes(round(min(max(level, 0), 255)) for level in levels).hex()}"


def in_profile(text: str, profile: bytes | None) -> Color:
    """Return the levels that an sRGB color, written #rrggbb, has in a profile."""
    red, green, blue = bytes.fromhex(text[1:])
    return profiles.convert_color((red, green, blue), None, profile)
