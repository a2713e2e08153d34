"""Fill the regions of one tone, in which a description has nothing to go by.

Drawings and plain backdrops are parted by thin lines and faint steps that the model does not heed.
"""

from itertools import pairwise

import numpy as np

from huecli.core.color.space import magnitude
from huecli.core.imaging.arrays import Planes, Shape
from huecli.core.imaging.filters import blur, close, dilate, quantile, smoothstep, span
from huecli.core.imaging.resample import BOX, divided, resize
from huecli.core.imaging.spread import Spreader
from huecli.core.marks.hints import MarkPlanes

LINE = 20  # a pixel no darker than this below its surroundings is grain, not a line
CONTRAST = 40.0  # a picture with a smaller deviation is stretched to this, so faint edges count
MOST_STRETCH = 12.0  # but by no more than this factor
GRAIN_EDGE = 0.15  # the wall of its smoothing, per level of grain; more is smoother
EDGE = 2.0  # the step in tone that weakens a link by a factor e, and the grain that is left in
EVEN = 6, 12  # deviations of tone at which a region starts and stops being even; more fills more
FILL_REACH = 2.5  # how far, in spacings of the marks, they fill an even region
REACHED = 0.1  # the density of marks, of the picture's mean, that makes a region theirs
SCATTER = 1.5, 3  # of a region's marks, per the change they ask for; more overrules sooner


def thin_lines(gray: Planes, shape: Shape) -> Planes:
    """Return, at the working size, how far dark lines lie below an otherwise even surround."""
    if shape != gray.shape:
        rows, columns = (np.arange(n + 1) * m // n for n, m in zip(shape, gray.shape, strict=True))
        gray = np.stack([gray[top:bottom].min(axis=0) for top, bottom in pairwise(rows)])
        gray = np.minimum.reduceat(gray, columns[:-1], axis=1)
    darkest = gray.astype(np.int16)  # whole levels are enough, and much quicker
    surround = close(darkest, 2)  # a step between two regions stays; a line goes
    return np.maximum(surround - darkest - LINE - 4 * span(surround, 2), 0) * np.float32(3)


def _plain_tone(gray: Planes) -> Planes:
    """Return the luminance with a faded contrast restored, and its grain smoothed away."""
    spread = blur(gray[::2, ::2], 1).std() + 1e-3
    tone = (gray - 128) * float(np.clip(CONTRAST / spread, 1, MOST_STRETCH))
    energy = np.square(np.diff(np.diff(np.pad(tone, 1, "edge"), axis=0)[::2])) / 4
    grain = quantile(resize(energy, divided(energy.shape, 8), BOX), 0.15) ** 0.5
    if grain <= EDGE:
        return tone
    wall = GRAIN_EDGE * grain
    return Spreader.along(blur(tone, 1.2), wall).smooth(tone[None], 2 * wall)[0]


class EvenRegions:
    """The even regions of a luminance plane, whose thin lines may have been `reduced` with it."""

    def __init__(self, gray: Planes, lines: Planes, reduced: bool) -> None:
        tone = _plain_tone(gray)
        # The blur of a thin line would cut off the pixels beside it, so it is taken out first.
        unlined = np.where(dilate(lines, 2 if reduced else 0) > 0, close(tone, 2), tone)
        walls = lines + (lines > 0) * (unlined - tone)
        self._spreader = Spreader.along(blur(unlined, 0.65) - walls, EDGE)
        tone = blur(unlined, 1)
        mean, square = self._spreader.smooth(np.stack([tone, tone * tone]), tone.size**0.5 / 2)
        self.evenness = 1 - smoothstep(np.sqrt(np.maximum(square - mean * mean, 0)), *EVEN)

    def filled(self, estimate: Planes, marked: MarkPlanes) -> Planes:
        """Give each even region the tint of its own marks, unless those disagree."""
        tint, _, trust, spacing = marked
        if self.evenness[trust > 0].max() < 0.5:
            return estimate
        moments = np.stack([*tint, np.square(tint).sum(axis=0), np.ones_like(trust)]) * trust
        *sums, squares, arrived = self._spreader.smooth(moments, FILL_REACH * spacing)
        mean = np.stack(sums) / (arrived + 1e-20)
        scatter = np.sqrt(np.maximum(squares / (arrived + 1e-20) - np.square(mean).sum(axis=0), 0))
        agreed = 1 - smoothstep(scatter / (magnitude(estimate - mean) + 1e-6), *SCATTER)
        reached = smoothstep(arrived, 0, REACHED * float(trust.mean()))
        return estimate + self.evenness * reached * agreed * (mean - estimate)
