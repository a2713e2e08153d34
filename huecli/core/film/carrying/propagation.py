"""Propagate one key's colors from anchor to anchor, away from the key.

At each anchor there are three estimates of a pixel's color: the anchor before, the key itself at
the place that the pixel came from, and whatever the pixel resembles. They are averaged by the
reciprocals of their variances, as in a Kalman filter.
"""

from functools import reduce
from typing import NamedTuple

import cv2
import numpy as np

from huecli.core.film.carrying.likeness import Likeness
from huecli.core.film.frames import motion
from huecli.core.film.frames.exposure import shading_of
from huecli.core.film.frames.motion import WINDOW
from huecli.core.film.frames.opencv import blur, box, moved, sample, scaled, scaled_flow
from huecli.core.imaging.arrays import Planes

LIKENESS_SCALE = 22.0  # the distance at which likeness has a variance of 1; more trusts it more
LIKENESS_POWER = 4.0  # by which its variance grows with that distance
LIKENESS_FLOOR = 0.01  # its least variance; more keeps the key's fine color when all is still
COPY_VARIANCE = 0.012  # of a copy from the key, per unit of a small misfit; more prefers likeness
COPY_STRICTNESS = 10.0  # how fast its logarithm grows with a larger misfit
COPY_REACH = 4.0  # pixels over which that misfit is averaged; more is surer and less local
STEP_VARIANCE = 1.5  # what a step that does not fit adds; more forgets the anchor before sooner
STEP_POWER = 1.65  # of the misfit in that; more forgives small ones
LEAST_MISFIT = 0.01  # added to every misfit, so that nothing but a key is certain
FIT_RIDGE = 20.0  # variance of luminance below which the local line of chroma in it is level
FIT_VARIANCE = 0.12  # the variance at which half of a color gives way to the line; less is smoother


class Estimate(NamedTuple):
    """A frame's color, as far as it is known."""

    gray: Planes  # its proxy
    chroma: Planes  # on the color grid
    variance: Planes  # on the compared grid


class Warped(NamedTuple):
    """Another frame as it looks from this one, along a flow."""

    places: Planes
    gray: Planes
    chroma: Planes
    misfit: Planes


def warp(other: Estimate, gray: Planes, flow: Planes) -> Warped:
    """Fetch another frame, given the proxy of this one and the flow from it."""
    places, shape = moved(scaled_flow(flow, gray.shape)), other.chroma.shape[1:]
    found = sample(other.gray, places)
    chroma = sample(
        other.chroma, places if shape == gray.shape else moved(scaled_flow(flow, shape))
    )
    return Warped(places, found, chroma, motion.misfit(gray, found, places))


def carry(other: Estimate, gray: Planes, flow: Planes) -> Estimate:
    """Return what another anchor tells of this one in this one's light, given the flow to it."""
    warped = warp(other, gray, flow)
    added = STEP_VARIANCE * (warped.misfit + LEAST_MISFIT) ** STEP_POWER
    relit = warped.chroma * scaled(
        shading_of(gray) / shading_of(warped.gray), warped.chroma.shape[1:]
    )
    return Estimate(gray, relit, sample(other.variance, warped.places) + added)


def mix(first: Planes, second: Planes, share: Planes) -> Planes:
    """Return chroma that lies `share` of the way from the first to the second."""
    return first + scaled(share, first.shape[1:]) * (second - first)


def fuse(first: Estimate, second: Estimate) -> Estimate:
    """Weigh two estimates of one frame against each other."""
    share = first.variance / (first.variance + second.variance)
    return Estimate(first.gray, mix(first.chroma, second.chroma, share), share * second.variance)


def _lines(estimate: Estimate) -> tuple[Planes, Planes]:
    """Return the slopes and offsets of chroma as a local line in the luminance (He et al.)."""
    gray, chroma = estimate.gray, scaled(estimate.chroma, estimate.gray.shape)
    mean, means = box(gray, WINDOW), box(chroma, WINDOW)
    variance = box(gray * gray, WINDOW) - mean * mean
    slopes = (box(chroma * gray, WINDOW) - mean * means) / (variance + FIT_RIDGE)
    return box(slopes, WINDOW), box(means - slopes * mean, WINDOW)


def _tidied(estimate: Estimate) -> Estimate:
    """Draw uncertain color to the edges of the luminance."""
    slopes, offsets = _lines(estimate)
    fitted = scaled(slopes * estimate.gray + offsets, estimate.chroma.shape[1:])
    share = estimate.variance / (estimate.variance + FIT_VARIANCE)
    return estimate._replace(chroma=mix(estimate.chroma, fitted, share))


def _median(flow: Planes) -> Planes:
    return np.stack([cv2.medianBlur(plane, 5) for plane in flow])


class Propagator:
    """Keeps the latest anchor's color, and the flow from that anchor to the key."""

    def __init__(self, key: Estimate) -> None:
        self._key = self._estimate = key
        self._slopes = _lines(key)[0]
        self._track: Planes | None = None

    def _extended(self, gray: Planes, step: Planes, likeness: Likeness) -> Planes:
        """Extend the track, mend it where likeness knows better, and fit it to the key anew."""
        shape = step.shape[1:]
        mine, keys = scaled(gray, shape), scaled(self._key.gray, shape)

        def cost(flow: Planes) -> Planes:
            places = moved(flow)
            return box(motion.misfit(mine, sample(keys, places), places).clip(0, 1), WINDOW)

        tracked = step
        if self._track is not None:
            tracked = motion.chain(step, scaled_flow(self._track, shape))
        alike = scaled_flow(blur(_median(likeness.flow), 0.8), shape)
        chosen = np.where(cost(alike) < cost(tracked), alike, tracked)
        fine = 2 * shape[0], 2 * shape[1]
        rough = scaled_flow(_median(chosen), fine)
        return motion.refine(rough, scaled(gray, fine), scaled(self._key.gray, fine))

    def _copy(self, gray: Planes, track: Planes) -> Estimate:
        """Return the key's own color at the tracked places."""
        warped = warp(self._key, gray, track)
        shading = sample(self._slopes, warped.places) * (gray - warped.gray)
        misfit = blur(warped.misfit, COPY_REACH)
        variance = COPY_VARIANCE * (misfit + LEAST_MISFIT) * np.exp(COPY_STRICTNESS * misfit)
        return Estimate(gray, warped.chroma + scaled(shading, warped.chroma.shape[1:]), variance)

    def advance(self, gray: Planes, step: Planes, likeness: Likeness) -> Estimate:
        """Return the color of the next anchor, whose flow to the one before is `step`."""
        self._track = self._extended(gray, step, likeness)
        copied = self._copy(gray, self._track)
        variance = (likeness.distance / LIKENESS_SCALE) ** LIKENESS_POWER + LIKENESS_FLOOR
        alike = Estimate(gray, scaled(likeness.chroma, copied.chroma.shape[1:]), variance)
        estimates = alike, copied, carry(self._estimate, gray, step)
        self._estimate = _tidied(reduce(fuse, estimates))
        return self._estimate
