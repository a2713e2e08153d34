"""Read the steps of color between neighbors: JPEG's seams, and the flat areas of a graphic."""

import numpy as np

from huecli.core.color.space import magnitude
from huecli.core.imaging.arrays import Indices, Planes
from huecli.core.imaging.filters import span

GRID = 8  # the side of JPEG's blocks
FEWEST_SEAMS = 6  # that a measurement needs; more leaves larger thumbnails alone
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
    if len(steps) < FEWEST_SEAMS * GRID:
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
