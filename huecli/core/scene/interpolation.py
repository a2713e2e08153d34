"""The default way from marks to color: each place takes the tint of the marks on places like it."""

import numpy as np

from huecli.core.imaging.arrays import Planes
from huecli.core.imaging.filters import blur, dilate, quantile, smoothstep
from huecli.core.imaging.masks import components, distance_to_marked
from huecli.core.imaging.resample import BOX, resize
from huecli.core.imaging.spread import Spreader
from huecli.core.marks.hints import Hints, MarkPlanes, few_hints
from huecli.core.model.description import Description
from huecli.core.model.palette import STRENGTHS, Palette
from huecli.core.model.process import MARKS
from huecli.core.scene import dense
from huecli.core.scene.scene import Scene
from huecli.runtime.threads import single_threaded_blas

REACH = 1.2  # at which a color's share is halved, in sides of a square of the area that it wins
DETAIL = 0.01  # the area below which a color must lead more clearly; more shrinks larger details
FIRMNESS = 0.5  # at 0 what is unlike all marks pales as far as the model says, and at 1 not at all
DAB_SIZE = 0.3, 0.7  # of the usual stroke's, at which a mark is a dab and is none
DAB_TRUST = 0.004  # a dab's, which so yields to larger marks nearby; more lets details run farther
DENSE = 7  # the spacing, in pixels, up to which marks sample every blend and are only interpolated
SOLID = 0.25  # the marked share from which the rest are holes, which may be twice as wide
CLUMPS = 4, 12  # pixels along the side of such a hint: among dots, and around holes
QUICK_REACH = 1.8  # of spreading alone, in spacings of the marks


def _sizes(marked: MarkPlanes, hints: Hints) -> Planes:
    """Return the size of each hint's stroke, as a share of the usual stroke's."""
    drawn = marked.trust > 0
    strokes = components(dilate(drawn, 1))
    areas = np.bincount(strokes[drawn])
    y, x, hint = hints.pixels
    return np.bincount(hint, areas[strokes[y, x]]) / np.bincount(hint) / quantile(areas[1:])


def _locality(description: Description, hints: Hints, palette: Palette, shares: Planes) -> Planes:
    """Keep a color that wins little of the picture, as that of an iris does, near its marks."""
    seeds = np.zeros((len(palette.colors), *description.grid), bool)
    seeds[palette.groups, *description.cells_under(hints.rows, hints.columns)] = True
    apart = np.stack([distance_to_marked(each).ravel() for each in seeds], axis=1)
    support = (shares.clip(0) + 1e-6) @ palette.kindred
    wins = np.bincount((shares * support).argmax(axis=1), minlength=len(seeds))
    areas = (wins @ palette.kindred + 1).astype(np.float32)
    leads = support / support.max(axis=1, keepdims=True)
    return leads ** np.minimum(DETAIL * len(shares) / areas, 3) / (1 + (apart / REACH) ** 2 / areas)


@single_threaded_blas()
def _between_strokes(scene: Scene, marked: MarkPlanes) -> Planes:
    """Color a picture from strokes and dots, by one solve of the model's process."""
    even_regions = scene.even_regions  # first, as the model may still be loading
    description, hints = scene.description, few_hints(marked, scene.description.gray)
    palette, known = Palette(hints.tint), description.at(hints.rows, hints.columns, hints.gray)
    dabs = 1 - smoothstep(_sizes(marked, hints), *DAB_SIZE)
    trust = 1 / (1 / hints.trust + dabs / DAB_TRUST)
    estimates = MARKS.estimate(description.cells, known, palette.values, trust)
    shares = estimates[:, 2:]
    # What is unlike all marks pales, but not on even ground, where likeness means little.
    evenness = resize(even_regions.evenness, description.grid, BOX).reshape(-1, 1)
    shares /= shares.sum(axis=1, keepdims=True).clip(*STRENGTHS) ** np.maximum(evenness, FIRMNESS)
    favor = _locality(description, hints, palette, shares)
    tints = description.planes(palette.settle(estimates, "mark", favor))
    tint = description.sharpened(tints, hints.painted(marked.tint))
    return even_regions.filled(tint, marked)


def tint_from(scene: Scene, marked: MarkPlanes, refine: bool = True) -> Planes:
    """Return the working pixels' tint. Without `refine`, marks only spread along edges."""
    solid = bool(np.mean(marked.trust > 0) > SOLID)
    is_dense = marked.spacing <= DENSE * (1 + solid)
    if refine and not is_dense:
        return _between_strokes(scene, marked)
    light = scene.shading(scene.small) if is_dense else np.ones(1, np.float32)
    if refine:
        return dense.interpolate(scene.close_description, marked, light, CLUMPS[solid])
    spreader = Spreader.along(blur(scene.small, 0.65) - scene.lines)
    return spreader.fill(marked.tint * light, marked.trust, QUICK_REACH * marked.spacing) / light
