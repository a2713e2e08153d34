"""Widen a mask over the rim to which its thing's old color had spread.

A guess lets a color run into stray hairs and soft edges. If the mask ended before that, the old
color would stay as a halo around the new one. A sharp edge is left alone: a like color beyond it
is a neighbor's.
"""

import numpy as np

from huecli.core.color.space import magnitude
from huecli.core.imaging.arrays import Planes
from huecli.core.imaging.filters import blur, dilate, smoothstep
from huecli.core.imaging.resample import BILINEAR, BOX, divided, resize
from huecli.core.regions.edges import BACKDROP

REDUCTION = 4  # cells along the side of those in which the tints around are averaged
SAMPLING = 2.0  # such cells over which that is done
DISTINCT = 3.0, 8.0  # the difference of tints from which a rim would be seen
SPREAD = 0.15, 0.5  # the share of the thing's tint in a place from which it is a part of the rim
FOREIGN = 0.4, 0.8  # the distance from any mixture of the two, in their difference, of a third tint
CRISP = 0.6, 1.1  # the logits' step per cell from which an edge is sharp, and has no rim
BOOST = 5.0  # by which a rim's logits rise; what the model is surer of stays outside
CEILING = 1.5  # above which they do not rise, so that the gray can still shape the edge


def _mean_nearby(values: Planes, weight: Planes) -> tuple[Planes, Planes]:
    """Return the weighted mean of some planes around each cell, and from 0 to 1 if it has one."""
    coarse = divided(weight.shape, REDUCTION)
    sums = np.stack([resize(plane, coarse, BOX) for plane in (weight, *(weight * values))])
    total, *planes = blur(sums, SAMPLING)
    results = [smoothstep(total, 0.01, 0.08), *(plane / (total + 1e-6) for plane in planes)]
    presence, *mean = (resize(plane, weight.shape, BILINEAR) for plane in results)
    return np.stack(mean), presence


def _fuzziness(logits: Planes) -> Planes:
    """Return how far the nearest stretch of the edge is one that the logits cross slowly."""
    slope = np.hypot(np.gradient(logits, axis=0), np.gradient(logits, axis=1))
    is_edge = dilate(logits > 0, 1) & dilate(logits <= 0, 1)
    [mean_slope], _ = _mean_nearby(slope[None], is_edge.astype(np.float32))
    return 1 - smoothstep(mean_slope, *CRISP)


def over_rim(logits: Planes, old_tint: Planes) -> Planes:
    """Return (rows, columns) logits that are raised where the (2, rows, columns) tint is a rim."""
    if min(logits.shape) < 2:
        return logits
    inside, has_inside = _mean_nearby(old_tint, smoothstep(logits, 0, 2))
    outside, has_outside = _mean_nearby(old_tint, smoothstep(-logits, *BACKDROP))
    step = inside - outside
    length = magnitude(step) + 1e-3
    share = (((old_tint - outside) * step).sum(axis=0) / np.square(length)).clip(0, 1)
    residual = magnitude(old_tint - outside - share * step) / length
    is_rim = smoothstep(share, *SPREAD) * (1 - smoothstep(residual, *FOREIGN))
    is_rim *= smoothstep(length, *DISTINCT) * has_inside * has_outside
    is_rim *= _fuzziness(logits)
    return np.maximum(logits, np.minimum(logits + BOOST * is_rim, CEILING))
