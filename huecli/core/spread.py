"""The edge-aware spreading step that every `auto` method shares.

It approximates the minimizer of sum (u - f)² + reach² sum w (u_p - u_q)², where w falls with the
guide's step between neighbors p and q, by exact solves along columns and rows in turn (Min et al.,
"Fast global image smoothing based on weighted least squares", 2014).
"""

from functools import partial

import numpy as np

from huecli.core.arrays import Planes
from huecli.core.jit import kernel
from huecli.core.threads import parallel_map

BLOCK = 128  # columns solved side by side
ROUND_SHARES = (16 / 21, 4 / 21, 1 / 21)  # later, weaker rounds erase the streaks of earlier ones
WALL = 25.0  # no link is weaker than exp(-WALL), so that color reaches an enclosed region at last
TRACE = 1e-20  # the trust given to the mean color everywhere, so that nothing divides by zero


@kernel
def _solve_columns(planes: Planes, links: Planes, strength: float, out: Planes, left: int) -> None:
    """Solve BLOCK columns' tridiagonal systems and write them to `out` as rows.

    The elimination has no subtraction, so that tiny values keep their relative accuracy.
    """
    count, height, width = planes.shape
    size = min(BLOCK, width - left)
    passed = np.empty((height, BLOCK), np.float32)
    kept = np.empty((height, BLOCK), np.float32)
    work = np.empty((height, BLOCK), np.float32)
    mass = np.ones(BLOCK, np.float32)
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


class Spreader:
    """Spreads values over the regions of one guide.

    `guide` is a plane or a stack of them. A step of `edge` in it weakens a link by a factor e.
    """

    def __init__(self, guide: Planes, edge: float) -> None:
        guide = guide.reshape(-1, *guide.shape[-2:])
        self._down, self._across = parallel_map(
            partial(self._links, edge=edge), (guide, guide.transpose(0, 2, 1))
        )

    @staticmethod
    def _links(guide: Planes, edge: float) -> Planes:
        steps = guide[:, 1:] - guide[:, :-1]
        step = np.abs(steps[0]) if len(steps) == 1 else np.sqrt(np.square(steps).sum(axis=0))
        step *= -1 / edge
        links = np.zeros(guide.shape[1:], np.float32)
        links[:-1] = np.exp(np.maximum(step, -WALL, out=step), out=step)
        return links

    def smooth(self, planes: Planes, reach: float) -> Planes:
        """Return the planes averaged over about `reach` pixels, but not across edges."""
        planes = np.ascontiguousarray(planes, np.float32)
        count, height, width = planes.shape
        turned, result = np.empty((count, width, height), np.float32), np.empty_like(planes)
        for share in ROUND_SHARES:
            for source, links, out in (planes, self._down, turned), (turned, self._across, result):
                solve = partial(_solve_columns, source, links, float(share * reach**2), out)
                parallel_map(solve, range(0, source.shape[2], BLOCK))
            planes = result
        return result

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
