"""Work out, for the cells around a thing's edge, how a pixel's gray gives its opacity.

Near the edge, a pixel's gray is taken for a mixture of the mean gray inside and that outside. The
mixture's share is the opacity. That is trusted as far as the two means differ by more than the
texture around them. So an edge that the gray does not show stays where the model put it.

Lengths are in cells of the logits. A pair of numbers is a range over which something fades in.
"""

from typing import NamedTuple

import numpy as np

from huecli.core.imaging.arrays import Planes
from huecli.core.imaging.filters import blur, smoothstep
from huecli.core.imaging.masks import distance_to_marked
from huecli.core.imaging.resample import BILINEAR, BOX, divided, resize

SAMPLING = 2.0  # over which the means inside and outside are taken
GRAIN = 3.0  # levels of texture that even a plain area is assumed to have
CLEAR = 0.25, 0.75  # the contrast from which the gray counts
CONFIDENT = 3.0, 8.0  # the size of a logit from which the gray may not move the edge far
NEAREST_REACH = 1.0  # by which it may always move the edge
WIDEST_REACH = 7.0  # by which it may where the model is in doubt
SOFTEST = 4.0  # the width of an edge that the model is unsure of, such as a hairline
CRISP = 4.0  # the step of the logits over such an edge
OUTSET = 0.04  # the opacity that a mixed pixel gets beyond its share, against a rim of old color
SHAPE_OUTSET = 0.2  # the same where the gray shows no edge, so that two neighbors leave no seam

FARTHEST = 12  # that a stray hair may lie from the edge
STRAND_SAMPLING = 2.5  # pairs of cells over which the means around it are taken
BACKDROP = 3.5, 6.0  # the size of a logit from which a cell is surely backdrop
SOLID = 0.5, 0.85  # the share of a cell from which what covers it is no strands
# Deviations of the gray, as shares of the step from the backdrop to the thing.
BUSY = 0.12, 0.25  # from which a backdrop hides strands
STREAKED = 0.04, 0.1  # from which a cell may hold some
STRAND_GAIN = 2.5  # by which a strand counts more than it covers, as its color is all the thing's


def _signed_distance(logits: Planes) -> Planes:
    """Return each cell's distance from the edge, positive inside, and finer than a cell near it."""
    inside = logits > 0
    if inside.all():
        return np.full(logits.shape, 2 * FARTHEST, np.float32)
    whole_cells = np.where(inside, distance_to_marked(~inside), -distance_to_marked(inside))
    padded = np.pad(logits, 1, "edge")
    neighbors = padded[:-2, 1:-1], padded[2:, 1:-1], padded[1:-1, :-2], padded[1:-1, 2:]
    steps = [np.abs(logits - each) * ((each > 0) != inside) for each in neighbors]
    slope = np.hypot(np.maximum(*steps[:2]), np.maximum(*steps[2:]))
    beside_edge = logits / np.maximum(slope, 1e-6)
    return np.where(slope > 0, beside_edge, whole_cells - np.sign(whole_cells) / 2)


class _Statistics(NamedTuple):
    """The gray around each cell, in the cells of one kind."""

    weight: Planes  # the share of such cells there
    mean: Planes
    variance: Planes

    @classmethod
    def of(cls, moments: Planes, weight: Planes, sigma: float) -> "_Statistics":
        weight = weight + np.float32(1e-6)
        total, first, second = blur(np.stack([weight, *(weight * moments)]), sigma)
        mean = first / total
        return cls(total, mean, np.maximum(second / total - np.square(mean), 0))

    def contrast_with(self, other: "_Statistics") -> Planes:
        """Return how clearly the gray tells the two kinds apart, from 0 to 1."""
        square = np.square(self.mean - other.mean)
        return square / (square + 2 * (self.variance + other.variance) + 4 * GRAIN**2)

    def opacity_over(self, other: "_Statistics", gain: float = 1) -> Planes:
        """Return planes of the slope and the offset that make a gray this kind's share in it."""
        step = self.mean - other.mean
        slope = gain * step / (np.square(step) + 1)
        return np.stack([slope, OUTSET - slope * other.mean])


def _strands(logits: Planes, distance: Planes, moments: Planes) -> tuple[Planes, Planes]:
    """Return where stray hairs may lie before a plain backdrop, and the gray's opacity for them.

    They lie in a band of doubt between the thing and what is surely not it, and cover little of it.
    """
    shape = divided(logits.shape, 2)
    weights = smoothstep(distance, 0, 2), smoothstep(-logits, *BACKDROP)
    halved = np.stack([resize(plane, shape, BOX) for plane in (*moments, *weights)])
    thing = _Statistics.of(halved[:2], halved[2], STRAND_SAMPLING)
    backdrop = _Statistics.of(halved[:2], halved[3], STRAND_SAMPLING)
    slope, offset = thing.opacity_over(backdrop)
    is_sparse = 1 - smoothstep(slope * halved[0] + offset, *SOLID)
    is_plain = 1 - smoothstep(np.sqrt(backdrop.variance) * np.abs(slope), *BUSY)
    is_between = smoothstep(np.minimum(thing.weight * 10, backdrop.weight), 0.01, 0.1)
    deviation = np.sqrt(np.maximum(halved[1] - np.square(halved[0]), 0))
    is_streaked = smoothstep(deviation * np.abs(slope), *STREAKED)
    planes = [
        is_sparse * is_plain * is_between * is_streaked,
        *thing.opacity_over(backdrop, STRAND_GAIN),
    ]
    likely, *by_gray = (resize(plane, logits.shape, BILINEAR) for plane in planes)
    in_band = smoothstep(-distance, 0.5, 2) * (1 - smoothstep(-distance, 0.7 * FARTHEST, FARTHEST))
    return likely * in_band * (1 - weights[1]), np.stack(by_gray)


def edge_model(logits: Planes, moments: Planes, cell_side: float) -> Planes:
    """Return four planes from which pixels get their opacity, for cells of so many pixels a side.

    They are the opacity by the model's shape, less a half; the trust in the gray; and the slope and
    the offset of the opacity by the gray. Those two are multiplied by the trust, so that a cell
    with none has no say when they are interpolated.
    """
    distance = _signed_distance(logits)
    away = np.abs(distance)
    sharpest = away * min(1, cell_side / 1.5)  # an edge is at least 1.5 pixels wide
    by_shape = np.sign(distance) * np.minimum(
        sharpest, np.maximum(np.minimum(np.abs(logits) / CRISP, 1), away / SOFTEST)
    )
    by_shape += SHAPE_OUTSET
    inside = _Statistics.of(moments, smoothstep(distance, -0.2, 1.5), SAMPLING)
    outside = _Statistics.of(moments, smoothstep(-distance, -0.2, 1.5), SAMPLING)
    contrast = inside.contrast_with(outside)
    doubt = 1 - smoothstep(np.abs(logits), *CONFIDENT)
    reach = NEAREST_REACH + (WIDEST_REACH - NEAREST_REACH) * contrast**2 * doubt
    trust = smoothstep(contrast, *CLEAR) * (1 - smoothstep(away / reach, 0.5, 1.2))
    by_gray = inside.opacity_over(outside)
    strands, by_strands = _strands(logits, distance, moments)
    by_gray += strands / (strands + (1 - strands) * trust + 1e-6) * (by_strands - by_gray)
    trust = np.maximum(trust, strands)
    return np.stack([by_shape, trust, *(trust * by_gray)], dtype=np.float32)
