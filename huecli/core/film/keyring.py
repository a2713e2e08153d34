"""A shot's keys, each reduced and described when it is first needed."""

from bisect import bisect_left
from collections.abc import Mapping, Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from huecli.core.arrays import Planes
from huecli.core.film.follow import Belief
from huecli.core.film.likeness import Palette, Swatches, describe, swatches_of
from huecli.core.film.planes import scaled
from huecli.core.film.views import Exposure, Grids, evened

FURTHER_KEYS = 3  # keys beyond the followed one that lend colors; more is slower
KEY_DOUBT = 1e-6


class Key(NamedTuple):
    """A colored frame, registered to the film's and at its `working_shape`."""

    gray: Planes  # the luminance of the film's own frame
    chroma: Planes  # two planes, as `to_chroma` gives them


class Keyring:
    """Keys by their frames' indices. Borrowed ones come before the shot: the best is at -1."""

    def __init__(
        self, keys: Mapping[int, Key], borrowed: Sequence[Key], grids: Grids, features: str
    ) -> None:
        lent = range(-min(len(borrowed), 1 + FURTHER_KEYS), 0)
        self.indices = sorted(keys) or list(lent)
        self._grids, self._features = grids, features
        self.key = lru_cache(2)(lambda index: keys[index] if index >= 0 else borrowed[~index])
        self._swatches = lru_cache(2 + 2 * FURTHER_KEYS)(self._describe)
        self.palette = lru_cache(2)(self._palette)

    def reduced(self, index: int) -> tuple[Belief, Exposure]:
        """Return a key as a station of certain color, and its exposure."""
        key = self.key(index)
        gray, exposure = evened(key.gray, self._grids)
        chroma = scaled(key.chroma.astype(np.float32), self._grids.color)
        return Belief(gray, chroma, np.full_like(gray, KEY_DOUBT)), exposure

    def _describe(self, index: int) -> Swatches:
        (gray, chroma, _), exposure = self.reduced(index)
        descriptions = describe(self.key(index).gray, exposure.gain, self._features)
        return swatches_of(descriptions, gray, scaled(chroma, gray.shape))

    def _palette(self, index: int, forward: bool) -> Palette:
        """Gather the colors for following a key: its own, and those of the keys behind it."""
        place = bisect_left(self.indices, index)
        behind = self.indices[:place][::-1] if forward else self.indices[place + 1 :]
        return Palette(self._swatches(index), [*map(self._swatches, behind[:FURTHER_KEYS])])
