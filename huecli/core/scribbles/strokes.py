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


def find_strokes(
    copy: Planes, backdrop: Planes, noise: Noise, radius: int
) -> tuple[Planes, Planes]:
    """Return the strokes' R, G, B planes and their trust, which is 0 off the strokes.

    Soft brushes, antialiasing and JPEG surround a stroke with weaker color, so only pixels near the
    peak within `radius` count. White, black and gray strokes show in luminance alone.
    """
    error = copy - backdrop
    size = magnitude(error)
    if size.max() < FAINTEST_COLOR:
        return copy, np.zeros_like(size)
    lossy = noise.shade > 0.6 or _has_fringes(copy, size)
    chroma, shade = to_chroma(error), luminance(error)
    if lossy:
        chroma, shade = blur(chroma, 1), blur(shade, 0.8)
    color, shade = magnitude(chroma), np.abs(shade)
    color_floor: float | Planes = FAINTEST_COLOR + 1.5 * noise.color
    if lossy and (own := to_chroma(backdrop)).any():  # compression smears the picture's colors too
        color_floor += 2 * noise.color + 0.5 * dilate(
            magnitude(np.stack([span(plane, 2) for plane in own])), 3
        )
    shade_floor: float | Planes = FAINTEST_SHADE + 4 * noise.shade
    peak = dilate(color, radius)
    trust = ((color > color_floor) & (color >= CORE * peak)).astype(np.float32)
    if lossy:
        strongest = dilate(color, RINGING)
        trust *= (color >= 0.3 * strongest) * np.square(color / (strongest + 2 * color_floor))
        trust *= color >= 0.12 * dilate(color, FAINT_RINGING)
        shade_floor += 0.2 * (span(luminance(backdrop), 2) + strongest)
    else:
        trust *= smoothstep(color / (peak + 1e-6), CORE, 1)
        trust[(size > BOLD) & (span(luminance(copy), 1) == 0)] = 1  # flat paint on anything
    neutral = (shade > shade_floor) & (shade >= 0.4 * dilate(shade, radius))
    trust[neutral & (peak <= np.maximum(color_floor, 0.1 * shade))] = 1
    if not lossy:
        return copy, trust
    shortfall = chroma * np.minimum(peak / (color + 1e-6) - 1, 1 / CORE - 1)
    return _restored(copy, shortfall, trust), trust
