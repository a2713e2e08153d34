"""Estimate an image's color noise from the color detail that the scene cannot explain.

Within a small block, the scene's color changes along with the luminance or between two colors,
and it leaves some blocks calm. Noise does neither: it varies in every direction of color, in all
blocks. That is measured at several sizes, for grain, a camera's mottle, large blotches and a tape's
streaks. JPEG's damage and graphics are told by the steps of color between neighbors.
"""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from huecli.core.color.space import magnitude
from huecli.core.imaging.arrays import Indices, Planes, Shape
from huecli.core.imaging.filters import quantile, span
from huecli.core.imaging.resample import BOX, resize
from huecli.runtime.threads import parallel_map

WINDOW = 1024  # the side of the pieces of a large image that are measured; more takes longer
CALM = 0.18  # the share of the blocks that show noise alone; more takes more texture for noise
BLOCK, FEWEST_CELLS = 16, 4  # a block's side, in pixels and in cells; more finds fewer calm ones
USABLE_SHARE = 0.8  # of a block's pixels, for it to be measured; more asks fewer blocks
FEWEST_BLOCKS = 8  # that a measurement needs; more leaves larger thumbnails alone
CLIPPED = 12  # blocks this near black or white hide their noise; more asks only midtones

Rows = Callable[[slice], Planes]
"""Gives the planes of a run of rows, so that a large image need not be held whole."""

GRID = 8  # the side of JPEG's blocks
EDGE = 12.0  # larger steps count as this much; more takes the scene's edges for seams
MASKING = 0.07  # times the mean step, which hides as much of a seam; more spares busy pictures
CLEAN_SEAMS = 0.2  # what undamaged photographs show; more leaves better JPEGs alone
SEAM_GAIN = 19.0  # more smooths JPEGs more
WORST_JPEG = 25.0  # the most that seams may ask for; more fades the colors of the worst files
DRAWN_STEP = 12.0  # a jump of color; more takes fewer pale graphics, and fewer JPEGs, for drawn
DRAWN_SHARE = 0.12  # of all changes of color that are jumps in a graphic; more spares fewer
FLAT_SHARE = 0.15  # of the pixels, that are exactly flat in a graphic; more spares fewer


