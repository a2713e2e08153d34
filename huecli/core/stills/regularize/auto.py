"""Estimate the true color under noise, as a line in the luminance over each region.

Regions are bounded by edges of the luminance and of the blurred color. Color detail that stands
well out of the noise is then put back.
"""

import numpy as np
from PIL import Image

from huecli.core.imaging.arrays import Planes, Shape
from huecli.core.imaging.filters import blur
from huecli.core.imaging.resample import BICUBIC, BILINEAR, BOX, divided, enlarge, resize
from huecli.core.imaging.spread import Spreader
from huecli.core.stills.regularize.noise import Noise, Rows
from huecli.runtime.threads import each_strip

LARGE = 2e6, 4e6  # above these pixel counts the fit is made at a half and at a third of the size
# The next two are in pixels, for each root of the noise's deviation.
COLOR_BLUR = 0.6  # before edges of color are sought; more loses small ones, less keeps noise
REACH = 1.4  # how far white noise is averaged; more is smoother, and fades small details
TONE_BLUR = 0.9  # pixels, before edges of luminance are sought; more ignores coarser grain
TONE_EDGE = 10.0  # a step of luminance that ends a region; more lets color cross stronger ones
COLOR_EDGE = 2.0  # the same for the blurred color, under white noise
RIDGE = 15.0  # times the noise's deviation; more makes color follow the luminance less
STANDS_OUT = 1.4  # detail this many times stronger than the noise is put back; more keeps less
DETAIL_CELL = 3  # the side of the cells in which that is judged; more overlooks thin lines


def _fit(chroma: Planes, gray: Planes, noise: Noise) -> Planes:
    """Return the color that a local regression on the luminance predicts."""
    root = noise.deviation**0.5
    tone_guide = blur(gray[None], TONE_BLUR) / TONE_EDGE
    color_guide = blur(chroma, COLOR_BLUR * root) * (noise.size / COLOR_EDGE)
    spreader = Spreader.along(np.concatenate([tone_guide, color_guide]), 1)
    del tone_guide, color_guide
    reach, tone = REACH * root * noise.size, gray - 128
    mean_tone, mean_square = spreader.smooth(np.stack([tone, tone * tone]), reach)
    variance = np.maximum(mean_square - mean_tone**2, 0) + RIDGE * noise.deviation
    fitted = np.empty_like(chroma)
    for plane, out in zip(chroma, fitted, strict=True):
        mean, mean_product = spreader.smooth(np.stack([plane, plane * tone]), reach)
        out[:] = mean + (mean_product - mean * mean_tone) / variance * (tone - mean_tone)
    return fitted


def _reduced(planes: Rows, shape: Shape, factor: int, kernel: Image.Resampling = BICUBIC) -> Planes:
    """Return planes of this shape `factor` times smaller, without ever holding them whole."""
    small = divided(shape, factor)
    count = len(planes(slice(0, 1)))
    narrow = np.empty((count, shape[0], small[1]), np.float32)

    def fill(rows: slice) -> None:
        narrow[:, rows] = resize(planes(rows), narrow[0, rows].shape, kernel)

    each_strip(fill, shape, 1 << 18)
    return np.stack([resize(plane, small, kernel) for plane in narrow])


def _with_detail(chroma: Rows, smooth: Planes, deviation: float) -> Rows:
    """Return the smooth color, with the original's detail wherever that is too strong for noise."""

    def lost_energy(rows: slice) -> Planes:
        return np.square(chroma(rows) - smooth[:, rows]).mean(axis=0, keepdims=True)

    height, width = shape = smooth.shape[1:]
    energy = blur(_reduced(lost_energy, shape, DETAIL_CELL, BOX)[0], 1)
    kept = Image.fromarray(np.maximum(1 - (STANDS_OUT * deviation) ** 2 / (energy + 1e-6), 0))
    if not kept.getbbox():
        return lambda rows: smooth[:, rows]

    def restored(rows: slice) -> Planes:
        top, bottom, _ = rows.indices(height)
        cells = 0, top * kept.height / height, kept.width, bottom * kept.height / height
        share = np.asarray(kept.resize((width, bottom - top), BILINEAR, cells))
        return smooth[:, rows] + share * (chroma(rows) - smooth[:, rows])

    return restored


def denoise(chroma: Rows, gray: Planes, noise: Noise) -> Rows:
    """Return the chroma without this noise, whose deviation must be positive."""
    factor = 1 + sum(gray.size > count for count in LARGE)
    small_gray = _reduced(lambda rows: gray[None, rows], gray.shape, factor)[0]
    small_noise = Noise(noise.deviation / factor, noise.size)
    fitted = _fit(_reduced(chroma, gray.shape, factor), small_gray, small_noise)
    return _with_detail(chroma, enlarge(fitted, gray, small_gray), noise.deviation)
