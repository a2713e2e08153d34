"""Follow one key's colors from station to station, away from the key.

At each station there are three witnesses to a pixel's color: the station before, the key itself
at the place that the pixel came from, and whatever the pixel resembles. Each has a *doubt*, and
they are averaged by its reciprocal, as in a Kalman filter.
"""

from typing import NamedTuple

import cv2
import numpy as np

from huecli.core.arrays import Planes
from huecli.core.film import motion
from huecli.core.film.likeness import Guess
from huecli.core.film.planes import blur, box, moved, sample, scaled, scaled_flow

GUESS_FLOOR, GUESS_POWER = 0.2, 3.0  # a guess's doubt is (distance + floor) ** power
COPY_DOUBT = 0.001  # the doubt of a copy from the key that fits perfectly
COPY_STRICTNESS = 13.0  # how fast its logarithm grows with the misfit
COPY_REACH = 5.0  # pixels over which that misfit is averaged; more is surer and less local
STEP_DOUBT, STEP_POWER = 2.2, 1.65  # a step adds doubt * (misfit + floor) ** power
STEP_FLOOR = 0.01
SHADING = 0.5  # a copy's chroma grows with this power of its luminance; 1 would suit shadows only
SHADING_FLOOR = 20.0  # added to both luminances; more leaves dark colors alone
CHOICE_WINDOW = 9  # side of the area over which two flows are compared


class Belief(NamedTuple):
    """A frame's color, as far as it is known."""

    gray: Planes  # evened, on the compared grid
    chroma: Planes  # on the color grid
    doubt: Planes  # on the compared grid


def fetch(other: Belief, gray: Planes, flow: Planes, sharp: bool) -> tuple[Planes, Planes, Planes]:
    """Return another frame's chroma as seen along a flow from `gray`, the misfit and the places."""
    places, shape = moved(scaled_flow(flow, gray.shape)), other.chroma.shape[1:]
    found = sample(other.gray, places)
    fine = places if shape == gray.shape else moved(scaled_flow(flow, shape))
    chroma = sample(other.chroma, fine, sharp)
    if sharp:
        light = (blur(gray, 1) + SHADING_FLOOR) / (blur(found, 1) + SHADING_FLOOR)
        chroma *= scaled(light**SHADING, shape)
    return chroma, motion.misfit(gray, found, places), places


def carry(other: Belief, gray: Planes, flow: Planes) -> Belief:
    """Return what another station tells of this one, given the flow to it."""
    chroma, misfit, places = fetch(other, gray, flow, True)
    added = STEP_DOUBT * (misfit + STEP_FLOOR) ** STEP_POWER
    return Belief(gray, chroma, sample(other.doubt, places) + added)


def mix(first: Planes, second: Planes, share: Planes) -> Planes:
    """Return chroma that lies `share` of the way from the first to the second."""
    return first + scaled(share, first.shape[1:]) * (second - first)


def fuse(first: Belief, second: Belief) -> Belief:
    """Weigh two witnesses of one frame against each other."""
    share = first.doubt / (first.doubt + second.doubt)
    return Belief(first.gray, mix(first.chroma, second.chroma, share), share * second.doubt)


def _median(flow: Planes) -> Planes:
    return np.stack([cv2.medianBlur(plane, 5) for plane in flow])


class Follower:
    """Keeps the latest station's color, and the flow from that station to the key."""

    def __init__(self, key: Belief) -> None:
        self._key = self._belief = key
        self._track: Planes | None = None

    def _anchor(self, gray: Planes, step: Planes, guess: Guess) -> Planes:
        """Extend the track, mend it where likeness knows better, and fit it to the key anew."""
        shape = step.shape[1:]
        mine, keys = scaled(gray, shape), scaled(self._key.gray, shape)

        def cost(flow: Planes) -> Planes:
            places = moved(flow)
            return box(motion.misfit(mine, sample(keys, places), places).clip(0, 1), CHOICE_WINDOW)

        tracked = step if self._track is None else motion.chain(step, self._track)
        alike = scaled_flow(blur(_median(guess.flow), 0.8), shape)
        chosen = np.where(cost(alike) < cost(tracked), alike, tracked)
        return motion.refine(_median(chosen), mine, keys)

    def advance(self, gray: Planes, step: Planes, guess: Guess) -> Belief:
        """Return the color of the next station, whose flow to the one before is `step`."""
        self._track = self._anchor(gray, step, guess)
        chroma, misfit, _ = fetch(self._key, gray, self._track, True)
        doubt = COPY_DOUBT * np.exp(COPY_STRICTNESS * blur(misfit, COPY_REACH))
        copied = Belief(gray, chroma, doubt)
        doubt = (guess.distance + GUESS_FLOOR) ** GUESS_POWER
        guessed = Belief(gray, scaled(guess.chroma, chroma.shape[1:]), doubt)
        self._belief = fuse(fuse(guessed, copied), carry(self._belief, gray, step))
        return self._belief
