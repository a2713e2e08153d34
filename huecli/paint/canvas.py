"""A layer of marks or retouching, kept up to date with a list of strokes that grows and shrinks."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import takewhile

import imagecodecs
import numpy as np

from huecli.core.color.projection import oblique
from huecli.core.color.shading import shade
from huecli.core.color.space import from_chroma, luminance, luminance_of, to_chroma
from huecli.core.imaging import arrays
from huecli.core.imaging.arrays import Indices, Pixels, Planes, Shape, to_levels
from huecli.core.imaging.resample import sampled
from huecli.files import profiles
from huecli.files.formats.png import assembled, profile_chunk
from huecli.paint.repaint import repainted
from huecli.paint.strokes import Stroke, covered, softness


@dataclass(frozen=True, eq=False)
class SparseLayer:
    """A layer of which only the painted pixels are held, as they are few."""

    shape: Shape  # the picture's height and width
    where: Indices  # flat and ascending
    values: Pixels  # a row of RGBA for each
    profile: bytes | None = None

    @classmethod
    def empty(cls, shape: Shape) -> "SparseLayer":
        return cls(shape, np.empty(0, np.intp), np.empty((0, 4), np.uint8))

    @classmethod
    def of(cls, layer: Pixels, shape: Shape, profile: bytes | None) -> "SparseLayer":
        """Take the marks of an RGBA layer at any resolution, for a picture of this shape."""
        if layer.shape[0] < shape[0] or layer.shape[1] < shape[1]:
            layer = sampled(layer, shape)
        where = np.flatnonzero(layer[..., 3] > 0)
        values = layer.reshape(-1, 4)[where]
        values = arrays.as_integers(values) if len(where) else np.empty((0, 4), np.uint8)
        return cls(layer.shape[:2], where, values, profile).reduced(shape)

    def reduced(self, shape: Shape) -> "SparseLayer":
        """Return the marks at a size no larger. However thin a mark is, it stays."""
        if shape == self.shape:
            return self
        y, x = np.divmod(self.where, self.shape[1])
        cells = y * shape[0] // self.shape[0] * shape[1] + x * shape[1] // self.shape[1]
        firmest = np.argsort(~self.values[:, 3], kind="stable")
        where, first = np.unique(cells[firmest], return_index=True)
        return SparseLayer(shape, where, self.values[firmest[first]], self.profile)

    def equals(self, other: "SparseLayer") -> bool:
        """Tell whether another layer of this size and profile has the same pixels."""
        return np.array_equal(self.where, other.where) and np.array_equal(self.values, other.values)

    def added_to(self, earlier: "SparseLayer") -> "SparseLayer | None":
        """Return the pixels that are new or changed since an earlier layer, unless it lost any."""
        places = np.searchsorted(self.where, earlier.where).clip(0, len(self.where) - 1)
        if not np.array_equal(self.where[places], earlier.where):
            return None
        is_new = np.ones(len(self.where), bool)
        is_new[places] = (self.values[places] != earlier.values).any(axis=1)
        return SparseLayer(self.shape, self.where[is_new], self.values[is_new], self.profile)

    def pixels(self) -> Pixels:
        layer = np.zeros((*self.shape, 4), self.values.dtype)
        layer.reshape(-1, 4)[self.where] = self.values
        return layer

    def png(self) -> bytes:
        """Return its file. zlib-ng on unfiltered rows is quick enough to save every stroke."""
        (height, width), size = self.shape, self.values.itemsize
        rows = np.zeros((height, 1 + 4 * size * width), np.uint8)  # each after its filter type 0
        pixels = rows[:, 1:].view(f">u{size}").reshape(height, width, 4)
        pixels[np.divmod(self.where, width)] = self.values
        data = imagecodecs.zlibng_encode(rows.ravel(), level=2)
        chunks = [profile_chunk(self.profile)] if self.profile else []
        return assembled(data, pixels.shape, 8 * size, chunks)


def _over(color: Planes, opacity: Planes, under: Planes) -> Planes:
    """Return rows of RGBA levels with a color laid over them."""
    left = under[:, 3] / 255 * (1 - opacity)
    total = opacity + left
    share = (opacity / np.maximum(total, 1e-9))[:, None]
    return np.column_stack([under[:, :3] + share * (color - under[:, :3]), 255 * total])


class Canvas:
    """A base layer with strokes on it. It keeps what each stroke replaced, to take it back."""

    def __init__(self, base: SparseLayer, picture: Pixels | None = None) -> None:
        """The soft brush's color weakens in the shade of the `picture`, if one is given."""
        self.base, self._layer, self._picture = base, base.pixels(), picture
        self._flat = self._layer.reshape(-1, 4)
        self._done: list[tuple[Stroke, Indices, Pixels]] = []

    def _lit(self, color: Planes, where: Indices) -> Planes:
        """Return rows of a color in the light of these pixels, as `--retouch` shades nothing."""
        if self._picture is None or not len(where):
            return color
        [gray] = luminance_of(self._picture[None, *np.divmod(where, self.base.shape[1])])
        own = luminance(color[:, None])
        chroma = to_chroma(color[:, None]) * (gain := shade(gray) / shade(own))
        level = np.where(gain > 1, gray, own)  # one at which that chroma fits, if it can
        return oblique(from_chroma(chroma, level), level).T

    def _change(self, stroke: Stroke) -> tuple[Indices, Planes]:
        """Return the pixels that a stroke touches, and their new RGBA levels."""
        if stroke.color is None:
            return covered(stroke, self.base.shape), np.zeros(4, np.float32)
        rgb = np.array([[stroke.color]], np.uint8)
        color = to_levels(profiles.convert(rgb, None, self.base.profile))[0, 0]
        if stroke.tool == "hard":
            return covered(stroke, self.base.shape), np.append(color, 255)
        if stroke.tool == "soft":
            opacity = softness(stroke, self.base.shape, where := covered(stroke, self.base.shape))
            return where, _over(self._lit(color, where), opacity, to_levels(self._flat[where]))
        found = [
            repainted(self._layer, dot, covered(dot, self.base.shape), color)
            for dot in (stroke._replace(points=(point,)) for point in stroke.points)
        ]
        where, first = np.unique(np.concatenate([each[0] for each in found]), return_index=True)
        return where, np.concatenate([each[1] for each in found])[first]

    def _paint(self, stroke: Stroke) -> None:
        where, levels = self._change(stroke)
        old, new = self._flat[where], arrays.from_levels(levels, 8 * self._layer.itemsize)
        new *= new[..., 3:] > 0
        self._flat[where] = new
        changed = (old != new).any(axis=1)
        self._done.append((stroke, where[changed], old[changed]))

    def layer(self, strokes: Sequence[Stroke]) -> SparseLayer:
        """Return the layer with just these strokes."""
        pairs = zip(self._done, strokes, strict=False)
        kept = len(list(takewhile(lambda pair: pair[0][0] == pair[1], pairs)))
        while len(self._done) > kept:
            _, where, old = self._done.pop()
            self._flat[where] = old
        for stroke in strokes[kept:]:
            self._paint(stroke)
        return SparseLayer.of(self._layer, self.base.shape, self.base.profile)
