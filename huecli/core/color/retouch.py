"""Lay a transparent layer's colors over a finished result, just where they lie."""

import numpy as np

from huecli.core.color import projection
from huecli.core.color.space import REC601, luminance
from huecli.core.imaging.arrays import Pixels, Planes, alpha_of, from_levels, is_gray, to_levels
from huecli.core.imaging.resample import require_same_frame, sampled
from huecli.errors import InputError
from huecli.runtime.threads import each_strip
from huecli.settings import Projection


def retouching_for(layer: Pixels, shape: tuple[int, ...]) -> tuple[Pixels, list[str]]:
    """Return a layer in RGBA at the picture's size, and notes on it, or say why it cannot serve."""
    if (alpha := alpha_of(layer)) is None:
        cause = "it has no transparency; export the retouching layer alone, as a transparent PNG"
        raise InputError("retouch", cause)
    require_same_frame("retouch", layer.shape, shape)
    least, most = to_levels(np.array([alpha.min(), alpha.max()]))
    notes = []
    if most == 0:
        notes.append("the retouching layer is wholly transparent, so it changes nothing")
    elif least == 255:
        notes.append("the retouching layer is wholly opaque, so it replaces all other color")
    return sampled(layer[..., [0, 0, 0, 1]] if is_gray(layer) else layer, shape), notes


def retouch(result: Pixels, gray: Planes, layer: Pixels, projection_name: Projection) -> None:
    """Mix an RGBA layer of its size into `result`, in place. Pixels that it leaves clear stay.

    Both colors have the luminance `gray` before they are mixed, so that half the opacity goes half
    the way. Projecting the mixture takes out what the result's own rounding left.
    """
    project = projection.BY_NAME[projection_name]

    def fill(rows: slice) -> None:
        touched = layer[rows, :, 3] > 0
        paint, target = to_levels(layer[rows][touched].T), gray[rows][touched]
        old = to_levels(result[rows][touched][:, :3].T)
        new = project(paint[:3] - luminance(paint[:3]) + target, target, REC601)
        mixed = old + paint[3] / 255 * (new - old)
        levels = project(mixed, target, REC601)
        result[rows, :, :3][touched] = from_levels(levels, 8 * result.itemsize).T

    each_strip(fill, result.shape)
