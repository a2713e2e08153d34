"""Cut a shot into *segments* of a few frames, and measure them. Each ends at an *anchor*."""

from collections.abc import Container, Iterable, Iterator
from functools import reduce
from itertools import accumulate, chain, pairwise
from typing import NamedTuple

import numpy as np

from huecli.core.film.carrying.likeness import embed
from huecli.core.film.carrying.proxies import Proxy, ProxyMaker
from huecli.core.film.frames import motion
from huecli.core.film.frames.opencv import moved, sample, scaled
from huecli.core.imaging.arrays import Planes
from huecli.runtime.threads import lazy_map

CALM = 0.3  # the mean misfit below which an anchor is spared; more is quicker, and less exact


class Segment(NamedTuple):
    """The frames after one anchor, up to and with the next."""

    steps: Planes  # the flow from each of them to the frame before
    gray: Planes  # the proxy of the last
    back: Planes  # the flow from the last to the anchor before
    ahead: Planes  # and that from there to the last


class _Reduced(NamedTuple):
    """A frame on its way to being measured."""

    at: int
    tiny: Planes  # on the motion grid
    proxy: Proxy
    gray: Planes


class _Run(NamedTuple):
    """The frames after an anchor, of which at most two more can become anchors."""

    tiny: list[Planes]  # of that anchor, and of each of them
    middle: _Reduced | None
    end: _Reduced


Measured = tuple[int, Segment, Planes | None]


def _runs(frames: Iterable[_Reduced], keys: Container[int], interval: int) -> Iterator[_Run]:
    """Group up to two intervals, so that the first frame, the last and every key end a group."""
    tiny, middle = list[Planes](), None
    for frame in frames:
        tiny = [*(tiny or [frame.tiny]), frame.tiny]
        if len(tiny) > 2 * interval or not frame.at or frame.at in keys:
            yield _Run(tiny, middle, frame)
            tiny, middle = [frame.tiny], None
        elif len(tiny) == interval + 1:
            middle = frame
    if len(tiny) > 1:
        yield _Run(tiny, None if middle is frame else middle, frame)


def _flow_back(steps: Planes) -> Planes:
    return reduce(motion.chain, steps[::-1])


def _is_calm(run: _Run, steps: Planes) -> bool:
    """Tell whether motion explains most of a run's last frame from the anchor before."""
    places = moved(_flow_back(steps))
    return motion.misfit(run.end.tiny, sample(run.tiny[0], places), places).clip(0, 1).mean() < CALM


def measure(
    frames: Iterable[Planes],
    keys: Container[int],
    proxies: ProxyMaker,
    backbone: bool,
    interval: int,
) -> Iterator[Measured]:
    """Yield each anchor's index, the segment to it and, unless it is a key, its embeddings.

    Anchors are `interval` frames apart, or twice that where the shot is calm.
    """

    def reduced(numbered: tuple[int, Planes]) -> _Reduced:
        at, gray = numbered
        proxy = proxies.make(gray)
        return _Reduced(at, scaled(proxy.gray, proxies.motion), proxy, gray)

    def anchored(end: _Reduced, steps: Planes) -> Measured:
        embeddings = None if end.at in keys else embed(end.gray, end.proxy.gain, backbone)
        ahead = reduce(motion.chain, map(motion.reverse, steps))
        return end.at, Segment(steps, end.proxy.gray, _flow_back(steps), ahead), embeddings

    def measured(run: _Run) -> list[Measured]:
        steps = np.stack([motion.find_flow(new, old) for old, new in pairwise(run.tiny)])
        if run.middle is None or _is_calm(run, steps):
            return [anchored(run.end, steps)]
        return [anchored(run.middle, steps[:interval]), anchored(run.end, steps[interval:])]

    runs = _runs(lazy_map(reduced, enumerate(frames)), keys, interval)
    return chain.from_iterable(lazy_map(measured, runs))


def flows_to_anchors(steps: Planes) -> list[tuple[Planes, Planes]]:
    """Return, for each frame inside a segment, its flows to the anchor before and the one after."""

    def extend(rest: Planes, step: Planes) -> Planes:
        return motion.chain(step, rest)

    back = accumulate(steps[:-1], extend)
    ahead = list(accumulate(map(motion.reverse, steps[:0:-1]), extend))
    return list(zip(back, ahead[::-1], strict=True))
