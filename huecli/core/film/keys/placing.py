"""Estimate which frame a key was made from, and how it lies on that frame.

The frames' remembered looks give a few candidates. Registration tells which of those is the same
picture and at what scale, and the frames around it are then compared in fine detail.
"""

from collections.abc import Sequence
from typing import Literal, NamedTuple

import cv2
import numpy as np

from huecli.core.film.frames.matching import in_place, match, match_shape
from huecli.core.film.frames.sketch import ReadFrames, detail, evened, inner, look_of, shrunk
from huecli.core.film.keys.framing import framings
from huecli.core.film.shots.cuts import Shot, Survey
from huecli.core.imaging.arrays import Pixels, Planes, to_levels
from huecli.core.imaging.register import GOOD_FIT, Box, covered, cut, register

LEAST_FIT = 0.5  # the fit, after bending, that places a key; more refuses keys that are redrawn
GRAINY_FIT = 0.3  # the same without bending, for a key that is given its frame
LEAST_LOOK = 0.75  # the likeness of layout that bears out a name; more refuses more keys
FOREIGN = 0.03  # the share of a key that may show other things before it counts as redrawn
CLEAR, NOISE = 0.75, 0.03  # a misfit is clearly less at this ratio, once both have that added
NEIGHBORS = 2  # frames on each side that a name is checked against
SHOTS_TRIED = 4  # more survives more look-alikes, and is slower to refuse a key
FRAMES_TRIED = 48  # frames of the shot that are compared in detail; more is surer, and slower


class Fit(NamedTuple):
    """How a key lies on a frame: as it is, once it is bent, or not at all."""

    box: Box  # the frame, in the key's pixels
    kind: Literal["exact", "redrawn", "unlike"]
    score: float = 1  # the correlation of their detail


class KeyPosition(NamedTuple):
    """A key's frame, and how it lies there."""

    frame: int
    fit: Fit


def _beats(fit: float, other: float) -> bool:
    return 1 - fit + NOISE < CLEAR * (1 - other + NOISE)


def _layout(key: Planes, gray: Pixels) -> tuple[float, Box]:
    """Return how like a frame's layout a key's is at best, and the framing at which it is."""
    look = look_of(inner(shrunk(gray, (50, 50))))
    if look.std() < 2:  # nothing in it could contradict the key
        return np.inf, Box.around(key.shape)
    [score], [best], boxes = framings(key, gray.shape, look[None])
    return score, boxes[best]


def _fit_in(key: Planes, box: Box, small: Planes) -> Fit:
    seen, shown = cut(key, box, small.shape), covered(key.shape, box, small.shape)
    rigid, bent = in_place(small, seen, shown), match(small, seen, shown)
    if rigid.fit >= GRAINY_FIT and rigid.foreign < FOREIGN and not _beats(bent.fit, rigid.fit):
        return Fit(box, "exact", rigid.fit)
    return Fit(box, "redrawn" if bent.fit >= LEAST_FIT else "unlike", bent.fit)


def fit_to(key: Planes, gray: Pixels) -> Fit:
    """Return how a key's luminance lies on a given frame."""
    levels, small = to_levels(gray), shrunk(gray, match_shape(gray.shape))
    box, rigid = register(levels, key)
    if rigid >= GOOD_FIT:
        return _fit_in(key, box, small)
    alike, framed = _layout(key, gray)
    if alike == np.inf and rigid < GRAINY_FIT:
        return Fit(framed, "exact", 0)
    within = Box.around(gray.shape).within(register(key, levels).box, key.shape)  # for a close crop
    boxes = (b for b in (box, within, framed) if covered(key.shape, b, (9, 9)).mean() > 0.2)
    fits = [_fit_in(key, each, small) for each in boxes] or [Fit(framed, "unlike", 0)]
    return max(fits, key=lambda f: (f.kind != "unlike", f.score + NOISE * (f.kind == "exact")))


