"""Find in one picture the thing that is most like a region of another."""

from typing import NamedTuple

import numpy as np

from huecli.core.imaging.arrays import Indices, Planes
from huecli.core.imaging.filters import blur
from huecli.core.imaging.masks import components
from huecli.core.imaging.resample import BOX, resize
from huecli.core.regions.logits import LogitMap
from huecli.core.regions.mask import Mask
from huecli.core.regions.prompts import Click, Prompts
from huecli.core.regions.selector import Selector
from huecli.runtime.threads import single_threaded_blas

ALIKE = 0.5  # the cosine from which two tokens may show the same kind of thing
LEAD = 0.04  # by which a token must be more like the region than like the rest of its picture
TRIES = 4  # matching places that are clicked on
LEAST_FIT = 0.3  # the overlap of a selection with the matching tokens from which it is offered


class Appearance(NamedTuple):
    """What a region looks like: the backbone's unit tokens on it and off it, about 1 MB."""

    inside: Planes
    outside: Planes


def _unit_tokens(selector: Selector) -> Planes | None:
    """Return (rows, columns, depth) tokens of the backbone's last block, or None without it."""
    tokens = selector.scene.description.tokens
    if tokens is None:
        return None
    cells = tokens.cells[..., -len(tokens.scene) :]
    return cells / np.linalg.norm(cells, axis=2, keepdims=True)


def _share_of_tokens(selector: Selector, mask: Mask, grid: tuple[int, ...]) -> Planes:
    return resize(mask.within(selector.scene.inside.box), grid, BOX) / 255


def appearance_of(selector: Selector, mask: Mask) -> Appearance | None:
    """Return how a mask's thing looks, or None if the mask is empty or there is no backbone."""
    tokens = _unit_tokens(selector)
    if tokens is None:
        return None
    share = _share_of_tokens(selector, mask, tokens.shape[:2])
    if not share.any():
        return None
    return Appearance(tokens[share >= 0.6 * share.max()], tokens[share < 0.2 * share.max()])


def _click_on(selector: Selector, lead: Planes, allowed: Indices) -> Click:
    """Return a click in the middle of the allowed token with the greatest lead around it."""
    row, column = np.unravel_index(np.where(allowed, blur(lead, 0.7), -np.inf).argmax(), lead.shape)
    token = np.s_[int(row) : int(row) + 1, int(column) : int(column) + 1]
    rows, columns = LogitMap(selector.scene.inside.box, lead).pixels_of(token)
    return Click((columns.start + columns.stop) // 2, (rows.start + rows.stop) // 2)


@single_threaded_blas()
def find_similar(appearance: Appearance, selector: Selector) -> Prompts | None:
    """Return prompts that select the most similar thing in a picture, or None if it has none."""
    tokens = _unit_tokens(selector)
    if tokens is None:
        return None
    to_inside = (tokens @ appearance.inside.T).max(axis=2)
    to_outside = (tokens @ appearance.outside.T).max(axis=2, initial=ALIKE - LEAD)
    lead = to_inside - to_outside
    matching = (to_inside > ALIKE) & (lead > LEAD)
    if not matching.any():
        return None
    parts = components(matching)
    thing = parts == np.bincount(parts[matching], lead[matching]).argmax()

    def agreement(prompts: Prompts) -> tuple[float, Indices]:
        """Return how well a selection fits the matching tokens, and those that it misses."""
        share = _share_of_tokens(selector, selector.select(prompts, quick=True), lead.shape)
        shared = share[thing].sum()
        return float(shared / (share[lead <= 0].sum() + thing.sum())), thing & (share < 0.1)

    best: Prompts | None = None
    best_fit = LEAST_FIT
    untried = thing.copy()
    for _ in range(TRIES):
        click = _click_on(selector, lead, untried)
        options = [Prompts((click,))]
        if best:
            options.append(best.with_click(click))
        for prompts in options:
            fit, missed = agreement(prompts)
            untried &= missed
            if fit > best_fit:
                best = prompts
                best_fit = fit
        if not untried.any():
            break
    return best
