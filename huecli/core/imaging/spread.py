"""The edge-aware spreading step that every `auto` method shares.

It approximates the minimizer of sum (u - f)² + reach² sum w (u_p - u_q)², where w falls with the
guide's step between neighbors p and q, by exact solves along columns and rows in turn (Min et al.,
"Fast global image smoothing based on weighted least squares", 2014).
"""

from copy import copy

import numpy as np

from huecli.core.imaging.arrays import Planes
from huecli.runtime.jit import kernel
from huecli.runtime.threads import parallel_map

BLOCK = 128  # columns solved side by side
ROUND_SHARES = (16 / 21, 4 / 21, 1 / 21)  # later, weaker rounds erase the streaks of earlier ones
EDGE = 6.0  # the step of luminance that usually makes a wall of 1; more lets color cross more
WALL = 25.0  # no link is weaker than exp(-WALL), so that color reaches an enclosed region at last
TRACE = 1e-20  # the trust given to the mean color everywhere, so that nothing divides by zero


@kernel
def _solve_columns(
    planes: Planes, links: Planes, strength: float, left: int, scratch: Planes, out: Planes
) -> None:
    """Solve BLOCK columns' tridiagonal systems and write them to `out` as rows.

    The elimination has no subtraction, so that tiny values keep their relative accuracy.
    """
    count, height, width = planes.shape
    size = min(BLOCK, width - left)
    passed, kept, work, mass = scratch[0], scratch[1], scratch[2], scratch[2, height]
    for x in range(size):
        mass[x] = 1
    for y in range(height):
        row = links[y, left : left + size]
        for x in range(size):
            link = np.float32(strength) * row[x]
            inverse = np.float32(1) / (mass[x] + link)
            kept[y, x], passed[y, x] = inverse, link * inverse
            mass[x] = np.float32(1) + mass[x] * link * inverse
    for plane in range(count):
        for x in range(size):
            mass[x] = 0
        for y in range(height):
            row = planes[plane, y, left : left + size]
            for x in range(size):
                total = row[x] + mass[x]
                work[y, x], mass[x] = total * kept[y, x], total * passed[y, x]
        for y in range(height - 1, -1, -1):
            for x in range(size):
                mass[x] = work[y, x] + passed[y, x] * mass[x]
                work[y, x] = mass[x]
        for x in range(size):
            row = out[plane, left + x]
            for y in range(height):
                row[y] = work[y, x]


def smooth_columns(planes: Planes, links: Planes, strength: float) -> Planes:
    """Return the planes smoothed down their columns, and transposed.

    Each link ties its pixel to the one below, so those of the last row must be 0.
    """
    planes = np.ascontiguousarray(planes, np.float32)
    count, height, width = planes.shape
    turned = np.empty((count, width, height), np.float32)

    def solve(left: int) -> None:
        columns = min(BLOCK, width) * 9 // 8  # some more, to suit the cache
        scratch = np.empty((3, height + 1, columns), np.float32)
        _solve_columns(planes, links, float(strength), left, scratch, turned)

    parallel_map(solve, range(0, width, BLOCK))
    return turned


def _links(walls: Planes) -> Planes:
    links = np.zeros((len(walls) + 1, walls.shape[1]), np.float32)
    np.exp(-np.minimum(walls, WALL), out=links[:-1])
    return links


class Spreader:
    """Spreads values over a picture's regions.

    `below` and `beside` are the walls between vertical and between horizontal neighbors. A wall
    of 1 weakens their link by a factor e.
    """

    def __init__(self, below: Planes, beside: Planes) -> None:
        self._links = parallel_map(_links, (below, beside.T))

    @classmethod
    def along(cls, guide: Planes, edge: float = EDGE) -> "Spreader":
        """Put a wall of 1 for each step of `edge` in a plane, or in a stack of them."""

        def walls(axis: int) -> Planes:
            steps = np.diff(guide, axis=axis)
            return (np.abs(steps) if guide.ndim == 2 else np.sqrt(np.square(steps).sum(0))) / edge

        return cls(*parallel_map(walls, (-2, -1)))

    def within(self, rows: slice, columns: slice) -> "Spreader":
        """Return the spreader of a part of the picture."""
        part, (down, across) = copy(self), self._links
        part._links = [down[rows, columns].copy(), across[columns, rows].copy()]
        for links in part._links:
            links[-1] = 0
        return part

    def smooth(self, planes: Planes, reach: float) -> Planes:
        """Return the planes averaged over about `reach` pixels, but not across edges."""
        for share in ROUND_SHARES:
            for links in self._links:
                planes = smooth_columns(planes, links, share * reach**2)
        return planes

    def fill(self, values: Planes, trust: Planes, reach: float) -> Planes:
        """Return at each pixel the mean of the values that reach it, weighed by their trust."""
        stack = np.empty((len(values) + 1, *trust.shape), np.float32)
        np.multiply(values, trust, out=stack[:-1])
        stack[-1] = trust
        totals = stack.sum(axis=(1, 2), keepdims=True)
        stack += TRACE * (totals / totals[-1])
        stack = self.smooth(stack, reach)
        stack[:-1] /= stack[-1]
        return stack[:-1]
