"""Bring a picture to the size and the tones at which the model learned to see."""

import numpy as np

from huecli.core.imaging.arrays import Planes, Shape
from huecli.core.imaging.filters import blur, quantile
from huecli.core.imaging.resample import shape_with
from huecli.core.imaging.tone import Levels

SEEN = 220_000  # pixels that the head looks at; more sees finer texture and less of whole things
TOKEN_SIDE = 22  # of those pixels, along what the backbone makes one token of
MOST_ZOOM = 4  # times as many pixels as a small picture has
MOST_CONTRAST = 2.0  # by which a faded picture is stretched; more shows the model more grain
HALFTONE = 26  # the typical step between neighbors from which a picture is taken for one
STRIDE = 32  # of the head's coarsest cells


def seen_shape(shape: Shape, pixels: float) -> Shape:
    """Return a size of about so many pixels that the head can take."""
    pixels = min(pixels, MOST_ZOOM * shape[0] * shape[1])
    least = 3 * STRIDE
    sides = np.clip(shape_with(shape, pixels), least, max(least, pixels / least))
    return tuple(STRIDE * round(side / STRIDE) for side in sides.tolist())


def is_halftone(gray: Planes) -> bool:
    part = gray[::7]
    return quantile(np.abs(np.diff(part, append=part[:, -1:]))) > HALFTONE


def leveled(gray: Planes) -> Planes:
    """Return a luminance plane with the black and white of a faded print restored.

    A halftone's dots are blurred away, as they would hide what the picture shows.
    """
    if is_halftone(gray):
        gray = blur(gray, 2)
    return Levels.of(gray[::4, ::4], MOST_CONTRAST).applied(gray)
