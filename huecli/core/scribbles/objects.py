"""Estimate which pixels belong to the objects that strokes lie on.

A stroke's object is what hangs together with it and is described much like its ground. How much
is found anew for each color: the outline is drawn where unlikeness rises most steeply, near a
level that grows with the stroke's length.
"""

import numpy as np

from huecli.core.arrays import Indices, Planes
from huecli.core.components import components, flood_levels
from huecli.core.filters import blur, close, dilate, shifts, smoothstep
from huecli.core.model.attention import attend, distances
from huecli.core.model.description import Description
from huecli.core.model.layout import UNIT
from huecli.core.model.palette import Palette
from huecli.core.nearest import distance_to_marked
from huecli.core.resample import BOX, resize
from huecli.core.scene import Scene
from huecli.core.scribbles.hints import Hints, MarkPlanes, few_hints
from huecli.core.threads import each_strip, parallel_map, single_threaded_blas

KIND = 0.25  # how much a place's kind counts, beside its likeness within the picture
TRUE_TINT = 0.006, 0.022  # how much a level of its true tint counts, for a usual and a rare color
VIVID = 70.0  # the distance from the picture's usual tint at which a color is half rare
LEVEL = 0.8  # of Otsu's threshold, for a stroke across the picture; more takes in more
GROWTH = 0.25  # the power of a stroke's length by which that level grows
STRAYS = np.linspace(-0.8, 1.4, 23)  # the logarithms of the factors by which it may be moved
LEEWAY = 0.7  # the usual one of those; more follows a steep outline farther
# The power of its level by which a wider outline must be steeper: in a gray, and with true colors.
THRIFT, COLOR_THRIFT = 0.8, 0.3
GAP, GAP_LEVEL = 5, 1.7  # the radius in cells of a gap that is closed, and how unlike it may be
ISLAND = 0.04  # the share of all objects' area up to which an island is such a gap too
MOST_RESISTANCE = 3.5  # of a long gray stroke's own ground, so that it can overrule a sure guess
OUTLINE = 0.2, 0.8  # the shares between which an object fades in
FADE = 0.65, 1.25  # of the level, between which it fades, so that it ends softly where no edge is
BLEND = 0.1  # the lead in likeness over which one stroke's color gives way to another's


def _otsu(values: Planes) -> float:
    """Return the threshold that parts the values into the two most distinct groups."""
    ordered = np.sort(values[::2, ::2], axis=None).astype(float)
    below = np.arange(1, len(ordered))
    sums = np.cumsum(ordered - ordered.mean())[:-1]
    return float(ordered[np.argmax(sums * sums / (below * below[::-1]))])


def _length(strokes: Indices) -> float:
    """Return the strokes' spans together, as a share of the picture's size, up to 1."""
    y, x = np.nonzero(strokes)
    labels = components(dilate(strokes, 1))[y, x]
    spans = (np.hypot(np.ptp(y[labels == n]) + 2, np.ptp(x[labels == n]) + 2) for n in set(labels))
    return min(float(sum(spans)) / strokes.size**0.5, 1)


def _extent(
    unlikeness: Planes, strokes: Indices, resistance: Planes | float, thrift: float
) -> Planes:
    """Return a plane that is below 1 on the objects under some strokes, and rises beyond."""
    usual = LEVEL * _otsu(unlikeness) * _length(strokes) ** GROWTH
    unlikeness = unlikeness * resistance
    up, down, left, right = shifts(unlikeness, [(-1, 0), (1, 0), (0, -1), (0, 1)])
    steepness, water = np.hypot(up - down, left - right).ravel(), flood_levels(unlikeness, strokes)
    # A cell is on the outline from the level that reaches a neighbor to that which reaches all.
    levels = usual * np.exp(STRAYS)
    first, last = (
        np.searchsorted(levels, sign * dilate(sign * water, 1).ravel()) for sign in (-1, 1)
    )

    def on_outlines(values: Planes | None) -> Planes:
        begun, ended = (np.bincount(ends, values, len(levels) + 1) for ends in (first, last))
        return np.cumsum(begun - ended)[:-1]

    merits = on_outlines(steepness) / (on_outlines(None) + 1) / levels**thrift
    return water / float(levels[np.argmax(merits * np.exp(-0.5 * (STRAYS / LEEWAY) ** 2))])


def _closed(covered: Planes) -> Planes:
    """Fill the narrow gaps and the small islands that objects leave."""
    rest = components(covered < 0.5)
    islands = (rest > 0) & (np.bincount(rest.ravel())[rest] < ISLAND * covered.sum())
    return np.maximum(close(covered, GAP), islands)


