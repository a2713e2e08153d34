"""Find the thing under each stroke. Its mask depends on the picture and on that stroke alone."""

import math
from collections.abc import Sequence
from enum import Enum, auto
from functools import partial
from typing import NamedTuple

import numpy as np

from huecli.core.imaging.arrays import Indices, Shape, from_levels
from huecli.core.imaging.filters import dilate, smoothstep
from huecli.core.imaging.masks import distance_to_marked, drawn
from huecli.core.imaging.resample import scattered, working_shape
from huecli.core.regions.details import DAB, detail_frame, find_detail
from huecli.core.regions.editing import union
from huecli.core.regions.logits import LogitMap
from huecli.core.regions.mask import Mask
from huecli.core.regions.masker import Answer
from huecli.core.regions.overlaps import CROWDED, Claim
from huecli.core.regions.picture import DescribedPicture
from huecli.core.regions.prompts import Click
from huecli.core.regions.segmenting import Segmenter
from huecli.core.regions.views import Frame
from huecli.runtime.memo import Memo
from huecli.runtime.threads import parallel_map

MOST_STROKES = 300  # in a layer; more are samples of the picture's colors, and not strokes
PACKED = 150  # strokes, from which the segmenter is left out
MOST_CLOSER_LOOKS = 12  # for one layer, which its smallest things get
SETTLED = 15  # working pixels from a stroke within which its color varies less
POINTS = 5  # along a stroke, that stand for it as clicks
BROAD = 0.05  # the width, in sides of the picture, from which a mark is a block and no line
PROBES = 8  # places in a block at which things are sought
MOSTLY = 0.5  # the share of a thing that a block must cover
WITHIN = 0.8  # or the share of a block that must lie on the thing


class _Effort(Enum):
    """What finds a stroke's thing. A layer with more strokes gets less, to stay quick."""

    FINE = auto()  # the segmenter's fine view, and closer looks
    COARSE = auto()  # its coarse view
    ROUGH = auto()  # our masker alone


class _Found(NamedTuple):
    """A stroke's thing as the whole picture shows it, and the frame in which to look closer."""

    claim: Claim
    frame: Frame | None = None


class _Drawn:
    """A stroke's (2, count) rows and columns at the working size, placed in the picture."""

    def __init__(self, pixels: Indices, working: Shape, shape: Shape) -> None:
        self.key = pixels.astype(np.int32).tobytes()
        self.pixels = pixels
        self.working = working
        self.shape = shape
        scales = np.divide(shape, working)[:, None]
        self.rows, self.columns = ((pixels + 0.5) * scales).astype(np.intp)
        self._side = math.sqrt(math.prod(working))

    def _clicks_at(self, indices: Indices) -> list[Click]:
        return [Click(int(self.columns[index]), int(self.rows[index])) for index in indices]

    def clicks(self) -> list[Click]:
        """Return points at even steps along its middle, or a single one for a dab."""
        spans = np.ptp(self.pixels, axis=1)
        count = 1 if spans.max() <= DAB * self._side else POINTS
        order = np.argsort(self.pixels[spans.argmax()], kind="stable")
        middles = []
        for run in np.array_split(order, min(count, len(order))):
            offsets = self.pixels[:, run] - self.pixels[:, run].mean(axis=1, keepdims=True)
            middles.append(run[np.square(offsets).sum(axis=0).argmin()])
        return self._clicks_at(np.array(middles))

    def probes(self) -> list[Click]:
        """Return points all over a block, or none if the mark is narrow."""
        plane, places = drawn(self.pixels)
        depths = distance_to_marked(~plane)[*places]
        if 2 * depths.max() < max(BROAD * self._side, 12):
            return []
        inner = np.flatnonzero(depths > depths.max() / 4)
        return self._clicks_at(inner[scattered(len(inner), PROBES)])

    def surroundings(self) -> Mask:
        """Return a mask that is opaque on the stroke, and fades with the distance from it."""
        plane = np.pad(drawn(self.pixels)[0], SETTLED)
        nearness = 1 - smoothstep(distance_to_marked(plane), 0, SETTLED)
        top, left = (self.pixels.min(axis=1) - 1 - SETTLED).tolist()
        return Mask.of(from_levels(255 * nearness, 8), self.working, top, left).resized(self.shape)

    def mask(self) -> Mask:
        """Return the mask of its own pixels."""
        plane, _ = drawn(self.pixels)
        top, left = (self.pixels.min(axis=1) - 1).tolist()
        return Mask.of(plane * np.uint8(255), self.working, top, left).resized(self.shape)


