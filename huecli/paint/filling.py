"""What the page is told of the thing under a point: how to fill it, and its likely colors."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from huecli.core.color.projection import oblique
from huecli.core.color.shading import shade
from huecli.core.color.space import from_chroma
from huecli.core.imaging.arrays import Indices, Pixels, Planes, from_levels
from huecli.core.imaging.filters import dilate, quantile
from huecli.core.imaging.resample import BOX, resize, scattered
from huecli.core.marks.layer import gather
from huecli.core.marks.strokes import strokes_of
from huecli.core.scene.masks import MOST_STROKES, Things
from huecli.core.stills.guess.odds import odds_of
from huecli.core.stills.guess.variants import likeliest
from huecli.paint.canvas import SparseLayer
from huecli.paint.strokes import Stroke, covered

SAME_THING = 0.6  # the overlap from which a click means a thing that has a mark already
LIKELY = 6  # colors that are offered


class Fill(NamedTuple):
    """The stroke that colors a thing, and that thing's mask at the working size."""

    stroke: Stroke
    share: Planes


def _longest_line(share: Planes) -> Indices | None:
    """Return the two ends of a long straight line that keeps well within a mask."""
    inner = np.argwhere(~dilate(share < 0.9, 1 + round(share.sum() ** 0.5 / 25)))
    if len(inner) < 2:
        return None
    ends = inner[scattered(len(inner), 40)]
    lines = np.linspace(ends[:, None], ends, 60).round().astype(int)
    inside = (share[lines[..., 0], lines[..., 1]] >= 0.9).all(axis=0)
    lengths = inside * np.linalg.norm(ends[:, None] - ends, axis=2)
    return ends[[*np.unravel_index(lengths.argmax(), lengths.shape)]]


class Filler:
    """Finds things as the command does, in a picture of `shape` that is previewed at `shown`."""

    def __init__(self, things: Things, shape: tuple[int, ...], shown: tuple[int, ...]) -> None:
        self._things, self._shape, self._shown = things, shape, shown
        self._small = things.scene.small

    def _strokes(self, layer: SparseLayer) -> list[Indices]:
        marks = gather(layer.reduced(self._shown).pixels(), self._small.shape)
        return [each.pixels for each in strokes_of(*marks)]

    def _share(self, pixels: Indices) -> Planes:
        mask, share = self._things.under(pixels), np.zeros_like(self._small)
        share[mask.box] = mask.share
        return share

    def under(self, stroke: Stroke) -> Planes:
        """Return the mask that a stroke would have."""
        where = covered(stroke, self._shape)
        layer = SparseLayer(self._shape, where, np.full((len(where), 4), 255, np.uint8))
        return np.max([0 * self._small, *map(self._share, self._strokes(layer))], axis=0)

    def _points(self, places: Indices) -> tuple[tuple[float, float], ...]:
        scaled = (places + 0.5) * np.divide(self._shape, self._small.shape)
        return tuple((round(x, 2), round(y, 2)) for y, x in scaled.tolist())

    def fill(self, dot: Stroke, marks: SparseLayer, spreads: bool) -> Fill:
        """Return what a click does. If the thing has marks already, they take the new color.

        Where marks spread over all the picture, a dot would lose against longer strokes.
        """
        share, own = self.under(dot), []
        for pixels in self._strokes(marks)[:MOST_STROKES]:
            if share[*pixels].mean() > 0.5:
                theirs = self._share(pixels)
                if np.minimum(share, theirs).sum() > SAME_THING * np.maximum(share, theirs).sum():
                    own.append((pixels[:, pixels.shape[1] // 2], theirs))
        if own:
            places, shares = zip(*own, strict=True)
            stroke = dot._replace(tool="repaint", points=self._points(np.stack(places)))
            return Fill(stroke, np.max(shares, axis=0))
        if spreads and (line := _longest_line(share)) is not None:
            return Fill(dot._replace(points=self._points(line)), share)
        return Fill(dot, share)

    @cached_property
    def _odds(self) -> Planes:
        return odds_of(self._things.scene.description)

    def likely_colors(self, share: Planes) -> Pixels:
        """Return a row of the colors that a mask's thing most likely has, on its lit side."""
        if not (share > 0.5).any():
            return np.empty((1, 0, 3), np.uint8)
        cells = resize(share, self._odds.shape[:2], BOX)
        tints = likeliest(np.tensordot(cells / cells.sum(), self._odds, 2), LIKELY)
        lit = np.clip(quantile(self._small[share > 0.5], 0.7), 60, 200)
        gray = np.full(LIKELY, lit, np.float32)
        return from_levels(oblique(from_chroma(tints.T * shade(gray), gray), gray).T[None], 8)
