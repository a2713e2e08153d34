"""Find the straight edges of a scan (Burns, Hanson and Riseman, 1986), and look along them.

Points are complex numbers x + iy, in pixels from the top left corner of the picture, so the center
of the first pixel is 0.5 + 0.5i. Multiplying a direction by i turns it clockwise.
"""

from typing import NamedTuple

import numpy as np

from huecli.core.imaging.arrays import Indices, Planes
from huecli.core.imaging.filters import blur, box, shifts
from huecli.core.imaging.masks import components

Points = np.ndarray  # of complex numbers

FAINTEST = 1.2  # levels per pixel of the weakest edge
SHORTEST = 18  # pixels of the shortest segment
WAVIEST = 0.55  # the most that a segment's pixels stray from its line, as a standard deviation
DIRECTIONS = 8  # overlapping ranges of direction, within which edge pixels are connected
MOST_LINES = 72


class Line(NamedTuple):
    point: complex
    direction: complex  # of length 1

    @classmethod
    def through(cls, points: Points) -> "Line":
        """Return the line that fits the points best."""
        center = points.mean()
        angle = np.angle(np.square(points - center).sum()) / 2
        return cls(complex(center), complex(np.exp(1j * angle)))

    def offsets(self, points: Points) -> Planes:
        """Return the signed distance of each point from the line."""
        return ((points - self.point) / self.direction).imag

    def crossing(self, other: "Line") -> complex:
        along = ((other.point - self.point) / other.direction).imag
        return self.point + self.direction * along / (self.direction / other.direction).imag


def values_at(planes: Planes, points: Points) -> Planes:
    """Return the nearest pixels of planes (..., rows, columns), with the points' shape last."""
    height, width = planes.shape[-2:]
    rows = points.imag.astype(np.intp).clip(0, height - 1)
    columns = points.real.astype(np.intp).clip(0, width - 1)
    return planes.reshape(*planes.shape[:-2], -1).take(rows * width + columns, axis=-1)


def gradients(rgb: Planes) -> Points:
    """Return each channel's gradient as complex numbers, (3, rows, columns), in levels a pixel."""
    left, right, above, below = shifts(blur(rgb, 0.8), [(0, -1), (0, 1), (-1, 0), (1, 0)])
    result = np.empty(rgb.shape, np.complex64)
    result.real = (right - left) / 2
    result.imag = (below - above) / 2
    return result


def _edge_pixels(gradient: Points) -> tuple[Indices, Points, Planes]:
    """Return the flat indices of edges' crests, their exact places, and their normals' angles.

    The channels' squared gradients are summed, so that an edge's sign does not matter.
    """
    tensor = np.square(gradient).mean(axis=0)
    strength = np.sqrt(np.abs(tensor))
    indices = np.flatnonzero(strength > FAINTEST)
    rows, columns = np.divmod(indices, strength.shape[1])
    centers = columns + 0.5 + 1j * (rows + 0.5)
    # The neighbors steady the direction, which wobbles along the stairs of a sharp, tilted edge.
    steady = box(np.stack([tensor.real, tensor.imag]), 1).reshape(2, -1)[:, indices]
    angles = np.arctan2(steady[1], steady[0]) / 2
    steps = np.where(np.abs(angles) < np.pi / 4, 1, 1j)
    own = strength.ravel()[indices]
    before = values_at(strength, centers - steps)
    after = values_at(strength, centers + steps)
    crest = (own > before) & (own >= after)
    shift = (after - before)[crest] / (2 * (2 * own - before - after)[crest])
    return indices[crest], centers[crest] + shift * steps[crest], angles[crest]


def _segments(gradient: Points) -> list[Points]:
    """Return the points of each straight run of edge pixels."""
    indices, points, angles = _edge_pixels(gradient)
    sectors = np.floor(angles / np.pi * DIRECTIONS).astype(int)
    segments = []
    for sector in range(DIRECTIONS):
        chosen = (sectors - sector) % DIRECTIONS < 2
        mask = np.zeros(gradient.shape[1:], bool)
        mask.ravel()[indices[chosen]] = True
        labels = components(mask)[np.unravel_index(indices[chosen], mask.shape)]
        candidates = points[chosen]
        for label in np.flatnonzero(np.bincount(labels) >= SHORTEST):
            run = candidates[labels == label]
            # The ends of a run may bend into other edges.
            straight = run[np.abs(Line.through(run).offsets(run)) < 3 * WAVIEST]
            if len(straight) < max(SHORTEST, 0.6 * len(run)):
                continue
            if Line.through(straight).offsets(straight).std() < WAVIEST:
                segments.append(straight)
    return segments


def straight_lines(gradient: Points, paper: Indices) -> list[Line]:
    """Return the lines on which the longest straight edges lie. Collinear edges share one.

    An edge with `paper` on one side only counts most, or stripes would crowd out the prints.
    """

    def importance(segment: Points) -> float:
        step = 4j * Line.through(segment).direction
        bounds_paper = values_at(paper, segment + step) != values_at(paper, segment - step)
        return len(segment) + 6 * float(bounds_paper.sum())

    lines: list[Line] = []
    members: list[Points] = []
    for segment in sorted(_segments(gradient), key=importance, reverse=True)[: 4 * MOST_LINES]:
        own = Line.through(segment)
        for number, line in enumerate(lines):
            is_parallel = abs((own.direction / line.direction).imag) < 0.06
            if is_parallel and np.abs(line.offsets(segment)).mean() < 0.8:
                members[number] = np.append(members[number], segment)
                lines[number] = Line.through(members[number])
                break
        else:
            if len(lines) < MOST_LINES:
                lines.append(own)
                members.append(segment)
    return lines


def shows_step(rgb: Planes, points: Points, directions: Points) -> Indices:
    """Tell where an even area on the left of lines ends at them, however busy their right is."""
    far, near, right = (values_at(rgb, points + 1j * directions * each) for each in (-4, -1.5, 1.5))
    step = np.abs(right - near).max(axis=0)
    return step > 10 + 5 * np.abs(far - near).max(axis=0)


def shows_edge(gradient: Points, points: Points, directions: Points) -> Indices:
    """Tell where an edge runs along lines. `points` is (lines, steps), `directions` (lines, 1)."""
    normals = 1j * directions
    turned = values_at(gradient, points) * normals.conj().astype(np.complex64)
    # A short mean along the line keeps a straight edge, and weakens grain and texture.
    turned = sum(np.roll(turned, step, axis=2) for step in (-1, 0, 1)) / 3
    across = np.square(turned.real).mean(axis=0)
    along = np.square(turned.imag).mean(axis=0)
    shown = (across > (0.7 * FAINTEST) ** 2) & (across > 4 * along)
    # The line must be the crest of the edge, and not lie on the slope of another.
    for offset in -2, 2:
        beside = values_at(gradient, points + offset * normals) * normals.conj().astype(
            np.complex64
        )
        shown &= 1.5 * across > np.square(beside.real).mean(axis=0)
    return shown
