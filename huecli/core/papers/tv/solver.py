"""The primal-dual solver (2015 paper, Algorithms 2 and 3; 2014 paper, Algorithm 1)."""

from collections.abc import Callable

import numpy as np

from huecli.core.color.render import Colored
from huecli.core.color.space import REC601, luminance
from huecli.core.imaging.arrays import Planes
from huecli.core.imaging.masks import nearest_marked
from huecli.core.papers.tv import kernels
from huecli.runtime.progress import Progress, silent
from huecli.runtime.threads import parallel_map, strips
from huecli.settings import Solver

_PROJECTIONS = {"oblique": kernels.OBLIQUE, "orthogonal": kernels.ORTHOGONAL, "clip": kernels.CLIP}
_U, _V = 0.492, 0.877  # BT.601's scales of B - Y and R - Y

Refresh = Callable[[Planes, slice], None]
"""Called with the extrapolated colors before a strip's steps; it may rewrite those rows of data."""


def to_unknowns(rgb: Planes, settings: Solver) -> Planes:
    """Return the three planes that the solver works on: R, G, B, or else U, V and zeros."""
    if settings.regularizer == "chrominance":
        gray = luminance(rgb)
        rgb = np.stack([_U * (rgb[2] - gray), _V * (rgb[0] - gray), np.zeros_like(gray)])
    return np.array(rgb, np.float32, order="C")


def _from_chrominance(planes: Planes, gray: Planes) -> Planes:
    blue, red = planes[0] / _U, planes[1] / _V
    return gray + np.stack([red, -(REC601[0] * red + REC601[2] * blue) / REC601[1], blue])


def solve(
    start: Planes, data: Planes, trust: Planes, gray: Planes, settings: Solver,
    progress: Progress = silent, refresh: Refresh | None = None,
) -> Colored:  # fmt: skip
    """Minimize TV(u) + λ/2 sum trust |u - data|² over colors of luminance `gray` in the cube.

    TV(u) = sum sqrt(γ |∇gray|² + |∇u|²). A larger λ stays nearer the data; a larger γ makes color
    edges cheaper where the luminance has one. `start` and `data` come from `to_unknowns`, and
    `start` is overwritten. The loop ends when an iteration moves u by less than `tolerance`
    (RMS) and by less than the iteration before, or else after `iterations`.
    """
    free = settings.regularizer == "chrominance"
    vectorial = settings.regularizer == "vectorial"
    projection = kernels.FREE if free else _PROJECTIONS[settings.projection]
    sigma, tau, most = settings.sigma, settings.tau, settings.iterations
    u, gray = start, np.array(gray, np.float32, order="C")
    coupled = settings.gamma > 0 and not free
    bar = np.concatenate([u, settings.gamma**0.5 * gray[None]]) if coupled else u.copy()
    p = np.zeros((2 * len(bar), *gray.shape), np.float32)
    pull = np.ascontiguousarray(1 - 1 / (1 + tau * settings.lambda_ * trust.astype(float)), "f4")
    moved, work = np.zeros(len(gray), np.float32), np.empty((3, gray.shape[1]), np.float32)
    bands = strips(gray.shape, min(max(gray.size // 8 + gray.shape[1], 1 << 15), 1 << 20))

    def advance(rows: slice) -> None:
        if refresh:
            refresh(bar, rows)
        kernels.sweep(
            u, bar, p, data, pull, gray, moved, np.empty((7, gray.shape[1]), np.float32),
            rows.start, rows.stop, sigma, tau, vectorial, projection,
        )  # fmt: skip

    done, converged, before = 0, False, 0.0
    while done < most and not converged:
        for rows in bands:
            kernels.dual_row(p, bar, rows.stop - 1, sigma, vectorial, work)
        parallel_map(advance, bands)
        done += 1
        change = float(np.sqrt(moved.sum(dtype=float) / u.size))
        converged = change < settings.tolerance and change <= before
        before = change
        progress("solving", done, most)
    rgb = _from_chrominance(u, gray) if free else u
    return Colored(lambda rows: rgb[:, rows], gray, iterations=done, converged=converged)


def diffuse(
    rgb: Planes, trust: Planes, gray: Planes, settings: Solver, progress: Progress = silent
) -> Colored:
    """Smooth the trusted colors and fill in the rest, starting from the nearest trusted color."""
    data = to_unknowns(rgb, settings)
    rows, columns = nearest_marked(trust > 0)
    start = np.ascontiguousarray(data[:, rows, columns])
    return solve(start, data, trust, gray, settings, progress)
