"""Measure how damaged an image's color is, as the deviation of an equally harmful white noise."""

import numpy as np

from huecli.core.arrays import Planes
from huecli.core.color import magnitude
from huecli.core.threads import parallel_map

CLEAN_FINE, CLEAN_COARSE, CLEAN_SEAMS = 1.8, 2.3, 0.2  # what undamaged photographs show
WINDOW = 1024  # the side of the pieces of a large image that are measured


def _blocks(planes: Planes, side: int) -> Planes:
    height, width = (size // side for size in planes.shape[-2:])
    part = planes[..., : height * side, : width * side]
    return part.reshape(*planes.shape[:-2], height, side, width, side)


def _grain(chroma: Planes, gray: Planes, trust: Planes) -> list[float]:
    """Return the noise at scales of 1, 2 and 4 pixels, from Haar detail.

    Real color detail comes with luminance detail, so the blocks calmest in luminance are asked.
    """
    planes = np.concatenate([gray[None], chroma])
    asked = _blocks(trust, 16).min(axis=(1, 3)) > 0.5
    unclipped = np.abs(_blocks(gray, 16).mean(axis=(1, 3)) - 127.5) < 115
    asked &= unclipped
    if asked.sum() < 2:
        return [0, 0, 0]
    levels = []
    for side in 8, 4, 2:
        a, b, c, d = (_blocks(planes, 2)[:, :, y, :, x] for y in (0, 1) for x in (0, 1))
        energy = _blocks(np.square(a - b - c + d) / 4, side).mean(axis=(2, 4))[:, asked]
        calm = energy[:, energy[0] <= np.quantile(energy[0], 0.25)]
        levels.append(max(float(np.median(calm[1:].mean(axis=0) - 0.3 * calm[0])), 0) ** 0.5)
        planes = (a + b + c + d) / 4
    return levels


def _seams(chroma: Planes) -> float:
    """Return how much more the color steps on some 8-pixel grid of rows than between its lines."""
    steps = np.minimum(magnitude(chroma[:, 2:] - chroma[:, :-2]), 12).mean(axis=1)
    if len(steps) < 48:
        return 0
    by_phase = steps[: len(steps) // 8 * 8].reshape(-1, 8)
    excess = by_phase - np.roll(by_phase, 4, axis=1)
    # Busy color hides seams, so they must stand out of it as well as out of chance.
    doubt = excess.std(axis=0) / np.sqrt(len(excess)) + 0.07 * steps.mean()
    return float((excess.mean(axis=0) - doubt).max())


def _measure(chroma: Planes, gray: Planes, trust: Planes) -> float:
    fine, _, coarse = _grain(chroma, gray, trust)
    white = max(fine**2 - CLEAN_FINE**2, 0) ** 0.5
    blotchy = 4 * max(coarse**2 - CLEAN_COARSE**2, 0) ** 0.5
    seams = min(_seams(chroma), _seams(chroma.transpose(0, 2, 1)))
    return max(white, blotchy, min(19 * (seams - CLEAN_SEAMS), 25))


def color_noise(chroma: Planes, gray: Planes, trust: Planes) -> float:
    """Return the worst of fine noise, blotches and JPEG's blocks; 0 for a clean photograph."""
    height, width = trust.shape
    if height * width <= 2 * WINDOW**2:
        return _measure(chroma, gray, trust)
    corners = [
        [max(0, int(share * (size - WINDOW))) for size in trust.shape]
        for share in (0.15, 0.5, 0.85)
    ]
    windows = [np.s_[top : top + WINDOW, left : left + WINDOW] for top, left in corners]
    return float(
        np.median(parallel_map(lambda at: _measure(chroma[:, *at], gray[at], trust[at]), windows))
    )
