"""Answer clicks, boxes and strokes with Segment Anything.

It draws better edges than our masker, but cannot tell whether a click means the coat or the person.
So our masker chooses among its candidates for a first click or a stroke. Later clicks go to Segment
Anything alone, with the logits so far.
"""

from collections.abc import Callable, Sequence

import numpy as np

from huecli.core.imaging.arrays import Box, Shape
from huecli.core.imaging.boxes import bounding_box, box_shape, enclosing, grown, intersection
from huecli.core.imaging.masks import components
from huecli.core.regions.logits import SURE, LogitMap, overlap
from huecli.core.regions.prompts import Click
from huecli.core.regions.views import COARSE_SIDE, FINE_SIDE, Candidates, Frame, View, Views

SCORE_WEIGHT = 0.3  # of the model's own score in a candidate's merit, beside its overlap
TEMPERATURE = 0.04  # the lead in merit by which a candidate counts e times more than another
PRIOR_WEIGHT = 0.5  # of our masker's logits, beside the model's own
LARGEST_OBJECT = 0.12  # the share of a view beyond which a mask is a wall or a sky, and no object
SURE_OBJECT = 0.5  # the model's score from which its object is taken
LEAST_SHARED = 0.2  # the overlap that this must have with the mask that it was found in
ISLAND = 0.15  # the share of an object below which a separate part does not widen its box
SIZE_STEP = 1.4  # the least ratio of areas between two sizes of a selection


def _pixel(click: Click) -> Box:
    return np.s_[click.y : click.y + 1, click.x : click.x + 1]


def _most_like(candidates: Candidates, reference: LogitMap) -> LogitMap:
    """Return the candidates' mean, weighted toward those that overlap a reference on their grid."""
    wanted = reference.values > 0
    overlaps = np.array([overlap(each > 0, wanted) for each in candidates.logits], np.float32)
    merits = overlaps + SCORE_WEIGHT * candidates.scores
    weights = np.exp((merits - merits.max()) / TEMPERATURE)
    weights /= weights.sum()
    return LogitMap(candidates.box, np.einsum("n,nyx->yx", weights, candidates.logits))


def _one_object(view: View, clicks: Sequence[Click], found: LogitMap) -> LogitMap:
    """Return the one object in a mask that may hold a neighbor too, such as the next hat.

    Asked to correct a mask, the model keeps one object, but frays it. Its box then gives it whole.
    """
    inside = found.values > 0
    if inside.mean() > LARGEST_OBJECT:
        return found
    corrected = view.predict(clicks, earlier=found)
    parts = components(corrected.logits[0] > 0)
    areas = np.bincount(parts.ravel())
    areas[0] = 0
    thing = (areas > ISLAND * areas.sum())[parts]
    if corrected.scores[0] < SURE_OBJECT or overlap(thing, inside) < LEAST_SHARED:
        return found
    return view.predict(clicks, found.pixels_of(bounding_box(thing))).maps()[0]


def _redrawn(view: View, clicks: Sequence[Click], reference: LogitMap) -> LogitMap:
    """Return the view's own mask of the thing that a reference shows roughly."""
    reference = view.aligned(reference)
    candidates = view.predict(clicks)
    if extent := reference.extent():
        candidates = candidates.joined(view.predict(clicks, extent))
    return _most_like(candidates, reference)


