"""Estimate where a film dissolves or wipes from one scene to another.

Two scenes that are mixed have less detail than either, along a parabola that no motion changes.
In a wipe each place jumps once, as a line or a circle passes at an even pace. Either counts only
if the frames on its two sides are unrelated, and the first scene does not come back.
"""

from collections.abc import Callable, Iterator
from functools import lru_cache
from math import ceil
from typing import NamedTuple

import cv2
import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from huecli.core.film.frames import sketch as sketches
from huecli.core.film.frames.motion import LEAST_SIDE
from huecli.core.film.frames.sketch import LOOK, ReadFrames, Sketch, sketch_of, unlikeness
from huecli.core.imaging.arrays import Indices, Pixels, Planes, Shape

LENGTHS = range(5, 76)  # steps from the last frame of one scene alone to the first of the other
MISFIT = 0.2  # the share of a dissolve's dip in detail that may be amiss; more finds pans too
BLENDED = 0.65  # how much of its middle's layout its ends must explain to be allowed all of that
STRICTNESS = 15  # how much a misfit counts against a longer dissolve; less finds them too long
JUMP, LEAST_JUMP = 2, 4  # a jump is so many times the changes beside it, and so many tones more
SWEPT = 0.4  # the share of places that must jump as a wipe passes; less takes objects for wipes
UNRELATED = 0.65  # the unlikeness of two scenes; less takes changes of light for dissolves
DIMMED = 0.82  # the share of its ends' light below which a dip in detail is put down to exposure
CHUNK = 1024  # frames that are searched at once

Order = Callable[[Planes, Planes], Planes]
"""Given x and y from the frame's center, rises in the order in which a wipe passes."""

_ORDERS: dict[str, Order] = {
    "across": lambda x, y: x,
    "down": lambda x, y: y,
    "falling": lambda x, y: x + y,
    "rising": lambda x, y: x - y,
    "doors": lambda x, y: abs(x),
    "shutters": lambda x, y: abs(y),
    "iris": np.hypot,
}


class Wipe(NamedTuple):
    """The way that a wipe takes."""

    order: str
    is_reversed: bool

    def times(self, shape: Shape, y: Planes, x: Planes) -> Planes:
        """Return when it passes these shares of a frame's height and width, from 0 to 1."""

        def order(y: Planes, x: Planes) -> Planes:
            return _ORDERS[self.order](*np.meshgrid((x - 0.5) * shape[1], (y - 0.5) * shape[0]))

        ends = order(*[np.array([0, 0.5, 1])] * 2)
        times = (order(y, x) - ends.min()) / np.ptp(ends)
        return 1 - times if self.is_reversed else times


class Transition(NamedTuple):
    """The frames from `first` through `last`, which show two scenes."""

    first: int
    last: int
    wipe: Wipe | None = None  # or else it is a dissolve

    @property
    def middle(self) -> int:
        """The frame at which the later scene takes the lead."""
        return (self.first + self.last + 1) // 2

    def share(self, number: int, shape: Shape) -> Planes:
        """Return how much of each pixel of a frame belongs to the later scene."""
        steps, done = self.last - self.first + 2, number - self.first + 1
        if self.wipe is None:
            return np.full(shape, done / steps, np.float32)
        times = self.wipe.times(shape, *((np.arange(side) + 0.5) / side for side in shape))
        return (0.5 + done - times * steps).clip(0, 1).astype(np.float32)  # as exact as its ends


Found = Iterator[tuple[float, int, int, Wipe | None]]
"""How well each fits, the frames on both sides of it, and its way."""


