"""Tell strokes from their fringes and from JPEG's ringing, given the backdrop they are on."""

from typing import NamedTuple

import numpy as np

from huecli.core.arrays import Planes
from huecli.core.color import from_chroma, luminance, magnitude, to_chroma
from huecli.core.filters import blur, dilate, smoothstep, span
from huecli.core.projection import oblique

RINGING, FAINT_RINGING = 10, 16  # pixels over which JPEG scatters a stroke's color
MARGIN = 20  # rows beyond a strip that the filters here look at, besides the brush radius
CORE = 0.85  # the share of the nearby peak that a pixel needs to count as full paint
FAINTEST_COLOR, FAINTEST_SHADE = 3.0, 7.0  # levels that a stroke must differ by
BOLD = 40.0  # levels by which no fringe that is flat differs


class Floors(NamedTuple):
    """The errors in luminance and in chroma that a stroke must exceed."""

    shade: float | Planes
    color: float | Planes


class Noise(NamedTuple):
    """How far unpainted pixels typically stray from the backdrop, in levels."""

    shade: float
    color: float

    @classmethod
    def of(cls, error: Planes) -> "Noise":
        """Measure it on a sample of the error, leaving out what is plainly paint."""
        error = error[:, magnitude(error) < 16]
        if not error.size:
            return cls(0, 0)
        shade, color = np.abs(luminance(error)), magnitude(to_chroma(error))
        return cls(float(np.quantile(shade, 0.5)), float(np.quantile(color, 0.4)))

    def floors(self) -> Floors:
        """Return floors safely above this noise."""
        return Floors(FAINTEST_SHADE + 4 * self.shade, FAINTEST_COLOR + 1.5 * self.color)


def _has_fringes(copy: Planes, size: Planes) -> bool:
    """Tell whether much of the error is faint and varying, unlike dots or flat paint."""
    faint = (size > 1.5) & (size <= 8)
    varying = faint[:, 1:] & (size[:, :-1] > 0) & (copy[..., 1:] != copy[..., :-1]).any(axis=0)
    return bool(np.count_nonzero(varying) > 0.25 * np.count_nonzero(size > 8))


def _restored(copy: Planes, shortfall: Planes, trust: Planes) -> Planes:
    """Give back the chroma that a soft edge or compression drained, and even out its ripple."""
    chroma, gray = to_chroma(copy), luminance(copy)
    chroma += shortfall + 0.2 * (chroma - blur(chroma, 1.5))
    sums = blur(np.stack([*chroma * trust, trust]), 4)
    return oblique(from_chroma(sums[:2] / (sums[2] + 1e-9), gray), gray)


def _neutral(shade: Planes, peak: Planes, floors: Floors, radius: int) -> Planes:
    """Find white, black and gray strokes, which show in luminance alone."""
    shade = np.abs(shade)
    strong = (shade > floors.shade) & (shade >= 0.4 * dilate(shade, radius))
    return strong & (peak <= np.maximum(floors.color, 0.1 * shade))


def _in_clean_copy(copy: Planes, error: Planes, floors: Floors, radius: int) -> Planes:
    color = magnitude(to_chroma(error))
    peak = dilate(color, radius)
    trust = (color > floors.color) * smoothstep(color / (peak + 1e-6), CORE, 1)
    flat_paint = (magnitude(error) > BOLD) & (span(luminance(copy), 1) == 0)
    trust[flat_paint | _neutral(luminance(error), peak, floors, radius)] = 1
    return trust


def _in_lossy_copy(
    copy: Planes, backdrop: Planes, error: Planes, noise: Noise, radius: int
) -> tuple[Planes, Planes]:
    chroma = blur(to_chroma(error), 1)
    color = magnitude(chroma)
    peak, strongest = dilate(color, radius), dilate(color, RINGING)
    shade_floor, color_floor = noise.floors()
    shade_floor += 0.2 * (span(luminance(backdrop), 2) + strongest)
    if (own := to_chroma(backdrop)).any():  # compression smears the picture's own colors too
        contrast = magnitude(np.stack([span(plane, 2) for plane in own]))
        color_floor += 2 * noise.color + 0.5 * dilate(contrast, 3)
    ringing = np.maximum(0.3 * strongest, 0.12 * dilate(color, FAINT_RINGING))
    is_core = (color > color_floor) & (color >= CORE * peak) & (color >= ringing)
    trust = is_core * np.square(color / (strongest + 2 * color_floor))
    trust[_neutral(blur(luminance(error), 0.8), peak, Floors(shade_floor, color_floor), radius)] = 1
    shortfall = chroma * np.minimum(peak / (color + 1e-6) - 1, 1 / CORE - 1)
    return _restored(copy, shortfall, trust), trust


def find_strokes(
    copy: Planes, backdrop: Planes, noise: Noise, radius: int
) -> tuple[Planes, Planes]:
    """Return the strokes' R, G, B planes and their trust, which is 0 off the strokes.

    Soft brushes, antialiasing and JPEG surround a stroke with weaker color, so only pixels near the
    peak within `radius` count.
    """
    error = copy - backdrop
    size = magnitude(error)
    if size.max() < FAINTEST_COLOR:
        return copy, np.zeros_like(size)
    if noise.shade > 0.6 or _has_fringes(copy, size):
        return _in_lossy_copy(copy, backdrop, error, noise, radius)
    return copy, _in_clean_copy(copy, error, noise.floors(), radius)
