"""Data that does not fill its type, such as 12 bits in 16."""

import numpy as np

from huecli.core.imaging.arrays import Pixels, alpha_of, full_scale
from huecli.files.formats import Unsupported

USUAL_BITS = (8, 10, 12, 14, 16)
# A picture with more than this share of its lit samples above the level has a range of its own,
# as marks beside a 12-bit scan do. Raising it scales, and so clips, more such pictures.
MOST_CLIPPED = 0.25


def _colors(pixels: Pixels) -> Pixels:
    return pixels if alpha_of(pixels) is None else pixels[..., :-1]


def suggestion(pixels: Pixels, white: int | None) -> list[str]:
    """Return a note if the values stay in a small part of the range from 0 to `white`."""
    colors = _colors(pixels)
    if pixels.dtype == np.uint8 or (white or 65535) <= 255:
        return []
    top = float(colors.max())
    if pixels.dtype.kind == "f" and not white:
        if 2 < top < np.inf:
            advice = "scale them to lie between 0 and 1, or give --white-level"
            raise Unsupported(f"float values run up to {top:g}; {advice}")
        return []
    white = white or full_scale(pixels)
    peak = round(top * white / full_scale(pixels))
    bits = next((bits for bits in USUAL_BITS if peak < 2**bits <= (white + 1) / 4), None)
    if not bits or not ((colors > 0) & (colors < top)).any():  # two values make a mask
        return []
    return [
        f"its values reach only {peak} of {white}, so it is dark; "
        f"for {bits}-bit data, give --white-level {2**bits - 1}"
    ]


def scaled(pixels: Pixels, white: int | None, level: int) -> tuple[Pixels, list[str]]:
    """Make the stored value `level` white, and return notes. `white` is the one that is so far."""
    colors, white = _colors(pixels), white or full_scale(pixels)
    is_unscaled_float = pixels.dtype.kind == "f" and white == 1 and colors.max() > 2
    if level >= white and not is_unscaled_float:
        return pixels, []
    limit = level * full_scale(pixels) / white
    rounding = 0.5 * (pixels.dtype.kind == "u")
    clipped = np.count_nonzero(colors > limit + rounding)
    if clipped > MOST_CLIPPED * np.count_nonzero(colors) and not is_unscaled_float:
        return pixels, [f"much of it lies above --white-level {level}, so it is left as it is"]
    result = pixels.astype(np.float32)
    result /= full_scale(pixels)
    _colors(result)[:] = colors / np.float32(limit)
    result = np.rint(result.clip(0, 1) * 65535).astype(np.uint16)
    return result, [f"values above --white-level {level} were clipped"] if clipped else []
