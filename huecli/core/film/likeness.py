"""Guess a frame's colors from what its places resemble in a key, wherever that lies."""

from typing import NamedTuple

import numpy as np

from huecli.core.arrays import Planes
from huecli.core.exemplar.descriptors import context
from huecli.core.film.planes import scaled
from huecli.core.resample import divided
from huecli.core.threads import each_strip, single_threaded_blas

TONES = 8  # luminances at which a cell keeps a color; more separates closer tones
DEPTH = 32  # principal components that are compared; more is slower and hardly better
TEMPERATURE = 0.25  # more averages over less similar cells: steadier and paler
OTHER_TONES = 0.03  # the say of a cell's colors at other luminances than the pixel's
TONE, HEIGHT, SIDE = 2.0, 1.0, 0.3  # how much a cell's luminance and position count in likeness
PLAIN_UNIT = 50.0  # the distance of plain descriptions that counts as 1 of the network's


class Palette(NamedTuple):
    """A key's cells, ready to be compared."""

    center: Planes
    axes: Planes
    cells: Planes  # (count, DEPTH)
    colors: Planes  # (count, 4 TONES): area, the two chromas and their square, by tone


class Guess(NamedTuple):
    """The mean of the colors that a place resembles."""

    chroma: Planes
    dissent: Planes  # their variance
    distance: Planes  # squared, to the most similar cell


def describe(gray: Planes, features: str) -> Planes:
    """Return a description (rows, columns, depth) of each cell of 8x8 pixels."""
    if features == "network":
        from huecli.core.network import features as network

        cells = network.describe(gray)
    else:
        cells = context(scaled(gray, divided(gray.shape, 2)))[1::3, 1::3] / np.float32(PLAIN_UNIT)
    shape = cells.shape[:2]
    y, x = np.indices(shape, np.float32)
    tone = scaled(gray, shape) * (TONE / 255)
    return np.dstack([cells, tone, y * (HEIGHT / shape[0]), x * (SIDE / shape[1])])


def _tone_shares(gray: Planes) -> Planes:
    steps = np.arange(TONES, dtype=np.float32)[:, None, None]
    return np.maximum(1 - abs(gray.clip(0, 255) * ((TONES - 1) / 255) - steps), 0)


def palette_of(cells: Planes, gray: Planes, chroma: Planes) -> Palette:
    """Gather what a key's described cells hold."""
    flat = cells.reshape(-1, cells.shape[2])
    center = flat.mean(axis=0)
    flat = flat - center
    with single_threaded_blas():
        axes = np.linalg.eigh(flat.T @ flat).eigenvectors[:, -DEPTH:]
        flat = flat @ axes
    shares = _tone_shares(gray)
    moments = 1, *chroma, np.square(chroma).sum(axis=0)
    colors = np.concatenate([scaled(shares * moment, cells.shape[:2]) for moment in moments])
    return Palette(center, axes, flat, colors.reshape(len(colors), -1).T.copy())


def guess(cells: Planes, gray: Planes, palette: Palette) -> Guess:
    """Average the key's cells by their likeness, and give each pixel the color of its own tone."""
    flat, lengths = cells.reshape(-1, cells.shape[2]), np.square(palette.cells).sum(axis=1)

    def vote(rows: slice) -> Planes:
        mine = (flat[rows] - palette.center) @ palette.axes
        scores = (2 * mine) @ palette.cells.T - lengths
        best = scores.max(axis=1, keepdims=True)
        weights = np.exp(np.maximum((scores - best) / TEMPERATURE, -30))
        colors = (weights @ palette.colors) / weights.sum(axis=1, keepdims=True)
        return np.hstack([colors, np.square(mine).sum(axis=1, keepdims=True) - best])

    with single_threaded_blas():
        votes = np.vstack(each_strip(vote, (len(flat), len(lengths)), 1 << 18))
    planes = scaled(votes.T.reshape(-1, *cells.shape[:2]).copy(), gray.shape)
    sums = (planes[:-1].reshape(4, TONES, *gray.shape) * (_tone_shares(gray) + OTHER_TONES)).sum(1)
    chroma, square = sums[1:3] / sums[0], sums[3] / sums[0]
    return Guess(chroma, (square - np.square(chroma).sum(axis=0)).clip(0), planes[-1].clip(0))
