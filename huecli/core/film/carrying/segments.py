"""Cut a shot into *segments* of a few frames, and measure them. Each ends at an *anchor*."""

from collections.abc import Container, Iterable, Iterator
from itertools import accumulate, chain, pairwise
from typing import NamedTuple

import numpy as np

from huecli.core.film.carrying.likeness import embed, things_in
from huecli.core.film.carrying.shot_keys import ShotKeys
from huecli.core.film.frames import motion
from huecli.core.film.frames.opencv import moved, sample, scaled
from huecli.core.imaging.arrays import Pixels, Planes, to_levels
from huecli.runtime.threads import lazy_map

LOST = 0.4  # the mean misfit from which tokens do not follow the flow; more is quicker


class Segment(NamedTuple):
    """The frames after one anchor, up to and with the next."""

    gray: Planes  # the proxy of the last
    back: Planes  # the flow from each of them to the anchor before
    ahead: Planes  # the flow to the last, from that anchor and from each of the others


class _Frame(NamedTuple):
    at: int
    tiny: Planes  # on the motion grid
    proxy: Planes


Measured = tuple[int, Segment, Planes | None]


def _runs(frames: Iterable[_Frame], keys: Container[int], interval: int) -> Iterator[list[_Frame]]:
    """Yield up to three intervals, after the frame before. The first frame and each key end one."""
    run: list[_Frame] = []
    for frame in frames:
        if run and (len(run) - 1) % interval:  # it has turned out to be no anchor
            run[-1] = run[-1]._replace(proxy=run[-1].tiny)
        run = [*(run or [frame]), frame]
        if len(run) > 3 * interval or not frame.at or frame.at in keys:
            yield run
            run = [frame]
    if len(run) > 1:
        yield run


def _segment(frames: list[_Frame]) -> Segment:
    def followed(steps: Iterable[Planes]) -> Planes:
        return np.stack([*accumulate(steps, lambda rest, step: motion.chain(step, rest))])

    steps: list[Planes] = []
    for old, new in pairwise(frames):  # a fast pan is lost unless each step starts from the last
        steps.append(motion.find_flow(new.tiny, old.tiny, like=steps[-1] if steps else None))
    ahead = followed(map(motion.reverse, reversed(steps)))[::-1]
    return Segment(frames[-1].proxy, followed(steps), ahead)


def _is_lost(gray: Planes, other: Planes, flow: Planes) -> bool:
    places, (gray, other) = moved(flow), (scaled(each, flow.shape[1:]) for each in (gray, other))
    return bool(motion.misfit(gray, sample(other, places), places).mean() > LOST)


def measure(frames: Iterable[Pixels], keys: ShotKeys, interval: int) -> Iterator[Measured]:
    """Yield each anchor's index, the segment to it and, unless it is a key, its embeddings.

    The backbone looks at every third anchor, and its tokens follow the flow to the neighbors,
    unless the action is too fast for that.
    """

    def reduced(numbered: tuple[int, Pixels]) -> _Frame:
        proxy = keys.proxy(to_levels(numbered[1]))[0]
        return _Frame(numbered[0], scaled(proxy, keys.motion), proxy)

    def measured(run: list[_Frame]) -> list[Measured]:
        parts = [run[start : start + interval + 1] for start in range(0, len(run) - 1, interval)]
        segments, embeddings = [*map(_segment, parts)], list[Planes | None]()
        if count := len(parts) - (run[-1].at in keys):
            middle = segments[count // 2]
            things = things_in(middle.gray, keys.backbone) if keys.backbone else None
            flows = [middle.ahead[0]] * (count > 1) + [0 * middle.back[0], segments[-1].back[-1]]
            for (gray, _, _), flow in zip(segments[:count], flows, strict=False):
                if keys.backbone and _is_lost(gray, middle.gray, flow):
                    embeddings.append(embed(gray, things_in(gray, keys.backbone), 0 * flow))
                else:
                    embeddings.append(embed(gray, things, flow))
        return [*zip((part[-1].at for part in parts), segments, [*embeddings, None], strict=False)]

    runs = _runs(lazy_map(reduced, enumerate(frames)), keys, interval)
    return chain.from_iterable(lazy_map(measured, runs))
