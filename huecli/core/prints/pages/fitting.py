"""Fit a print's outline: around a blob, to the end of a white rim, and exactly to its edges."""

import numpy as np

from huecli.core.color.space import luminance
from huecli.core.imaging.arrays import Indices, Pixels, Planes, to_levels
from huecli.core.prints.pages.lines import Line, Points, values_at
from huecli.core.prints.pages.outlines import sides_of

WIDEST_RIM = 0.16  # as a share of the print's shorter side
DARKEST_RIM = 165.0
RIM_STEP = 4.0  # the least change of level at which a rim ends
SAMPLES = 48  # along each side


def smallest_rectangle(points: Points) -> Points:
    """Return the clockwise corners of the least rectangle around points, to half a degree."""
    turns = np.exp(1j * np.radians(np.arange(-45, 45, 0.5)))
    turned = points / turns[:, None]
    left, right = turned.real.min(axis=1), turned.real.max(axis=1)
    top, bottom = turned.imag.min(axis=1), turned.imag.max(axis=1)
    best = np.argmin((right - left) * (bottom - top))
    corners = np.array([left + 1j * top, right + 1j * top, right + 1j * bottom, left + 1j * bottom])
    return corners[:, best] * turns[best]


def _corners_of(lines: list[Line]) -> Points:
    return np.array([lines[number - 1].crossing(line) for number, line in enumerate(lines)])


def grown(corners: Points, widths: Planes | float) -> Points:
    """Return an outline with its four sides moved outward by these widths."""
    directions = sides_of(corners) / np.abs(sides_of(corners))
    starts = corners - 1j * directions * widths
    return _corners_of([Line(*each) for each in zip(starts, directions, strict=True)])


def _across(corner: complex, side: complex, offsets: Planes) -> Points:
    """Return (offsets, SAMPLES) points at these distances outside a side, away from its ends."""
    outward = -1j * side / abs(side)
    return corner + side * np.linspace(0.1, 0.9, SAMPLES) + outward * offsets[:, None]


def with_rim(corners: Points, rgb: Planes, paper: Indices) -> Points:
    """Return an outline that includes the print's white rim, whose outer edge may be deckled.

    A rim of the paper's own color must end at one distance on three sides, or it is just paper.
    """
    sides = sides_of(corners)
    offsets = np.arange(1.5, WIDEST_RIM * np.abs(sides).min() + 8, 0.5)
    is_light = np.zeros(4, bool)
    is_paper = np.zeros(4, bool)
    widths = np.full(4, np.nan)
    for number, (corner, side) in enumerate(zip(corners, sides, strict=True)):
        points = _across(corner, side, offsets)
        ranked = np.sort(values_at(rgb, points))
        profile = ranked[..., SAMPLES // 2]
        spread = ranked[:, 2, 3 * SAMPLES // 4] - ranked[:, 2, SAMPLES // 4]
        on_paper = values_at(paper, points).mean(axis=1) > 0.5
        is_light[number] = luminance(profile)[1] > DARKEST_RIM and spread.max() < 3 * RIM_STEP
        is_paper[number] = on_paper[2]
        change = np.abs(profile - profile[:, 1:2]).max(axis=0)
        ends = np.flatnonzero(np.abs(profile[:, 4:-8] - profile[:, 1:-11]).max(axis=0) > RIM_STEP)
        if is_light[number] and len(ends) and on_paper[ends[0] + 12]:
            nearby = change[ends[0] + 1 :][:10]
            widths[number] = offsets[ends[0] + 1 + np.argmax(nearby > nearby.max() / 2)]
    found = ~np.isnan(widths)
    if not found.any():
        return corners
    usual = np.sort(widths[found])[(found.sum() - 1) // 2]
    agreeing = np.abs(widths - usual) < 0.25 * usual + 1
    if agreeing.sum() >= 3:
        return grown(corners, np.where(found, widths, usual) * is_light)
    distinct = is_light & ~is_paper
    if (distinct & found).any():
        return grown(corners, np.where(found, widths, usual) * distinct)
    return corners


def _edge_near(image: Pixels, corner: complex, side: complex, reach: float) -> Line:
    """Return the straight edge within `reach` pixels of a side, or the side if none shows."""
    rough = Line(corner, side / abs(side))
    points = _across(corner, side, np.linspace(-reach, reach, 17))
    rows = points.imag.astype(np.intp).clip(0, image.shape[0] - 1)
    columns = points.real.astype(np.intp).clip(0, image.shape[1] - 1)
    levels = to_levels(image[rows, columns]).reshape(*points.shape, -1)
    # The edge is at the centroid of the change across it.
    change = np.square(levels[2:] - levels[:-2]).sum(axis=2) ** 2
    places = (points[1:-1] * change).sum(axis=0) / (change.sum(axis=0) + 1e-9)
    places = places[change.max(axis=0) > 8**4]
    if len(places) < SAMPLES / 2:
        return rough
    line = rough
    for _ in range(3):
        offsets = line.offsets(places)
        nearest = np.argsort(np.abs(offsets - np.sort(offsets)[len(offsets) // 2]), kind="stable")
        line = Line.through(places[nearest[: 3 * len(places) // 4]])
    ends = np.array([corner, corner + side])
    return line if np.abs(line.offsets(ends)).max() < reach else rough


def placed_exactly(corners: Points, image: Pixels, reach: float) -> Points:
    """Return an outline whose sides are moved, by at most `reach`, onto the full-size edges."""
    sides = zip(corners, sides_of(corners), strict=True)
    return _corners_of([_edge_near(image, corner, side, reach) for corner, side in sides])