def _dissolves(energies: Planes, looks: Pixels) -> Found:
    for length in range(LENGTHS.start, min(LENGTHS.stop, len(looks))):
        runs = sliding_window_view(energies + np.float32(0.01), length + 1, axis=0)
        old, new, later = runs[..., :1], runs[..., -1:], np.linspace(0, 1, length + 1, dtype="f")
        mixed = np.log(old * (1 - later) ** 2 + new * later**2)
        dip = np.square(np.log(old * (1 - later) + new * later) - mixed).sum(axis=2)
        error = np.square(np.log(runs) - mixed).sum(axis=2)
        misfits = (error / dip).max(axis=1)
        for start in np.flatnonzero(misfits < MISFIT).tolist():
            three = looks[[start, start + length, start + length // 2]].astype(float)
            *ends, middle = three - three.mean(axis=1, keepdims=True)
            weights = np.linalg.lstsq(np.transpose(ends), middle)[0].clip(0)
            rest = np.square(middle - weights @ ends).sum() / (np.square(middle).sum() + 1)
            if misfits[start] < MISFIT * (1 - rest) / BLENDED:
                merit = (dip[start] - STRICTNESS * error[start]).sum()
                yield float(merit), start, start + length, None


def _wipes(looks: Pixels, shape: Shape) -> Found:
    @lru_cache(1)
    def jumps(span: int) -> Indices:
        """Tell for each cell whether it jumps in the steps from each frame, or from -span."""
        tones = np.pad(looks.T.astype(np.int16), [(0, 0), (2 * span, 3 * span)], "edge")
        changes = abs(tones[:, span:] - tones[:, :-span])
        beside = np.maximum(changes[:, : -2 * span], changes[:, 2 * span :])
        return changes[:, span:-span] > JUMP * beside + LEAST_JUMP

    cells = [
        sketches.MARGIN + (1 - 2 * sketches.MARGIN) * (np.arange(side) + 0.5) / side
        for side in LOOK
    ]
    wipes = [Wipe(order, is_reversed) for order in _ORDERS for is_reversed in (False, True)]
    times = [wipe.times(shape, *cells).ravel() for wipe in wipes]
    for length in range(LENGTHS.start, min(LENGTHS.stop, len(looks))):
        span = 1 + ceil(length / (LOOK[0] + 2))
        runs = sliding_window_view(jumps(span), len(looks) - length, axis=1)
        for wipe, when in zip(wipes, times, strict=True):
            offsets = np.rint(when * length + span / 2).astype(int)
            swept = runs[np.arange(len(when)), offsets].sum(axis=0, dtype=np.uint16) / len(when)
            for start in np.flatnonzero(swept > SWEPT).tolist():
                yield float(swept[start]), start, start + length, wipe


def _without(plane: Pixels, rows: int, columns: int) -> Pixels:
    """Drop rows and columns from a plane's start, or from its end if they are negative."""
    rest = plane[max(rows, 0) :, max(columns, 0) :]
    return rest[: plane.shape[0] - abs(rows), : plane.shape[1] - abs(columns)].copy()


def _is_related(old: Sketch, new: Sketch) -> bool:
    """Tell whether two frames show one scene, after a pan too."""
    if unlikeness(old, new) < UNRELATED:
        return True
    shift = cv2.phaseCorrelate(*(sketches.detail(each.tones) for each in (old, new)))[0]
    across, down = map(round, shift)
    if min(np.subtract(old.tones.shape, (abs(down), abs(across)))) < LEAST_SIDE:
        return False
    parts = [
        each._replace(tones=_without(each.tones, y, x))
        for each, y, x in ((old, -down, -across), (new, down, across))
    ]
    return unlikeness(*parts) < UNRELATED


def _changes_scene(sketch: Callable[[int], Sketch], film: range, before: int, after: int) -> bool:
    beyond = ((after - before) * halves // 2 for halves in (0, 1, 2, 4))
    pairs = (pair for n in beyond for pair in ((before, after + n), (before - n, after)))
    known = dict.fromkeys((max(old, film[0]), min(new, film[-1])) for old, new in pairs)
    return not any(_is_related(sketch(old), sketch(new)) for old, new in known)


def find_transitions(
    read: ReadFrames, film: range, shot: range, kept: tuple[Indices, Planes, Pixels], shape: Shape
) -> list[Transition]:
    """Return the transitions between two cuts of a film, given what is kept of those frames."""
    is_shown, energies, looks = kept
    sketch = lru_cache(32)(lambda number: sketch_of(next(read(number, number))))

    def is_dimmed(before: int, after: int) -> bool:
        old, middle, new = (sketch(n).mean for n in (before, (before + after) // 2, after))
        return middle < DIMMED * (old + new) / 2

    found = []
    for top in range(0, len(shot), CHUNK):
        rows = slice(top, top + CHUNK + LENGTHS.stop)
        both = *_dissolves(energies[rows], looks[rows]), *_wipes(looks[rows], shape)
        found += [(fit, top + before, top + after, wipe) for fit, before, after, wipe in both]
    transitions, is_open = [], is_shown.copy()
    for _, before, after, wipe in sorted(found, key=lambda each: (not each[3], -each[0])):
        if is_open[before : after + 1].all():
            is_open[before : after + 1], ends = False, (shot[before], shot[after])
            if (wipe or not is_dimmed(*ends)) and _changes_scene(sketch, film, *ends):
                transitions.append(Transition(ends[0] + 1, ends[1] - 1, wipe))
    return sorted(transitions, key=lambda each: each.first)
