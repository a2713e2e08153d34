"""Choose, among the rectangles that straight edges form, those that are prints.

A side of a print has an edge, with paper outside it and none inside. Parts of it may be hidden by
another print or a photo corner, or lost where a sky has the paper's tone.
"""

from typing import NamedTuple

import numpy as np

from huecli.core.imaging.arrays import Indices, Planes, Shape
from huecli.core.prints.pages.lines import (
    Line,
    Points,
    gradients,
    shows_edge,
    shows_step,
    straight_lines,
    values_at,
)

SKEW = np.sin(np.radians(3))  # how far sides may be from parallel or square
SHORTEST_SIDE = 0.07  # as a share of the scan's mean side
THINNEST = 3.2  # the largest ratio of a print's sides
OVERLAP = 0.3  # the largest share of a print that another may cover
STEP = 2  # pixels between the samples along a line
INSIDE = 4, 10  # pixels from a side at which the print is sampled
OUTSIDE = 4, 9, 15  # the same for the paper, which may begin beyond a white rim
MOST_CANDIDATES = 150


class Outline(NamedTuple):
    """A candidate for a print."""

    corners: Points  # four, clockwise
    score: float  # grows with the length of its sides that look like a print's
    shown: float  # the share of its least visible side that shows an edge

    @property
    def area(self) -> float:
        return area_of(self.corners)


def area_of(corners: Points) -> float:
    return float((corners.conj() * np.roll(corners, -1)).imag.sum() / 2)


def sides_of(corners: Points) -> Points:
    """Return the vector from each corner to the next."""
    return np.roll(corners, -1, axis=-1) - corners


def aspect_ratio(corners: Points) -> Planes:
    """Return the longest side over the shortest, for outlines (..., 4)."""
    lengths = np.abs(sides_of(corners))
    return lengths.max(axis=-1) / np.maximum(lengths.min(axis=-1), 1e-3)


def depth_within(corners: Points, points: Points) -> Planes:
    """Return how far each point lies inside a convex, clockwise outline; negative outside it."""
    sides = sides_of(corners)
    depths = [
        ((points - corner) * (side.conjugate() / abs(side))).imag
        for corner, side in zip(corners, sides, strict=True)
    ]
    return np.min(depths, axis=0)


def grid_within(corners: Points, count: int, margin: float = 0) -> Points:
    """Return (..., count, count) points over outlines (..., 4), less a share at each side."""
    steps = margin + (1 - 2 * margin) * (np.arange(count) + 0.5) / count
    first, second, third, fourth = np.moveaxis(corners, -1, 0)[..., None, None]
    top = first + steps * (second - first)
    bottom = fourth + steps * (third - fourth)
    return top + steps[:, None] * (bottom - top)


def share_within(part: Points, whole: Points) -> float:
    """Return the share of one outline's area that lies within another."""
    return float(np.mean(depth_within(whole, grid_within(part, 8)) > 0))


def as_pairs(corners: Points) -> list[list[float]]:
    """Return corners as [x, y], to a tenth of a pixel."""
    return [[round(corner.real, 1), round(corner.imag, 1)] for corner in corners.tolist()]


def frame_of(shape: Shape) -> Points:
    """Return the corners of a whole picture."""
    height, width = shape[:2]
    return np.array([0, width, width + 1j * height, 1j * height])


