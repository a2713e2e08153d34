"""New luminance planes made from an image's own (Nikolova and Steidl; 2015 paper, section 2.3)."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from huecli.core.imaging.arrays import Indices, Planes
from huecli.core.imaging.filters import box, quantile
from huecli.core.imaging.resample import BILINEAR, divided, resize


class Levels(NamedTuple):
    """A stretch of the tones, which may be bent by a multiple of their square."""

    gain: float = 1
    offset: float = 0
    bend: float = 0

    @classmethod
    def of(cls, samples: Planes, most_gain: float) -> "Levels":
        """Return that which brings the darkest and the lightest samples near black and white."""
        black, white = quantile(samples, 0.005), quantile(samples, 0.995)
        span = white - black
        gain = float(np.clip(245 / (span + 1e-3), 1, most_gain))
        return cls(gain, black * ((255 - gain * span) / max(255 - span, 1e-3) - gain))

    def applied(self, gray: Planes) -> Planes:
        """Return the new tones, a few of which lie beyond black and white."""
        if not self.bend:
            return gray * self.gain + self.offset
        turning_point = -self.gain / (2 * self.bend)  # beyond which the curve would run backward
        gray = np.maximum(gray, turning_point) if self.bend > 0 else np.minimum(gray, turning_point)
        return gray * (self.gain + self.bend * gray) + self.offset


def curve(gray: Planes, gamma: float) -> Planes:
    """Return 255 (Y / 255)^(1 / gamma): above 1 brightens, below 1 darkens."""
    return 255 * (gray / 255) ** (1 / gamma)


def _order(gray: Planes, visible: Indices) -> Indices:
    """Return the visible pixels' flat positions, darkest first, ties settled by wider means."""
    wide = (resize(gray, divided(gray.shape, n), BILINEAR) for n in (4, 32))
    key = np.rint(gray * 1000).astype(np.uint64)
    for mean in box(gray, 1), *(resize(small, gray.shape, BILINEAR) for small in wide):
        key = key << np.uint64(15) | np.rint(mean.clip(0, 255) * 128).astype(np.uint64)
    positions = np.flatnonzero(visible)
    return positions[np.argsort(key.ravel()[positions], kind="stable")]


def _specify(gray: Planes, visible: Indices, level_at: Callable[[Planes], Planes]) -> Planes:
    order = _order(gray, visible)
    result = gray.copy()
    result.ravel()[order] = level_at((np.arange(len(order)) + 0.5) / max(1, len(order)))
    return result


def equalize(gray: Planes, visible: Indices) -> Planes:
    """Return the luminance with an exactly flat histogram over the visible pixels."""
    return _specify(gray, visible, lambda share: np.clip(256 * share - 0.5, 0, 255))


def match_histogram(gray: Planes, visible: Indices, levels: Planes) -> Planes:
    """Return the luminance with exactly the histogram of `levels` over the visible pixels."""
    ranked = np.sort(levels, axis=None)
    return _specify(gray, visible, lambda share: ranked[(share * ranked.size).astype(np.intp)])
