"""Estimate which pixels belong to the objects that strokes lie on.

A stroke's object is what hangs together with it and is described much like its ground. How much
is found anew for each color: the outline is drawn where unlikeness rises most steeply, near a
level that grows with the stroke's length.
"""

import numpy as np

from huecli.core.arrays import Indices, Planes
from huecli.core.color import magnitude
from huecli.core.components import components, connected
from huecli.core.filters import blur, dilate, shifts, smoothstep
from huecli.core.model.description import Description, Places
from huecli.core.model.layout import UNIT
from huecli.core.model.palette import Palette
from huecli.core.model.process import distances
from huecli.core.nearest import distance_to_marked
from huecli.core.resample import BOX, resize
from huecli.core.scene import Scene
from huecli.core.scribbles.hints import Marked, few_hints
from huecli.core.threads import each_strip, single_threaded_blas

KIND = 0.25  # how much a place's kind counts, beside its likeness within the picture
OWN_TINT = 0.006, 0.022  # how much a level of its true tint counts, for a usual and a rare color
VIVID = 70.0  # the distance from the picture's usual tint at which a color is half rare
LEVEL = 0.8  # of Otsu's threshold, for a stroke across the picture; more takes in more
GROWTH = 0.25  # the power of a stroke's length by which that level grows
LEEWAY = 0.7  # the logarithm of the factor by which a steep outline may move it
THRIFT = 0.8  # the power of its level by which an outline must be steeper to be worth as much
HOLE, HOLE_LEVEL = 0.05, 1.5  # the size and unlikeness, of its object's, of a hole that is filled
OUTLINE = 0.2, 0.8  # the shares between which an object fades in
BLEND = 0.1  # the lead in likeness over which one stroke's color gives way to another's


def _embedding(places: Places, own_tints: Planes, rarity: float) -> Planes:
    """Join the embeddings and the tint. A rare color tells its object better than they do."""
    telling = rarity**2 / (rarity**2 + VIVID**2)
    described = np.hstack([places.near, places.far, KIND * places.kind]) / (1 + telling)
    return np.hstack([described, own_tints * np.float32(np.interp(telling, (0, 1), OWN_TINT))])


def _otsu(values: Planes) -> float:
    """Return the threshold that parts the values into the two most distinct groups."""
    ordered = np.sort(values, axis=None).astype(float)
    below = np.arange(1, len(ordered))
    sums = np.cumsum(ordered - ordered.mean())[:-1]
    return float(ordered[np.argmax(sums * sums / (below * below[::-1]))])


def _length(strokes: Indices) -> float:
    """Return the span of the longest stroke, as a share of the picture's size."""
    labels = components(dilate(strokes, 1))
    y, x = np.nonzero(labels == np.bincount(labels[strokes]).argmax())
    return float(np.hypot(np.ptp(y), np.ptp(x)) / strokes.size**0.5)


def _object(unlikeness: Planes, strokes: Indices, resistance: Planes | float = 1) -> Indices:
    """Return the cells of the objects under some strokes."""
    usual = LEVEL * _otsu(unlikeness) * _length(strokes) ** GROWTH
    unlikeness = unlikeness * resistance
    up, down, left, right = shifts(unlikeness, [(-1, 0), (1, 0), (0, -1), (0, 1)])
    steepness = np.hypot(up - down, left - right)
    best, found = -1.0, strokes
    for stray in np.linspace(-1, 1.4, 17).tolist():
        level = usual * np.exp(stray)
        inside = connected(unlikeness < level, strokes)
        outline = dilate(inside, 1) & dilate(~inside, 1)
        steep = steepness[outline].sum() / (outline.sum() + 1) / level**THRIFT
        merit = steep * np.exp(-((stray / LEEWAY) ** 2) / 2)
        if merit > best:
            best, found = merit, inside
    gaps = components(~found)
    holes = np.bincount(gaps.ravel())[gaps] < HOLE * found.sum()
    return found | (holes & (unlikeness < HOLE_LEVEL * unlikeness[found].max()))