def _seams(chroma: Planes) -> float:
    """Return how much more the color steps on some grid of rows than between its lines."""
    steps = np.minimum(magnitude(chroma[:, 2:] - chroma[:, :-2]), EDGE).mean(axis=1)
    if len(steps) < FEWEST_BLOCKS * GRID:
        return 0
    by_phase = steps[: len(steps) // GRID * GRID].reshape(-1, GRID)
    excess = by_phase - np.roll(by_phase, GRID // 2, axis=1)
    chance = excess.std(axis=0) / np.sqrt(len(excess))
    return float((excess.mean(axis=0) - chance - MASKING * steps.mean()).max())


def jpeg_damage(chroma: Planes) -> float:
    """Return the deviation of a white noise that needs as much smoothing as JPEG's blocks."""
    seams = min(_seams(chroma), _seams(chroma.transpose(0, 2, 1)))
    return min(SEAM_GAIN * max(seams - CLEAN_SEAMS, 0), WORST_JPEG)


def is_drawn(chroma: Planes) -> bool:
    """Tell whether the color often jumps straight out of a flat area, as a crisp graphic's does."""
    jumps = changes = 0
    for planes in chroma, chroma.transpose(0, 2, 1):
        steps = magnitude(planes[:, 1:] - planes[:, :-1])
        flat = steps == 0
        jumps += int(np.count_nonzero((steps[1:-1] > DRAWN_STEP) & (flat[:-2] | flat[2:])))
        changes += int(np.count_nonzero(steps))
    return jumps >= DRAWN_SHARE * changes


def is_flat(chroma: Planes, gray: Planes, usable: Indices) -> bool:
    """Tell whether more usable pixels equal all their neighbors than random noise would leave.

    That holds for a graphic with soft edges too, and for a strongly compressed JPEG.
    """
    flat = usable & (span(gray, 1) + span(chroma[0], 1) + span(chroma[1], 1) == 0)
    return bool(flat.sum() >= FLAT_SHARE * usable.sum())


class Noise(NamedTuple):
    """Color noise, as `denoise` needs to know it."""

    deviation: float  # of a white noise that needs as much smoothing
    size: float = 1.0  # 1 for white noise; more smooths farther, and stops at fainter color edges


class NoiseKind(NamedTuple):
    """One kind of noise: how it is measured, and how much smoothing a measured level needs."""

    cell: Shape  # the height and width that are averaged first
    busy: float  # luminance detail y excuses color detail y² / busy; more finds noise in textures
    clean: float  # the level that clean photographs show; more leaves more noise alone
    gain: float  # more smooths this kind more


GRAIN = NoiseKind((1, 1), busy=150, clean=1.7, gain=1.15)
COARSE = (
    NoiseKind((4, 4), busy=150, clean=1.0, gain=7.2),  # mottle, where little of the picture is calm
    NoiseKind((8, 8), busy=150, clean=0.5, gain=5.7),  # mottle
    NoiseKind((16, 16), busy=400, clean=18.0, gain=8.5),  # blotches
)
STREAKS = NoiseKind((1, 16), busy=150, clean=2.0, gain=7.5)

COARSE_PER_GRAIN = 4.0  # coarse levels up to this times the grain are normal; more finds fewer
ALONG_PER_ACROSS = 1.5  # between the levels along and across streaks; more asks for longer ones
COARSE_POWER = 0.45  # of a level, since faint mottle needs wide smoothing too; more is steeper
COARSE_SIZE, JPEG_SIZE = 2.8, 1.5  # see Noise.size
FAINTEST = 1.0  # the least deviation that is worth removing; more leaves more pictures alone


def _excess(level: float, *explained: float) -> float:
    """Return what is left of a deviation when independent parts of it are taken away."""
    return float(max(level**2 - sum(part**2 for part in explained), 0) ** 0.5)


def _cells(plane: Planes, cell: Shape) -> Planes:
    rows, columns = plane.shape[0] // cell[0], plane.shape[1] // cell[1]
    return resize(plane[: rows * cell[0], : columns * cell[1]], (rows, columns), BOX)


def _blocks(plane: Planes, block: Shape) -> Planes:
    """Return a row of values for each whole block."""
    rows, columns = plane.shape[0] // block[0], plane.shape[1] // block[1]
    part = plane[: rows * block[0], : columns * block[1]].reshape(rows, block[0], columns, block[1])
    return part.swapaxes(1, 2).reshape(rows * columns, -1)


def _laplacian(plane: Planes) -> Planes:
    """Return the Laplacian of the inner pixels, scaled so that white noise keeps its deviation."""
    around = plane[1:-1, :-2] + plane[1:-1, 2:] + plane[:-2, 1:-1] + plane[2:, 1:-1]
    return (around - 4 * plane[1:-1, 1:-1]) / 20**0.5


def _covariance(first: Planes, second: Planes) -> Planes:
    return np.einsum("ij,ij->i", first, second) / first.shape[1]


def _level(kind: NoiseKind, chroma: Planes, gray: Planes, usable: Indices) -> float:
    """Return the deviation of the white noise that would show as much unexplained detail."""
    block = tuple(max(BLOCK // side, FEWEST_CELLS) for side in kind.cell)
    if any(gray.shape[axis] // kind.cell[axis] < block[axis] + 2 for axis in (0, 1)):
        return 0
    asked = _blocks(_cells(usable, kind.cell)[1:-1, 1:-1], block).mean(axis=1) > USABLE_SHARE
    if asked.sum() < FEWEST_BLOCKS:
        return 0
    tone, red, blue = (
        _blocks(_laplacian(_cells(plane, kind.cell)), block)[asked] for plane in (gray, *chroma)
    )
    tone_variance = _covariance(tone, tone) + 1e-6
    for part in red, blue:
        part -= tone * (_covariance(part, tone) / tone_variance)[:, None]
    reds, blues, both = _covariance(red, red), _covariance(blue, blue), _covariance(red, blue)
    weaker_axis = np.maximum((reds + blues) / 2 - np.hypot((reds - blues) / 2, both), 0)
    color, texture = (quantile(v, CALM) * np.prod(kind.cell) for v in (weaker_axis, tone_variance))
    return _excess(color**0.5, texture / kind.busy)


def _random_noises(chroma: Planes, gray: Planes, usable: Indices) -> list[Noise]:
    """Return the grain, and the streaks and coarse noises that the grain does not account for."""
    kinds = GRAIN, STREAKS, STREAKS._replace(cell=STREAKS.cell[::-1]), *COARSE
    measure = partial(_level, chroma=chroma, gray=gray, usable=usable)
    grain, rows, columns, *levels = parallel_map(measure, kinds)

    def coarse(kind: NoiseKind, level: float, explained: float) -> Noise:
        return Noise(kind.gain * _excess(level, kind.clean, explained) ** COARSE_POWER, COARSE_SIZE)

    return [
        Noise(GRAIN.gain * _excess(grain, GRAIN.clean)),
        coarse(STREAKS, max(rows, columns), ALONG_PER_ACROSS * min(rows, columns)),
        *(coarse(*pair, COARSE_PER_GRAIN * grain) for pair in zip(COARSE, levels, strict=True)),
    ]


def _worst(chroma: Planes, gray: Planes, trusted: Indices) -> Noise:
    """Return the kind of noise that needs the most smoothing."""
    if is_drawn(chroma):
        return Noise(0.0)
    usable = trusted & (np.abs(gray - 127.5) < 127.5 - CLIPPED)
    noises = [] if is_flat(chroma, gray, usable) else _random_noises(chroma, gray, usable)
    worst = max([Noise(jpeg_damage(chroma), JPEG_SIZE), *noises])
    return worst if worst.deviation >= FAINTEST else Noise(0.0)


def color_noise(chroma: Rows, gray: Planes, trust: Planes) -> Noise:
    """Return the noise of the trusted pixels. A clean image has a deviation of 0."""
    if gray.size <= 2 * WINDOW**2:
        return _worst(chroma(slice(None)), gray, trust > 0.5)

    def in_window(along_diagonal: float) -> Noise:
        top, left = (max(0, int(along_diagonal * (size - WINDOW))) for size in gray.shape)
        rows, columns = slice(top, top + WINDOW), slice(left, left + WINDOW)
        return _worst(chroma(rows)[..., columns], gray[rows, columns], trust[rows, columns] > 0.5)

    _, median, _ = sorted(map(in_window, (0.15, 0.5, 0.85)))
    return median
