"""Estimate which pixels of a painted copy are strokes, from its difference to the backdrop.

Colored strokes show in chroma, where soft brushes and JPEG surround them with weaker color, so only
their cores count. White, black and gray strokes show in luminance alone, as any misfit of the
backdrop does, so they must stand clear of the misfit that the unpainted pixels have.
"""

from typing import NamedTuple

import numpy as np

from huecli.core.color.projection import oblique
from huecli.core.color.space import from_chroma, luminance, magnitude, to_chroma
from huecli.core.imaging.arrays import Planes
from huecli.core.imaging.filters import blur, dilate, quantile, smoothstep, span
from huecli.core.marks.backdrop import PixelSample

MARGIN = 20  # rows beyond a strip that the filters here look at, besides the brush radius

# Raising any of these finds fewer strokes, and takes less that is not a stroke for one.
FAINTEST_COLOR, FAINTEST_SHADE = 3.0, 7.0  # levels that a stroke must differ by in an exact copy
COLOR_SAFETY, SHADE_SAFETY, EDGE_SAFETY = 1.5, 4.0, 3.0  # and by so many times each misfit more
CORE, NEUTRAL_CORE = 0.85, 0.4  # the share of the nearby peak that counts as full paint
BOLD = 40.0  # levels by which flat paint counts even next to a stronger stroke
RINGING, FAINT_RINGING = 0.3, 0.12  # the shares of a stroke's color that JPEG scatters
RINGING_REACH, FAINT_RINGING_REACH = 10, 16  # and over how many pixels
SHADE_RINGING = 0.2  # the share of an edge's height, or of a stroke's color, that rings in tone
SMEAR = 0.5  # the share of the picture's own color edges that JPEG smears

LOSSY_SHADE = 0.6  # the misfit that marks a copy as lossy; more reads more as clean
SOFTENING, EVENING = 1.0, 4.0  # blurs of a lossy copy's error and colors; more merges near strokes
CRISPING = 0.2  # the share of fine color added back; more makes thin strokes more vivid
TINT = 0.1  # the color allowed in a gray stroke, as a share of its shade; more lets more by
EDGE_RADIUS, EDGE_HEIGHT = 2, 20  # an edge is a range of so many levels within so many pixels
PAINT = 16  # levels of error that are plainly paint; more counts faint paint as misfit


class Misfit(NamedTuple):
    """How far unpainted pixels typically stray from the backdrop."""

    shade: float = 0  # in levels of luminance
    color: float = 0  # in levels of chroma
    edge: float = 0  # in luminance at edges, as a share of their height

    @classmethod
    def of(cls, sample: PixelSample, error: Planes) -> "Misfit":
        """Measure it on a sample and the backdrop's error there."""
        shade, color = np.abs(luminance(error)), magnitude(to_chroma(error))
        bare = magnitude(error) < PAINT
        if not bare.any():
            return cls()
        edge = 0.0
        if quantile(shade[bare], 0.9) > 1:
            height = sample.span(EDGE_RADIUS)
            if (edges := (height > EDGE_HEIGHT) & (color < PAINT)).any():
                edge = quantile(shade[edges] / height[edges], 0.75)
        return cls(quantile(shade[bare]), quantile(color[bare], 0.4), edge)

    @property
    def color_floor(self) -> float:
        """The chroma that a stroke must differ by."""
        return FAINTEST_COLOR + COLOR_SAFETY * self.color

    @property
    def shade_floor(self) -> float:
        """The luminance that a stroke must differ by, away from edges."""
        return FAINTEST_SHADE + SHADE_SAFETY * self.shade


class Strokes(NamedTuple):
    """The strokes in a part of a copy."""

    rgb: Planes
    colored: Planes  # trust from 0 to 1
    neutral: Planes  # true on white, black and gray strokes


def _has_fringes(copy: Planes, size: Planes) -> bool:
    """Tell whether much of the error is faint and varying, unlike dots or flat paint."""
    faint, clear = (size > FAINTEST_COLOR / 2) & (size <= PAINT / 2), size > PAINT / 2
    varying = faint[:, 1:] & (size[:, :-1] > 0) & (copy[..., 1:] != copy[..., :-1]).any(axis=0)
    return bool(4 * np.count_nonzero(varying) > np.count_nonzero(clear))


