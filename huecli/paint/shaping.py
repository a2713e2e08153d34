"""Make regions from the page's recipes: quickly at first, and finely when there is time.

A click or a box selects a piece of its own, which is added or taken away. So the rest of the mask
stays as it was, with all that was done to it by hand. Asked about two clicks on one dress together,
the selector often takes the face and hands too.
"""

import threading
from collections.abc import Sequence
from dataclasses import dataclass, replace

from huecli.core.imaging.arrays import Shape
from huecli.core.regions.editing import brush_stroke, feathered, union, without
from huecli.core.regions.mask import Mask
from huecli.core.regions.prompts import Click, Prompts, Rectangle
from huecli.core.regions.region import Region
from huecli.core.regions.selector import Selector
from huecli.paint.display import hex_of, in_profile
from huecli.paint.edits import Edit, Recipe, RegionSpec
from huecli.paint.mask_operations import area, expanded, shared, with_piece, without_piece

BRUSH_SOFTNESS = 0.3  # the share of the mask brush's radius that fades
LEAST_LEFT = 0.2  # a click that takes away is not meant to leave less of a mask than this
MOST_GLANCES = 20  # selections under the pointer that are kept, in case a click follows


@dataclass(frozen=True)
class Shaped:
    """A mask, and what further edits need to know of it."""

    mask: Mask
    prompts: Prompts  # all that it has been given, for the record
    last: Prompts  # its last click or box alone, whose size can be stepped
    is_one_selection: bool = False  # whether `prompts` alone give the mask
    coarse: frozenset[Prompts] = frozenset()  # its selections that are not yet fine


def _prompts_of(edit: Edit) -> Prompts:
    """Return the prompts that select the thing at a click, or in a box."""
    numbers = [int(number) for point in edit.points for number in point]
    if edit.kind == "box":
        return Prompts(box=Rectangle(*numbers))
    return Prompts((Click(numbers[0], numbers[1]),), size=edit.size or 0)


