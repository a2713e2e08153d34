"""Find the most hue-constant sensors by spherical sampling."""

import numpy as np

from huecli.core.imaging.arrays import Indices, Planes
from huecli.core.papers.sensors import evaluate
from huecli.core.papers.sensors.evaluate import KNOWN, WHITES, HueLines, balanced
from huecli.runtime.jit import kernel
from huecli.runtime.progress import Progress, silent
from huecli.runtime.threads import parallel_map

CAP = np.radians(30)
POLISH_ROUNDS, POLISH_POINTS = 8, 24


def _unit(vectors: Planes) -> Planes:
    return vectors / np.linalg.norm(vectors, axis=-1, keepdims=True)


def _allowed(directions: Planes, channel: int) -> Planes:
    """Keep the directions within the cap of a BT.709 or ROMM sensor that respond to white."""
    centers = _unit(np.stack([KNOWN["bt709"][channel], KNOWN["romm"][channel]]))
    inside = (directions @ centers.T).max(axis=1) >= np.cos(CAP)
    return directions[inside & (directions @ WHITES["D65"] > 0.01)]


def _spiral(center: Planes, radius: float, count: int) -> Planes:
    """Return directions spread evenly within `radius` of `center`, the first being itself."""
    height = 1 - (1 - np.cos(radius)) * np.arange(count) / count
    turn, ring = np.pi * (3 - 5**0.5) * np.arange(count), np.sqrt(1 - height**2)
    across = np.linalg.svd(center[None])[2][1:]
    around = np.stack([ring * np.cos(turn), ring * np.sin(turn)], 1) @ across
    return height[:, None] * center + around


def sample_sensors(channel: int, count: int) -> Planes:
    """Return about `count` evenly spread unit sensors for channel 0, 1 or 2."""
    pole = np.array([0.0, 0, 1])
    share = len(_allowed(_spiral(pole, np.pi, 20_000), channel)) / 20_000
    return _allowed(_spiral(pole, np.pi, round(count / share)), channel)


@kernel
def _residuals(
    red: Planes, greens: Planes, blues: Planes, hue: Indices, offset: float, flat: float,
    scatter: Planes, out: Planes,
) -> None:  # fmt: skip
    """Fill in `evaluate.residual` for one red sensor's responses with each green and blue one's.

    With S a hue's scatter matrix and C the covariance of all points, the squared singular values
    after whitening are the roots of det(S - x C) = 0.
    """
    hues = len(scatter)
    for g in range(len(greens)):
        for b in range(len(blues)):
            lowest = 0.0
            for n in range(len(hue)):
                lowest = min(min(lowest, red[n]), min(greens[g, n], blues[b, n]))
            lift = offset - lowest
            for h in range(hues):
                scatter[h, 0] = scatter[h, 1] = scatter[h, 2] = 0
            xx = xy = yy = 0.0
            for n in range(len(hue)):
                # Whitening makes any two independent opponent axes give the same result.
                x = np.log((red[n] + lift) / (greens[g, n] + lift))
                y = np.log((blues[b, n] + lift) / (greens[g, n] + lift))
                scatter[hue[n], 0] += x * x
                scatter[hue[n], 1] += x * y
                scatter[hue[n], 2] += y * y
                xx, xy, yy = xx + x * x, xy + x * y, yy + y * y
            determinant, total = xx * yy - xy * xy, 0.0
            for h in range(hues):
                sxx, sxy, syy = scatter[h, 0], scatter[h, 1], scatter[h, 2]
                half = (sxx * yy + syy * xx - 2 * sxy * xy) / (2 * determinant)
                gap = np.sqrt(max(half * half - (sxx * syy - sxy * sxy) / determinant, 0))
                total += np.sqrt(max(half - gap, 0) * (2 * len(hue) - 1))
            out[g, b] = total / hues if determinant > flat * (xx + yy) ** 2 else np.inf


def best_of(
    lines: HueLines, choices: list[Planes], offset: float, progress: Progress = silent
) -> Planes:
    """Return the best set of one unit sensor from each of three lists, skipping singular sets."""
    reds, greens, blues = (balanced(sensors) @ lines.xyz.T for sensors in choices)
    normals = np.cross(choices[1][:, None], choices[2])

    def best_with(red: int) -> tuple[float, int, int, int]:
        errors, scatter = np.empty(normals.shape[:2]), np.empty((len(lines.names), 3))
        _residuals(
            reds[red], greens, blues, lines.hue, float(offset), evaluate.FLAT, scatter, errors
        )
        errors[np.abs(normals @ choices[0][red]) <= 2 * evaluate.SINGULAR] = np.inf
        green, blue = divmod(int(errors.argmin()), len(blues))
        return errors[green, blue], red, green, blue

    found = []
    for first in range(0, len(reds), 8):
        found += parallel_map(best_with, range(first, min(first + 8, len(reds))))
        progress("sensor sets", *(len(each) * len(greens) * len(blues) for each in (found, reds)))
    return np.stack([sensors[n] for sensors, n in zip(choices, min(found)[1:], strict=True)])


def optimize(
    lines: HueLines, offset: float, per_channel: int, progress: Progress = silent
) -> tuple[Planes, int]:
    """Return the best sensors, balanced to D65, and the number of sets on the sampling grid.

    The grid's best set is then polished by sampling ever more closely around it.
    """
    evaluate.residual(lines, KNOWN["bt709"], offset)  # refuses data that no sensors can whiten
    grid = [sample_sensors(channel, per_channel) for channel in range(3)]
    best, radius = best_of(lines, grid, offset, progress), 2 * CAP / per_channel**0.5
    for _ in range(POLISH_ROUNDS):
        near = [_allowed(_spiral(best[c], radius, POLISH_POINTS), c) for c in range(3)]
        best, radius = best_of(lines, near, offset), 0.7 * radius
    return balanced(best), len(grid[0]) * len(grid[1]) * len(grid[2])