class _Likeness:
    """Compares a picture's cells with some of its hints, by their true tints too if it has any."""

    def __init__(self, description: Description, hints: Hints, true_tint: Planes | None) -> None:
        self._description, self._hints = description, hints
        self._cells, self._known = (
            np.hstack([places.near, places.far, KIND * places.kind])
            for places in (description.cells, description.at(hints.rows, hints.columns, hints.gray))
        )
        self._tint = (
            None if true_tint is None else blur(resize(true_tint, description.grid, BOX), 0.7)
        )

    def _embeddings(self, chosen: Indices) -> tuple[Planes, Planes]:
        """Return those of the cells and the hints. A rare color tells its object by itself."""
        if self._tint is None:
            return self._cells, self._known[chosen]
        where = self._description.cells_under(self._hints.rows[chosen], self._hints.columns[chosen])
        cells, known = self._tint.reshape(2, -1).T, self._tint[:, *where].T
        rarity = float(np.square(np.median(known, axis=0) - np.median(cells, axis=0)).sum())
        telling = rarity / (rarity + VIVID**2)
        weight = float(np.interp(telling, (0, 1), TRUE_TINT))
        return (
            np.hstack([self._cells / (1 + telling), weight * cells]),
            np.hstack([self._known[chosen] / (1 + telling), weight * known]),
        )

    def to(self, chosen: Indices) -> Planes:
        """Return planes of each cell's unlikeness to these hints, and of the likest ones' tint."""
        (cells, known), tints = self._embeddings(chosen), self._hints.tint[chosen]

        def compare(rows: slice) -> Planes:
            apart = distances(known, cells[rows]).T
            return np.column_stack([apart.min(axis=1), attend(apart / BLEND, tints)])

        parts = each_strip(compare, (len(cells), len(known)))
        return self._description.planes(np.vstack(parts))


@single_threaded_blas()
def _claims(
    description: Description, hints: Hints, keeps: Indices, true_tint: Planes | None
) -> Planes:
    """Return planes of UNIT and the tint on the cells of the marked objects, and 0 elsewhere."""
    likeness, (y, x, hint) = _Likeness(description, hints, true_tint), hints.pixels
    groups = np.where(keeps, -1, Palette(hints.tint).groups)
    cells, of_pixel = description.cells_under(y, x), groups[hint]

    def bid(group: int) -> Planes:
        """Return planes of a group's extent, of how weak its claim is, and of what it claims."""
        chosen, strokes = groups == group, np.zeros(description.grid, bool)
        strokes[*cells[:, of_pixel == group]] = True
        unlikeness, *tint = likeness.to(chosen)
        # Of two strokes on one object, the nearer one wins.
        weakness = unlikeness + distance_to_marked(strokes) / strokes.size**0.5
        if group < 0:
            return np.stack(
                [np.zeros_like(weakness), weakness, *np.zeros((3, *strokes.shape), "f4")]
            )
        if true_tint is None:
            paint = hints.tint[chosen].mean(axis=0, keepdims=True)
            resistance = description.planes(description.cells.resistance(paint))[0]
            most = float(np.interp(_length(strokes), (0, 1), (1, MOST_RESISTANCE)))
            resistance /= max(1, float(np.median(resistance[strokes])) / most)
            extent = _extent(unlikeness, strokes, resistance, THRIFT)
        else:
            extent = _extent(unlikeness, strokes, 1, COLOR_THRIFT)
        return np.stack([extent, weakness, np.full_like(extent, UNIT), *tint])

    bids = np.stack(parallel_map(bid, np.unique(groups).tolist()))
    extents, shares = bids[:, 0], 1 - smoothstep(bids[:, 0], *FADE)
    covered = (shares * bids[:, 2]).max(axis=0) / UNIT
    closed = _closed(covered)
    shares = np.maximum(shares, closed * ((closed > covered) & (extents < GAP_LEVEL)))
    contenders = shares >= shares.max(axis=0) / 2
    winners = np.where(contenders, bids[:, 1], np.inf).argmin(axis=0)
    won = np.take_along_axis(bids[:, 2:], winners[None, None], axis=0)[0]
    return won * shares.max(axis=0, where=bids[:, 2] > 0, initial=0)


def paint_objects(
    scene: Scene, marked: MarkPlanes, keep: Indices, true_tint: Planes | None
) -> tuple[Planes, Planes]:
    """Return each working pixel's share in a marked object, and the tint that it is to take.

    Marks where `keep` is true protect what is more like their ground than like any other mark's.
    """
    hints = few_hints(marked, scene.description.gray)
    y, x, hint = hints.pixels
    claims = _claims(scene.description, hints, np.bincount(hint, keep[y, x] - 0.5) > 0, true_tint)
    values = np.stack([np.full_like(scene.small, UNIT), *marked.tint]) * ~keep
    claims = scene.description.sharpened(claims, hints.painted(values))
    claims = scene.even_regions.filled(claims, values, marked, strict=True)
    np.copyto(claims, values, where=marked.trust == 1)
    share = claims[0] / UNIT
    return smoothstep(share, *OUTLINE), claims[1:] / np.maximum(share, 1e-6)