def _restored(copy: Planes, shortfall: Planes, trust: Planes) -> Planes:
    """Give back the chroma that a soft edge or compression drained, and even out its ripple."""
    chroma, gray = to_chroma(copy), luminance(copy)
    chroma += shortfall + CRISPING * (chroma - blur(chroma, 1.5))
    mean = blur(chroma * trust, EVENING) / (blur(trust, EVENING) + 1e-9)
    return oblique(from_chroma(mean, gray), gray)


def _neutral(
    shade: Planes, floor: Planes | float, color: Planes, color_floor: Planes | float, radius: int
) -> Planes:
    """Find the cores of the places where the tone alone differs."""
    strong = (shade > floor) & (shade >= NEUTRAL_CORE * dilate(shade, radius))
    return strong & (color <= np.maximum(color_floor, TINT * shade))


def _in_clean_copy(copy: Planes, error: Planes, misfit: Misfit, radius: int) -> Strokes:
    color = magnitude(to_chroma(error))
    peak = dilate(color, radius)
    has_color = color > misfit.color_floor
    flat = (magnitude(error) > BOLD) & (span(luminance(copy), 1) == 0)
    trust = has_color * np.maximum(smoothstep(color / (peak + 1e-6), CORE, 1), flat)
    neutral = _neutral(
        np.abs(luminance(error)), misfit.shade_floor, peak, misfit.color_floor, radius
    )
    return Strokes(copy, trust, neutral | (flat & ~has_color))


def _in_lossy_copy(copy: Planes, backdrop: Planes, misfit: Misfit, radius: int) -> Strokes:
    error = copy - backdrop
    chroma = blur(to_chroma(error), SOFTENING)
    color = magnitude(chroma)
    peak, strongest = dilate(color, radius), dilate(color, RINGING_REACH)
    color_floor: Planes | float = misfit.color_floor
    if (own := to_chroma(backdrop)).any():
        contrast = magnitude(np.stack([span(plane, EDGE_RADIUS) for plane in own]))
        color_floor = color_floor + 2 * misfit.color + SMEAR * dilate(contrast, 3)
    ringing = np.maximum(RINGING * strongest, FAINT_RINGING * dilate(color, FAINT_RINGING_REACH))
    is_core = (color > color_floor) & (color >= CORE * peak) & (color >= ringing)
    trust = is_core * np.square(color / (strongest + 2 * color_floor))
    shortfall = chroma * np.minimum(peak / (color + 1e-6) - 1, 1 / CORE - 1)

    shade, edges = np.abs(blur(luminance(error), 0.8)), span(luminance(backdrop), EDGE_RADIUS)
    floor = misfit.shade_floor + SHADE_RINGING * strongest
    floor += max(SHADE_RINGING, EDGE_SAFETY * misfit.edge) * edges
    neutral = _neutral(shade, floor, peak, color_floor, radius)
    return Strokes(_restored(copy, shortfall, np.maximum(trust, neutral)), trust, neutral)


def _follows_shapes(found: Planes, tone: Planes, shade: Planes) -> Planes:
    """Tell where faint gray paint ends just where the picture's own tone changes.

    A brush ignores what is under it, so that is some part of the picture that was toned apart.
    """
    inside = found.astype(np.float32)
    rim = dilate(inside, 1) - inside
    sums = blur(np.stack([inside * tone, inside * shade, inside, rim * tone, rim]), EVENING) + 1e-9
    step, height = np.abs(sums[0] / sums[2] - sums[3] / sums[4]), sums[1] / sums[2]
    return (dilate(inside * shade, RINGING_REACH) < BOLD) & (step > height / 2) & (sums[4] > 0.01)


def find_strokes(copy: Planes, backdrop: Planes, misfit: Misfit, radius: int) -> Strokes:
    """Return the strokes on R, G, B planes, for a brush whose soft edge is within `radius`."""
    error = copy - backdrop
    size = magnitude(error)
    if size.max() < FAINTEST_COLOR:
        return Strokes(copy, np.zeros_like(size), np.zeros(size.shape, bool))
    if misfit.shade > LOSSY_SHADE or _has_fringes(copy, size):
        strokes = _in_lossy_copy(copy, backdrop, misfit, radius)
    else:
        strokes = _in_clean_copy(copy, error, misfit, radius)
    if strokes.neutral.any():
        shade = np.abs(luminance(error))
        strokes.neutral[_follows_shapes(strokes.neutral, luminance(backdrop), shade)] = False
    return strokes
