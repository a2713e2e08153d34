"""Estimate where a film's shots start, and which frame of each is best worth coloring.

A cut is a step that motion cannot explain, and that stands out from the steps around it. Blank
frames are passed over, so a fade to another scene is a cut, and a fade back to the same is none.
A dissolve or a wipe is parted in its middle.
"""

import zlib
from array import array
from collections import deque
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import chain, pairwise
from typing import Any, NamedTuple

import numpy as np

from huecli.core.film.frames import sketch as sketches
from huecli.core.film.frames.sketch import LOOK, ReadFrames, Sketch, sketch_of, unlikeness
from huecli.core.film.shots.transitions import Transition, find_transitions
from huecli.core.imaging.arrays import Indices, Pixels, Planes, Shape
from huecli.core.imaging.filters import quantile
from huecli.errors import UsageError
from huecli.runtime.progress import Progress, silent
from huecli.runtime.threads import lazy_map

CUT = 0.5  # the unlikeness of a cut between calm shots; more misses cuts within a scene
RESTLESS = 0.5  # the most that nearby jerks count for; more misses cuts in fast action
STANDING_OUT = 0.25  # a cut's lead over the median step nearby; more bears heavier grain
NEARBY = 8  # frames on each side that a step is compared with
LONGEST_FLASH = 2  # frames; more bridges longer flashes, and misses shots as short as that
CENTRAL = 0.25  # the share of a shot's motion near which its key is sought; more prefers sharpness


class Shot(NamedTuple):
    """The frames from `first` through `last`. `key` is the one best worth coloring."""

    first: int
    last: int
    key: int