class _Evidence:
    """Running sums along every line, from which any stretch of it is judged at once.

    Each line is listed in both directions, and a print lies to its right. The last four are the
    scan's own edges, beyond which a print may go on.
    """

    def __init__(
        self, lines: list[Line], rgb: Planes, gradient: Points, paper: Indices, stained: Indices
    ) -> None:
        frame = frame_of(paper.shape)
        center = frame.mean()
        starts = np.array([line.point for line in lines] * 2 + list(frame))
        forward = np.array([line.direction for line in lines])
        self.directions = np.concatenate([forward, -forward, [1, 1j, -1, -1j]])
        starts += self.directions * (((center - starts) / self.directions).real - abs(center))
        self.starts = starts
        directions = self.directions[:, None]
        points = starts[:, None] + directions * np.arange(STEP / 2, 2 * abs(center), STEP)

        edge = shows_edge(gradient, points[: len(lines)], directions[: len(lines)])
        edge = np.vstack([edge, edge[:, ::-1], np.zeros((4, edge.shape[1]), bool)])
        edge[:-4] |= shows_step(rgb, points[:-4], directions[:-4])
        inward = 1j * directions
        within = [values_at(np.stack([paper, stained]), points + inward * each) for each in INSIDE]
        filled = 1 - np.mean(within, axis=(0, 1))
        beyond = [values_at(stained, points - inward * each) for each in OUTSIDE]
        bare = np.any(beyond, axis=0)
        credit = np.select(
            [edge & bare, edge, (filled == 1) & beyond[0]],
            [0.3 + 0.7 * filled, 0, 0.3],
            default=-0.5,
        )
        credit[-4:] = 0.6 * filled[-4:] - 0.5
        measures = np.stack([credit, edge, filled, edge & bare])
        sums = STEP * measures.cumsum(axis=2, dtype=np.float32)
        self._sums = np.pad(sums, [(0, 0), (0, 0), (1, 0)])

    def crossings(self) -> Planes:
        """Return how far along each line each other one crosses it; NaN unless they are square."""
        turns = self.directions[:, None] / self.directions
        gaps = (self.starts - self.starts[:, None]) / self.directions
        return gaps.imag / np.where(np.abs(turns.real) < SKEW, turns.imag, np.nan)

    def between(self, lines: Indices, first: Planes, last: Planes) -> Planes:
        """Return the four measures summed over stretches of lines, as (4, *lines.shape)."""
        count = self._sums.shape[2]
        start, stop = (
            np.rint(each / STEP).astype(int).clip(0, count - 1) for each in (first, last)
        )
        return self._sums[:, lines, stop] - self._sums[:, lines, start]


def _possible_sides(evidence: _Evidence, crossings: Planes, shortest: float) -> Indices:
    """Return rows of (previous line, line, next line) whose middle stretch may be a side."""
    turns = (evidence.directions / evidence.directions[:, None]).imag
    square = ~np.isnan(crossings)
    lines, previous, following = np.nonzero(
        (square & (turns < 0))[:, :, None] & (square & (turns > 0))[:, None, :]
    )
    first, last = crossings[lines, previous], crossings[lines, following]
    credit, shown, *_ = evidence.between(lines, first, last)
    length = last - first
    is_frame = lines >= len(crossings) - 4
    likely = (shown > 0.3 * length) | is_frame
    likely &= (length > shortest) & (credit > -0.25 * length)
    return np.column_stack([previous, lines, following])[likely]


def _closed(sides: Indices, count: int) -> Indices:
    """Return rows of four lines, each of which is a possible side between its neighbors."""
    possible = np.zeros((count,) * 3, bool)
    possible[*sides.T] = True
    first, second, third = sides[sides[:, 1] < sides[:, [0, 2]].min(axis=1)].T
    closing = possible[second, third] & possible[:, first, second].T & possible[third, :, first]
    rows, fourth = np.nonzero(closing & (np.arange(count) > second[:, None]))
    return np.column_stack([first[rows], second[rows], third[rows], fourth])


