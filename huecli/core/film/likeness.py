"""Guess a frame's colors from what its places resemble in the keys, wherever that lies."""

from collections.abc import Sequence
from typing import NamedTuple

import cv2
import numpy as np

from huecli.core.arrays import Planes
from huecli.core.exemplar.descriptors import context
from huecli.core.film.planes import scaled
from huecli.core.resample import divided, shape_with
from huecli.core.threads import each_strip, single_threaded_blas

NETWORK_PIXELS = 200_000  # the size at which the network sees a frame; more is finer and slower
PLAIN_PIXELS = 26_000  # the same for plain descriptions, which are taken at every third pixel
PLAIN_UNIT = 50.0  # the distance between plain descriptions that counts as 1 of the network's
TONE, HEIGHT, SIDE = 2.0, 1.0, 0.3  # how much a cell's luminance and position count in likeness
DEPTH = 32  # principal components that are compared; more is slower and hardly better
TEMPERATURE = 0.25  # more averages over less similar cells: steadier and paler
TONES = 8  # luminances at which a cell keeps a color; more separates closer tones
OTHER_TONES = 0.03  # the say of a cell's colors at other luminances than the pixel's
NOVEL_SHARE = 0.25  # cells taken from each further key, over a key's own; more is slower
SCORES_AT_ONCE = 1 << 17  # few enough for the processor's cache


class Swatches(NamedTuple):
    """A key's cells. Both arrays are (rows, columns, values)."""

    descriptions: Planes
    colors: Planes  # for each tone, its area and the two chromas times that


class Guess(NamedTuple):
    """What a frame's places resemble."""

    chroma: Planes
    distance: Planes  # squared, from each pixel's description to the most similar one
    flow: Planes  # from each cell to the most similar one of the first key, in cells


def describe(gray: Planes, gain: float, features: str) -> Planes:
    """Return descriptions (rows, columns, depth) of the cells of a frame brightened by `gain`."""
    if features == "network":
        from huecli.core.network import features as network

        shape = shape_with(gray.shape, min(NETWORK_PIXELS, 4 * gray.size))
        gray = gain * scaled(gray, tuple(network.CELL * n for n in divided(shape, network.CELL)))
        cells = network.describe(gray)
    else:
        shape = shape_with(gray.shape, min(PLAIN_PIXELS, gray.size))
        gray = gain * scaled(gray, tuple(3 * n for n in divided(shape, 3)))
        cells = context(gray)[1::3, 1::3] / np.float32(PLAIN_UNIT)
    shape = cells.shape[:2]
    y, x = np.indices(shape, np.float32)
    tone = scaled(gray, shape) * (TONE / 255)
    return np.dstack([cells, tone, y * (HEIGHT / shape[0]), x * (SIDE / shape[1])])


def _tones(gray: Planes) -> Planes:
    return gray.clip(0, 255) * np.float32((TONES - 1) / 255)


def swatches_of(descriptions: Planes, gray: Planes, chroma: Planes) -> Swatches:
    """Gather the colors of a key's described cells, tone by tone."""
    tones, moments = _tones(gray), np.stack([np.ones_like(gray), *chroma])
    shares = (np.maximum(1 - abs(tones - tone), 0) + OTHER_TONES for tone in range(TONES))
    colors = np.concatenate([scaled(share * moments, descriptions.shape[:2]) for share in shares])
    return Swatches(descriptions, colors.transpose(1, 2, 0))


def _rows(cells: Planes) -> Planes:
    return cells.reshape(-1, cells.shape[2])


def _at_tones(colors: Planes, gray: Planes) -> Planes:
    """Interpolate cells' colors (rows, columns, TONES, 3) at each pixel's place and luminance."""
    (rows, columns), (height, width) = colors.shape[:2], gray.shape
    sheet = colors.transpose(2, 0, 1, 3).reshape(TONES * rows, columns, 3)
    y, x = np.indices(gray.shape, np.float32) + 0.5
    y = (y * (rows / height) - 0.5).clip(0, rows - 1)
    x = (x * (columns / width) - 0.5).clip(0, columns - 1)
    tones = _tones(gray)
    lower = np.minimum(np.floor(tones), TONES - 2)
    dark, light = (
        np.stack(cv2.split(cv2.remap(sheet, x, y + tone * rows, cv2.INTER_LINEAR)))
        for tone in (lower, lower + 1)
    )
    sums = dark + (tones - lower) * (light - dark)
    return sums[1:] / sums[0]


class Palette:
    """All cells of one key, and those of further keys that are least like them."""

    def __init__(self, own: Swatches, further: Sequence[Swatches]) -> None:
        self._shape = own.colors.shape[:2]
        self._center = _rows(own.descriptions).mean(axis=0)
        cells = [_rows(key.descriptions) - self._center for key in (own, *further)]
        with single_threaded_blas():
            spread = sum(part.T @ part for part in cells)
            self._axes = np.linalg.eigh(spread).eigenvectors[:, -DEPTH:].copy()
            cells = [part @ self._axes for part in cells]
        self._cells, self._colors = cells[0], _rows(own.colors)
        for key, part in zip(further, cells[1:], strict=True):
            distances = self._vote(key.descriptions)[1].ravel()
            novel = np.argsort(-distances, kind="stable")[: int(NOVEL_SHARE * len(part))]
            self._cells = np.vstack([self._cells, part[novel]])
            self._colors = np.vstack([self._colors, _rows(key.colors)[novel]])

    def _vote(self, descriptions: Planes) -> tuple[Planes, Planes, Planes]:
        """Return each cell's mean colors, its least distance, and the own key's nearest cell."""
        flat, own_count = _rows(descriptions), self._shape[0] * self._shape[1]
        # With a 1 after each description, one product gives the distances but for a constant.
        table = np.vstack([2 * self._cells.T, -np.square(self._cells).sum(axis=1)]) / TEMPERATURE

        def vote(rows: slice) -> tuple[Planes, Planes, Planes]:
            mine = (flat[rows] - self._center) @ self._axes
            scores = np.hstack([mine, np.ones_like(mine[:, :1])]) @ table
            nearest, best = scores[:, :own_count].argmax(axis=1), scores.max(axis=1)
            scores -= best[:, None]
            np.maximum(scores, -30, out=scores)  # smaller weights would be slow denormals
            colors = np.exp(scores, out=scores) @ self._colors
            colors /= colors[:, ::3].sum(axis=1, keepdims=True)
            return colors, np.square(mine).sum(axis=1) - TEMPERATURE * best, nearest

        with single_threaded_blas():
            votes = each_strip(vote, (len(flat), len(self._cells)), SCORES_AT_ONCE)
        colors, distances, nearest = map(np.concatenate, zip(*votes, strict=True))
        shape = descriptions.shape[:2]
        return colors.reshape(*shape, TONES, 3), distances.reshape(shape), nearest.reshape(shape)

    def guess(self, descriptions: Planes, gray: Planes) -> Guess:
        """Average the cells by their likeness, and give each pixel the color of its own tone."""
        colors, distances, nearest = self._vote(descriptions)
        flow = np.stack(np.divmod(nearest, self._shape[1])) - np.indices(nearest.shape)
        distance = scaled(distances.clip(0), gray.shape)
        return Guess(_at_tones(colors, gray), distance, flow[::-1].astype(np.float32))
