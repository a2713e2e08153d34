"""The 2014 model: choose among each pixel's candidates while total variation smooths the result."""

import numpy as np

from huecli.core.color.render import Colored
from huecli.core.imaging.arrays import Indices, Planes
from huecli.core.papers.tv.solver import solve, to_unknowns
from huecli.runtime.jit import kernel
from huecli.runtime.progress import Progress, silent
from huecli.settings import Candidates


@kernel
def reweigh(
    weights: Planes, candidates: Planes, bar: Planes, data: Planes, work: Planes,
    top: int, bottom: int, fit_step: float, nonconvex_step: float,
) -> None:  # fmt: skip
    """Write the weighted mean of the candidates to `data`, then make Algorithm 1's step 4.

    `weights` is (height, count, width) and `candidates` is (height, count, 3, width).
    """
    count, width = weights.shape[1:]
    fit, push = np.float32(fit_step), np.float32(nonconvex_step)
    zero, one = np.float32(0), np.float32(1)
    cost, cut, total, active = work[0], work[1], work[2], work[3]
    for y in range(top, bottom):
        for channel in range(3):
            for x in range(width):
                data[channel, y, x] = 0
        for x in range(width):
            cut[x] = -np.inf
        for i in range(count):
            weight = weights[y, i]
            for x in range(width):
                cost[x] = push * (one - weight[x] - weight[x])
            for channel in range(3):
                color, mean, now = candidates[y, i, channel], data[channel, y], bar[channel, y]
                for x in range(width):
                    mean[x] += weight[x] * color[x]
                    cost[x] += fit * (now[x] - color[x]) * (now[x] - color[x])
            for x in range(width):
                weight[x] -= cost[x]
                cut[x] = max(cut[x], weight[x])
        # Michelot's projection onto the simplex: raise the cut until what is above it sums to 1.
        # Measuring from the largest weight keeps it exact however large the costs are.
        for i in range(count):
            weight = weights[y, i]
            for x in range(width):
                weight[x] -= cut[x]
        for x in range(width):
            cut[x] = -1
        for _ in range(count):
            for x in range(width):
                total[x], active[x] = -1, 0
            for i in range(count):
                weight = weights[y, i]
                for x in range(width):
                    above = one if weight[x] > cut[x] else zero
                    total[x] += above * weight[x]
                    active[x] += above
            raised = 0
            for x in range(width):
                new = max(total[x] / active[x], cut[x])
                raised += new > cut[x]
                cut[x] = new
            if not raised:
                break
        for i in range(count):
            weight = weights[y, i]
            for x in range(width):
                weight[x] = max(weight[x] - cut[x], zero)


def select(
    gray: Planes, colors: Planes, chosen: Indices, settings: Candidates, progress: Progress = silent
) -> Colored:
    """Minimize TV(u) + λ/2 sum w_i |u - c_i|² + α sum w_i (1 - w_i) over u and weights w.

    Candidate c_i of a pixel is `colors[:, chosen[i]]`, w lies on the simplex, and α is the key
    `nonconvex`, which the paper sets to zero (its eq. 6 and Algorithm 1).
    """
    candidates = to_unknowns(colors, settings)[:, chosen].transpose(2, 1, 0, 3).copy()
    weights = np.full((len(gray), len(chosen), gray.shape[1]), 1 / len(chosen), np.float32)
    start = np.ascontiguousarray(candidates.mean(axis=1).transpose(1, 0, 2))
    data = np.empty_like(start)
    steps = float(settings.rho * settings.lambda_), float(settings.rho * settings.nonconvex)

    def refresh(bar: Planes, rows: slice) -> None:
        work = np.empty((4, gray.shape[1]), np.float32)
        reweigh(weights, candidates, bar, data, work, rows.start, rows.stop, *steps)

    return solve(start, data, np.ones_like(gray), gray, settings, progress, refresh)
