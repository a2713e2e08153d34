"""Tell which pixels of a scan have the color of the paper that prints may lie on.

There may be several papers, such as an album's page and the scanner's lid around it. A paper is
a large even area, or a pattern that runs all around the scan's rim.
"""

import numpy as np

from huecli.core.color.space import luminance, to_chroma
from huecli.core.imaging.arrays import Indices, Planes
from huecli.core.imaging.filters import box, dilate, quantile, span
from huecli.core.imaging.masks import components
from huecli.core.imaging.resample import BILINEAR, divided, resize, sampled

REDUCTIONS = (
    3,
    8,
)  # at which evenness is judged: the first sees narrow margins, the second no pattern
EVEN = 9.0  # the most that an even area's levels differ among neighbors at that size
SMALLEST = 0.025  # the least share of the scan that a paper covers
UNIFORM = 12.0  # the widest interquartile range of tones in a paper that does not surround prints
RIM = 0.025  # the width of the scan's rim, as a share of its side
STAIN = 80.0  # the most levels by which yellowing changes a channel
TONE_STEP = 5  # levels of luminance in one bin of the color histogram
CHROMA_STEP = 3
BINS = 52, 64, 64


def _color_bins(rgb: Planes) -> Indices:
    """Return each pixel's flat index in a histogram of luminance and chroma."""
    tone = luminance(rgb) / TONE_STEP
    first, second = to_chroma(rgb) / CHROMA_STEP + BINS[1] / 2
    indices = [each.astype(np.intp) for each in (tone, first, second)]
    return np.asarray(np.ravel_multi_index(indices, BINS, mode="clip"))


def _histogram(bins: Indices) -> Planes:
    """Return the share of these pixels in each bin."""
    return np.bincount(bins.ravel(), minlength=np.prod(BINS)) / max(bins.size, 1)


def _with_neighbors(colors: Indices) -> Indices:
    """Add the adjacent bins to a set of bins."""
    grown = colors.reshape(BINS).copy()
    for axis in range(3):
        view = np.moveaxis(grown, axis, 0)
        before = view.copy()
        view[1:] |= before[:-1]
        view[:-1] |= before[1:]
    return grown.ravel()


def _even_areas(rgb: Planes, reduction: int, enclosed: bool) -> list[Indices]:
    """Return a mask, at the reduced size, of each even area that may be paper."""
    small = resize(rgb, divided(rgb.shape[1:], reduction), BILINEAR)
    labels = components(np.max([span(plane, 1) for plane in small], axis=0) < EVEN)
    sizes = np.bincount(labels.ravel()) / labels.size
    gray = luminance(small)
    areas = []
    for label in np.flatnonzero(sizes[1:] > SMALLEST) + 1:
        area = labels == label
        places = np.argwhere(area) / area.shape
        first, last = places.min(axis=0), places.max(axis=0)
        surrounds = (last - first).min() > 0.5
        reaches_rim = first.min() < RIM or last.max() > 1 - RIM
        is_uniform = quantile(gray[area], 0.75) - quantile(gray[area], 0.25) < UNIFORM
        if (surrounds and (enclosed or reaches_rim)) or (reaches_rim and is_uniform):
            areas.append(area)
    return areas


def _rim_colors(bins: Indices) -> Indices:
    """Return the set of bins that recur on most stretches of the scan's rim."""
    stretches = []
    for side in range(4):
        view = np.rot90(bins, side)
        stretches += np.array_split(view[: max(1, round(RIM * len(view)))], 3, axis=1)
    present = [_with_neighbors(_histogram(each) > 0.003) for each in stretches]
    # Uneven light shifts a pattern's colors from one stretch to the next.
    similar = [_with_neighbors(each) for each in present]
    recurring = np.stack(similar).sum(axis=0, dtype=np.uint8) >= 0.7 * len(stretches)
    return _with_neighbors(recurring) & np.any(present, axis=0)


def paper_colored(rgb: Planes, enclosed: bool = True) -> Indices:
    """Return a (rows, columns) mask of the pixels that have a paper's color, in prints too.

    With `enclosed`, a paper need not reach the scan's rim, as a small page on a large glass.
    """
    bins = _color_bins(box(rgb, 1))
    colors = np.zeros(np.prod(BINS), bool)
    for reduction in REDUCTIONS:
        for area in _even_areas(rgb, reduction, enclosed):
            colors |= _histogram(bins[sampled(area, bins.shape)]) > 0.002
    return (_with_neighbors(colors) | _rim_colors(bins))[bins]


def with_stains(paper: Indices, rgb: Planes) -> Indices:
    """Add what joins the paper without an edge and is not far from its color: yellowed margins."""
    if not paper.any():
        return paper
    smooth = np.max([span(plane, 1) for plane in box(rgb, 1)], axis=0) < 2 * EVEN
    usual = [quantile(plane[paper]) for plane in rgb]
    similar = np.abs(rgb - np.reshape(usual, (3, 1, 1))).max(axis=0) < STAIN
    labels = components(smooth & similar)
    on_paper = np.bincount(labels[paper], minlength=labels.max() + 1)
    joined = on_paper > SMALLEST * paper.size
    joined[0] = False
    return paper | joined[labels]


def without_strokes(mask: Indices, radius: int) -> Indices:
    """Return a mask without its parts that are thinner than 2 radius + 1, such as handwriting."""
    return dilate(~dilate(~mask, radius), radius)