def candidates(rgb: Planes, paper: Indices, stained: Indices) -> list[Outline]:
    """Return the rectangles that may be prints, the best first, without near duplicates.

    `paper` masks the paper's colors. `stained` adds its yellowed parts, and may leak into a sky.
    """
    gradient = gradients(rgb)
    lines = straight_lines(gradient, paper)
    if len(lines) < 2:
        return []
    evidence = _Evidence(lines, rgb, gradient, paper, stained)
    crossings = evidence.crossings()
    sides = _possible_sides(evidence, crossings, SHORTEST_SIDE * paper.size**0.5)
    loops = _closed(sides, len(crossings))
    first = crossings[loops, np.roll(loops, 1, axis=1)]
    last = crossings[loops, np.roll(loops, -1, axis=1)]
    lengths = last - first
    credit, shown, filled, on_paper = evidence.between(loops, first, last)
    corners = evidence.starts[loops] + evidence.directions[loops] * first
    is_frame = loops >= len(crossings) - 4
    perimeter = lengths.sum(axis=1)
    in_view = (lengths * ~is_frame).sum(axis=1)
    likely = (
        (aspect_ratio(corners) < THINNEST)
        & (is_frame.sum(axis=1) <= 2)
        & (shown.sum(axis=1) > 0.62 * in_view)
        & (on_paper.sum(axis=1) > 0.35 * in_view)
        & (filled.sum(axis=1) > 0.3 * perimeter)
        & (credit.sum(axis=1) > 0.25 * in_view)
    )
    corners, lengths, perimeter = corners[likely], lengths[likely], perimeter[likely]
    least_shown = np.where(is_frame[likely], 1, shown[likely] / lengths).min(axis=1, initial=1)
    # A page has edges like a print's, but much paper within them.
    paper_share = values_at(paper, grid_within(corners, 10)).mean(axis=(1, 2))
    solidity = 1 - paper_share**2
    scores = solidity * credit[likely].sum(axis=1)
    left = np.argsort(-scores, kind="stable")
    # Neither the corner of a page nor a strip of its margin is a print.
    is_unusual = (is_frame[likely].sum(axis=1) == 2) | (aspect_ratio(corners) > 2)
    is_doubtful = (paper_share > 0.4) | (least_shown < 0.6)
    left = left[~(is_unusual & is_doubtful)[left]]
    centers = corners.mean(axis=1)
    found: list[Outline] = []
    while len(left) and len(found) < MOST_CANDIDATES:
        best = left[0]
        found.append(Outline(corners[best], float(scores[best]), float(least_shown[best])))
        near = 0.012 * perimeter[best]
        is_same = np.abs(centers[left] - centers[best]) < near
        is_same &= np.abs(perimeter[left] - perimeter[best]) < 8 * near
        left = left[~is_same]
    return found


def _are_abutting(parts: list[Outline], whole: Outline, least_shown: float) -> bool:
    """Tell whether outlines are prints of one size that were laid edge to edge."""
    areas = np.array([part.area for part in parts])
    return bool(
        areas.sum() > 0.75 * whole.area
        and areas.min() > 0.8 * areas.max()
        and all(aspect_ratio(part.corners) < 1.7 for part in parts)
        and np.mean([part.shown for part in parts]) > least_shown
    )


def _apart(outlines: list[Outline]) -> list[Outline]:
    """Return those outlines that do not overlap an earlier one that is returned."""
    kept: list[Outline] = []
    for outline in outlines:
        if not any(_overlap(outline, other) for other in kept):
            kept.append(outline)
    return kept


def _have_paper_between(parts: list[Outline], whole: Outline, paper: Indices) -> bool:
    points = grid_within(whole.corners, 60)
    uncovered = np.max([depth_within(part.corners, points) for part in parts], axis=0) < -0.5
    return bool(uncovered.mean() > 0.008 and values_at(paper, points[uncovered]).mean() > 0.45)


def _divided(whole: Outline, others: list[Outline], paper: Indices) -> list[Outline]:
    """Return the prints that an outline spans, or just that outline."""
    inner = [
        other
        for other in others
        if other.area < 0.85 * whole.area and share_within(other.corners, whole.corners) > 0.85
    ]
    parts = chosen(inner, paper)
    are_better = len(parts) > 1 and sum(part.score for part in parts) > 1.05 * whole.score
    if are_better and _have_paper_between(parts, whole, paper):
        return parts
    for count in 6, 4, 3, 2:
        parts = _apart([each for each in inner if 0.7 < count * each.area / whole.area < 1.15])
        # Two halves of a print of the usual shape may be just that, with a pole between them.
        may_be_halves = count == 2 and aspect_ratio(whole.corners) < 1.7
        if len(parts) == count and _are_abutting(parts, whole, 0.93 if may_be_halves else 0.7):
            return parts
    return [whole]


def chosen(outlines: list[Outline], paper: Indices) -> list[Outline]:
    """Return the best outlines that hardly overlap. One that spans prints yields to them."""
    result = []
    while outlines:
        taken = _divided(outlines[0], outlines[1:], paper)
        result += taken
        outlines = [each for each in outlines[1:] if not any(_overlap(each, one) for one in taken)]
    return result


def _overlap(first: Outline, second: Outline) -> bool:
    smaller, larger = sorted([first, second], key=lambda outline: outline.area)
    return share_within(smaller.corners, larger.corners) > OVERLAP