def _scores(key: Planes, fit: Fit, read: ReadFrames, numbers: Sequence[int]) -> dict[int, float]:
    """Return how well a key fits each of these frames, when framed about so."""
    aligned, moved = dict[int, float](), dict[int, float]()
    for number, gray in enumerate(read(min(numbers), max(numbers)), min(numbers)):
        if number not in numbers:
            continue
        small = shrunk(gray, match_shape(gray.shape))
        if not moved:
            seen, shown = cut(key, fit.box, small.shape), covered(key.shape, fit.box, small.shape)
            pattern = inner(detail(evened(seen), 1.5) * shown)
            whole = inner(detail(evened(cut(key, Box.around(key.shape), small.shape)), 1.5))
        field = detail(evened(small), 1.5)
        aligned[number] = float(cv2.matchTemplate(inner(field), whole, cv2.TM_CCORR_NORMED)[0, 0])
        if fit.kind == "exact":  # under any shift, as the box may include a pan
            fits = cv2.matchTemplate(field, pattern, cv2.TM_CCORR_NORMED)
            fits = cv2.resize(fits, None, fx=4, fy=4, interpolation=cv2.INTER_CUBIC)
            moved[number] = float(fits.max())
        else:
            moved[number] = match(small, seen, shown).fit
    # Only a key that has the frame's own edges can tell the frames of a pan apart.
    return aligned if max(aligned.values()) > max(moved.values()) - NOISE else moved


def _at(key: Planes, read: ReadFrames, number: int) -> KeyPosition:
    return KeyPosition(number, fit_to(key, next(read(number, number))))


def place(key: Planes, read: ReadFrames, film: Survey, shots: Sequence[Shot]) -> KeyPosition | None:
    """Find the frame that a key's luminance shows, or return None if there is none."""
    alike, best = framings(key, next(read(film.first, film.first)).shape, film.looks)[0], None
    spans = [(shot, alike[film.rows(shot.first, shot.last)]) for shot in shots]
    for shot, span in sorted(spans, key=lambda each: -each[1].max())[:SHOTS_TRIED]:
        likely = (shot.first + np.argsort(-span, kind="stable")[:FRAMES_TRIED]).tolist()
        if (found := _at(key, read, likely[0])).fit.score >= GRAINY_FIT:
            scores = _scores(key, found.fit, read, likely)
            found = _at(key, read, max(scores, key=scores.__getitem__))
        if found.fit.score >= (best.fit.score if best else LEAST_FIT):
            best = found
        if found.fit.score >= GOOD_FIT:
            break
    return best


def _is_flush(key: Planes, found: KeyPosition) -> bool:
    """Tell whether a key is all of a frame as it is, which a later moment of a pan is not."""
    return found.fit.kind == "exact" and bool(covered(key.shape, found.fit.box, (32, 32)).all())


def place_near(
    key: Planes, named: int, read: ReadFrames, film: Survey, shots: Sequence[Shot]
) -> KeyPosition | None:
    """Find a key's frame, which is the one in its name unless another fits clearly better."""
    here = _at(key, read, named)
    if here.fit.kind != "unlike":
        near = [n for n in range(named - NEIGHBORS, named + NEIGHBORS + 1) if n in film.numbers]
        scores = _scores(key, here.fit, read, near)
        best = max(near, key=lambda n: (round(scores[n], 2), -abs(n - named)))
        if _beats(scores[best], scores[named]):
            here = _at(key, read, best)
        ends = [scores[n] for n in near if abs(n - named) == NEIGHBORS]
        is_peak = all(_beats(scores[best], end) for end in ends) and scores[best] >= GOOD_FIT
        is_sure = is_peak or not _beats(1, scores[best])
        if not here.fit.score or (is_sure and _is_flush(key, here)):
            return here
    found = place(key, read, film, shots)
    if here.fit.kind == "unlike":
        return found or (here if _layout(key, next(read(named, named)))[0] >= LEAST_LOOK else None)
    if not found or _beats(here.fit.score, found.fit.score):
        return here
    is_neater = _is_flush(key, found) and not _is_flush(key, here)
    return found if is_neater or _beats(found.fit.score, here.fit.score) else here
