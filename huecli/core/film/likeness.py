"""Estimate a frame's colors from what its places resemble in the keys, wherever that lies."""

from collections.abc import Sequence
from typing import NamedTuple

import cv2
import numpy as np

from huecli.core.arrays import Indices, Planes
from huecli.core.exemplar.descriptors import context
from huecli.core.film.exposure import shading_of
from huecli.core.film.opencv import scaled
from huecli.core.resample import shape_with
from huecli.core.threads import each_strip, single_threaded_blas

CELLS = 3100  # that a frame is cut into; more is finer, and slower by the square
PLAIN_CELL = 3  # pixels along a cell's side when tone and texture are described
PLAIN_WEIGHT = 1 / 33  # how much tone and texture count in likeness, when they are all there is
MIXED_WEIGHTS = 1 / 73, 0.68  # how much they and the network count together
TONE, HEIGHT, SIDE = 2.7, 1.0, 0.4  # how much a cell's luminance and position count
DEPTH = 54  # principal components that are compared; more is slower and hardly better
TEMPERATURE = 0.052  # more averages over less similar cells: steadier and paler
TONES = 12  # luminances at which a cell keeps a color; more separates closer tones
OTHER_TONES = 0.015  # the say of a cell's colors at other luminances than the pixel's
NOVELTY = 0.3  # the squared distance from which a further key's cell is of use; less is slower
MOST_CELLS = 2 * CELLS  # in a codebook; more remembers more of the further keys, and is slower
LEAST_SCORE = -70.0  # the logarithm of a weight; smaller ones would be slow denormals
SCORES_AT_ONCE = 1 << 18  # few enough for the processor's cache


class KeyCells(NamedTuple):
    """A key's cells. Both arrays are (rows, columns, values)."""

    embeddings: Planes
    colors: Planes  # for each tone, the light on its area and the sums of the two chromas


class Likeness(NamedTuple):
    """What a frame's places resemble."""

    chroma: Planes
    distance: Planes  # squared, from each pixel's embedding to the most similar one
    flow: Planes  # from each cell to the most similar one of the first key, in cells


def embed(gray: Planes, gain: float, features: str) -> Planes:
    """Return embeddings (rows, columns, depth) of the cells of a frame brightened by `gain`."""
    shape = shape_with(gray.shape, min(CELLS, gray.size / PLAIN_CELL**2))
    small = gain * scaled(gray, (PLAIN_CELL * shape[0], PLAIN_CELL * shape[1]))
    middles = slice(PLAIN_CELL // 2, None, PLAIN_CELL)
    texture = context(small)[middles, middles].astype(np.float32)
    if features == "network":
        from huecli.core.network.features import CELL, describe

        learned = describe(gain * scaled(gray, (CELL * shape[0], CELL * shape[1])))
        parts = [MIXED_WEIGHTS[0] * texture, MIXED_WEIGHTS[1] * learned]
    else:
        parts = [PLAIN_WEIGHT * texture]
    y, x = np.indices(shape, np.float32)
    tone = scaled(small, shape) * (TONE / 255)
    return np.dstack([*parts, tone, y * (HEIGHT / shape[0]), x * (SIDE / shape[1])])


def _tones(gray: Planes) -> Planes:
    return gray.clip(0, 255) * np.float32((TONES - 1) / 255)


def key_cells(embeddings: Planes, gray: Planes, chroma: Planes) -> KeyCells:
    """Gather the colors of a key's cells, tone by tone."""
    tones, moments = _tones(gray), np.stack([shading_of(gray), *chroma])
    shares = (np.maximum(1 - abs(tones - tone), 0) + OTHER_TONES for tone in range(TONES))
    colors = np.concatenate([scaled(share * moments, embeddings.shape[:2]) for share in shares])
    return KeyCells(embeddings, colors.transpose(1, 2, 0).copy())


def _rows(cells: Planes) -> Planes:
    return cells.reshape(-1, cells.shape[2])


def _tints_at_tones(colors: Planes, gray: Planes) -> Planes:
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


def _attend(
    points: Planes, cells: Planes, colors: Planes, among: int
) -> tuple[Planes, Planes, Indices]:
    """Return for each point the mean of the cells' colors, weighed by exp(-distance).

    With it come the least squared distance, and the nearest cell `among` the first so many.
    """
    # One product gives the squared distances: |p - c|² = -2 p·c + |p|² + |c|².
    mine = np.column_stack([points, np.square(points).sum(axis=1), np.ones_like(points[:, 0])])
    lengths = np.square(cells).sum(axis=1)
    table = np.vstack([-2 * cells.T, np.ones_like(lengths), lengths]) / TEMPERATURE**2

    def attend(rows: slice) -> tuple[Planes, Planes, Indices]:
        scores = mine[rows] @ table
        nearest, least = scores[:, :among].argmin(axis=1), scores.min(axis=1)
        cv2.sqrt(scores.clip(0, LEAST_SCORE**2, out=scores), scores)
        sums = cv2.exp(np.negative(scores, out=scores), scores) @ colors
        return sums / sums[:, ::3].sum(axis=1, keepdims=True), TEMPERATURE**2 * least, nearest

    parts = each_strip(attend, (len(points), len(cells)), SCORES_AT_ONCE)
    means, distances, nearest = map(np.concatenate, zip(*parts, strict=True))
    return means, distances, nearest


class Codebook:
    """All cells of one key, and those of further keys that are least like them."""

    @single_threaded_blas()
    def __init__(self, own: KeyCells, further: Sequence[KeyCells]) -> None:
        self._center = _rows(own.embeddings).mean(axis=0)
        centered = [_rows(key.embeddings) - self._center for key in (own, *further)]
        spread = sum(part.T @ part for part in centered)
        self._axes = np.linalg.eigh(spread).eigenvectors[:, -DEPTH:].copy()
        self._cells, self._colors = centered[0] @ self._axes, _rows(own.colors)
        for key, part in zip(further, centered[1:], strict=True):
            points = part @ self._axes
            distances = _attend(points, self._cells, self._colors, 1)[1]
            count = min(
                np.count_nonzero(distances > NOVELTY), max(MOST_CELLS - len(self._cells), 0)
            )
            novel = np.argsort(-distances, kind="stable")[:count]
            self._cells = np.vstack([self._cells, points[novel]])
            self._colors = np.vstack([self._colors, _rows(key.colors)[novel]])

    @single_threaded_blas()
    def points(self, embeddings: Planes) -> Planes:
        """Reduce a frame's embeddings to the components in which the keys' cells differ."""
        return ((_rows(embeddings) - self._center) @ self._axes).reshape(*embeddings.shape[:2], -1)

    @single_threaded_blas()
    def likeness(self, points: Planes, gray: Planes) -> Likeness:
        """Average the cells by their likeness, and give each pixel the color of its own tone."""
        shape = points.shape[:2]
        colors, distances, nearest = _attend(
            _rows(points), self._cells, self._colors, shape[0] * shape[1]
        )
        flow = np.stack(np.divmod(nearest.reshape(shape), shape[1])) - np.indices(shape)
        return Likeness(
            shading_of(gray) * _tints_at_tones(colors.reshape(*shape, TONES, 3), gray),
            scaled(distances.reshape(shape).clip(0), gray.shape),
            flow[::-1].astype(np.float32),
        )
