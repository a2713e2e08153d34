"""PatchMatch (Barnes et al., 2009), and the 2015 paper's use of it on patch deviations (2.4)."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from huecli.core.color.render import Colored
from huecli.core.imaging.arrays import Indices, Pixels, Planes
from huecli.core.imaging.filters import box
from huecli.core.papers.sources import exposed_like, sheet_shape, stacked
from huecli.runtime.jit import helper, kernel
from huecli.runtime.progress import Progress, silent
from huecli.runtime.threads import parallel_map
from huecli.settings import PatchMatch

WORST = 2**31 - 1
BAND_PIXELS = 100_000  # few enough that one call of the kernel does not hold up Ctrl-C


class Matches(NamedTuple):
    """Both are (height, width). A place is row * width + column in the source."""

    places: Indices
    costs: Indices  # squared distances; WORST where there is no match


@helper
def _next(state: np.uint64) -> np.uint64:
    return state * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)


@helper
def _below(state: np.uint64, limit: int) -> int:
    return int((state >> np.uint64(32)) * np.uint64(limit) >> np.uint64(32))


@kernel
def _improve(
    target: Indices, source: Indices, usable: Indices, choices: Indices, places: Indices,
    costs: Indices, source_width: int, stride: int, radius: int, darts: int, sense: int, seed: int,
) -> None:  # fmt: skip
    """Make one pass, forward if `sense` is 1 and backward if it is -1.

    A pixel tries its own best match if that has no cost yet, the matches of the two neighbors just
    visited, `darts` places anywhere, then places ever closer around its best.
    """
    height, width, depth = target.shape
    state = np.uint64(seed)
    for row in range(height):
        y = row if sense > 0 else height - 1 - row
        for column in range(width):
            x = column if sense > 0 else width - 1 - column
            turn, window = -1, radius
            while window:
                if turn < 0:
                    place = places[y, x] if costs[y, x] == WORST else -1
                elif turn == 0:
                    place = places[y, x - sense] + sense * stride if column else -1
                elif turn == 1:
                    place = places[y - sense, x] + sense * stride * source_width if row else -1
                elif turn < 2 + darts:
                    state = _next(state)
                    place = choices[_below(state, len(choices))]
                else:
                    state = _next(state)
                    place = places[y, x] + (_below(state, 2 * window + 1) - window) * source_width
                    state = _next(state)
                    place += _below(state, 2 * window + 1) - window
                    window //= 2
                turn += 1
                if place < 0 or place >= len(usable) or not usable[place]:
                    continue
                if places[y, x] == place and costs[y, x] < WORST:
                    continue
                cost = np.int32(0)
                for k in range(depth):
                    gap = np.int32(np.int16(target[y, x, k] - source[place, k]))
                    cost = np.int32(cost + np.int32(gap * gap))
                if cost < costs[y, x]:
                    costs[y, x], places[y, x] = cost, place


def search(
    target: Indices, source: Indices, usable: Indices, passes: int, seed: int, radius: int,
    stride: int = 1, progress: Progress = silent, start: Indices | None = None,
) -> Matches:  # fmt: skip
    """Match every `stride`th descriptor of `target` to the `usable` ones of `source`.

    Descriptors are int8 or int16 arrays (height, width, depth). The search begins at random
    places, or refines the places in `start`, and looks within `radius` pixels of each best match.
    """
    target = np.ascontiguousarray(target[::stride, ::stride])
    flat, choices = source.reshape(-1, source.shape[2]), np.flatnonzero(usable)
    random, shape = np.random.default_rng(seed), target.shape[:2]
    places = random.choice(choices, shape) if start is None else start
    matches = Matches(places.astype(np.int32), np.full(shape, WORST, np.int32))
    least_bands = max(4, shape[0] * shape[1] // BAND_PIXELS)
    darts = 3 if start is None else 0

    def improve(job: tuple[slice, int, int]) -> None:
        rows, sense, band_seed = job
        _improve(
            target[rows], flat, usable.ravel(), choices, matches.places[rows], matches.costs[rows],
            source.shape[1], stride, radius, darts, sense, band_seed,
        )  # fmt: skip

    for done in range(passes):
        bands = least_bands + 2 * (done % 2)  # the seams move, so that good matches cross them
        cuts = [len(target) * band // bands for band in range(bands + 1)]
        seeds = random.integers(2**62, size=bands).tolist()
        jobs = [(slice(*cuts[n : n + 2]), (-1) ** done, seeds[n]) for n in range(bands)]
        parallel_map(improve, jobs)
        progress("matching", done + 1, passes)
    return matches


def _deviations(gray: Planes, patch: int) -> Indices:
    """Return patch deviations in 64ths of a level, as descriptors of depth 1."""
    centered = gray - float(gray.mean())
    mean, square = box(np.stack([centered, centered * centered]), patch // 2)
    deviation = np.sqrt(np.maximum(square - mean * mean, 0))
    return np.rint(64 * np.minimum(deviation, 500)).astype(np.int16)[..., None]


def match_deviations(
    gray: Planes, sources: Sequence[Pixels], settings: PatchMatch, progress: Progress
) -> Colored:
    """Find each pixel's color by PatchMatch; rendering then applies Algorithm 1."""
    parts = (
        (_deviations(even, settings.patch), usable, rgb.transpose(1, 2, 0))
        for rgb, even, usable in exposed_like(gray, sources)
    )
    theirs, usable, colors = stacked(parts, sheet_shape([each.shape for each in sources]))
    mine, passes = _deviations(gray, settings.patch), settings.passes
    places, _ = search(mine, theirs, usable, passes, settings.seed, max(usable.shape), 1, progress)
    flat = colors.reshape(-1, 3).T
    return Colored(lambda rows: flat[:, places[rows]], gray, iterations=passes)
