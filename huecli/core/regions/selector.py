"""Turn prompts into masks, for one picture."""

from dataclasses import replace
from functools import lru_cache

import numpy as np

from huecli.core.color.render import Colored
from huecli.core.imaging.arrays import Shape
from huecli.core.imaging.boxes import whole_box
from huecli.core.regions.details import detail_frame, detail_in_box, find_detail
from huecli.core.regions.editing import brush_stroke, union, without
from huecli.core.regions.logits import LogitMap
from huecli.core.regions.mask import Mask
from huecli.core.regions.masker import Answer
from huecli.core.regions.picture import DescribedPicture
from huecli.core.regions.prompts import Click, Prompts
from huecli.core.regions.segmenting import Segmenter
from huecli.core.regions.stroke_masks import StrokeMasks
from huecli.core.scene.scene import Scene
from huecli.runtime.memo import Memo

REMEMBERED = 64  # selections whose logits are kept, so that one more click is one more step
CLICK_RADIUS = 1.5  # pixels that a click decides for certain


def _in_steps(prompts: Prompts) -> Prompts:
    """Return prompts that start with a box, or else with the first click on the thing."""
    if prompts.box:
        return replace(prompts, size=0)
    clicks = list(prompts.clicks)
    first = next(click for click in clicks if click.is_on)
    clicks.remove(first)
    return replace(prompts, clicks=(first, *clicks))


def _deciding(mask: Mask, clicks: tuple[Click, ...]) -> Mask:
    """Return a mask that is opaque under each click on the thing, and clear under the others."""
    for radius in CLICK_RADIUS, 0.5:  # the second round mends what a click did to its neighbor
        for click in clicks:
            if mask.at(click.x, click.y) != 255 * click.is_on:
                dot = brush_stroke([(click.x + 0.5, click.y + 0.5)], radius, 0, mask.shape)
                mask = union(mask, dot) if click.is_on else without(mask, dot)
    return mask


class Selector:
    """Describes a picture once, and then selects any number of things in it.

    A color photograph's `own` colors help to find them. Masks cover the rims of the colors that are
    `shown`, which are those to be corrected. Any thread may call any method.
    """

    def __init__(
        self, scene: Scene, own: Colored | None = None, shown: Colored | None = None
    ) -> None:
        self.scene = scene
        self.own = own
        self.picture = DescribedPicture(scene, own, shown or own)
        self.strokes = StrokeMasks(self.picture)
        self._selections = Memo[Prompts, LogitMap](REMEMBERED)
        self._at_each_size = lru_cache(8)(self._find_sizes)

    @property
    def shape(self) -> Shape:
        """The height and width of the picture, to which prompts and masks refer."""
        return self.picture.shape

    def _segmenter(self, quick: bool) -> Segmenter | None:
        views = self.picture.views
        return Segmenter(views, self.shape, quick) if views else None

    def prepare(self, quick: bool = False) -> None:
        """Describe the picture now, as far as `select` with the same `quick` needs it."""
        self.picture.prepare(coarse=quick)

    def _by_masker(self, click: Click) -> Answer:
        masker = self.picture.masker(self.picture.is_on_border([click.y], [click.x]))
        return masker.answer([click.y], [click.x], outlined=True)

    def _under_click(self, click: Click, quick: bool) -> LogitMap:
        """Return the thing that a click most likely means."""
        answer = self._by_masker(click)
        frame = detail_frame(self.picture, [click.y], [click.x], answer.narrow)
        detail = frame and find_detail(self.picture, frame, [click.y], [click.x], [click], quick)
        if detail:
            return detail
        segmenter = self._segmenter(quick)
        return segmenter.under([click], answer.likeliest) if segmenter else answer.likeliest

    def _find_sizes(self, click: Click) -> tuple[list[LogitMap], int]:
        """Return the things under a click from small to large, and the likeliest one's place."""
        segmenter = self._segmenter(quick=False)
        likeliest = self._logits(Prompts((click,)), quick=False)
        things = segmenter.at_each_size(click, likeliest) if segmenter else [likeliest]
        return things, [thing is likeliest for thing in things].index(True)

    def _first_step(self, prompts: Prompts, quick: bool) -> LogitMap:
        segmenter = self._segmenter(quick)
        if prompts.box:
            box = prompts.box.pixels
            if detail := detail_in_box(self.picture, box, quick):
                return detail
            return segmenter.in_box(box) if segmenter else self.picture.masker(False).logits_in(box)
        [click] = prompts.clicks
        if segmenter is None or prompts.size == 0:
            return self._under_click(click, quick)
        things, likeliest = self._at_each_size(click)
        chosen = min(max(likeliest + prompts.size, 0), len(things) - 1)
        return things[chosen] if chosen == likeliest else segmenter.sharpened(things[chosen], click)

    def _corrected_by_masker(self, earlier: LogitMap, clicks: tuple[Click, ...]) -> LogitMap:
        """Add or take away the thing under the last click, where that is the nearest click."""
        *others, click = clicks
        box = whole_box(self.shape)
        shape = self.scene.with_border.small.shape
        before = earlier.on(box, shape).values
        thing = self._by_masker(click).likeliest.on(box, shape).values
        y = (np.arange(shape[0])[:, None] + 0.5) * self.shape[0] / shape[0]
        x = (np.arange(shape[1]) + 0.5) * self.shape[1] / shape[1]
        distance = np.hypot(y - click.y, x - click.x)
        for other in others:
            if other.is_on != click.is_on:
                lead = np.log((np.hypot(y - other.y, x - other.x) + 1) / (distance + 1))
                thing = np.minimum(thing, 4 * lead, dtype=np.float32)
        return LogitMap(
            box, np.maximum(before, thing) if click.is_on else np.minimum(before, -thing)
        )

    def _logits(self, prompts: Prompts, quick: bool) -> LogitMap:
        """Return the logits after all steps, going on from the last one that is remembered."""
        steps = [
            replace(prompts, clicks=prompts.clicks[:count])
            for count in range(0 if prompts.box else 1, len(prompts.clicks) + 1)
        ]
        remembered = [self._selections.get(step) for step in steps]
        done = max((count + 1 for count, each in enumerate(remembered) if each), default=0)
        logits = remembered[done - 1] if done else None
        segmenter = self._segmenter(quick)
        for step in steps[done:]:
            if logits is None:
                logits = self._first_step(step, quick)
            elif segmenter:
                logits = segmenter.corrected(logits, step.clicks, step.box and step.box.pixels)
            else:
                logits = self._corrected_by_masker(logits, step.clicks)
            logits = logits.obeying(step.clicks)
            if not quick:
                self._selections.put(step, logits)
        assert logits is not None
        return logits

    def select(self, prompts: Prompts, quick: bool = False) -> Mask:
        """Return the mask of a thing. A `quick` one may be coarser, and waits for no finer view."""
        prompts.check(self.shape)
        steps = _in_steps(prompts)
        logits = self._logits(steps, quick).without_specks(prompts.clicks)
        on_thing = [click for click in prompts.clicks if click.is_on]
        with_border = any(self.picture.is_on_border([click.y], [click.x]) for click in on_thing)
        return _deciding(self.picture.matte(logits, with_border), prompts.clicks)

    def sizes(self, prompts: Prompts) -> range:
        """Return the values of `prompts.size` that select different things. 0 is among them."""
        prompts.check(self.shape)
        if prompts.box:
            return range(1)
        things, likeliest = self._at_each_size(_in_steps(prompts).clicks[0])
        return range(-likeliest, len(things) - likeliest)
