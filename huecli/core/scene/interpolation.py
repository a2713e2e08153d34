"""The default way from marks to color: each place takes the tint of the marks on places like it."""

from itertools import product

import numpy as np

from huecli.core.imaging.arrays import Planes
from huecli.core.imaging.filters import blur, dilate, quantile, smoothstep
from huecli.core.imaging.masks import components, distance_to_marked
from huecli.core.imaging.resample import BOX, resize
from huecli.core.imaging.spread import Spreader
from huecli.core.marks.hints import Hints, MarkPlanes, few_hints, find_hints
from huecli.core.model.description import Description
from huecli.core.model.layers import distances
from huecli.core.model.palette import STRENGTHS, Palette
from huecli.core.model.process import MARKS
from huecli.core.scene.scene import Scene
from huecli.runtime.threads import parallel_map, single_threaded_blas

REACH = 1.2  # at which a color's share is halved, in sides of a square of the area that it wins
DETAIL = 0.01  # the area below which a color must lead more clearly; more shrinks larger details
FIRMNESS = 0.5  # at 0 what is unlike all marks pales as far as the model says, and at 1 not at all
DAB_SIZE = 0.3, 0.7  # of the usual stroke's, at which a mark is a dab and is none
DAB_TRUST = 0.004  # a dab's, which so yields to larger marks nearby; more lets details run farther
DENSE = 7  # the spacing, in pixels, up to which marks sample every blend and are only interpolated
SOLID = 0.25  # the marked share from which the rest are holes, which may be twice as wide
CLUMPS = 4, 12  # pixels along the side of such a hint: among dots, and around holes
QUICK_REACH = 1.8  # of spreading alone, in spacings of the marks

TILE = 32  # pixels along the side of what one solve for dense marks fills
NEIGHBORS = 48  # hints in one solve; more is slower, and hides the tiles' seams better
PLACE, TONE = 0.01, 0.008  # how much a pixel of distance counts, and a level of the tone around
NUGGET = 0.01  # how far the result may miss a fully trusted hint
MASS = 0.01  # of a hint when the result settles between edges, against a sparse mark's


def _variogram(first: Planes, second: Planes) -> Planes:
    """Return how much the colors of places are expected to differ: distance to the power 3/4."""
    roots = np.sqrt(distances(first, second))
    return roots * np.sqrt(roots)


@single_threaded_blas()
def _kriged(description: Description, marked: MarkPlanes, light: Planes, clump: int) -> Planes:
    """Interpolate marks that lie close together all over, by ordinary kriging in tiles."""
    gray, hints = description.gray, find_hints(marked, description.gray, clump)
    own = TONE * blur(gray - 128, 1.5), *PLACE * np.indices(gray.shape, np.float32)
    features = description.pixel_embedding(*own)
    y, x = (np.rint(places).astype(np.intp) for places in (hints.rows, hints.columns))
    # Chroma is interpolated rather than tint, as such marks sample the shading itself.
    known, values = features[:, y, x].T, hints.tint * light[y, x, None]
    chroma = np.empty_like(marked.tint)

    def fill(corner: tuple[int, ...]) -> None:
        top, left = corner
        apart = np.square(hints.rows - top - TILE / 2) + np.square(hints.columns - left - TILE / 2)
        near = np.argpartition(apart, min(NEIGHBORS, len(apart)) - 1)[:NEIGHBORS]
        tile, count = np.s_[:, top : top + TILE, left : left + TILE], len(near)
        center = known[near].mean(axis=0)
        theirs, mine = known[near] - center, features[tile].reshape(len(center), -1).T - center
        system, sides = 1 - np.eye(count + 1), np.zeros((count + 1, 2))
        system[:count, :count] = _variogram(theirs, theirs) - np.diag(NUGGET / hints.trust[near])
        sides[:count] = values[near]
        weights = np.linalg.solve(system, sides).astype(np.float32)
        found = weights[:count].T @ _variogram(theirs, mine) + weights[count][:, None]
        found = found.clip(values[near].min(axis=0)[:, None], values[near].max(axis=0)[:, None])
        chroma[tile] = found.reshape(chroma[tile].shape)

    parallel_map(fill, product(*(range(0, size, TILE) for size in gray.shape)))
    tint = description.sharpened(chroma / light, MASS * hints.painted(marked.tint))
    return np.where(marked.trust == 1, marked.tint, tint)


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
        return _kriged(scene.close_description, marked, light, CLUMPS[solid])
    spreader = Spreader.along(blur(scene.small, 0.65) - scene.lines)
    return spreader.fill(marked.tint * light, marked.trust, QUICK_REACH * marked.spacing) / light