class StrokeMasks:
    """Remembers each stroke's thing, so that painting pays for a stroke once."""

    def __init__(self, picture: DescribedPicture) -> None:
        self._picture = picture
        self.working_shape = working_shape(picture.shape, picture.scene.megapixels)
        self._found = {effort: Memo[bytes, _Found](MOST_STROKES + 50) for effort in _Effort}
        self._closer = Memo[bytes, Claim](2 * CROWDED)

    def _is_on_border(self, stroke: _Drawn) -> bool:
        return self._picture.is_on_border(stroke.rows, stroke.columns)

    def _thing(self, stroke: _Drawn, effort: _Effort, probe: Click | None = None) -> Answer:
        """Return the thing under a stroke, or under one point of it."""
        masker = self._picture.masker(self._is_on_border(stroke))
        rows, columns = ([probe.y], [probe.x]) if probe else (stroke.rows, stroke.columns)
        clicks = [probe] if probe else stroke.clicks()
        views = self._picture.views
        if views is None:
            return masker.answer(rows, columns, outlined=True)
        if effort is not _Effort.FINE and len(clicks) > 1:  # a second pass adds little to a line
            narrow = masker.narrow(rows, columns, outlined=False)
            answer = Answer(narrow, narrow)
        else:
            answer = masker.answer(rows, columns, outlined=False)
        if effort is _Effort.ROUGH:
            return answer
        segmenter = Segmenter(views, self._picture.shape, effort is _Effort.COARSE)
        return Answer(answer.narrow, segmenter.under(clicks, answer.likeliest))

    def _claim(self, stroke: _Drawn, things: Sequence[LogitMap], effort: _Effort) -> Claim:
        """Return the claim of a stroke to its things and to its own pixels."""
        with_border = self._is_on_border(stroke)
        mask = self._picture.trimmed(stroke.mask(), with_border)
        for logits in things:
            with_rim = effort is not _Effort.ROUGH
            thing = self._picture.matte(logits.without_specks([]), with_border, with_rim)
            is_covered = (thing.within(mask.box) >= mask.cropped()).all()
            mask = thing if is_covered else union(mask, thing)
        return Claim.of(mask, stroke.rows, stroke.columns, stroke.surroundings())

    def _under_block(
        self, block: _Drawn, probes: Sequence[Click], effort: _Effort
    ) -> list[LogitMap]:
        """Return the things that a block mostly covers, or the one that it lies on."""
        covered = np.zeros(block.working, bool)
        covered[*block.pixels] = True
        covered = dilate(covered, 1)
        whole = np.s_[0 : block.shape[0], 0 : block.shape[1]]
        tried: list[LogitMap] = []
        things = []
        for probe in probes:
            if any(thing.covers(probe.x, probe.y) for thing in tried):
                continue
            tried.append(self._thing(block, effort, probe).likeliest)
            thing = tried[-1].on(whole, block.working).values > 0
            shared = np.count_nonzero(thing & covered)
            if shared > MOSTLY * thing.sum() or shared > WITHIN * covered.sum():
                things.append(tried[-1])
        return things

    def _find(self, stroke: _Drawn, effort: _Effort) -> _Found:
        if probes := stroke.probes():
            return _Found(self._claim(stroke, self._under_block(stroke, probes, effort), effort))
        narrow, thing = self._thing(stroke, effort)
        frame = detail_frame(self._picture, stroke.rows, stroke.columns, narrow)
        return _Found(self._claim(stroke, [thing], effort), frame)

    def _remembered(self, effort: _Effort, stroke: _Drawn) -> _Found:
        if self._picture.views is None:
            effort = _Effort.FINE  # there is only the masker
        memo = self._found[effort]
        found = memo.get(stroke.key) or self._find(stroke, effort)
        memo.put(stroke.key, found)
        return found

    def _at_hand(self, stroke: _Drawn) -> _Found:
        return self._found[_Effort.FINE].get(stroke.key) or self._remembered(_Effort.COARSE, stroke)

    def _looked_closer(self, stroke: _Drawn, found: _Found, quick: bool) -> Claim:
        claim = self._closer.get(stroke.key)
        if claim is None and found.frame and not quick:
            prompt = stroke.rows, stroke.columns, stroke.clicks()
            detail = find_detail(self._picture, found.frame, *prompt, quick)
            claim = self._claim(stroke, [detail], _Effort.FINE) if detail else found.claim
            self._closer.put(stroke.key, claim)
        return claim or found.claim

    def claims(self, strokes: Sequence[Indices], quick: bool = False) -> list[Claim]:
        """Return each one's claim, given its (2, count) rows and columns at the working size.

        If `quick`, a new stroke gets only the coarse view, and waits for no other.
        """
        placed = [_Drawn(pixels, self.working_shape, self._picture.shape) for pixels in strokes]
        is_crowded = len(strokes) >= CROWDED
        for on_border in {self._is_on_border(stroke) for stroke in placed}:
            if len(strokes) < PACKED:
                self._picture.prepare(quick or is_crowded, on_border)  # with all threads
        if is_crowded:
            effort = _Effort.COARSE if len(strokes) < PACKED else _Effort.ROUGH
            return [
                found.claim for found in parallel_map(partial(self._remembered, effort), placed)
            ]
        find = self._at_hand if quick else partial(self._remembered, _Effort.FINE)
        found = parallel_map(find, placed)
        claims = [each.claim for each in found]
        small = [(each.frame.by_size(), index) for index, each in enumerate(found) if each.frame]
        for _, index in sorted(small)[:MOST_CLOSER_LOOKS]:
            claims[index] = self._looked_closer(placed[index], found[index], quick)
        return claims
