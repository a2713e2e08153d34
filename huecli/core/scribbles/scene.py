"""What the default scribble method learns from the picture alone, before it sees any mark."""

import math
from functools import cached_property

import numpy as np

from huecli.core.arrays import Planes, Shape
from huecli.core.filters import blur, close, deviation, dilate, smoothstep
from huecli.core.network.features import describe, principal_components
from huecli.core.resample import BILINEAR, BOX, divided, resize, working_shape
from huecli.core.scribbles.lines import thin_lines
from huecli.core.spread import Spreader

CONTRAST = 40.0  # a picture with a smaller deviation is stretched to this, so faint edges count
MOST_STRETCH = 12.0  # but by no more than this factor
FINE_GRAIN = 2.0  # the deviation of grain, after stretching, that is left in; more gives speckle
GRAIN_REACH, GRAIN_EDGE = 0.3, 0.15  # of the smoothing, per level of grain; more is smoother
EVEN = 8, 16  # deviations of tone at which a region starts and stops being even; more fills more
EDGE = 2.0  # the step in tone that weakens a link by a factor e; more lets color cross edges
NEAR, WIDE = 0.013, 0.12  # reaches of the two smoothings, as shares of the picture's size

# How much each feature counts. Raising one makes color follow it more, and the others less.
TONE = 0.004  # per level
NEAR_TONE, NEAR_TEXTURE, NEAR_LOOKS = 0.0028, 0.175, 0.3
WIDE_TONE, WIDE_PLACE, WIDE_LOOKS = 0.0045, 0.6, 0.75
LOOK_WEIGHTS = np.linspace(0.4, 0.8, 16, dtype=np.float32)  # of the network's main components
NEAR_COMPONENTS = 8


def _grain(gray: Planes) -> float:
    """Estimate the deviation of grain from the diagonal detail in the picture's calmer parts."""
    if min(gray.shape) < 2:
        return 0
    energy = np.square(np.diff(gray[:-1:2] - gray[1::2])) / 4
    return float(np.quantile(resize(energy, divided(energy.shape, 8), BOX), 0.15)) ** 0.5


def _plain_tone(gray: Planes) -> Planes:
    """Return the luminance with its grain smoothed away and a faded contrast restored."""
    spread = float(blur(gray[::2, ::2], 1).std())
    stretch = float(np.clip(CONTRAST / (spread + 1e-3), 1, MOST_STRETCH))
    tone, grain = stretch * (gray - 128), stretch * _grain(gray)
    if grain <= FINE_GRAIN:
        return tone
    reach = min(GRAIN_REACH * (grain - FINE_GRAIN), 12)
    return Spreader.along(blur(tone, 1.2), GRAIN_EDGE * grain).smooth(tone[None], reach)[0]


class Scene:
    """A luminance plane at its working size. Each property is computed when first asked for."""

    def __init__(self, gray: Planes, megapixels: float, network: bool) -> None:
        self.gray, self._network = gray, network
        self.small = resize(gray, working_shape(gray.shape, megapixels))
        self.lines = thin_lines(gray, self.small.shape)

    def reduced(self, shape: Shape) -> "Scene":
        """Return a smaller scene with this one's features, which colors much alike and sooner."""
        scene = Scene(resize(self.small, shape).clip(0, 255), math.inf, False)
        scene.features = resize(self.features, shape, BOX)
        scene.evenness = resize(self.evenness, shape, BOX)
        return scene

    @cached_property
    def _tone(self) -> Planes:
        return _plain_tone(self.small)

    @cached_property
    def _unlined(self) -> Planes:
        """The tone without its thin lines, whose blur would cut off the pixels beside them."""
        beside = dilate(self.lines, 0 if self.small is self.gray else 2) > 0
        return np.where(beside, close(self._tone, 2), self._tone)

    @cached_property
    def spreader(self) -> Spreader:
        """Spreads values over the picture's regions."""
        walls = self.lines + (self.lines > 0) * (self._unlined - self._tone)
        return Spreader.along(blur(self._unlined, 0.65) - walls, EDGE)

    @cached_property
    def evenness(self) -> Planes:
        """1 in a region of one tone, and 0 in a shaded or textured one."""
        tone = blur(self._unlined, 1)
        mean, square = self.spreader.smooth(np.stack([tone, tone * tone]), tone.size**0.5 / 2)
        return 1 - smoothstep(np.sqrt(np.maximum(square - mean * mean, 0)), *EVEN)

    @cached_property
    def features(self) -> Planes:
        """Planes that place each pixel in a space where nearness suggests like color.

        Most are smoothed along the picture's edges, which draws a region's pixels together and
        pulls apart the two sides of an edge.
        """
        tone, spreader, size = self._tone, self.spreader, self.small.size**0.5
        near = [NEAR_TONE * tone, NEAR_TEXTURE * np.log(deviation(tone + 128, 2) + 2)]
        wide = [WIDE_TONE * tone, *np.indices(tone.shape, np.float32) * (WIDE_PLACE / size)]
        if self._network:
            looks = principal_components(describe(self.small), len(LOOK_WEIGHTS))
            looks = resize(looks * LOOK_WEIGHTS[:, None, None], tone.shape, BILINEAR)
            near.extend(NEAR_LOOKS * looks[:NEAR_COMPONENTS])
            wide.extend(WIDE_LOOKS * looks)
        return np.concatenate(
            [
                [TONE * blur(tone, 1.5)],
                spreader.smooth(np.stack(near), NEAR * size),
                spreader.smooth(np.stack(wide), WIDE * size),
            ]
        )
