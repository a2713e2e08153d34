"""Cut a shot into *segments* of a few frames, and measure them. Each ends at a *anchor*."""

from collections.abc import Container, Iterable, Iterator
from functools import partial, reduce
from itertools import accumulate, pairwise
from operator import call
from typing import NamedTuple

import numpy as np

from huecli.core.arrays import Planes
from huecli.core.film import motion
from huecli.core.film.likeness import embed
from huecli.core.film.opencv import scaled
from huecli.core.film.proxies import ProxyMaker
from huecli.core.threads import parallel_map


class Segment(NamedTuple):
    """The frames after one anchor, up to and with the next."""

    steps: Planes  # the flow from each of them to the frame before
    gray: Planes  # the proxy of the last


def _runs(frames: Iterable[Planes], keys: Container[int], most: int) -> Iterator[list[Planes]]:
    """Group frames so that the first, the last and every key end a group."""
    run = []
    for index, frame in enumerate(frames):
        run.append(frame)
        if len(run) == most or not index or index in keys:
            yield run
            run = []
    if run:
        yield run


def measure(
    frames: Iterable[Planes],
    keys: Container[int],
    proxies: ProxyMaker,
    features: str,
    interval: int,
) -> Iterator[tuple[int, Segment, Planes | None]]:
    """Yield each anchor's index, the segment to it and, unless it is a key, its embeddings."""
    index, before = -1, None
    for run in _runs(frames, keys, interval):
        index += len(run)
        reduced = parallel_map(proxies.make, run)
        tiny = parallel_map(lambda proxy: scaled(proxy.gray, proxies.motion), reduced)
        pairs = pairwise([tiny[0] if before is None else before, *tiny])
        jobs = [partial(motion.find_flow, later, earlier) for earlier, later in pairs]
        if index not in keys:
            jobs.insert(0, partial(embed, run[-1], reduced[-1].gain, features))
        results, before = parallel_map(call, jobs), tiny[-1]
        segment = Segment(np.stack(results[-len(run) :]), reduced[-1].gray)
        yield index, segment, None if index in keys else results[0]


def flow_back(steps: Planes) -> Planes:
    """Return the flow from the end of a segment to the anchor before it."""
    return reduce(motion.chain, steps[::-1])


def flow_ahead(steps: Planes) -> Planes:
    """Return the flow from the anchor before a segment to its end."""
    return reduce(motion.chain, map(motion.reverse, steps))


def flows_to_stations(steps: Planes) -> list[tuple[Planes, Planes]]:
    """Return, for each frame inside a segment, its flows to the anchor before and the one after."""

    def extend(rest: Planes, step: Planes) -> Planes:
        return motion.chain(step, rest)

    back = accumulate(steps[:-1], extend)
    ahead = list(accumulate(map(motion.reverse, steps[:0:-1]), extend))
    return list(zip(back, ahead[::-1], strict=True))
