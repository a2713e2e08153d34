"""Estimate a frame's colors from what its places resemble in the keys, wherever that lies."""

from collections.abc import Sequence
from typing import NamedTuple

import cv2
import numpy as np

from huecli.core.color.space import VISIBLE, magnitude
from huecli.core.film.carrying.textures import CELL, textures_of
from huecli.core.film.frames.exposure import shading_of
from huecli.core.film.frames.opencv import scaled
from huecli.core.imaging.arrays import Planes
from huecli.core.imaging.resample import shape_with
from huecli.core.model.attention import attend, distances_to
from huecli.core.model.backbone import token_grid, tokens_of
from huecli.core.model.film_head import embeddings_for, tone_and_place
from huecli.hub.backbone import tensors
from huecli.runtime.threads import each_strip, single_threaded_blas

CELLS = 3100  # that a frame is cut into; more is finer, and slower by the square
CELLS_PER_TOKEN = 12.4  # fewer tells smaller things apart, and is slower
PLAIN_WEIGHT = 0.4  # how much bare textures count; more is less steady, and less pale
TONES = 20  # luminances at which a cell keeps a color; more separates closer tones
OTHER_TONES = 0.008  # the say of a cell's colors at other luminances than the pixel's
NOVELTY = 13.0  # the distance from which a further key's cell is of use; less is slower
SHARPNESS = 2.1  # of all but the place, as a film has more cells and longer pans than training


class KeyCells(NamedTuple):
    """A key's cells, a row each."""

    embeddings: Planes
    colors: Planes  # for each tone, sums over its area: of light, the two chromas and their length


class Likeness(NamedTuple):
    """What a frame's places resemble."""

    chroma: Planes
    distance: Planes  # from each pixel's embedding to the most similar one
    flow: Planes  # from each cell to the most similar one of the first key, in cells


@single_threaded_blas()
def embed(gray: Planes, gain: float, backbone: bool) -> Planes:
    """Return embeddings (rows, columns, depth) of the cells of a frame brightened by `gain`."""
    half = shape_with(gray.shape, min(CELLS, gray.size / CELL**2) / 4)
    grid = 2 * half[0], 2 * half[1]
    seen = gain * scaled(gray, (CELL * grid[0], CELL * grid[1]))
    cells = textures_of(seen)
    if backbone:
        coarse = token_grid(grid, grid[0] * grid[1] / CELLS_PER_TOKEN)
        cells = embeddings_for(cells, tokens_of(tensors(), gain * gray, coarse).cells)
    else:
        cells *= PLAIN_WEIGHT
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
def _compared(points: Planes, cells: KeyCells, among: int) -> list[Planes]:
    """Return for each point the mean of the cells' colors, weighed by exp(-distance).

    With it come the least distance, and the nearest cell `among` the first so many.
    """
    distances = distances_to(cells.embeddings)

    def compare(rows: slice) -> tuple[Planes, ...]:
        apart = distances(points[rows])
        least, nearest = apart.min(axis=1), apart[:, :among].argmin(axis=1)
        return attend(apart, cells.colors), least, nearest

    parts = each_strip(compare, (len(points), len(cells.colors) // 4))
    return [np.concatenate(each) for each in zip(*parts, strict=True)]


def codebook(own: KeyCells, further: Sequence[KeyCells]) -> KeyCells:
    """Return all cells of one key, and up to as many of further keys that are least like them."""
    most = 2 * len(own.colors)
    for key in further:
        apart = _compared(key.embeddings, own, 1)[1]
        count = min(np.count_nonzero(apart > NOVELTY), most - len(own.colors))
        novel = np.argsort(-apart, kind="stable")[:count]
        own = KeyCells(*(np.vstack([old, new[novel]]) for old, new in zip(own, key, strict=True)))
    return own


def likeness_to(cells: KeyCells, embeddings: Planes, gray: Planes) -> Likeness:
    """Average the cells by their likeness, and give each pixel the color of its own tone."""
    shape = embeddings.shape[:2]
    colors, apart, nearest = _compared(_rows(embeddings), cells, shape[0] * shape[1])
    flow = np.stack(np.divmod(nearest.reshape(shape), shape[1])) - np.indices(shape)
    return Likeness(
        shading_of(gray) * _tints_at_tones(colors.reshape(*shape, TONES, 4), gray),
        scaled(apart.reshape(shape), gray.shape),
        flow[::-1].astype(np.float32),
    )
