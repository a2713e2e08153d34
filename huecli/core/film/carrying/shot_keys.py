"""A shot's keys, each reduced and embedded when it is needed. Only a few are held at once."""

from bisect import bisect_left
from collections.abc import Mapping, Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from huecli.core.film.carrying.likeness import KeyCells, codebook, embed, key_cells
from huecli.core.film.carrying.propagation import Estimate
from huecli.core.film.carrying.proxies import Proxy, ProxyMaker
from huecli.core.film.frames.opencv import scaled
from huecli.core.imaging.arrays import Planes, Shape

FURTHER_KEYS = 3  # keys beyond the followed one that lend colors; more is slower
KEY_VARIANCE = 1e-6


class Key(NamedTuple):
    """A colored frame, registered to the film's and at its `working_shape`."""

    gray: Planes  # the luminance of the film's own frame
    chroma: Planes  # two planes, as `to_chroma` gives them


class ShotKeys:
    """Keys by their frames' indices. Borrowed ones come before the shot: the best is at -1."""

    def __init__(
        self,
        keys: Mapping[int, Key],
        borrowed: Sequence[Key],
        shape: Shape,
        megapixels: float,
        backbone: bool,
    ) -> None:
        self._keys, self._borrowed, self._backbone = keys, borrowed, backbone
        self.indices = sorted(keys) or list(range(-len(borrowed), 0))
        self.key = lru_cache(2)(self._key)
        self.codebook = lru_cache(2)(self._codebook)
        self._cells = lru_cache(2 + 2 * FURTHER_KEYS)(self._embed)
        self.proxies = ProxyMaker(shape, megapixels, self.key(max(self.indices[0], -1)).gray)

    def __contains__(self, index: object) -> bool:
        return isinstance(index, int) and index == self.next_from(index)

    def next_from(self, index: int) -> int | None:
        """Return the first key at this frame or after it."""
        place = bisect_left(self.indices, index)
        return self.indices[place] if place < len(self.indices) else None

    def _key(self, index: int) -> Key:
        key = self._keys[index] if index >= 0 else self._borrowed[-1 - index]
        return Key(*(np.asarray(planes, np.float32) for planes in key))

    def proxy(self, index: int) -> Proxy:
        """Return a key's luminance as the frames are seen."""
        return self.proxies.make(self.key(index).gray)

    def estimate(self, index: int) -> Estimate:
        """Return a key as an anchor whose color is certain."""
        gray, chroma = self.proxy(index).gray, scaled(self.key(index).chroma, self.proxies.color)
        return Estimate(gray, chroma, np.full_like(gray, KEY_VARIANCE))

    def _embed(self, index: int) -> KeyCells:
        key, proxy = self.key(index), self.proxy(index)
        embeddings = embed(key.gray, proxy.gain, self._backbone)
        return key_cells(embeddings, proxy.gray, scaled(key.chroma, proxy.gray.shape))

    def _codebook(self, index: int, forward: bool) -> KeyCells:
        """Gather the colors for following a key: its own, and those of the keys behind it."""
        place = bisect_left(self.indices, index)
        behind = self.indices[:place][::-1] if forward else self.indices[place + 1 :]
        return codebook(self._cells(index), [*map(self._cells, behind[:FURTHER_KEYS])])
