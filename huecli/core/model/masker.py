"""Run the network that finds the thing under a stroke. training/masker.py has it in PyTorch.

It is told where one stroke lies, and nothing of its color or of any other stroke.
"""

from typing import NamedTuple

import numpy as np

from huecli.core.imaging.arrays import Indices, Planes
from huecli.core.imaging.filters import blur
from huecli.core.imaging.masks import distance_to_marked
from huecli.core.imaging.resample import scattered
from huecli.core.imaging.spread import Spreader
from huecli.core.model.backbone import Tokens
from huecli.core.model.description import Description
from huecli.core.model.layers import Layers, distances, doubled, halved, learned, patches, resampled
from huecli.core.model.layout import CELL, SPAN, UNIT
from huecli.runtime.threads import single_threaded_blas

POINTS = 12  # along a stroke, with which all places are compared
SURE = 0.668  # the probability from which a cell is added to a click
LIKENESSES, DEPTH = 4, 16  # learned ways to compare two places, and the numbers in each
# The channels of the traits that are compared as they are: near, far, tone and true tint.
COMPARED = slice(0, 18), slice(18, 30), slice(30, 31), slice(31, 33)


class Ground(NamedTuple):
    """What the network is told of a picture, besides its tokens."""

    traits: Planes  # (rows, columns, depth) of its cells
    regions: Spreader

    @classmethod
    def of(cls, description: Description, true_tint: Planes | None) -> "Ground":
        """`true_tint` has planes of the cells' own colors, if the picture has any."""
        out, own = description.outputs, np.zeros((*description.grid, 3), np.float32)
        if true_tint is not None:
            own[:] = np.dstack([*blur(true_tint, 0.5) / UNIT, np.ones_like(true_tint[0])])
        first = (out[name] for name in ("near", "smooth", "far", "tone"))
        last = (out[name] for name in ("kind", "mean", "cell_walls"))
        return cls(np.dstack([*first, own, *last]), description.regions)

    def cues(self, stroke: Indices) -> tuple[Planes, Indices]:
        """Return how each cell stands to a stroke's cells, and the rows and columns of a few."""
        places = np.argwhere(stroke)
        points = places[scattered(len(places), POINTS)]
        cells, planes = self.traits.reshape(stroke.size, -1), []
        for part in COMPARED:
            apart = distances(self.traits[*points.T, part], cells[:, part])
            planes += [np.log(each + 0.1) for each in (apart.min(axis=0), apart.mean(axis=0))]
        step = CELL / SPAN
        away = step * distance_to_marked(stroke).ravel()
        span = step * float(np.hypot(*np.ptp(places, axis=0)) + 4)
        [arrived] = self.regions.smooth(stroke[None], 1 / step)
        planes += [np.log(away + step), np.minimum(away / span, 3), 0 * away + np.log(span)]
        planes += [np.log(arrived.ravel() / arrived[stroke].mean() + 1e-4) / 3]
        cues = np.stack(planes, axis=1, dtype=np.float32).reshape(*stroke.shape, -1)
        return cues, points[np.arange(POINTS) % len(points)].T


class Masker:
    """Looks at a picture once, and then finds the things under any number of strokes."""

    @single_threaded_blas()
    def __init__(self, ground: Ground, tokens: Tokens | None) -> None:
        self._net, self._ground = (net := Layers(learned("masker"))), ground
        cells = net.layer("traits", halved(ground.traits))
        if tokens:
            cells += resampled(net.layer("tokens", tokens.cells), cells.shape[:2])
        cells = np.maximum(net.layer("hidden", np.maximum(cells, 0)), 0)
        self._own = net.layer("own", cells)
        likeness = net.layer("likeness", cells).reshape(-1, LIKENESSES, DEPTH).swapaxes(0, 1)
        self._likeness = likeness / (np.linalg.norm(likeness, axis=2, keepdims=True) + 1e-6)

    @classmethod
    def of(cls, description: Description, true_tint: Planes | None = None) -> "Masker":
        """Look at a described picture, and at its cells' own colors if it has any."""
        return cls(Ground.of(description, true_tint), description.tokens)

    @single_threaded_blas()
    def first_pass(self, stroke: Indices) -> Planes:
        """Return each cell's probability to belong to the thing under a stroke's cells."""
        return 0.5 + 0.5 * np.tanh(self.logits(*self._ground.cues(stroke)) / 2)

    def second_pass(self, stroke: Indices, first: Planes) -> Planes:
        """Return those probabilities again, with a click drawn out over the cells that are sure."""
        if stroke.sum() >= POINTS:
            return first
        sure = np.flatnonzero(first > SURE)
        stroke = stroke.copy()
        stroke.flat[sure[scattered(len(sure), 2 * POINTS)]] = True
        return self.first_pass(stroke)

    def chances(self, stroke: Indices) -> Planes:
        """Return how likely each cell is to belong to the thing under a stroke's cells."""
        return self.second_pass(stroke, self.first_pass(stroke))

    def logits(self, cues: Planes, points: Indices) -> Planes:
        """Run the part of the network that is each stroke's own."""
        net, own = self._net, self._own
        touched = np.ravel_multi_index(tuple(points // 2), own.shape[:2])
        alike = self._likeness[:, touched] @ self._likeness.swapaxes(1, 2)
        alike = np.vstack([alike.max(axis=1), alike.mean(axis=1)]).T.reshape(*own.shape[:2], -1)
        kind = np.broadcast_to(own[*points // 2].mean(axis=0), own.shape)
        at8 = net.layer("in8", np.dstack([halved(cues), 4 * alike - 2, own, kind]))
        at16 = net.residual("down16", net.layer("in16", patches(np.maximum(at8, 0), 2)))
        at32 = net.layer("in32", patches(np.maximum(at16, 0), 2))
        at32 = net.residual("second32", net.residual("first32", at32))
        at16 = net.residual("only16", at16 + doubled(net.layer("up16", at32)))
        at8 = net.residual("only8", at8 + doubled(net.layer("up8", at16)))
        at4 = doubled(net.layer("up4", at8)) + net.layer("in4", cues)
        return net.layer("out", np.maximum(at4, 0))[..., 0]