class Segmenter:
    """Finds things in one picture. If `quick`, it makes do with the views that are described."""

    def __init__(self, views: Views, shape: Shape, quick: bool) -> None:
        self._views = views
        self._shape = shape
        self._quick = quick
        self._coarse = Frame.whole(shape, COARSE_SIDE)
        self._fine = Frame.whole(shape, FINE_SIDE)

    def whole_view(self) -> View:
        if self._quick:
            return self._views.ready(self._fine) or self._views.of(self._coarse)
        return self._views.of(self._fine)

    def closer_frame(self, box: Box | None) -> Frame | None:
        """Return the frame for a closer look at a box, if that is small enough to need one."""
        frame = box and Frame.around(box, self._shape)
        return frame if frame and frame.magnifies(self._fine) else None

    def _in_frame(self, frame: Frame | None, find: Callable[[View], LogitMap]) -> LogitMap | None:
        """Return what is found in a closer look, unless it is nothing or runs out of the frame."""
        if frame is None:
            return None
        view = self._views.ready(frame) if self._quick else self._views.of(frame)
        if view is None:
            return None
        found = find(view)
        extent = found.extent()
        return found if extent and not frame.cuts(extent, self._shape) else None

    def _guided(self, view: View, clicks: Sequence[Click], prior: LogitMap) -> LogitMap:
        """Return the thing under a click or along a stroke, given our masker's logits."""
        prior = view.aligned(prior)
        if len(clicks) == 1:
            found = _redrawn(view, clicks, prior)
        else:
            found = _most_like(view.predict(clicks), prior)
        # Our masker's logits are the smaller, and so decide only where the model is unsure.
        return LogitMap(
            found.box, found.values + PRIOR_WEIGHT * prior.values.clip(-SURE / 2, SURE / 2)
        )

    def under(self, clicks: Sequence[Click], prior: LogitMap) -> LogitMap:
        """Return the thing that a first click, or points along a stroke, most likely mean."""
        if self._quick:
            return self._guided(self._views.of(self._coarse), clicks, prior)
        view = self.whole_view()
        return _one_object(view, clicks, self._guided(view, clicks, prior))

    def under_detail(self, clicks: Sequence[Click], prior: LogitMap) -> LogitMap:
        """Return a small thing that our masker has found in a closer look."""
        extent = prior.extent()
        frame = extent and Frame.around(extent, self._shape)
        return self._in_frame(frame, lambda view: self._guided(view, clicks, prior)) or prior

    def in_box(self, box: Box) -> LogitMap:
        """Return the thing that fills a box. Nothing far outside the box belongs to it."""

        def find(view: View) -> LogitMap:
            return view.predict([], box).maps()[0]

        found = self._in_frame(self.closer_frame(box), find) or find(self.whole_view())
        allowed = grown(box, max(box_shape(box)) // 30, self._shape)
        limit = LogitMap(allowed, np.full((1, 1), SURE, np.float32)).on(
            found.box, found.values.shape
        )
        return LogitMap(found.box, np.minimum(found.values, limit.values))

    def at_each_size(self, click: Click, likeliest: LogitMap) -> list[LogitMap]:
        """Return things under a click from small to large, such as lips, face and person.

        `likeliest` is among them. A closer look finds the parts of the smallest.
        """
        candidates = self._views.of(self._coarse).predict([click])
        ranked = list(zip(candidates.scores.tolist(), candidates.maps(), strict=True))
        smallest = min([likeliest, *candidates.maps()], key=lambda each: each.area or np.inf)
        reach = max(box_shape(smallest.extent() or _pixel(click))) // 4
        frame = Frame.around(grown(_pixel(click), reach, self._shape), self._shape)
        closer = self._views.of(frame).predict([click])
        for score, found in zip(closer.scores.tolist(), closer.maps(), strict=True):
            if not frame.cuts(found.extent() or frame.box, self._shape):
                ranked.append((score, found))
        things = [likeliest]
        for _, found in sorted(ranked, key=lambda pair: -pair[0]):
            areas = [sorted([found.area, thing.area]) for thing in things]
            is_distinct = all(larger > SIZE_STEP * smaller for smaller, larger in areas)
            if is_distinct and found.covers(click.x, click.y):
                things.append(found)
        return sorted(things, key=lambda each: each.area)

    def sharpened(self, found: LogitMap, click: Click) -> LogitMap:
        """Return a thing of `at_each_size` as the best view draws it."""
        frame = self.closer_frame(found.extent())

        def find(view: View) -> LogitMap:
            return _redrawn(view, [click], found)

        return self._in_frame(frame, find) or (found if frame else find(self.whole_view()))

    def corrected(self, earlier: LogitMap, clicks: Sequence[Click], box: Box | None) -> LogitMap:
        """Return a thing after the last of its clicks, given its logits before that one."""
        on_thing = [_pixel(click) for click in clicks if click.is_on]
        if box and any(0 in box_shape(intersection(box, pixel)) for pixel in on_thing):
            box = None  # the thing has been found to go on outside it
        needed = enclosing([*on_thing, earlier.extent() or _pixel(clicks[-1])])
        frame: Frame | None = Frame.of(earlier.box)
        if not frame or not frame.magnifies(self._fine) or frame.cuts(needed, self._shape):
            frame = self.closer_frame(needed)

        def find(view: View) -> LogitMap:
            return view.predict(clicks, box, earlier).maps()[0]

        return self._in_frame(frame, find) or find(self.whole_view())
