"""Take a picture apart into its main things, with no prompt from the user."""

import numpy as np

from huecli.core.color.render import Colored
from huecli.core.color.space import magnitude
from huecli.core.imaging.arrays import Indices, Planes
from huecli.core.imaging.filters import blur, dilate
from huecli.core.imaging.masks import distance_to_marked
from huecli.core.imaging.resample import resize, sampled, working_shape
from huecli.core.regions.editing import union, without
from huecli.core.regions.mask import Mask
from huecli.core.regions.prompts import Click, Prompts
from huecli.core.regions.selector import Selector

MEGAPIXELS = 0.02  # at which clicks are chosen and things are compared
CLICKS = 30  # that are tried
MOST_THINGS = 10
SMALLEST = 0.006  # share of the picture that a thing covers
SAME = 0.6  # the share of the larger of two selections in common, from which they are one thing
TOUCHING = 0.15  # the share of the smaller from which they are, if their tints are alike
ALIKE = 8.0  # the most by which their mean tints then differ
DEPTH = 8  # cells from the nearest known edge, beyond which a place is no better to click on
PALE = 8.0  # the strength of tint that even a gray place counts as having


def _next_click(untried: Indices, appeal: Planes) -> tuple[int, int]:
    """Return the row and column of a colorful cell that lies well within what is left."""
    depth = distance_to_marked(np.pad(~untried, 1, constant_values=True))[1:-1, 1:-1]
    row, column = np.unravel_index((np.minimum(depth, DEPTH) * appeal).argmax(), appeal.shape)
    return int(row), int(column)


def _is_same(thing: Indices, other: Indices, tint: Planes) -> bool:
    """Tell whether two selections are one thing: nearly equal, or overlapping in one color."""
    shared = (thing & other).sum()
    if shared > SAME * max(thing.sum(), other.sum()):
        return True
    difference = magnitude(tint[:, thing].mean(axis=1) - tint[:, other].mean(axis=1))
    return bool(shared > TOUCHING * min(thing.sum(), other.sum()) and difference < ALIKE)


def main_things(selector: Selector, colored: Colored) -> list[Mask]:
    """Return the masks of up to ten large or colorful things, the largest first.

    They do not overlap: a face is cut out of the person around it.
    """
    selector.prepare()
    scene = selector.scene.with_border
    grid = working_shape(selector.shape, MEGAPIXELS)
    tint = resize(scene.tint_of(colored), grid)
    appeal = blur(magnitude(tint), 1) + PALE
    untried = sampled(selector.scene.within, grid).copy()
    masks: list[Mask] = []
    things: list[Indices] = []
    for _ in range(CLICKS):
        if not untried.any():
            break
        row, column = _next_click(untried, appeal)
        y = int((row + 0.5) * selector.shape[0] / grid[0])
        x = int((column + 0.5) * selector.shape[1] / grid[1])
        mask = selector.select(Prompts((Click(x, y),)), quick=True)
        thing = mask.resized(grid).whole() > 127
        thing[row, column] = True
        untried &= ~dilate(thing, 1)
        for index in reversed(range(len(things))):
            if _is_same(thing, things[index], tint):
                mask = union(mask, masks.pop(index))
                thing = thing | things.pop(index)
        if thing.mean() >= SMALLEST:
            masks.append(mask)
            things.append(thing)
    by_appeal = sorted(range(len(things)), key=lambda index: -appeal[things[index]].sum())
    chosen = sorted(by_appeal[:MOST_THINGS], key=lambda index: things[index].sum())
    separate: list[Mask] = []
    for index in chosen:
        mask = masks[index]
        for smaller in separate:
            mask = without(mask, smaller)
        separate.append(mask)
    return [mask for mask in reversed(separate) if not mask.is_empty]
