"""The default way from exemplars to color.

At half the working size, each place finds the few source places with the most similar context and
averages their colors; these votes spread along edges, trusted as far as they agree. Where matches
also hold both ways and move together, the two pictures show the same thing. There they are refined
to the pixel, and the source's own color is copied.
"""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from huecli.core.arrays import Indices, Pixels, Planes, Shape
from huecli.core.color import luminance, to_chroma
from huecli.core.exemplar import descriptors
from huecli.core.exemplar.patchmatch import WORST, Matches, search
from huecli.core.exemplar.sources import remap, stacked, usable_pixels
from huecli.core.filters import blur, deviation, shifts
from huecli.core.progress import Progress
from huecli.core.resample import BILINEAR, BOX, divided, enlarge, resize, resize_colors, shape_with
from huecli.core.spread import Spreader
from huecli.core.threads import parallel_map
from huecli.settings import ExemplarAuto

FARTHER = 0.5, 0.25  # each source is also searched at these shares of its pixels
VOTERS = 4
STRIDE = 2  # every second half-size pixel votes, so one vote covers 4x4 working pixels
BLOCK = 2 * STRIDE
EXPOSURE = 115.0, 55.0  # the mean and deviation that all luminances are brought to


class Level(NamedTuple):
    """All sources at one size. Each array is (height, width, ...)."""

    descriptors: Indices
    usable: Indices
    colors: Planes  # two chroma values and the luminance


class Atlas(NamedTuple):
    """The sources, ready to be searched; `fine` is exactly twice the size of `coarse`."""

    coarse: Level
    fine: Level


def working_pixels(shape: Shape, megapixels: float) -> float:
    """Return the size to match at. A small target is enlarged, but no more than twice."""
    return min(megapixels * 1e6, 4 * shape[0] * shape[1])


def _shapes(shape: Shape, pixels: float) -> tuple[Shape, Shape]:
    height, width = shape_with(shape, pixels / 4)
    return (height, width), (2 * height, 2 * width)


def _levels(rgb: Planes, alpha: Planes) -> tuple[Level, Level]:
    usable, gray, half = usable_pixels(alpha), luminance(rgb), divided(alpha.shape, 2)
    even = remap(gray, usable, *EXPOSURE)
    colors = np.stack([*to_chroma(rgb), gray])
    cover = resize(usable.astype(np.float32), half, BOX)
    means = resize(colors * usable, half, BOX) / np.maximum(cover, 0.25)
    return (
        Level(descriptors.context(resize(even, half)), cover > 0, means.transpose(1, 2, 0)),
        Level(descriptors.detail(even), usable, colors.transpose(1, 2, 0)),
    )


def _views(source: Pixels, pixels: float) -> Iterator[tuple[Planes, Planes]]:
    """Yield colors and opacity at several sizes, since the source may be a closer shot."""
    rgb, alpha = resize_colors(source, _shapes(source.shape, pixels)[1])
    yield rgb, alpha
    smaller = np.dstack([*rgb / 255, alpha])
    for share in FARTHER:
        yield resize_colors(smaller, _shapes(source.shape, share * pixels)[1])


def prepare(sources: Sequence[Pixels], pixels: float) -> Atlas:
    """Describe the sources, each at up to about this many pixels."""
    views = [view for source in sources for view in _views(source, pixels)]
    by_size = zip(*parallel_map(lambda view: _levels(*view), views), strict=True)
    return Atlas(*(Level(*map(stacked, zip(*levels, strict=True))) for levels in by_size))


def _colors_at(level: Level, places: Indices) -> Planes:
    return np.moveaxis(level.colors.reshape(-1, 3).take(places, axis=0), -1, 0)


