"""Estimate which frame a key was made from, and where in the key that frame lies.

The frames' remembered looks give a few candidates. Registration tells which of those is the same
picture and at what scale, and the frames around it are then compared in fine detail.
"""

from collections.abc import Iterator, Sequence
from itertools import product
from math import prod
from typing import NamedTuple

import cv2
import numpy as np

from huecli.core.arrays import Indices, Pixels, Planes, Shape, to_levels
from huecli.core.film.shots import Shot, Survey
from huecli.core.film.sketch import Read, detail, inner, likeness, look_of, shrunk
from huecli.core.register import Box, cut, register
from huecli.core.resample import resize, shape_with

LEAST_FIT = 0.5  # the registration's fit that places a key; more refuses keys that are retouched
SURE_FIT = 0.8  # a fit that ends the search among shots; more tells like shots apart, slowly
DOUBTFUL_FIT = 0.3  # below it a key is not moved to fit the frame it is given; more moves fewer
LEAST_LOOK = 0.75  # the likeness of layout that such a key needs; more refuses more of them
SHOTS_TRIED = 4  # more survives more look-alikes, and is slower to refuse a key
FRAMES_TRIED = 48  # frames of the shot that are compared in detail; more is surer, and slower
DETAIL_PIXELS = 60_000  # the size they are compared at; more tells stiller frames apart
LONGEST_SKIP = 60  # frames that are read through, where a new start would cost more
ZOOMS, SHIFTS = (1, 1.06, 1.12), (0, -0.025, 0.025, -0.05, 0.05)  # of a key, tried for its look
ROUGH = 50, 50  # the size from which a key's look is taken


class Place(NamedTuple):
    """A key's frame, and where that frame lies in the key's pixels."""

    frame: int
    box: Box


def _guesses(key: Shape, frame: Shape) -> Iterator[Box]:
    """Yield where a frame may lie in a key that is stretched, padded, cropped or shifted."""
    down, across = key[0] / frame[0], key[1] / frame[1]
    fitted = (down, across), (down, down), (across, across)
    for scales, zoom, y, x in product(fitted, ZOOMS, SHIFTS, SHIFTS):
        height, width = (zoom * scale * side for scale, side in zip(scales, frame, strict=True))
        top, left = (key[0] - height) / 2 + y * height, (key[1] - width) / 2 + x * width
        yield Box(top, left, top + height, left + width)


def _likeness(key: Planes, shape: Shape, looks: Pixels) -> Planes:
    """Return the correlation of the key's layout with each of these looks."""
    small = resize(key, shape_with(key.shape, min(key.size, 4 * ROUGH[0] * ROUGH[1])))
    boxes = (box.within(Box.around(key.shape), small.shape) for box in _guesses(key.shape, shape))
    return likeness(looks, np.stack([look_of(inner(cut(small, box, ROUGH))) for box in boxes]))


def _frames_among(read: Read, numbers: Indices) -> Iterator[tuple[int, Pixels]]:
    for run in np.split(numbers, np.flatnonzero(np.diff(numbers) > LONGEST_SKIP) + 1):
        for number, gray in enumerate(read(int(run[0]), int(run[-1])), int(run[0])):
            if number in run:
                yield number, gray


def _closest(key: Planes, box: Box, shape: Shape, frames: Iterator[tuple[int, Pixels]]) -> int:
    """Return the frame whose detail fits best under any shift, as the box may include a pan."""
    small = tuple(max(side, 16) for side in shape_with(shape, min(prod(shape), DETAIL_PIXELS)))
    pattern = inner(detail(cut(key, box, small), 1.5))

    def fit(frame: tuple[int, Pixels]) -> float:
        seen = detail(shrunk(frame[1], small), 1.5)
        fits = cv2.matchTemplate(seen, pattern, cv2.TM_CCORR_NORMED)
        return float(cv2.resize(fits, None, fx=4, fy=4, interpolation=cv2.INTER_CUBIC).max())

    return max(frames, key=fit)[0]


def fit_to(key: Planes, gray: Pixels) -> Box | None:
    """Return where a given frame lies in a key's luminance, or None if it shows something else."""
    box, fit = register(to_levels(gray), key)
    if fit >= DOUBTFUL_FIT:
        return box
    look = look_of(inner(shrunk(gray, ROUGH)))
    is_plain = look.std() < 2  # nothing in it could contradict the key
    is_like = is_plain or _likeness(key, gray.shape, look[None])[0] >= LEAST_LOOK
    return Box.around(key.shape) if is_like else None


def place(key: Planes, read: Read, film: Survey, shots: Sequence[Shot]) -> Place | None:
    """Find the frame that a key's luminance shows, or return None if there is none."""
    shape = next(read(film.first, film.first)).shape
    alike = _likeness(key, shape, film.looks)
    spans = [(shot, alike[film.rows(shot.first, shot.last)]) for shot in shots]
    best, best_fit = None, LEAST_FIT
    for shot, span in sorted(spans, key=lambda each: -each[1].max())[:SHOTS_TRIED]:
        likely = shot.first + np.argsort(-span, kind="stable")[:FRAMES_TRIED]
        [gray] = read(int(likely[0]), int(likely[0]))
        box, fit = register(to_levels(gray), key)
        if fit < DOUBTFUL_FIT:
            continue
        number = _closest(key, box, shape, _frames_among(read, np.sort(likely)))
        if number != likely[0]:
            [gray] = read(number, number)
            box, fit = register(to_levels(gray), key)
        if fit > best_fit:
            best, best_fit = Place(number, box), fit
        if fit >= SURE_FIT:
            break
    return best
