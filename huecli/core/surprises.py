"""Notice when a result will disappoint, and word a note that says why."""

import numpy as np

from huecli.core.arrays import Pixels, Planes, is_gray
from huecli.core.color import luminance, magnitude, to_chroma
from huecli.core.projection import oblique
from huecli.core.render import Colored
from huecli.core.resample import resize_colors, working_shape

SAMPLED_ROWS = 64
FAINT = 4.0  # a mean chroma below this is not missed
LOST = 0.4  # a pixel that keeps less than this share of its chroma has lost its color
MUCH = 0.25  # the share of all chroma that may lie on such pixels; less gives more notes
TONES = 12  # steps of luminance, each of which may have its own tint in a toned print
REAL_COLOR = 8.0  # how far a twentieth of a color picture is from that tint; more allows stains


def unfit_color(colored: Colored) -> list[str]:
    """Return a note if much of the chosen color cannot be had at the luminance."""
    height = len(colored.gray)
    # Rows at random, since evenly spaced ones could all fall between a halftone's lines.
    tops = np.random.default_rng(0).permutation(height)[:SAMPLED_ROWS]
    rgb = np.concatenate([colored.colors(slice(top, top + 1)) for top in tops.tolist()], axis=1)
    wanted = magnitude(to_chroma(rgb))
    kept = magnitude(to_chroma(oblique(rgb, colored.gray[tops], colored.weights)))
    if wanted.mean() < FAINT or wanted[kept < LOST * wanted].sum() < MUCH * wanted.sum():
        return []
    return [
        f"only {kept.sum() / wanted.sum():.0%} of the color fits the luminance, as white and black "
        "cannot hold color; descreen a halftone first, or move the tones toward the middle"
    ]


def _off_tint(chroma: Planes) -> Planes:
    """Return each chroma's distance from the usual one, allowing that to fade or deepen."""
    tint = np.median(chroma, axis=1, keepdims=True)
    strength = (chroma * tint).sum(axis=0) / (np.square(tint).sum() + 1e-6)
    return magnitude(chroma - strength.clip(0, 2) * tint)


def has_color(image: Pixels) -> bool:
    """Tell whether a picture has more color than a toned print."""
    if is_gray(image):
        return False
    step = 1 + min(image.shape[:2]) // 400
    sample = image[::step, ::step]
    rgb, opacity = resize_colors(sample, working_shape(sample.shape, 0.005))
    rgb = rgb[:, opacity > 0.5]
    if rgb.shape[1] <= TONES:
        return False
    by_tone = to_chroma(rgb)[:, np.argsort(luminance(rgb), kind="stable")]
    off_tint = np.concatenate([_off_tint(part) for part in np.array_split(by_tone, TONES, axis=1)])
    return bool(np.quantile(off_tint, 0.95) >= REAL_COLOR)


def discarded_color(image: Pixels) -> list[str]:
    """Return a note if a picture to be colorized has color of its own."""
    if not has_color(image):
        return []
    return [
        "it already has color, which is all replaced; colorize-scribbles --recolor changes only "
        "the marked objects"
    ]
