"""Tell which of a shot's keys give the same things other colors than their neighbors do."""

from collections import Counter
from collections.abc import Iterable
from itertools import pairwise

import numpy as np

from huecli.core.color.shading import shade
from huecli.core.color.space import VISIBLE, luminance, to_chroma
from huecli.core.film.frames.matching import match
from huecli.core.imaging.arrays import Planes

TURN = 15.0  # degrees of hue between two keys that show as a pulse; less gives more notes
GAIN = 1.5  # the same for the ratio of their strengths
LEAST_SHARED = 0.5  # of the picture, which both keys must show; bent, any two agree on a third


def _difference(one: Planes, other: Planes) -> tuple[float, float]:
    grays = luminance(one), luminance(other)
    found = match(*grays)
    if found.trust.mean() < LEAST_SHARED:
        return 0, 1
    tints = to_chroma(one) / shade(grays[0]), found.fetch(to_chroma(other) / shade(grays[1]))
    ours, theirs = (tint[0] + 1j * tint[1] for tint in tints)
    own, others, both = (
        np.average(a * b.conj(), weights=found.trust)
        for a, b in ((ours, ours), (theirs, theirs), (ours, theirs))
    )
    own, others, turn = abs(own) ** 0.5, abs(others) ** 0.5, abs(np.angle(both))
    is_turned = np.degrees(turn) > TURN and turn * min(own, others) > VISIBLE
    is_scaled = max(own, others) > max(GAIN * min(own, others), min(own, others) + VISIBLE)
    gain = float((own + 0.1) / (others + 0.1))
    return float(np.degrees(turn)) if is_turned else 0, gain if is_scaled else 1


def odd_keys(keys: Iterable[Planes]) -> dict[int, tuple[int, float, float]]:
    """Take small RGB planes in the film's order, and return the odd ones by their indices.

    Each has the index of the key that it differs from, the turn of hue in degrees or else 0, and
    the ratio of strengths or else 1. Of two that disagree, the odd one also disagrees with its
    other neighbor.
    """
    pairs = (_difference(*pair) for pair in pairwise(keys))
    quarrels = {index: found for index, found in enumerate(pairs) if found != (0, 1)}
    counts = Counter([*quarrels, *(index + 1 for index in quarrels)])
    odd: dict[int, tuple[int, float, float]] = {}
    for index, (turn, gain) in quarrels.items():
        for one, other, ratio in (index, index + 1, gain), (index + 1, index, 1 / gain):
            if counts[one] >= counts[other]:
                odd.setdefault(one, (other, turn, ratio))
    return odd