class RegionMaker:
    """Makes one draft's regions, and remembers each mask, so that Undo computes nothing.

    Any thread may call it. Only a fine selection takes long, and that holds up no other call.
    """

    def __init__(self, shape: Shape, profile: bytes | None, stored: Sequence[Region]) -> None:
        self.stored = stored  # the file's regions, which recipes may start from
        self._shape = shape[:2]
        self._profile = profile
        self._lock = threading.RLock()
        self._fine: dict[Prompts, Mask] = {}
        self._quick: dict[Prompts, Mask] = {}
        self._glances: dict[Prompts, Mask] = {}
        self._shaped: dict[Recipe, Shaped] = {}
        self._regions: dict[RegionSpec, tuple[Shaped, Region]] = {}

    def glance(self, edit: Edit, selector: Selector) -> Mask:
        """Return what a first click would select. It may never be made, so little is kept."""
        prompts = _prompts_of(edit)
        mask = self._fine.get(prompts) or self._quick.get(prompts) or self._glances.get(prompts)
        if mask is None:
            mask = selector.select(prompts, quick=True)
            self._glances = dict([*self._glances.items()][-MOST_GLANCES:]) | {prompts: mask}
        return mask

    def _selected(self, prompts: Prompts, selector: Selector) -> Shaped:
        if prompts in self._fine:
            return Shaped(self._fine[prompts], prompts, prompts, True)
        if prompts not in self._quick:
            glanced = self._glances.get(prompts)
            self._quick[prompts] = glanced or selector.select(prompts, quick=True)
        return Shaped(self._quick[prompts], prompts, prompts, True, frozenset([prompts]))

    def _corrected(self, before: Shaped, edit: Edit, selector: Selector) -> Shaped:
        """Take away from a single selection, which the selector does best with all its clicks."""
        click = _prompts_of(edit).clicks[0]._replace(is_on=False)
        after = self._selected(before.prompts.with_click(click), selector)
        mask = shared(before.mask, after.mask)
        return replace(after, mask=mask, coarse=before.coarse | after.coarse)

    def _with_piece(self, before: Shaped, edit: Edit, selector: Selector) -> Shaped:
        prompts = _prompts_of(edit)
        piece = self._selected(prompts, selector)
        mask = (with_piece if edit.adds else without_piece)(before.mask, piece.mask)
        if edit.kind == "click" and not edit.adds and area(mask) < LEAST_LEFT * area(before.mask):
            # The click was taken for the whole thing, so the selector is told what is to stay.
            kept = [click for click in before.prompts.clicks if click.is_on]
            others = [click._replace(is_on=False) for click in kept if click not in prompts.clicks]
            prompts = replace(prompts, clicks=(*prompts.clicks, *others))
            piece = self._selected(prompts, selector)
            mask = without_piece(before.mask, piece.mask)
        record = before.prompts
        if edit.kind == "click":
            record = record.with_click(prompts.clicks[0]._replace(is_on=edit.adds))
        return Shaped(mask, record, prompts, False, before.coarse | piece.coarse)

    def _edited(self, before: Shaped, edit: Edit, selector: Selector) -> Shaped:
        if edit.kind == "brush":
            stroke = brush_stroke(edit.points, edit.width / 2, BRUSH_SOFTNESS, self._shape)
            mask = (union if edit.adds else without)(before.mask, stroke)
            return replace(before, mask=mask, is_one_selection=False)
        if edit.kind == "again":
            if not before.prompts.box and not any(click.is_on for click in before.prompts.clicks):
                return replace(before, last=Prompts())
            size = before.prompts.size if edit.size is None else edit.size
            return self._selected(replace(before.prompts, size=size), selector)
        if edit.adds and before.mask.is_empty:
            return self._selected(_prompts_of(edit), selector)
        is_plain_click = edit.kind == "click" and not edit.size
        if is_plain_click and not edit.adds and before.is_one_selection:
            return replace(self._corrected(before, edit, selector), last=_prompts_of(edit))
        return self._with_piece(before, edit, selector)

    def _start(self, stored: int | None) -> Shaped:
        if stored is None:
            return Shaped(Mask(self._shape), Prompts(), Prompts())
        region = self.stored[stored]
        return Shaped(region.mask, region.prompts, region.prompts)

    def shaped(self, recipe: Recipe, selector: Selector) -> Shaped:
        """Return a recipe's mask, from the finest selections that there are so far."""
        with self._lock:
            done = len(recipe.edits)
            while done and recipe.first(done) not in self._shaped:
                done -= 1
            if recipe.first(done) not in self._shaped:
                self._shaped[recipe.first(0)] = self._start(recipe.stored)
            shaped = self._shaped[recipe.first(done)]
            for count in range(done, len(recipe.edits)):
                shaped = self._edited(shaped, recipe.edits[count], selector)
                self._shaped[recipe.first(count + 1)] = shaped
            return shaped

    def _region(self, spec: RegionSpec, shaped: Shaped) -> Region:
        mask = feathered(expanded(shaped.mask, spec.grow), spec.feather)
        color = in_profile(spec.color, self._profile)
        if spec.recipe.stored is None:
            return Region(spec.name, color, mask, shaped.prompts, spec.hidden)
        region = self.stored[spec.recipe.stored]
        if spec.color != hex_of(region.color, self._profile):  # or an editor's own colors stay
            region = region.recolored(color)
        return replace(
            region, name=spec.name, mask=mask, prompts=shaped.prompts, hidden=spec.hidden
        )

    def regions(self, specs: Sequence[RegionSpec], selector: Selector) -> tuple[Region, ...]:
        """Return the regions of a list. Each is the same object as before, until it changes."""
        with self._lock:
            for spec in specs:
                shaped = self.shaped(spec.recipe, selector)
                if spec not in self._regions or self._regions[spec][0] is not shaped:
                    self._regions[spec] = shaped, self._region(spec, shaped)
            return tuple(self._regions[spec][1] for spec in specs)

    def coarse(self, specs: Sequence[RegionSpec], selector: Selector) -> list[Prompts]:
        """Return the selections in a list's masks that are not yet fine, the topmost last."""
        return [each for spec in specs for each in self.shaped(spec.recipe, selector).coarse]

    def refine(self, prompts: Prompts, selector: Selector) -> None:
        """Make one selection finely. The masks that have it are made again when asked for."""
        mask = selector.select(prompts)
        with self._lock:
            self._fine[prompts] = mask
            self._quick.pop(prompts, None)
            known = self._shaped.items()
            self._shaped = {recipe: each for recipe, each in known if prompts not in each.coarse}
