"""Notice when a result will disappoint, and word a note that says why."""

import numpy as np

from huecli.core.color.projection import oblique
from huecli.core.color.render import Colored
from huecli.core.color.space import VISIBLE, magnitude, to_chroma
from huecli.core.imaging.arrays import Planes
from huecli.core.imaging.filters import quantile
from huecli.core.imaging.resample import scattered

SAMPLED_ROWS = 64
LOST = 0.4  # a pixel that keeps less than this share of its chroma has lost its color
MUCH = 0.25  # the share of all chroma that may lie on such pixels; less gives more notes
HALFTONE = 26  # the typical step between neighbors from which a picture is taken for one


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
