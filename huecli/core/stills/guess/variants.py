"""Give each thing that may have any color, such as a coat or a car, one that it is likely to have.

Where the model knows the hue, as of skin, sky and foliage, the guess stays.
"""

import numpy as np

from huecli.core.imaging.arrays import Indices, Planes
from huecli.core.imaging.boxes import bounding_box, grown
from huecli.core.imaging.filters import blur, dilate, smoothstep
from huecli.core.imaging.resample import BILINEAR, resize, scaled_box
from huecli.core.model.description import Description
from huecli.core.model.layout import TINTS, UNIT, companded
from huecli.core.model.masker import Masker
from huecli.runtime.threads import single_threaded_blas

MOST_THINGS = 30  # that are tried
SHARED = 0.3  # the share of the smaller of two masks from which they are one thing
CLEAR = 0.55  # the share of what may be a thing that must be; less gives patches
FREE = 0.24  # the freedom from which a thing may have any color; less takes walls and roads too
KNOWN = 0.76, 0.9  # the agreement of its likely hues at which a place starts to stay, and does
OUTLINE = 0.4, 0.75  # the probabilities between which a thing fades in

_STRENGTHS = np.linalg.norm(TINTS, axis=1)
_HUES = TINTS / (_STRENGTHS[:, None] + 1e-6)
_VIVID = smoothstep(_STRENGTHS, UNIT / 2, UNIT)


def _freedom(odds: Planes) -> tuple[Planes, Planes]:
    """Return each cell's chance of a clear color less that of its usual hue, and their ratio."""
    vivid = odds @ _VIVID
    usual = np.linalg.norm(odds @ (_HUES * _VIVID[:, None]), axis=2)
    return vivid - usual, usual / (vivid + 1e-6)


def _free_things(freedom: Planes, masker: Masker) -> list[Indices]:
    """Return the cells of each free thing that has a clear outline. Those that overlap are one."""
    left, things = np.ones_like(freedom, bool), list[Indices]()
    for _ in range(MOST_THINGS):
        appeal = blur(freedom * left, 2) * left
        if appeal.max() < FREE:
            break
        stroke = np.zeros_like(left)
        stroke.flat[appeal.argmax()] = True
        chances = masker.chances(stroke)
        thing = (chances > 0.5) | stroke
        left &= ~dilate(thing, 1)
        for number, other in enumerate(things):
            if (thing & other).sum() > SHARED * min(thing.sum(), other.sum()):
                things[number] = other | thing
                break
        else:
            is_clear = chances[thing].sum() > CLEAR * (chances > 0.2).sum()
            if is_clear and freedom[thing].mean() > FREE:
                things.append(thing)
    return things


def _drawn(odds: Planes, turn: float) -> Planes:
    """Return a clear tint for a thing's odds. As `turn` goes to 1, it passes every likely hue."""
    order = np.argsort(np.arctan2(*TINTS.T))
    weights = (odds * _VIVID)[order]
    place = (np.cumsum(weights) - weights / 2) / weights.sum()
    near = weights * np.exp((np.cos(2 * np.pi * (place - turn)) - 1) / 0.04)
    hue = near @ _HUES[order]
    strength = weights * near
    return hue / np.linalg.norm(hue) * (strength @ _STRENGTHS[order] / strength.sum())


@single_threaded_blas()
def varied(tint: Planes, odds: Planes, description: Description, variant: int) -> Planes:
    """Return the working pixels' tint with its free things in the colors of a variant.

    A thing's draw depends on its tone, so a film's frames and the pieces of one coat agree.
    """
    freedom, agreement = _freedom(odds)
    things = _free_things(freedom, Masker.of(description))
    result = tint.copy()
    for thing in sorted(things, key=lambda thing: -thing.sum()):  # small things lie on top
        pace = (variant % 3 + 3) / 4  # so that two things do not differ alike in every variant
        turn = variant * (5**0.5 - 1) / 2 % 1 + pace * description.tone[thing].mean()
        new = _drawn(odds[thing].mean(axis=0), turn)
        cells = grown(bounding_box(thing), 4, thing.shape)
        box = scaled_box(cells, thing.shape, tint.shape[1:])
        share = smoothstep(description.outlined(blur(thing.astype(np.float32), 0.6), box), *OUTLINE)
        result[:, *box] += share * (new[:, None, None] - result[:, *box])
    is_known = smoothstep(resize(blur(agreement, 0.7), tint.shape[1:], BILINEAR), *KNOWN)
    return tint + (1 - is_known) * (result - tint)


def likeliest(odds: Planes, count: int) -> Planes:
    """Return the tints of the few highest peaks in one thing's odds."""
    places, found = companded(TINTS), []
    kindred = np.exp(-np.square(places[:, None] - places).sum(axis=2) / 0.5)
    for _ in range(count):
        near = kindred[(kindred @ odds).argmax()]
        found.append(near * odds @ TINTS / (near @ odds))
        odds = odds * (1 - near**0.5) ** 2 + 1e-9
    return np.stack(found)