def _vote(level: Level, matches: Matches, back: Matches, width: int) -> Planes:
    """Return each vote's mean color (three planes), its trust, and how sure its best match is."""
    y, x = np.divmod(matches.places, level.usable.shape[1])
    own_y, own_x = STRIDE * np.indices(y.shape[:2])[..., None]
    back_y, back_x = np.divmod(back.places[y // STRIDE, x // STRIDE, 0], width)
    mutual = 0.1 + 1 / (1 + ((back_y - own_y) ** 2 + (back_x - own_x) ** 2) / 4)
    weights = mutual * np.exp(5 - 5 * (matches.costs + 1.0) / (matches.costs[..., :1] + 1.0))
    weights /= weights.sum(axis=2, keepdims=True)
    colors = _colors_at(level, matches.places)
    mean = (colors * weights).sum(axis=3)
    dissent = (np.square(colors[:2] - mean[:2, ..., None]).sum(axis=0) * weights).sum(axis=2)
    flow = np.stack([y - own_y, x - own_x])[..., 0]
    around = shifts(flow, [(0, 3), (3, 0), (0, -3), (-3, 0)])
    coherent = blur(np.mean([np.hypot(*(other - flow)) < 4 for other in around], axis=0), 3)
    trust = np.exp(2 * coherent) / (1 + dissent / 20) ** 3
    return np.stack([*mean, trust, coherent * mutual[..., 0]]).astype(np.float32)


def _refine(even: Planes, atlas: Atlas, coarse: Indices, seed: int) -> tuple[Planes, Planes]:
    """Return the colors of the best matches at the working size, and how well their patches fit."""
    height, width = atlas.fine.usable.shape
    y, x = np.ogrid[: even.shape[0], : even.shape[1]]
    rows, columns = (part[y // BLOCK, x // BLOCK] for part in np.divmod(coarse, width // 2))
    start = np.minimum(2 * rows + y % BLOCK, height - 1) * width
    start += np.minimum(2 * columns + x % BLOCK, width - 1)
    fine = atlas.fine
    places, costs = search(
        descriptors.detail(even), fine.descriptors, fine.usable,
        passes=2, seed=seed, radius=3, start=start,
    )  # fmt: skip
    misfit = costs[..., 0].astype(np.float32) / (9 * (np.square(deviation(even, 2)) + 20))
    return _colors_at(fine, places[..., 0]), (costs[..., 0] < WORST) / (1 + misfit * misfit)


def transfer(
    gray: Planes, visible: Planes, atlas: Atlas, settings: ExemplarAuto, progress: Progress
) -> Planes:
    """Return full-size chroma planes for a luminance plane whose opacity is `visible`."""
    half, shape = _shapes(gray.shape, working_pixels(gray.shape, settings.megapixels))
    small = resize(gray, shape)
    even = remap(small, usable_pixels(resize(visible, shape, BOX)), *EXPOSURE)
    mine, coarse = descriptors.context(resize(even, half)), atlas.coarse
    options: dict[str, Any] = {
        "passes": settings.passes,
        "seed": settings.seed,
        "radius": 32,
        "stride": STRIDE,
    }
    progress("coloring", 1, 4)
    matches = search(mine, coarse.descriptors, coarse.usable, count=VOTERS, **options)
    back = search(coarse.descriptors, mine, np.ones(half, bool), **options)
    votes = resize(_vote(coarse, matches, back, half[1]), shape, BILINEAR)
    progress("coloring", 2, 4)
    copied, fit = _refine(even, atlas, matches.places[..., 0], settings.seed)
    progress("coloring", 3, 4)

    spreader = Spreader(blur(small, 0.7), 6)
    voted = spreader.fill(votes[:3], votes[3], 30)
    sure = np.minimum(blur(votes[4], 2), 1) * fit
    near = spreader.smooth(np.stack([*copied * sure, sure]), 1.5)
    colors = (near[:3] + 0.03 * voted) / (near[3] + 0.03)
    colors += sure**2 * fit**30 * (copied - colors)  # a perfect match needs no smoothing
    # Chroma grows with exposure, so a source darker or lighter than the target is made up for.
    exposure = (blur(small, 2).clip(0) + 20) / (blur(colors[2], 2).clip(0) + 20)
    overall = (float(small.mean()) + 20) / (max(float(colors[2].mean()), 0) + 20)
    chroma = enlarge(colors[:2] * np.sqrt(np.minimum(exposure * overall, 9)), gray, small)
    progress("coloring", 4, 4)
    return chroma