@dataclass(frozen=True)
class Survey:
    """What one reading of a film keeps of each frame."""

    changes: Planes  # unlikeness to the frames before, at its least across any flash
    clarity: Planes  # the strength of its detail, in levels; 0 for a blank frame
    looks: Pixels  # a row of `look_of` for each frame
    energies: Planes  # a row of `_energies` for each
    checksums: Indices
    shape: Shape  # of a frame
    first: int = 0  # the number of the first of these frames
    transitions: Sequence[Transition] = ()

    @property
    def numbers(self) -> range:
        return range(self.first, self.first + len(self.changes))

    def rows(self, first: int, last: int) -> slice:
        """Return where the frames from `first` through `last` lie in the arrays."""
        return slice(first - self.first, last + 1 - self.first)

    def transition_at(self, start: int) -> Transition | None:
        """Return the transition that a shot starts in, if it starts at this frame."""
        within = (each for each in self.transitions if each.first <= start <= each.last + 1)
        return next(within, None)

    def clear_frames(self, shot: Shot, count: int) -> list[int]:
        """Return up to so many frames of a shot, from the first to the last outside its fades."""
        clarity = self.clarity[self.rows(shot.first, shot.last)]
        clear = shot.first + np.flatnonzero(clarity >= 0.7 * quantile(clarity))
        unmixed = [n for n in clear.tolist() if not self.transition_at(n)] or [shot.key]
        return sorted({unmixed[n * (len(unmixed) - 1) // (count - 1)] for n in range(count)})

    def looks_of(self, frames: Sequence[int]) -> Pixels:
        return self.looks[np.subtract(frames, self.first)]


def _clarity(sketch: Sketch) -> float:
    tones = sketch.tones.astype(np.float32)
    steps = sum(float(np.abs(np.diff(tones, axis=axis)).mean()) for axis in (0, 1))
    return steps * sketch.contrast / 255


def _energies(sketch: Sketch) -> list[float]:
    """Return the mean squared step between pixels, in levels, and that at a third the size."""
    levels = sketch.tones * np.float32(sketch.deviation / sketches.SPREAD)
    planes = levels, sketches.shrunk(levels / 255, (len(levels) // 3, levels.shape[1] // 3))
    return [sum(np.square(np.diff(each, axis=axis)).mean() for axis in (0, 1)) for each in planes]


def _step(pair: tuple[Any, Any]) -> tuple[Sketch, float | None]:
    """Return a frame's sketch, and its unlikeness to the frame before unless either is blank."""
    old, new = pair
    return new, None if old is None or old.is_blank or new.is_blank else unlikeness(old, new)


def measured(frames: Iterable[Pixels], advance: Callable[[int], object] = int) -> Survey:
    """Measure a film's frames as they come, holding only a few at a time."""
    changes, clarity, energies, looks = array("f"), array("f"), array("f"), bytearray()
    recent: deque[tuple[int, Sketch]] = deque(maxlen=LONGEST_FLASH + 1)  # the latest first
    checksums, shapes = array("I"), set()

    def noted(gray: Pixels) -> Pixels:
        checksums.append(zlib.crc32(np.ascontiguousarray(gray).data))
        shapes.add(gray.shape)
        return gray

    made = lazy_map(sketch_of, map(noted, frames))
    for number, (sketch, step) in enumerate(lazy_map(_step, pairwise(chain([None], made)))):
        advance(number + 1)
        looks += sketches.look_of(sketch.tones).tobytes()
        clarity.append(0 if sketch.is_blank else _clarity(sketch))
        energies.extend(_energies(sketch))
        changes.append(1 if recent and not sketch.is_blank else 0)
        if sketch.is_blank:
            continue
        spanned = [number]  # a likeness to an earlier frame clears every step since then
        for earlier, old in recent:
            change = step if step is not None and earlier == number - 1 else unlikeness(old, sketch)
            for later in spanned:
                changes[later] = min(changes[later], change)
            if change < CUT:
                break
            spanned.append(earlier)
        recent.appendleft((number, sketch))
    rows = np.frombuffer(looks, np.uint8).reshape(-1, LOOK[0] * LOOK[1])
    bands, sums = np.array(energies).reshape(len(rows), -1), np.array(checksums)
    return Survey(np.array(changes), np.array(clarity), rows, bands, sums, shapes.pop())


def survey(
    read: ReadFrames, numbers: range, progress: Progress = silent, film: Survey | None = None
) -> Survey:
    """Return these frames' measures, unless `film` has those already, with their transitions."""
    frames = () if film else read(numbers[0], numbers[-1])
    film = film or measured(frames, lambda done: progress("finding shots", done, len(numbers)))
    film, transitions = replace(film, first=numbers.start), []
    for first, end in pairwise([numbers.start, *find_cuts(film), numbers.stop]):
        part = film.rows(first, end - 1)
        kept = film.clarity[part] > 0, film.energies[part], film.looks[part]
        transitions += find_transitions(read, numbers, range(first, end), kept, film.shape)
    return replace(film, transitions=transitions)


def _is_cut(changes: Planes, place: int) -> bool:
    around = np.r_[changes[max(1, place - NEARBY) : place], changes[place + 1 :][:NEARBY], 0, 0]
    jerks = min(np.sort(around)[-2], RESTLESS)  # the largest may be another cut
    change = changes[place]
    return bool(change > jerks + CUT * (1 - jerks) and change > quantile(around) + STANDING_OUT)


def find_cuts(film: Survey) -> list[int]:
    """Return the frames at which a shot starts, other than the first."""
    shown = np.flatnonzero(film.clarity)
    changes = film.changes[shown]
    places: list[int] = []
    for place in np.flatnonzero(changes > CUT).tolist():
        # A flash at either end of the film, or beside a cut, has nothing to be bridged to.
        if not 1 < place < len(shown) - 1 or not _is_cut(changes, place):
            continue
        if not places or place - places[-1] > LONGEST_FLASH:
            places.append(place)
        elif changes[place] > changes[places[-1]]:
            places[-1] = place
    return [film.first + int(shown[place - 1] + shown[place] + 1) // 2 for place in places]


def _best_frame(changes: Planes, clarity: Planes) -> int:
    """Return the clearest frame near the middle of the motion, which shares most with the rest."""
    motion = np.cumsum(np.r_[0, changes[1:]] + 0.01)
    central = np.exp(-0.5 * np.square((motion / motion[-1] - 0.5) / CENTRAL))
    lasting = np.minimum(clarity, np.maximum(np.r_[clarity[1:], 0], np.r_[0, clarity[:-1]]))
    return int(np.argmax(central * (lasting + 1e-3)))


def require_cuts_within(known: range, cuts: Sequence[int]) -> None:
    if wrong := [cut for cut in cuts if cut not in known]:
        raise UsageError(f"no shot can start at {wrong[0]}: the film has frames 0 to {known[-1]}")


def shots_of(film: Survey, cuts: Sequence[int] | None = None) -> list[Shot]:
    """Return the shots between the cuts given, or else between those found."""
    known = film.numbers
    require_cuts_within(known, cuts or ())
    if cuts is None:
        cuts = [*find_cuts(film), *(each.middle for each in film.transitions)]
    shots = []
    for first, end in pairwise(sorted({known.start, *cuts, known.stop})):
        opening, closing = film.transition_at(first), film.transition_at(end)
        clear = range(opening.last + 1 if opening else first, closing.first if closing else end)
        clear = clear or range(first, end)
        rows = film.rows(clear[0], clear[-1])
        key = clear[_best_frame(film.changes[rows], film.clarity[rows])]
        shots.append(Shot(first, end - 1, key))
    return shots
