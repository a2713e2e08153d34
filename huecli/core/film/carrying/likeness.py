"""Estimate a frame's colors from what its places resemble in a key, wherever that lies."""

from typing import NamedTuple

import cv2
import numpy as np

from huecli.core.color.space import VISIBLE, magnitude
from huecli.core.film.frames.exposure import shading_of
from huecli.core.film.frames.opencv import moved, scaled, scaled_flow
from huecli.core.imaging.arrays import Planes, Shape
from huecli.core.imaging.descriptors import context
from huecli.core.imaging.resample import shape_with
from huecli.core.model.backbone import token_grid, tokens_of
from huecli.core.model.film_head import embeddings_for, narrowed, tone_and_place
from huecli.core.model.layers import distances_to, exponentials, interpolated
from huecli.core.model.layout import FILM_CELL, OTHER_TONES, TONES
from huecli.pretrained import Pretrained
from huecli.runtime.threads import each_strip, single_threaded_blas

CELLS = 2400  # that a frame is cut into; more is finer, and slower by the square
CELLS_PER_TOKEN = 14  # fewer tells smaller things apart, and is slower
PLAIN_WEIGHT = 0.4  # how much bare textures count; more is less steady, and less pale
SHARPNESS = 1.8  # of all but the place, as a film has more cells and longer pans than training


class KeyCells(NamedTuple):
    """A key's cells, a row each."""

    embeddings: Planes
    colors: Planes  # for each tone, sums over its area: of light, the two chromas and their length


class Likeness(NamedTuple):
    """What a frame's places resemble."""

    tint: Planes
    distance: Planes  # from each pixel's embedding to the most similar one
    flow: Planes  # from each cell to the most similar one, in cells


def _grid(gray: Planes) -> Shape:
    cells = min(CELLS, gray.size / FILM_CELL**2)
    return tuple(2 * side for side in shape_with(gray.shape, cells / 4))


@single_threaded_blas()
def things_in(gray: Planes, backbone: Pretrained) -> Planes:
    """Return what the backbone sees in a proxy: (rows, columns, depth) on a grid of its own."""
    grid = token_grid(gray.shape, np.prod(_grid(gray)) / CELLS_PER_TOKEN)
    return narrowed(tokens_of(backbone.tensors(), gray, grid).cells)


@single_threaded_blas()
def embed(gray: Planes, things: Planes | None, flow: Planes | None) -> Planes:
    """Return (rows, columns, depth) for a proxy's cells. The flow leads to where `things` are."""
    grid = _grid(gray)
    seen = scaled(gray, (FILM_CELL * grid[0], FILM_CELL * grid[1]))
    cells = context(seen, cell=FILM_CELL).astype(np.float32)
    if things is None:
        cells *= PLAIN_WEIGHT
    else:
        x, y = moved(np.zeros((2, *grid), "f") if flow is None else scaled_flow(flow, grid)) + 0.5
        found = interpolated(things, y.ravel() / grid[0], x.ravel() / grid[1])
        cells = embeddings_for(cells, found.reshape(*grid, -1))
    cells = np.dstack([cells, tone_and_place(scaled(seen, grid))])
    cells[..., :-2] *= SHARPNESS
    return cells


def _tones(gray: Planes) -> Planes:
    return gray.clip(0, 255) * np.float32((TONES - 1) / 255)


def _rows(cells: Planes) -> Planes:
    return cells.reshape(-1, cells.shape[2])


def key_cells(embeddings: Planes, gray: Planes, chroma: Planes) -> KeyCells:
    """Gather the colors of a key's cells, tone by tone."""
    tones, moments = _tones(gray), np.stack([shading_of(gray), *chroma, magnitude(chroma)])
    shares = (np.maximum(1 - abs(tones - tone), 0) + OTHER_TONES for tone in range(TONES))
    colors = np.concatenate([scaled(share * moments, embeddings.shape[:2]) for share in shares])
    return KeyCells(_rows(embeddings), _rows(colors.transpose(1, 2, 0)).copy())


def _tints_at_tones(colors: Planes, gray: Planes) -> Planes:
    """Interpolate cells' colors (rows, columns, TONES, 4) at each pixel's place and luminance."""
    (rows, columns), (height, width) = colors.shape[:2], gray.shape
    sheet = colors.transpose(2, 0, 1, 3).reshape(TONES * rows, columns, 4)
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
    tint, strength = sums[1:3] / sums[0], sums[3] / sums[0]
    # Unlike hues cancel, so the mean gets their strength back, unless it has hardly a hue left.
    return tint * (strength + VISIBLE / 2) / (magnitude(tint) + VISIBLE / 2)


@single_threaded_blas()
def likeness_to(cells: KeyCells, embeddings: Planes, gray: Planes) -> Likeness:
    """Average the cells by exp(-distance), and give each pixel the color of its own tone."""
    shape, points = embeddings.shape[:2], _rows(embeddings)
    distances = distances_to(cells.embeddings)

    def compare(rows: slice) -> tuple[Planes, ...]:
        apart = distances(points[rows])
        nearest = apart.argmin(axis=1)
        least = apart[np.arange(len(apart)), nearest]
        weights = exponentials(np.subtract(least[:, None], apart, out=apart))
        return weights @ cells.colors / weights.sum(axis=1, keepdims=True), least, nearest

    parts = each_strip(compare, (len(points), len(cells.colors) // 4))
    colors, apart, nearest = map(np.concatenate, zip(*parts, strict=True))
    flow = np.stack(np.divmod(nearest.reshape(shape), shape[1])) - np.indices(shape)
    tint = _tints_at_tones(colors.reshape(*shape, TONES, 4), gray)
    return Likeness(tint, scaled(apart.reshape(shape), gray.shape), flow[::-1].astype(np.float32))
