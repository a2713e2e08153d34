"""Read a mask as trust."""

import numpy as np

from huecli.core.color.space import luminance_of
from huecli.core.imaging.arrays import Pixels, Planes, Shape, full_scale, opacity
from huecli.core.imaging.resample import BOX, require_same_frame, resize
from huecli.errors import InputError


def trust_of(mask: Pixels, shape: Shape) -> Planes:
    """Return 1 where the mask is white and 0 where it is black, at this size.

    A mask of zeros and ones counts as black and white. Transparency takes the opposite of what is
    painted on it: black strokes on an empty layer mark holes, white ones mark what to trust.
    """
    require_same_frame("mask", mask.shape, shape)
    trust, alpha = luminance_of(mask) / 255, opacity(mask)
    peak = float((trust * (alpha > 0)).max())
    stored_peak = round(peak * full_scale(mask))
    if mask.dtype.kind == "u" and stored_peak in (1, 255):  # also 0 and 255 widened to 16 bits
        trust, peak = np.minimum(trust / peak, 1), 1
    trust = trust * alpha + (1 - alpha) * (peak < 0.5)
    trust = resize(np.where(trust < 0.04, np.float32(0), trust), shape, BOX)  # JPEG's near-black
    if not trust.any():
        raise InputError("mask", "it is all black, so no color is trusted; paint good areas white")
    return trust
