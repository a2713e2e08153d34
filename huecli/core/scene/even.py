"""Fill the regions of one tone, in which a description has nothing to go by.

Drawings and plain backdrops are parted by thin lines and faint steps that the model does not heed.
"""

import numpy as np

from huecli.core.color.space import magnitude
from huecli.core.imaging.arrays import Planes
from huecli.core.imaging.filters import blur, close, dilate, quantile, smoothstep
from huecli.core.imaging.resample import BOX, divided, resize
from huecli.core.imaging.spread import Spreader
from huecli.core.marks.hints import MarkPlanes

CONTRAST = 40.0  # a picture with a smaller deviation is stretched to this, so faint edges count
MOST_STRETCH = 12.0  # but by no more than this factor
FINE_GRAIN = 2.0  # the deviation of grain, after stretching, that is left in; more gives speckle
GRAIN_REACH, GRAIN_EDGE = 0.3, 0.15  # of the smoothing, per level of grain; more is smoother
EVEN = 6, 12  # deviations of tone at which a region starts and stops being even; more fills more
EDGE = 2.0  # the step in tone that weakens a link by a factor e; more lets color cross edges
FILL_REACH = 2.5  # how far, in spacings of the marks, they fill an even region
REACHED = 0.1  # the density of marks, of the picture's mean, that makes a region theirs
SCATTER = 1.5, 3  # of a region's marks, per the change they ask for; more overrules sooner
STRICT = 0.15, 2  # the share of that scatter that is then allowed, and the least radius of a region


def _grain(gray: Planes) -> float:
    """Estimate the deviation of grain from the diagonal detail in the picture's calmer parts."""
    if min(gray.shape) < 2:
        return 0
    energy = np.square(np.diff(gray[:-1:2] - gray[1::2])) / 4
    return quantile(resize(energy, divided(energy.shape, 8), BOX), 0.15) ** 0.5


def _plain_tone(gray: Planes) -> Planes:
    """Return the luminance with its grain smoothed away and a faded contrast restored."""
    spread = float(blur(gray[::2, ::2], 1).std())
    stretch = float(np.clip(CONTRAST / (spread + 1e-3), 1, MOST_STRETCH))
    tone, grain = stretch * (gray - 128), stretch * _grain(gray)
    if grain <= FINE_GRAIN:
        return tone
    reach = min(GRAIN_REACH * (grain - FINE_GRAIN), 12)
    return Spreader.along(blur(tone, 1.2), GRAIN_EDGE * grain).smooth(tone[None], reach)[0]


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

    def filled(self, estimate: Planes, values: Planes, marked: MarkPlanes, strict: bool) -> Planes:
        """Give each even region the values of its own marks, unless those disagree.

        If `strict`, they must agree closely, and narrow regions, as within a texture, are left out.
        """
        trust, spacing = marked.trust, marked.spacing
        if self.evenness[trust > 0].max() < 0.5:
            return estimate
        tolerance, narrowest = STRICT if strict else (1, 0)
        moments = np.stack([*values, np.square(values).sum(axis=0), np.ones_like(trust)]) * trust
        *sums, squares, arrived = self._spreader.smooth(moments, FILL_REACH * spacing)
        mean = np.stack(sums) / (arrived + 1e-20)
        scatter = np.sqrt(np.maximum(squares / (arrived + 1e-20) - np.square(mean).sum(axis=0), 0))
        agreed = 1 - smoothstep(scatter / (tolerance * magnitude(estimate - mean) + 1e-6), *SCATTER)
        reached = smoothstep(arrived, 0, REACHED * float(trust.mean()))
        filled = -close(-self.evenness * reached, narrowest)
        return estimate + filled * agreed * (mean - estimate)
