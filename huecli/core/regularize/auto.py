"""The default way to clean color: fit it as a line in the luminance over each region."""

import numpy as np

from huecli.core.arrays import Planes
from huecli.core.filters import blur
from huecli.core.resample import BILINEAR, BOX, divided, enlarge, resize
from huecli.core.spread import Spreader
from huecli.core.threads import each_strip

LARGE = 2e6, 4e6  # above these pixel counts the fit is made at a half and at a third of the size
STANDS_OUT = 1.4  # detail this many times stronger than the noise is put back


def _fit(chroma: Planes, gray: Planes, noise: float) -> Planes:
    """Regions are bounded by edges of the luminance and of the blurred color."""
    guide = np.concatenate([blur(gray[None], 0.9) / 5, blur(chroma, 0.6 * noise**0.5)])
    tone = gray[None] - 128
    moments = np.concatenate([tone, tone * tone, chroma, chroma * tone])
    moments = Spreader(guide, 2).smooth(moments, 1.4 * noise**0.5)
    mean_tone, square, mean, product = np.split(moments, [1, 2, 4])
    slopes = (product - mean * mean_tone) / (np.maximum(square - mean_tone**2, 0) + 15 * noise)
    return mean + slopes * (tone - mean_tone)


def denoise(chroma: Planes, gray: Planes, noise: float) -> Planes:
    """Return the chroma planes without color noise of this deviation, which must be positive."""
    factor = 1 + sum(gray.size > count for count in LARGE)
    if factor > 1:
        shape = divided(gray.shape, factor)
        small, colors = resize(gray, shape), resize(chroma, shape)
        smooth = enlarge(_fit(colors, small, noise / (0.75 * factor)), gray, small)
    else:
        smooth = _fit(chroma, gray, noise)
    energy = np.empty_like(gray)

    def measure(rows: slice) -> None:
        energy[rows] = np.square(chroma[:, rows] - smooth[:, rows]).mean(axis=0)

    each_strip(measure, gray.shape)
    local = blur(resize(energy, divided(gray.shape, 3), BOX), 1)
    kept = np.maximum(1 - (STANDS_OUT * noise) ** 2 / (local + 1e-6), 0)
    if not kept.any():
        return smooth
    kept = resize(kept, gray.shape, BILINEAR)

    def restore(rows: slice) -> None:
        smooth[:, rows] += kept[rows] * (chroma[:, rows] - smooth[:, rows])

    each_strip(restore, gray.shape)
    return smooth
