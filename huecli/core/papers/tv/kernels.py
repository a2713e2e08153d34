"""One primal-dual iteration, row by row, in short loops that the compiler vectorizes.

`p` has eight planes: the x and y components for three channels and for √γ times the luminance.
`bar` holds the extrapolated channels and, as its fourth plane, that scaled luminance.
"""

import numpy as np

from huecli.core.imaging.arrays import Planes
from huecli.runtime.jit import helper, kernel

OBLIQUE, ORTHOGONAL, CLIP, FREE = range(4)

F = np.float32
ZERO, HALF, ONE, TOP, TINY = F(0), F(0.5), F(1), F(255), F(1e-12)
RED, GREEN, BLUE = F(0.299), F(0.587), F(0.114)


@helper
def _dual_row(p: Planes, bar: Planes, y: int, sigma: float, vectorial: bool, work: Planes) -> None:
    """Step p along the gradient of `bar` and project it onto its unit ball."""
    height, width = bar.shape[1:]
    step = F(sigma)
    xx, xy, yy = work[0], work[1], work[2]
    for x in range(width):
        xx[x], xy[x], yy[x] = ZERO, ZERO, ZERO
    for channel in range(len(bar)):
        px, py = p[2 * channel, y], p[2 * channel + 1, y]
        here, below = bar[channel, y], bar[channel, min(y + 1, height - 1)]
        for x in range(width - 1):
            px[x] += step * (here[x + 1] - here[x])
            xx[x] += px[x] * px[x]
        for x in range(width):
            py[x] += step * (below[x] - here[x])
            yy[x] += py[x] * py[x]
        if vectorial:
            for x in range(width):
                xy[x] += px[x] * py[x]
    if not vectorial:
        for x in range(width):
            xx[x] = ONE / np.sqrt(max(xx[x] + yy[x], ONE))
        for plane in range(len(p)):
            px = p[plane, y]
            for x in range(width):
                px[x] *= xx[x]
        return
    # Goldluecke's ball: shrink the two singular values until they sum to at most 1.
    for x in range(width):
        mean, half = HALF * (xx[x] + yy[x]), HALF * (xx[x] - yy[x])
        gap = np.sqrt(half * half + xy[x] * xy[x])
        large, small = np.sqrt(mean + gap), np.sqrt(max(mean - gap, ZERO))
        cut = max(max(large - ONE, HALF * (large + small - ONE)), ZERO)
        first = ONE - cut / max(large, TINY)
        second = max(ONE - cut / max(small, TINY), ZERO)
        middle, turn = HALF * (first + second), HALF * (first - second) / max(gap, TINY)
        xx[x], xy[x], yy[x] = middle + turn * half, turn * xy[x], middle - turn * half
    for channel in range(len(bar)):
        px, py = p[2 * channel, y], p[2 * channel + 1, y]
        for x in range(width):
            px[x], py[x] = px[x] * xx[x] + py[x] * xy[x], px[x] * xy[x] + py[x] * yy[x]


dual_row = kernel(_dual_row)


@helper
def _cut(value: np.float32) -> np.float32:
    return min(max(value, ZERO), TOP)


@helper
def _project_row(work: Planes, gray: Planes, projection: int) -> None:
    """Apply one of color.projection's maps to the colors in work[:3]."""
    red, green, blue = work[0], work[1], work[2]
    if projection == ORTHOGONAL:
        low, low_level, high, high_level = work[3], work[4], work[5], work[6]
        for x in range(len(gray)):
            low[x], low_level[x], high[x], high_level[x] = F(-1e9), ZERO, F(1e9), TOP
        for bend in range(6):
            face, weight = TOP * F(bend % 2), (RED, GREEN, BLUE)[bend // 2]
            for x in range(len(gray)):
                m = (face - work[bend // 2, x]) / weight
                level = RED * _cut(red[x] + m * RED) + GREEN * _cut(green[x] + m * GREEN)
                level += BLUE * _cut(blue[x] + m * BLUE)
                if level <= gray[x] and m > low[x]:
                    low[x], low_level[x] = m, level
                if level > gray[x] and m < high[x]:
                    high[x], high_level[x] = m, level
        for x in range(len(gray)):
            share = (gray[x] - low_level[x]) / max(high_level[x] - low_level[x], TINY)
            m = low[x] + (high[x] - low[x]) * share
            red[x], green[x] = _cut(red[x] + m * RED), _cut(green[x] + m * GREEN)
            blue[x] = _cut(blue[x] + m * BLUE)
    elif projection != FREE:
        least = ONE if projection == CLIP else ZERO
        for x in range(len(gray)):
            own = green[x] + RED * (red[x] - green[x]) + BLUE * (blue[x] - green[x])
            r, g, b = red[x] - own, green[x] - own, blue[x] - own
            above = (TOP - gray[x]) / max(max(r, g), max(b, TINY))
            below = gray[x] / max(max(-r, -g), max(-b, TINY))
            t = max(min(min(above, below), ONE), least)
            red[x], green[x] = _cut(gray[x] + t * r), _cut(gray[x] + t * g)
            blue[x] = _cut(gray[x] + t * b)


@kernel
def sweep(
    u: Planes, bar: Planes, p: Planes, data: Planes, pull: Planes, gray: Planes, moved: Planes,
    work: Planes, top: int, bottom: int, sigma: float, tau: float, vectorial: bool, projection: int,
) -> None:  # fmt: skip
    """Make both steps on rows top to bottom - 1; record each row's squared change in `moved`.

    The dual step of every strip's last row must be done already: it is all that strips share.
    `pull` is τλM / (1 + τλM), the share of the way to the data that the proximal step goes.
    """
    width = u.shape[2]
    step = F(tau)
    for y in range(top, bottom):
        if y < bottom - 1:
            _dual_row(p, bar, y, sigma, vectorial, work)
        has_above = ONE if y else ZERO
        share = pull[y]
        for channel in range(3):
            px, py = p[2 * channel, y], p[2 * channel + 1, y]
            above = p[2 * channel + 1, max(y - 1, 0)]
            new, old, wanted = work[channel], u[channel, y], data[channel, y]
            new[0] = px[0]
            for x in range(width - 1):
                new[x + 1] = px[x + 1] - px[x]
            for x in range(width):
                value = old[x] + step * (new[x] + py[x] - has_above * above[x])
                new[x] = value + share[x] * (wanted[x] - value)
        _project_row(work, gray[y], projection)
        total = ZERO
        for channel in range(3):
            new, old, ahead = work[channel], u[channel, y], bar[channel, y]
            for x in range(width):
                change = new[x] - old[x]
                total += change * change
                old[x], ahead[x] = new[x], new[x] + change
        moved[y] = total
