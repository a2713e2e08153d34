"""Color a picture from strokes and dots, by one solve of the model's process."""

import numpy as np

from huecli.core.imaging.arrays import Planes
from huecli.core.imaging.components import components
from huecli.core.imaging.filters import dilate, quantile, smoothstep
from huecli.core.imaging.nearest import distance_to_marked
from huecli.core.imaging.resample import BOX, resize
from huecli.core.marks.hints import Hints, MarkPlanes, few_hints
from huecli.core.model.description import Description
from huecli.core.model.palette import STRENGTHS, Palette
from huecli.core.model.process import MARKS
from huecli.core.scene.scene import Scene
from huecli.runtime.threads import single_threaded_blas

REACH = 1.2  # at which a color's share is halved, in sides of a square of the area that it wins
DETAIL = 0.01  # the area below which a color must lead more clearly; more shrinks larger details
FIRMNESS = 0.5  # at 0 what is unlike all marks pales as far as the model says, and at 1 not at all
DAB_SIZE = 0.3, 0.7  # of the usual stroke's, at which a mark is a dab and is none
DAB_TRUST = 0.004  # a dab's, which so yields to larger marks nearby; more lets details run farther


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
def interpolate(scene: Scene, marked: MarkPlanes) -> Planes:
    """Return the tint of every working pixel."""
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
