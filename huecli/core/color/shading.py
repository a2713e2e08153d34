"""How a thing's chroma falls with the light on it.

Methods carry *tint*, the chroma that a thing would have in full light, so that one stroke serves
for the lit and the shaded side of a face.
"""

from collections.abc import Callable

import numpy as np

from huecli.core.imaging.arrays import Planes

Shading = Callable[[Planes], Planes]

FULL_LIGHT = 128  # the luminance from which a thing shows all of its chroma
FLARE = 12  # light that even black has; more leaves more chroma in the deepest shadows
FALLOFF = 0.75  # 1 would make chroma proportional to the light, and 0 flat


def shade(gray: Planes) -> Planes:
    """Return the share of its tint that a thing shows at each luminance."""
    light = (np.clip(gray, 0, FULL_LIGHT) + FLARE) / np.float32(FULL_LIGHT + FLARE)
    return light**FALLOFF


def flat(gray: Planes) -> Planes:
    """Return 1 throughout, so that chroma is the same in light and shade."""
    return np.ones_like(gray, np.float32)
