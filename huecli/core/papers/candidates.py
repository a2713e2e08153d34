"""The eight color candidates of the 2014 paper's section 4.1.

Every criterion is written as the L1 distance between two feature vectors, so one search serves all.
A feature function takes planes with a border of size // 2 and returns, for the pixels within it,
an array of shape (..., height, width, features).
"""

from collections.abc import Callable, Sequence

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from huecli.core.imaging.arrays import Indices, Pixels, Planes
from huecli.core.imaging.filters import padded
from huecli.core.papers.sources import exposed_like
from huecli.runtime.jit import kernel
from huecli.runtime.progress import Progress, silent
from huecli.runtime.threads import each_strip

RADIUS = 5  # of the largest patch
PIECE = 1 << 13  # pixels that are described at once


def _variance(planes: Planes, size: int) -> Planes:
    """Eq. 26."""
    windows = sliding_window_view(planes, (size, size), (-2, -1))
    values = np.stack([windows[..., y, x] for y in range(size) for x in range(size)])
    return values.var(axis=0)[..., None]


def _amplitudes(planes: Planes, size: int) -> Planes:
    """Eq. 27. A real patch's spectrum is symmetric, so half of it is computed and counted twice."""
    windows = sliding_window_view(planes, (size, size), (-2, -1))
    result = np.empty((*windows.shape[:-2], size * (size // 2 + 1)), np.float32)
    turns = 2 * np.pi * np.outer(range(size), range(size)) / size
    cosines, sines = np.cos(turns).astype(np.float32), np.sin(turns).astype(np.float32)
    work = np.empty((4, planes.shape[-1]), np.float32)
    for plane in np.ndindex(planes.shape[:-2]):
        _spectra(np.ascontiguousarray(planes[plane]), cosines, sines, work, result[plane])
    return result


@kernel
def _spectra(plane: Planes, cosines: Planes, sines: Planes, work: Planes, out: Planes) -> None:
    size, width = len(cosines), plane.shape[1]
    real, imaginary, first, second = work[0], work[1], work[2], work[3]
    for y in range(len(out)):
        for down in range(size // 2 + 1):
            for x in range(width):
                real[x], imaginary[x] = 0, 0
            for step in range(size):
                row, c, s = plane[y + step], cosines[down, step], sines[down, step]
                for x in range(width):
                    real[x] += c * row[x]
                    imaginary[x] += s * row[x]
            for across in range(size):
                for x in range(width):
                    first[x], second[x] = 0, 0
                for step in range(size):
                    a, b = real[step:], imaginary[step:]
                    c, s = cosines[across, step], sines[across, step]
                    for x in range(out.shape[1]):
                        first[x] += c * a[x] - s * b[x]
                        second[x] += s * a[x] + c * b[x]
                for x in range(out.shape[1]):
                    amplitude = np.sqrt(first[x] * first[x] + second[x] * second[x])
                    out[y, x, down * size + across] = 2 * amplitude if down else amplitude


def _ranked(planes: Planes, size: int) -> Planes:
    """Eq. 28. The area between two cumulative histograms is the L1 distance of sorted values."""
    windows = sliding_window_view(planes, (size, size), (-2, -1))
    return np.sort(windows.reshape(*windows.shape[:-2], -1), axis=-1)


CRITERIA: list[tuple[Callable[[Planes, int], Planes], int]] = [
    *((_variance, size) for size in (3, 5)),
    *((_amplitudes, size) for size in (7, 9, 11)),
    *((_ranked, size) for size in (7, 9, 11)),
]


@kernel
def _nearest(features: Planes, samples: Planes, distances: Planes, out: Indices) -> None:
    """For each row of `features`, find the nearest column of `samples`."""
    depth, count = samples.shape
    for pixel in range(len(features)):
        mine = features[pixel]
        for n in range(count):
            distances[n] = 0
        for k in range(0, depth - 3, 4):
            a, b, c, d = mine[k], mine[k + 1], mine[k + 2], mine[k + 3]
            sa, sb, sc, sd = samples[k], samples[k + 1], samples[k + 2], samples[k + 3]
            for n in range(count):
                distances[n] += abs(sa[n] - a) + abs(sb[n] - b) + abs(sc[n] - c) + abs(sd[n] - d)
        for k in range(depth - depth % 4, depth):
            a, sa = mine[k], samples[k]
            for n in range(count):
                distances[n] += abs(sa[n] - a)
        best, least = 0, distances[0]
        for n in range(count):
            if distances[n] < least:
                best, least = n, distances[n]
        out[pixel] = best


def draw_samples(
    gray: Planes, sources: Sequence[Pixels], count: int, seed: int
) -> tuple[Planes, Planes]:
    """Return random source pixels' remapped luminance patches, and their colors as (3, count)."""
    random, patches, colors = np.random.default_rng(seed), [], []
    for index, (rgb, even, usable) in enumerate(exposed_like(gray, sources)):
        places = np.flatnonzero(usable)
        share = min(len(places), len(range(index, count, len(sources))))
        y, x = np.divmod(random.choice(places, share, replace=False), usable.shape[1])
        patches.append(sliding_window_view(padded(even, RADIUS), (2 * RADIUS + 1,) * 2)[y, x])
        colors.append(rgb[:, y, x])
    return np.concatenate(patches), np.concatenate(colors, axis=1)


def find_candidates(gray: Planes, patches: Planes, progress: Progress = silent) -> Indices:
    """Return, for each criterion and pixel, the number of the nearest sample patch."""
    chosen = np.empty((len(CRITERIA), *gray.shape), np.int32)

    def choose(describe: Callable[[Planes, int], Planes], size: int, out: Indices) -> None:
        inner = slice(RADIUS - size // 2, RADIUS + size // 2 + 1)
        samples = describe(patches[:, inner, inner], size).reshape(len(patches), -1).T.copy()
        wide = padded(gray, size // 2)

        def fill(rows: slice) -> None:
            distances = np.empty(len(patches), np.float32)
            for left in range(0, gray.shape[1], PIECE):  # only a strip of one row has several
                part = wide[rows.start : rows.stop + size - 1, left : left + PIECE + size - 1]
                features = describe(part, size).reshape(-1, len(samples))
                _nearest(features, samples, distances, out[rows, left : left + PIECE].ravel())

        each_strip(fill, gray.shape, PIECE)

    for index, (describe, size) in enumerate(CRITERIA):
        choose(describe, size, chosen[index])
        progress("candidates", index + 1, len(CRITERIA))
    return chosen