def _compare(description: Description, marked: Marked, own_tint: Planes) -> Planes:
    """Return planes of each cell's unlikeness to some marks, and of the likest marks' tint."""
    hints, own_cells = few_hints(marked, description.gray), resize(own_tint, description.grid, BOX)
    own_cells = blur(own_cells, 0.7)
    under = own_cells[:, *description.cells_under(hints.rows, hints.columns)]
    rarity = float(magnitude(np.median(under, axis=1) - np.median(own_cells, axis=(1, 2))))
    cells = _embedding(description.cells, own_cells.reshape(2, -1).T, rarity)
    known = _embedding(description.at(hints.rows, hints.columns, hints.gray), under.T, rarity)

    def compare(rows: slice) -> Planes:
        apart = distances(known, cells[rows])
        nearest = apart.min(axis=0)
        weights = np.exp(np.maximum((nearest - apart) / BLEND, -30))
        return np.vstack([nearest, hints.tint.T @ weights / weights.sum(axis=0)])

    with single_threaded_blas():
        return description.planes(np.hstack(each_strip(compare, (len(cells), len(known)))).T)


def _by_color(marked: Marked, gray: Planes) -> list[Marked]:
    """Part the marks by their colors."""
    colors, drawn = Palette(few_hints(marked, gray).tint).colors, marked.trust > 0
    groups = np.full(drawn.shape, -1)
    groups[drawn] = np.square(marked.tint[:, drawn].T[:, None] - colors).sum(axis=2).argmin(axis=1)
    return [marked.where(groups == group) for group in np.unique(groups[drawn])]


def _seeds(description: Description, marked: Marked) -> Indices:
    """Tell which cells have a mark."""
    seeds = np.zeros(description.grid, bool)
    seeds[*description.cells_under(*np.nonzero(marked.trust))] = True
    return seeds


def _apart(seeds: Indices) -> Planes:
    """Return the distance from some strokes, by which two of them share one object."""
    return distance_to_marked(seeds) / seeds.size**0.5


def paint_objects(
    scene: Scene, marked: Marked, keep: Indices, own_tint: Planes
) -> tuple[Planes, Planes]:
    """Return each working pixel's share in a marked object, and the tint that it is to take.

    Marks where `keep` is true protect what is more like their ground than like any other mark's.
    """
    description = scene.description
    claims = np.zeros((3, *description.grid), np.float32)
    closest = np.full_like(claims[0], np.inf)
    if keep.any():
        kept = marked.where(keep)
        closest = _compare(description, kept, own_tint)[0] + _apart(_seeds(description, kept))
    for strokes in _by_color(marked.where(~keep), scene.small):
        unlikeness, *tint = _compare(description, strokes, own_tint)
        seeds = _seeds(description, strokes)
        claim = unlikeness + _apart(seeds)
        resistance: Planes | float = 1
        if not own_tint.any():
            paint = strokes.tint[:, strokes.trust > 0].mean(axis=1)
            ground = np.quantile(magnitude(description.cells.guess[seeds.ravel()].T), 0.25)
            resistance = description.planes(description.cells.resistance(paint[None], ground))[0]
        won = _object(unlikeness, seeds, resistance) & (claim < closest)
        claims = np.where(won, np.stack([np.full_like(unlikeness, UNIT), *tint]), claims)
        closest = np.where(won, claim, closest)
    values = np.stack([np.full_like(scene.small, UNIT), *marked.tint]) * ~keep
    claims = description.sharpened(claims, few_hints(marked, scene.small).painted(values))
    claims = scene.even_regions.filled(claims, values, marked.trust, strict=True)
    claims = np.where(marked.trust == 1, values, claims)
    share = claims[0] / UNIT
    return smoothstep(share, *OUTLINE), claims[1:] / np.maximum(share, 1e-6)
