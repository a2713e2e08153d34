"""Describe each pixel's surroundings, as int8 arrays of shape (height, width, depth)."""

import numpy as np

from huecli.core.imaging.arrays import Indices, Planes
from huecli.core.imaging.filters import blur, deviation, shifts
from huecli.core.imaging.resample import BILINEAR, divided, resize
from huecli.runtime.threads import each_strip

DIRECTIONS = 6
TRAITS = 14  # of the network's, in a context; this many fill its last vector register
TRAIT_WEIGHT = 30  # more matches by what a thing is, and less by its exact edges


def _interleave(planes: list[Planes]) -> Indices:
    """Put a pixel's values side by side, with zeros up to a whole number of vector registers."""
    result = np.empty((*planes[0].shape, -(-len(planes) // 16) * 16), np.int8)

    def fill(rows: slice) -> None:
        part = np.zeros((result.shape[2], *result[rows].shape[:2]), np.int8)
        for out, plane in zip(part, planes, strict=False):
            out[:] = plane[rows]
        result[rows] = part.transpose(1, 2, 0)

    each_strip(fill, result.shape, 1 << 14)
    return result


def _whole(planes: Planes) -> Indices:
    return np.rint(planes).clip(-127, 127).astype(np.int8)


def _wide_blur(planes: Planes, sigma: float) -> Planes:
    """Blur at a reduced size, where a wide Gaussian is cheap."""
    shape = planes.shape[-2:]
    small = resize(planes, divided(shape, 3), BILINEAR)
    return resize(blur(small, sigma / 3), shape, BILINEAR)


def context(gray: Planes, traits: Planes | None = None, cell: int = 1) -> Indices:
    """Describe what kind of place a pixel is in: tone, texture, height and the edges around it.

    `traits` are planes, of any size, of what the network sees; the most telling come first.
    Only the middle of each `cell` is described.
    """
    height = np.linspace(0, 60, len(gray))[:, None] + np.zeros_like(gray)
    tones = [gray / 4, blur(gray, 2) / 5, _wide_blur(gray, 8) / 5]
    textures = [5 * np.sqrt(deviation(gray, sigma)) for sigma in (1.5, 5)]
    planes = [_whole(plane) for plane in (height, *tones, *textures)]
    below, above, right, left = shifts(blur(gray, 0.7) / 2, [(1, 0), (-1, 0), (0, 1), (0, -1)])
    angles = np.arange(DIRECTIONS, dtype=np.float32)[:, None, None] * (2 * np.pi / DIRECTIONS)
    edges = np.maximum(np.cos(angles) * (right - left) + np.sin(angles) * (below - above), 0)
    for energy, step, weight in (blur(edges, 2), 4, 14), (_wide_blur(edges, 6), 12, 22):
        contrast = np.sqrt(_wide_blur(energy.mean(axis=0), step) + 2)
        cross = [(0, 0), (step, 0), (-step, 0), (0, step), (0, -step)]
        for part in shifts(_whole(weight * np.sqrt(energy / contrast)), cross):
            planes.extend(part)
    if traits is not None:
        planes.extend(_whole(resize(TRAIT_WEIGHT * traits[:TRAITS], gray.shape, BILINEAR)))
    return _interleave([plane[cell // 2 :: cell, cell // 2 :: cell] for plane in planes])


def detail(gray: Planes) -> Indices:
    """Describe the pixel's own 9x9 patch, sampled more thinly toward its rim."""
    mean, soft = 1.2 * blur(gray, 3), 1.2 * blur(gray, 0.8)
    ring = [(y, x) for y in (-1, 0, 1) for x in (-1, 0, 1) if y or x]
    planes = [_whole(0.8 * mean - 128)]
    for plane, step, weight in (1.2 * gray, 1, 1), (soft, 2, 1), (soft, 4, 0.7):
        offsets = [(step * y, step * x) for y, x in ring] + [(0, 0)] * (step == 1)
        center = weight * mean
        planes += [_whole(part - center) for part in shifts(weight * plane, offsets)]
    return _interleave(planes)
