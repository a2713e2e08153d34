"""Keep color from crossing dark lines, which blurring and reducing would wash out."""

from itertools import pairwise, product

import numpy as np

from huecli.core.imaging.arrays import Planes, Shape
from huecli.core.imaging.filters import blur, close, dilate, smoothstep, span
from huecli.core.imaging.resample import BILINEAR, resize
from huecli.core.imaging.spread import Spreader
from huecli.runtime.threads import parallel_map

GRAIN = 20  # a pixel no darker than this below its surroundings is grain, not a line
TILE = 48  # working pixels along the side of the pieces that are mended
MARGIN = 6


def thin_lines(gray: Planes, shape: Shape) -> Planes:
    """Return, at the working size, how far dark lines lie below an otherwise even surround."""
    darkest = gray
    if shape != gray.shape:
        rows, columns = (np.arange(n + 1) * m // n for n, m in zip(shape, gray.shape, strict=True))
        darkest = np.stack([gray[top:bottom].min(axis=0) for top, bottom in pairwise(rows)])
        darkest = np.minimum.reduceat(darkest, columns[:-1], axis=1)
    darkest = darkest.astype(np.int16)  # whole levels are enough, and much quicker
    surround = close(darkest, 2)  # a step between two regions stays; a line goes
    depth = surround - darkest - GRAIN - 4 * span(surround, 2)
    return np.maximum(depth, 0) * np.float32(3)


def seal(chroma: Planes, gray: Planes, small_chroma: Planes, lines: Planes) -> None:
    """Where a thin line parts two colors, refill `chroma` from each side up to the line itself."""
    jump = np.maximum.reduce([span(plane, 1) for plane in small_chroma])
    doubt = smoothstep(lines, 0, GRAIN) * smoothstep(jump, 10, 30)
    doubt = blur(dilate(doubt, 2), 0.5)
    scale = np.divide(gray.shape, doubt.shape)

    def window(top: int, left: int, margin: int) -> tuple[tuple[slice, ...], tuple[slice, ...]]:
        """Return a tile's bounds at the working size and at full size."""
        bounds = np.clip(
            [[top - margin, left - margin], [top + TILE + margin, left + TILE + margin]],
            0,
            doubt.shape,
        )
        small, full = (
            tuple(map(slice, *part)) for part in (bounds, np.rint(bounds * scale).astype(int))
        )
        return small, full

    def mend(corner: tuple[int, int]) -> tuple[tuple[slice, ...], Planes] | None:
        inner_small, inner = window(*corner, 0)
        if doubt[inner_small].max() < 0.5:
            return None
        small, full = window(*corner, MARGIN)
        old, share = chroma[:, *full], resize(doubt[small], gray[full].shape, BILINEAR)
        trust = np.square(np.maximum(1 - share, 0)) + 1e-6
        new = Spreader.along(gray[full]).fill(old, trust, 3 * scale[0])
        cut = (slice(a.start - b.start, a.stop - b.start) for a, b in zip(inner, full, strict=True))
        return inner, (old + share * (new - old))[:, *cut]

    corners = product(range(0, doubt.shape[0], TILE), range(0, doubt.shape[1], TILE))
    for where, mended in filter(None, parallel_map(mend, corners)):
        chroma[:, *where] = mended
