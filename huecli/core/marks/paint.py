"""Estimate which pixels of a painted copy are strokes, from its difference to the backdrop.

Colored strokes show in chroma, where soft brushes and JPEG surround them with weaker color, so only
their cores count. White, black and gray strokes show in luminance alone, as any misfit of the
backdrop does, so they must stand clear of the misfit that the unpainted pixels have.
"""

from typing import NamedTuple

import numpy as np

from huecli.core.color.projection import oblique
from huecli.core.color.space import VISIBLE, from_chroma, luminance, magnitude, to_chroma
from huecli.core.imaging.arrays import Indices, Planes
from huecli.core.imaging.filters import blur, dilate, quantile, smoothstep, span
from huecli.core.marks.backdrop import PixelSample

PAINT = 16  # levels of error that are plainly paint
FAINTEST = 3.0, 16.0  # levels by which a colored and a gray stroke must differ in an exact copy
SAFETY = 3.0  # times the copy's misfit that a stroke must differ by besides; more finds fewer
CORE = 0.9  # the share of the nearby peak that counts as full paint
RINGING = 0.25  # the share of a stroke's color, or of an edge's height, that JPEG scatters
RINGING_REACH = 12  # and over how many pixels
CRISPING = 0.6  # the share of fine color given back, as compression drains thin strokes
EVENING = 4.0  # the blur of a lossy copy's colors; more merges near strokes


class Misfit(NamedTuple):
    """How far unpainted pixels typically stray from the backdrop."""

    shade: float = 0  # in levels of luminance
    color: float = 0  # in levels of chroma
    edge: float = 0  # in luminance at edges, as a share of their height

    @classmethod
    def of(cls, sample: PixelSample, error: Planes) -> "Misfit":
        """Measure it on a sample and the backdrop's error there."""
        shade, color = np.abs(luminance(error)), magnitude(to_chroma(error))
        if not (bare := magnitude(error) < PAINT).any():
            return cls()
        edges = (sample.span > PAINT) & (color < PAINT)
        edge = quantile(shade[edges] / sample.span[edges], 0.75) if edges.any() else 0
        return cls(quantile(shade[bare]), quantile(color[bare], 0.4), edge)


def _is_lossy(copy: Planes, size: Planes) -> bool:
    """Tell whether much of the error is faint and varying, unlike dots or flat paint."""
    faint, clear = (size > VISIBLE / 2) & (size <= PAINT / 2), size > PAINT / 2
    varying = faint[:, 1:] & (size[:, :-1] > 0) & (copy[..., 1:] != copy[..., :-1]).any(axis=0)
    return bool(4 * np.count_nonzero(varying) > np.count_nonzero(clear))


def find_strokes(
    copy: Planes, backdrop: Planes, misfit: Misfit, radius: int
) -> tuple[Planes, Planes, Indices]:
    """Return the strokes' R, G, B, the trust of colored ones, and where neutral ones lie.

    The brush's soft edge is within `radius`.
    """
    error = copy - backdrop
    is_lossy = _is_lossy(copy, magnitude(error))
    color = magnitude(blur(to_chroma(error), 1) if is_lossy else to_chroma(error))
    shade, peak = np.abs(luminance(error)), dilate(color, radius)
    floor, shade_floor = FAINTEST + SAFETY * np.array([misfit.color / 2, misfit.shade])
    trust = (color > floor) * smoothstep(color / (peak + 1e-6), CORE, 1)
    if is_lossy:
        strongest, edges = dilate(color, RINGING_REACH), span(luminance(backdrop), 2)
        smeared = np.max([span(plane, 2) for plane in to_chroma(backdrop)], axis=0)
        least = np.maximum(floor + smeared, RINGING * strongest)
        is_core = (color >= CORE * peak) & (color > least)
        trust = is_core * np.square(color / (strongest + 2 * floor))
        shade = np.abs(blur(luminance(error), 0.8))
        shade_floor = shade_floor + max(RINGING, SAFETY * misfit.edge) * edges + RINGING * strongest
    neutral = (shade > shade_floor) & (shade >= dilate(shade, radius) / 2)
    neutral &= peak <= np.maximum(floor, shade / 10)
    if is_lossy:
        weight, gray = np.maximum(trust, neutral), luminance(copy)
        chroma = to_chroma(copy) + CRISPING * (to_chroma(error) - blur(to_chroma(error), 1.5))
        mean = blur(chroma * weight, EVENING) / (blur(weight, EVENING) + 1e-9)
        copy = oblique(from_chroma(mean, gray), gray)
    return copy, trust, neutral
