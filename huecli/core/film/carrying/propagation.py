"""Propagate one key's colors from anchor to anchor, away from the key, and to the frames between.

At each anchor there are three estimates of a pixel's color: the anchor before, the key itself at
the place that the pixel came from, and whatever the pixel resembles. They are averaged by the
reciprocals of their variances, as in a Kalman filter.
"""

from functools import reduce
from typing import NamedTuple

import cv2
import numpy as np

from huecli.core.color.space import VISIBLE
from huecli.core.film.carrying.likeness import Likeness
from huecli.core.film.frames import motion
from huecli.core.film.frames.exposure import shading_of
from huecli.core.film.frames.motion import WINDOW
from huecli.core.film.frames.opencv import blur, box, moved, outside, sample, scaled, scaled_flow
from huecli.core.imaging.arrays import Planes

LIKENESS_SCALE = 24.0  # the distance at which likeness has a variance of 1; more trusts it more
LIKENESS_POWER = 4.0  # by which its variance grows with that distance
COPY_VARIANCE = 0.012  # of a copy from the key, per unit of a small misfit; more prefers likeness
COPY_STRICTNESS = 10.0  # how fast its logarithm grows with a larger misfit
COPY_REACH = 4.0  # pixels over which that misfit is averaged; more is surer and less local
STEP_VARIANCE = 1.5  # what a step that does not fit adds; more forgets the anchor before sooner
LEAST_DOUBT = 0.01  # added to misfits and variances, so that nothing but a key is certain
FIT_VARIANCE = 0.12  # the variance at which half of a color gives way to the line; less is smoother


class Estimate(NamedTuple):
    """A frame's color, as far as it is known."""

    gray: Planes  # its proxy
    tint: Planes  # on the color grid
    variance: Planes  # on the compared grid


def warp(other: Estimate, gray: Planes, flow: Planes) -> tuple[Planes, Planes, Planes]:
    """Return where a proxy's pixels lie in another frame, and its luminance and tint there."""
    places, shape = moved(scaled_flow(flow, gray.shape)), other.tint.shape[1:]
    finer = places if shape == gray.shape else moved(scaled_flow(flow, shape))
    return places, sample(other.gray, places), sample(other.tint, finer)


def carry(other: Estimate, gray: Planes, flow: Planes) -> Estimate:
    """Return what another anchor tells of this one, given the flow to it."""
    places, found, tint = warp(other, gray, flow)
    added = STEP_VARIANCE * np.square(motion.misfit(gray, found, places) + LEAST_DOUBT)
    return Estimate(gray, tint, sample(other.variance, places) + added)


def mix(first: Planes, second: Planes, share: Planes) -> Planes:
    """Return the tint that lies `share` of the way from the first to the second."""
    return first + scaled(share, first.shape[1:]) * (second - first)


def fuse(first: Estimate, second: Estimate) -> Estimate:
    """Weigh two estimates of one frame against each other."""
    share = first.variance / (first.variance + second.variance)
    return Estimate(first.gray, mix(first.tint, second.tint, share), share * second.variance)


def shaded(tint: Planes, gray: Planes) -> Planes:
    """Return the chroma that a tint has in a proxy's light."""
    return tint * scaled(shading_of(gray), tint.shape[1:])


def between(
    anchors: tuple[Estimate, Estimate], flows: tuple[Planes, Planes], progress: float, gray: Planes
) -> Planes:
    """Return the chroma between two anchors, by time and by which of them shows a place."""
    tints, errors = [], []
    for places, found, tint in map(warp, anchors, (gray, gray), flows):
        tints.append(tint)
        errors.append(np.where(outside(places), 255, box(cv2.absdiff(gray, found), WINDOW)))
    odds = np.square((errors[0] + VISIBLE) / (errors[1] + VISIBLE)) * (progress / (1 - progress))
    return shaded(mix(tints[0], tints[1], odds / (1 + odds)), gray)


def _tidied(estimate: Estimate) -> Estimate:
    """Draw uncertain color to the edges, as a local line in the luminance (He et al.)."""
    gray, tint = estimate.gray, scaled(estimate.tint, estimate.gray.shape)
    mean, means = box(gray, WINDOW), box(tint, WINDOW)
    variance = box(gray * gray, WINDOW) - mean * mean
    slopes = (box(tint * gray, WINDOW) - mean * means) / (variance + motion.CONTRAST_FLOOR)
    fitted = box(slopes, WINDOW) * gray + box(means - slopes * mean, WINDOW)
    fitted = scaled(fitted, estimate.tint.shape[1:])
    share = estimate.variance / (estimate.variance + FIT_VARIANCE)
    return estimate._replace(tint=mix(estimate.tint, fitted, share))


def _median(flow: Planes) -> Planes:
    return np.stack([cv2.medianBlur(plane, 5) for plane in flow])


class Propagator:
    """Keeps the latest anchor's color, and the flow from that anchor to the key."""

    def __init__(self, key: Estimate) -> None:
        self._key = self._estimate = key
        self._track: Planes | None = None

    def _extended(self, gray: Planes, step: Planes, likeness: Likeness) -> Planes:
        """Extend the track, mend it where likeness knows better, and fit it to the key anew."""
        shape = step.shape[1:]
        mine, keys = scaled(gray, shape), scaled(self._key.gray, shape)

        def cost(flow: Planes) -> Planes:
            places = moved(flow)
            return box(motion.misfit(mine, sample(keys, places), places), WINDOW)

        tracked = step
        if self._track is not None:
            tracked = motion.chain(step, scaled_flow(self._track, shape))
        alike = scaled_flow(blur(_median(likeness.flow), 0.8), shape)
        chosen = np.where(cost(alike) < cost(tracked), alike, tracked)
        fine = tuple(map(max, gray.shape, shape))
        rough = scaled_flow(_median(chosen), fine)
        return motion.refine(rough, scaled(gray, fine), scaled(self._key.gray, fine))

    def _copy(self, gray: Planes, track: Planes) -> Estimate:
        """Return the key's own color at the tracked places."""
        places, found, tint = warp(self._key, gray, track)
        misfit = blur(motion.misfit(gray, found, places), COPY_REACH)
        variance = COPY_VARIANCE * (misfit + LEAST_DOUBT) * np.exp(COPY_STRICTNESS * misfit)
        return Estimate(gray, tint, variance)

    def advance(self, gray: Planes, step: Planes, likeness: Likeness) -> Estimate:
        """Return the color of the next anchor, whose flow to the one before is `step`."""
        self._track = self._extended(gray, step, likeness)
        copied = self._copy(gray, self._track)
        variance = (likeness.distance / LIKENESS_SCALE) ** LIKENESS_POWER + LEAST_DOUBT
        alike = Estimate(gray, scaled(likeness.tint, copied.tint.shape[1:]), variance)
        estimates = alike, copied, carry(self._estimate, gray, step)
        self._estimate = _tidied(reduce(fuse, estimates))
        return self._estimate
