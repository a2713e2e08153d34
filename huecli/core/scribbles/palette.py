"""Decide between the marks' colors where interpolation would blend them.

Interpolation gives each color of the palette a share of every pixel. A color that wins little of
the picture lies on a detail, such as an iris or a button, and keeps its share only where that is
large and its marks can be reached without crossing much change of tone. Then each pixel drops the
colors that have little support there.
"""

from typing import NamedTuple

import numpy as np

from huecli.core.arrays import Indices, Planes
from huecli.core.filters import blur, dilate, smoothstep
from huecli.core.nearest import distance_over_relief
from huecli.core.resample import BILINEAR, resize
from huecli.core.scribbles.hints import Hints
from huecli.core.threads import each_strip, single_threaded_blas

MOST_COLORS = 12
SAME_COLOR = 24.0  # chromas nearer than this are one entry of the palette
KINDRED = 23.0  # colors about this near pool the areas that they win
SUPPORTING = 32.0  # colors about this near support one another; more keeps more blends
DROPPED, KEPT = 0.3, 0.8  # support, as a share of the best, at which a color is gone and whole
LARGE_AREA = 0.08  # the share of the picture below which a color starts to count as a detail's
SMALL_AREA = 0.006  # no detail counts as smaller than this; more lets tiny ones go farther
DETAIL_REACH = 0.8  # how far a detail's color may go, in sides of a square of its area
DETAIL_SHARE = 0.2  # the share of a pixel that the smallest detail needs; more shrinks details
CLIMB = 0.002  # a level of tone as a distance, per picture size; more heeds fainter edges
STEP = 4  # pixels between the points at which areas and distances are measured


class Palette(NamedTuple):
    """The hints' colors, in groups."""

    colors: Planes  # (colors, 2): each group's mean chroma
    members: Planes  # (hints, colors): 1 where a hint belongs to a group, else 0
    offsets: Planes  # (hints, 2): each hint's chroma less that of its group


def _distances(first: Planes, second: Planes) -> Planes:
    return np.linalg.norm(first[:, None] - second, axis=2)


def palette_of(hints: Hints) -> Palette:
    """Start from the most usual color, and add the farthest one until all are near an entry."""
    chroma = hints.chroma
    seeds = chroma[_distances(chroma, chroma.mean(axis=0)[None]).argmin()][None]
    while (gaps := _distances(chroma, seeds)).min(axis=1).max() > SAME_COLOR:
        if len(seeds) == MOST_COLORS:
            break
        seeds = np.vstack([seeds, chroma[gaps.min(axis=1).argmax()]])
    members = np.eye(len(seeds), dtype=np.float32)[gaps.argmin(axis=1)]
    colors = np.einsum("hc,hk->ck", members, chroma) / members.sum(axis=0)[:, None]
    return Palette(colors, members, chroma - colors[gaps.argmin(axis=1)])


def _likeness(colors: Planes, width: float) -> Planes:
    return np.exp(-0.5 * np.square(_distances(colors, colors) / width))


def _mixed(matrix: Planes, planes: Planes) -> Planes:
    return np.tensordot(matrix, planes, 1)


def _needed_share(area: float, marks: Indices, relief: Planes, shape: tuple[int, ...]) -> Planes:
    """Return the share that a detail's color needs at each pixel, which rises with distance."""
    side = (max(area, SMALL_AREA) * marks.size) ** 0.5
    distance = distance_over_relief(dilate(marks.astype(np.float32), 1) > 0, relief)
    needed = DETAIL_SHARE + np.square(distance / (DETAIL_REACH * side))
    return resize((1 - area / LARGE_AREA) * needed, shape, BILINEAR)


def settle(chroma: Planes, shares: Planes, palette: Palette, hints: Hints, gray: Planes) -> None:
    """Add the palette's colors to `chroma`, the interpolated offsets from them, by their shares.

    Shares are never negative, so two unlike marks side by side cannot overshoot into a third color.
    """
    colors, members, _ = palette
    if len(colors) == 1:
        chroma += colors[0][:, None, None]
        return
    kindred, supporting = _likeness(colors, KINDRED), _likeness(colors, SUPPORTING)
    sample = shares[:, ::STEP, ::STEP]
    wins = np.bincount(sample.argmax(axis=0).ravel(), minlength=len(colors))
    areas = (kindred * wins).sum(axis=1) / wins.sum()
    # What a detail's color gives up goes to the colors that it was blended with.
    heirs = np.einsum("ayx,byx->ab", sample, sample) * (1 - kindred) * areas[:, None] + 1e-9
    heirs = (heirs / heirs.sum(axis=0)).astype(np.float32)
    needed, relief = {}, blur(gray, STEP / 2)[::STEP, ::STEP] * (CLIMB * sample[0].size ** 0.5)
    for index in np.flatnonzero(areas < min(LARGE_AREA, areas.max())):
        marks, mine = np.zeros(sample.shape[1:], bool), members[:, kindred[index] > 0.5].any(axis=1)
        marks[hints.rows[mine].astype(int) // STEP, hints.columns[mine].astype(int) // STEP] = True
        needed[index] = _needed_share(float(areas[index]), marks, relief, gray.shape)

    def correct(rows: slice) -> None:
        before = shares[:, rows] / shares[:, rows].sum(axis=0)
        pooled, lost = _mixed(kindred, before), np.zeros_like(before)
        for index, need in needed.items():
            lost[index] = before[index] * (1 - smoothstep(pooled[index] / need[rows], 0.6, 1.4))
        after = before - lost + _mixed(heirs, lost)
        support = _mixed(supporting, after)
        after *= smoothstep(support / support.max(axis=0), DROPPED, KEPT) + 1e-6
        chroma[:, rows] += _mixed(colors.T, after / after.sum(axis=0))

    with single_threaded_blas():
        each_strip(correct, shares.shape[1:], 1 << 14)
