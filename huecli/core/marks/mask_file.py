"""Understand a mask as people save it: gray, with zeros and ones, or painted on a clear layer."""

import numpy as np

from huecli.core.color.space import luminance_of
from huecli.core.imaging.arrays import Pixels, Planes, Shape, full_scale, opacity
from huecli.core.imaging.resample import BILINEAR, require_same_frame, resize

NEAR_BLACK = 0.04  # JPEG leaves this much in what was black


def whiteness(mask: Pixels) -> Planes:
    """Return 1 where the mask is white and 0 where it is black.

    A mask of zeros and ones counts as black and white. Transparency takes the opposite of what is
    painted on it: it is white around black strokes, and black around white ones.
    """
    white = luminance_of(mask) / 255
    alpha = opacity(mask)
    peak = float((white * (alpha > 0)).max())
    stored_peak = round(peak * full_scale(mask))
    if mask.dtype.kind == "u" and stored_peak in (1, 255):  # also 0 and 255 widened to 16 bits
        white = np.minimum(white / peak, 1)
        peak = 1
    white = white * alpha + (1 - alpha) * (peak < 0.5)
    return np.where(white < NEAR_BLACK, np.float32(0), white)


def selection_for(mask: Pixels, shape: Shape) -> tuple[Pixels, list[str]]:
    """Return where to color, as a uint8 plane of the picture's size, and notes on it."""
    require_same_frame("mask", mask.shape, shape)
    white = resize(whiteness(mask), shape[:2], BILINEAR)
    selection = np.rint(255 * white.clip(0, 1)).astype(np.uint8)
    if selection.any():
        return selection, []
    return selection, ["the mask is all black, so nothing is colored; paint white where to color"]
