"""A layer of marks, kept up to date with a list of strokes that grows and shrinks."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import takewhile

import numpy as np

from huecli.core.arrays import Indices, Pixels, Shape, as_integers, full_scale
from huecli.files import profiles
from huecli.paint.strokes import Stroke, covered


@dataclass(frozen=True, eq=False)
class Base:
    """The marks that strokes are added to. Only marked pixels are held, as they are few."""

    shape: Shape  # the picture's height and width
    where: Indices  # flat and ascending
    values: Pixels  # a row of RGBA for each
    profile: bytes | None = None

    @classmethod
    def empty(cls, shape: Shape) -> "Base":
        """Return no marks."""
        return cls(shape, np.empty(0, np.intp), np.empty((0, 4), np.uint8))

    @classmethod
    def of(cls, layer: Pixels, shape: Shape, profile: bytes | None) -> "Base":
        """Take the marks of an RGBA layer at any resolution, for a picture of this shape."""
        if layer.shape[0] < shape[0] or layer.shape[1] < shape[1]:
            rows, columns = (
                (2 * np.arange(n) + 1) * m // (2 * n)
                for n, m in zip(shape, layer.shape[:2], strict=True)
            )
            layer = layer[rows][:, columns]
        where = np.flatnonzero(layer[..., 3])
        values = layer.reshape(-1, 4)[where]
        values = as_integers(values) if len(where) else np.empty((0, 4), np.uint8)
        return cls(layer.shape[:2], where, values, profile).reduced(shape)

    def reduced(self, shape: Shape) -> "Base":
        """Return the marks at a size no larger. However thin a mark is, it stays."""
        if shape == self.shape:
            return self
        y, x = np.divmod(self.where, self.shape[1])
        cells = y * shape[0] // self.shape[0] * shape[1] + x * shape[1] // self.shape[1]
        firmest = np.argsort(~self.values[:, 3], kind="stable")
        where, first = np.unique(cells[firmest], return_index=True)
        return Base(shape, where, self.values[firmest[first]], self.profile)


class Canvas:
    """The base with strokes on it, at the picture's size or a smaller one."""

    def __init__(self, base: Base, shape: Shape) -> None:
        self.base, self._shown = base, base.reduced(shape)
        self._strokes: Sequence[Stroke] = ()
        self._layer = np.zeros((*shape, 4), base.values.dtype)
        self._flat = self._layer.reshape(-1, 4)
        self._flat[self._shown.where] = self._shown.values

    def _value(self, stroke: Stroke) -> Pixels:
        """Return a stroke's RGBA in the layer's own profile and depth."""
        if stroke.color is None:
            return np.zeros(4, self._layer.dtype)
        color = profiles.convert(np.array([[stroke.color]], np.uint8), None, self.base.profile)
        shares = np.append(color / full_scale(color), 1)
        return np.rint(shares * full_scale(self._layer)).astype(self._layer.dtype)

    def _paint(self, strokes: Sequence[Stroke], rows: range) -> None:
        for stroke in strokes:
            own = stroke.rows(len(self._layer) / self.base.shape[0])
            if own.start < rows.stop and rows.start < own.stop:
                where = covered(stroke, self.base.shape, self._layer.shape, rows)
                self._flat[where] = self._value(stroke)

    def _take_back(self, count: int) -> None:
        """Keep only the first strokes, by painting afresh the rows that the others touched."""
        height, width = self._layer.shape[:2]
        spans = [stroke.rows(height / self.base.shape[0]) for stroke in self._strokes[count:]]
        ends = min(span.start for span in spans), max(span.stop for span in spans)
        top, bottom = np.clip(ends, 0, height)
        inside = slice(*np.searchsorted(self._shown.where, [top * width, bottom * width]))
        self._layer[top:bottom] = 0
        self._flat[self._shown.where[inside]] = self._shown.values[inside]
        self._paint(self._strokes[:count], range(top, bottom))
        self._strokes = self._strokes[:count]

    def layer(self, strokes: Sequence[Stroke]) -> Pixels:
        """Return the RGBA layer with just these strokes. The next call changes it in place."""
        pairs = zip(self._strokes, strokes, strict=False)
        kept = len(list(takewhile(lambda pair: pair[0] == pair[1], pairs)))
        if kept < len(self._strokes):
            self._take_back(kept)
        for stroke in strokes[kept:]:
            self._paint([stroke], range(len(self._layer)))
            self._strokes = (*self._strokes, stroke)
        return self._layer
