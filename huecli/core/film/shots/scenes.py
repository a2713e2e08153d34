"""Estimate which shots show the same scene, as in a dialogue, so that they can share colors.

Two frames show one scene if spots all over them match under one change of framing. Each shot is
represented by its clear frames at both ends, and by its keys or the frame best worth coloring.
"""

from collections.abc import Iterable, Mapping, Sequence
from functools import lru_cache, partial
from itertools import product
from typing import NamedTuple

import cv2
import numpy as np

from huecli.core.film.frames import sketch as sketches
from huecli.core.film.frames.matching import MATCH_PIXELS
from huecli.core.film.frames.sketch import ReadFrames, Sketch, likeness, sketch_of, unlikeness
from huecli.core.film.shots.cuts import Shot, Survey
from huecli.core.imaging.arrays import Planes
from huecli.core.imaging.resample import shape_with

SPOTS = 400  # in a frame at most; more finds smaller overlaps, and is slower
GRID = 8  # cells along each side, in which matches are counted
LEAST_CELLS = 8  # with a match; unrelated frames reach 5, and more borrows less often
LEAST_ROWS = 3  # of such cells, so that a caption or a logo is no scene
SAME_VIEW = 0.4  # the unlikeness below which frames with few spots count too; more borrows more
LENDERS_TRIED = 4  # shots that are nearest, and as many that look most alike; more is slower


class _Keypoints(NamedTuple):
    sketch: Sketch
    places: Planes  # of the spots: x and y, from 0 to 1
    descriptions: Planes


def _keypoints_of(read: ReadFrames, number: int) -> _Keypoints:
    [gray] = read(number, number)
    tones = sketches.evened(
        sketches.shrunk(sketches.inner(gray), shape_with(gray.shape, 2 * MATCH_PIXELS))
    )
    spots, descriptions = cv2.SIFT.create(SPOTS, 3, 0.02).detectAndCompute(tones, None)
    places = np.array([spot.pt for spot in spots]).reshape(-1, 2) / tones.shape[::-1]
    return _Keypoints(sketch_of(gray), places, descriptions)


def _matched_cells(one: _Keypoints, other: _Keypoints) -> int:
    if min(len(one.places), len(other.places)) < LEAST_CELLS:
        return 0
    nearest = cv2.BFMatcher().knnMatch(one.descriptions, other.descriptions, 2)
    clear = [best for best, second in nearest if best.distance < 0.8 * second.distance]
    if len(clear) < LEAST_CELLS:
        return 0
    ends = one.places[[m.queryIdx for m in clear]], other.places[[m.trainIdx for m in clear]]
    agree = cv2.estimateAffine2D(*ends, ransacReprojThreshold=0.03)[1].ravel() > 0
    cells = min((np.unique((each[agree] * GRID).astype(int), axis=0) for each in ends), key=len)
    return len(cells) if len(set(cells[:, 1])) >= LEAST_ROWS else 0


def _kinship(one: _Keypoints, other: _Keypoints) -> float:
    """Return how surely two frames show one scene, where 1 is sure enough."""
    if one.sketch.is_blank or other.sketch.is_blank:
        return 0
    as_a_whole = (1 - unlikeness(one.sketch, other.sketch)) / (1 - SAME_VIEW)
    return max(_matched_cells(one, other) / LEAST_CELLS, as_a_whole)


class SceneFinder:
    """Compares a film's shots."""

    def __init__(self, read: ReadFrames, film: Survey) -> None:
        self._film = film
        self._view = lru_cache(16 * LENDERS_TRIED)(partial(_keypoints_of, read))

    def loan(self, shot: Shot, keyed: Mapping[Shot, Sequence[int]]) -> list[int]:
        """Return the frames of the keys that a shot can borrow, the most alike first, if any.

        `keyed` has the frames of the keys of every shot that has some.
        """
        film, view, found = self._film, self._view, [(0.0, list[int]())]
        own = [shot.key, *film.clear_frames(shot, 2)]
        alike = {each: likeness(film.looks_of(keyed[each]), film.looks_of(own)) for each in keyed}
        lenders = sorted(keyed, key=lambda each: -alike[each].max())[:LENDERS_TRIED]
        lenders += sorted(keyed, key=lambda each: abs(each.key - shot.key))[:LENDERS_TRIED]
        for lender in dict.fromkeys(lenders):
            keys = [keyed[lender][n] for n in np.argsort(-alike[lender], kind="stable")]
            pairs = product(own, [keys[0], *film.clear_frames(lender, 2)])
            found.append((max(_kinship(view(ours), view(theirs)) for ours, theirs in pairs), keys))
        surest, keys = max(found)
        return keys if surest >= 1 else []

    def scenes(self, shots: Iterable[Shot]) -> dict[Shot, tuple[int, ...]]:
        """Return for each shot that shares its scene a frame of each of the first shots of that."""
        scenes: dict[int, list[int]] = {}  # by each shot's frame
        seen: dict[Shot, list[int]] = {}
        for shot in shots:
            kin = self.loan(shot, seen)
            scenes[shot.key] = scenes[kin[0]] if kin else []
            scenes[shot.key].append(shot.key)
            seen[shot] = [shot.key]
        shared = {shot: tuple(scenes[shot.key][:LENDERS_TRIED]) for shot in seen}
        return {shot: frames for shot, frames in shared.items() if len(frames) > 1}
