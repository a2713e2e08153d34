"""A shot's keys, and the *proxies* of its frames: reduced, and brought to the keys' exposure."""

from collections.abc import Mapping
from functools import lru_cache

import numpy as np

from huecli.core.film.carrying.likeness import KeyCells, embed, key_cells, things_in
from huecli.core.film.carrying.propagation import Estimate
from huecli.core.film.frames.exposure import gain_for, levels_of, shading_of
from huecli.core.film.frames.motion import LEAST_SIDE
from huecli.core.film.frames.opencv import scaled
from huecli.core.imaging.arrays import Planes, Shape
from huecli.core.imaging.resample import divided, working_shape
from huecli.settings import FilmAuto

COMPARED_MEGAPIXELS = 0.1  # more tells finer detail apart, and minds grain and blur more


class ShotKeys:
    """Keys by their indices within some frames, each reduced and embedded when it is needed.

    Color is carried at half the keys' size, as video stores it, but not below the compared size.
    Motion is measured at two thirds of that.
    """

    def __init__(self, keys: Mapping[int, Planes], numbers: range, shape: Shape, way: FilmAuto):
        self._frames = {n - numbers.start: n for n in keys if n in numbers} or {-1: -1}
        self.last, self.backbone = max(self._frames), way.backbone
        self.key = lru_cache(2)(lambda index: keys[self._frames[index]])
        self.seen = lru_cache(2)(lambda index: self.proxy(self.key(index)[0]))
        self.cells = lru_cache(2)(self._cells)
        half = divided(working_shape(shape, way.megapixels), 2)
        is_ample = half[0] * half[1] > 0.7e6 * COMPARED_MEGAPIXELS
        self._color = half if is_ample else working_shape(shape, COMPARED_MEGAPIXELS)
        self._compared = working_shape(self._color, COMPARED_MEGAPIXELS)
        self.motion = tuple(max(LEAST_SIDE, side * 2 // 3) for side in self._compared)
        self._keyed = levels_of(scaled(self.key(min(self._frames))[0], self._compared))

    def __contains__(self, index: object) -> bool:
        return index in self._frames

    def proxy(self, gray: Planes) -> tuple[Planes, Planes]:
        """Return a frame on the compared grid without its flicker or fade, and its own levels."""
        small = scaled(gray, self._compared)
        return small * gain_for(levels := levels_of(small), self._keyed), levels

    def estimate(self, index: int) -> Estimate:
        """Return a key as an anchor whose color is certain."""
        gray, chroma = self.seen(index)[0], self.key(index)[1:]
        tint = scaled(chroma, self._color) / scaled(shading_of(gray), self._color)
        return Estimate(gray, tint, np.full_like(gray, 1e-6))

    def _cells(self, index: int) -> KeyCells:
        gray, chroma = self.seen(index)[0], self.key(index)[1:]
        embeddings = embed(gray, things_in(gray, self.backbone) if self.backbone else None, None)
        return key_cells(embeddings, gray, scaled(chroma, gray.shape))
