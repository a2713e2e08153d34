"""Notice when a result will disappoint, and word a note that says why."""

import numpy as np

from huecli.core.arrays import Pixels, Planes, is_gray
from huecli.core.color import VISIBLE, luminance, magnitude, to_chroma
from huecli.core.filters import quantile
from huecli.core.projection import oblique
from huecli.core.render import Colored
from huecli.core.resample import resize_colors, scattered, working_shape
from huecli.core.threads import single_threaded_blas

SAMPLED_ROWS = 64
LOST = 0.4  # a pixel that keeps less than this share of its chroma has lost its color
MUCH = 0.25  # the share of all chroma that may lie on such pixels; less gives more notes
# How far a fifth of a color picture, or else a fiftieth, is from any toning; more allows stains.
REAL_COLOR = {0.8: 4.0, 0.98: 20.0}
HALFTONE = 26  # the typical step between neighbors from which a picture is taken for one
DOUBTFUL = 0.4  # of that, from which a toned print may as well be a pale color photograph


def unfit_color(colored: Colored) -> list[str]:
    """Return a note if much of the chosen color cannot be had at the luminance."""
    height = len(colored.gray)
    tops = scattered(height, SAMPLED_ROWS)  # evenly spaced ones could all miss a halftone's lines
    rgb = np.concatenate([colored.colors(slice(top, top + 1)) for top in tops.tolist()], axis=1)
    wanted = magnitude(to_chroma(rgb))
    kept = magnitude(to_chroma(oblique(rgb, colored.gray[tops], colored.weights)))
    if wanted.mean() < VISIBLE or wanted[kept < LOST * wanted].sum() < MUCH * wanted.sum():
        return []
    return [
        f"only {kept.sum() / wanted.sum():.0%} of the color fits the luminance, as white and black "
        "cannot hold color; descreen a halftone first, or move the tones toward the middle"
    ]


def is_halftone(gray: Planes) -> bool:
    """Tell whether a luminance plane is made of dots."""
    part = gray[::7]
    return quantile(np.abs(np.diff(part, append=part[:, -1:]))) > HALFTONE


def halftone(gray: Planes) -> list[str]:
    """Return a note if a picture to be colorized is made of dots."""
    if not is_halftone(gray):
        return []
    return [
        "it looks like a halftone, and is paler for that, as white and black cannot hold color; "
        "descreen it first"
    ]


def colorfulness(image: Pixels) -> float:
    """Return 1 or more for a picture with real color, and less for a gray or toned one.

    A toned print's chroma is a curve of its tone, which may fade slowly across it.
    """
    if is_gray(image):
        return 0
    step = 1 + min(image.shape[:2]) // 400
    sample = image[::step, ::step]
    rgb, opacity = resize_colors(sample, working_shape(sample.shape, 0.005))
    shown = opacity > 0.5
    if not shown.any():
        return 0
    tone, chroma = luminance(rgb)[shown] / 255 - 0.5, to_chroma(rgb)[:, shown].T
    y, x = np.divide(np.nonzero(shown), max(shown.shape)) - 0.5
    fading = [place * each for place in (x, y, x * x, x * y, y * y) for each in (1, tone)]
    terms = np.column_stack([np.vander(tone, 5), *fading])
    with single_threaded_blas():
        strays = magnitude((chroma - terms @ np.linalg.lstsq(terms, chroma)[0]).T)
    return max(quantile(strays, share) / least for share, least in REAL_COLOR.items())


def has_color(image: Pixels) -> bool:
    """Tell whether a picture has more color than a toned print."""
    return colorfulness(image) >= 1


def discarded_color(image: Pixels) -> list[str]:
    """Return a note if a picture to be colorized has color of its own."""
    if not has_color(image):
        return []
    return [
        "it already has color, which is all replaced; colorize-scribbles --recolor changes only "
        "the marked objects"
    ]
