"""Work out the color of every few frames, the *stations*, from the keys on both sides.

The key before is followed as the frames are read. At the next key, that one is followed back and
the two are blended. Whatever has to wait for this waits in the caller's store.
"""

from collections.abc import Container, Iterable, Iterator, MutableMapping
from functools import partial, reduce
from typing import NamedTuple, TypeVar

import numpy as np

from huecli.core.arrays import Planes
from huecli.core.film import motion
from huecli.core.film.follow import Belief, Follower, carry, fuse, mix
from huecli.core.film.keyring import Keyring
from huecli.core.film.likeness import describe
from huecli.core.film.planes import scaled
from huecli.core.film.views import Exposure, Grids, evened
from huecli.core.threads import parallel_map

Store = MutableMapping[str, Planes]
Record = TypeVar("Record", "Leg", "Belief")

LOOKAHEAD = 12  # stations that are steadied together once no key is left; more holds frames longer
BLEND_POWER = 2.0  # more prefers the key with less doubt to the nearer one


class Leg(NamedTuple):
    """The frames after one station, up to and with the next."""

    steps: Planes  # the flow from each of them to the frame before
    gray: Planes  # the last of them, evened
    descriptions: Planes  # of its cells; empty at a key


class Station(NamedTuple):
    """A frame whose color is settled."""

    at: int
    belief: Belief
    steps: Planes  # of the leg that ends here
    keyed: Exposure  # of the keys that the color is from


def _put(store: Store, index: int, record: Record) -> None:
    for field, array in zip(record._fields, record, strict=True):
        store[f"{type(record).__name__}-{index}-{field}"] = array


def _take(store: Store, index: int, kind: type[Record]) -> Record:
    return kind(*(store.pop(f"{kind.__name__}-{index}-{field}") for field in kind._fields))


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


def survey(
    frames: Iterable[Planes], keys: Container[int], grids: Grids, features: str, interval: int
) -> Iterator[tuple[int, Leg]]:
    """Yield each station's index and the leg that leads to it."""
    index, before = -1, None
    for run in _runs(frames, keys, interval):
        index += len(run)
        views = parallel_map(partial(evened, grids=grids), run)
        tiny = parallel_map(lambda view: scaled(view[0], grids.motion), views)
        tiny.insert(0, tiny[0] if before is None else before)
        before, (gray, exposure) = tiny[-1], views[-1]
        jobs = [partial(motion.find_flow, *pair) for pair in zip(tiny[1:], tiny, strict=False)]
        nothing = partial(np.empty, 0, np.float32)
        job = nothing if index in keys else partial(describe, run[-1], exposure.gain, features)
        descriptions, *steps = parallel_map(lambda job: job(), [job, *jobs])
        yield index, Leg(np.stack(steps), gray, descriptions)


def _blend(before: Belief, after: Belief, progress: float) -> Belief:
    """Pass from one key's colors to the next's, sooner or later as either is in doubt."""
    odds = (before.doubt / after.doubt) ** BLEND_POWER * (progress / (1 - progress))
    share = odds / (1 + odds)
    doubt = before.doubt + share * (after.doubt - before.doubt)
    return Belief(before.gray, mix(before.chroma, after.chroma, share), doubt)


class Settler:
    """Takes a shot's legs in order, and gives its stations in order as they are settled."""

    def __init__(self, ring: Keyring, store: Store) -> None:
        self._ring, self._store, self._keys = ring, store, set(ring.indices)
        self._waiting: list[int] = []
        self._behind = -1 if -1 in self._keys else None  # the key that is being followed forward
        self._follower = None if self._behind is None else Follower(ring.reduced(-1)[0])

    def add(self, index: int, leg: Leg) -> Iterator[Station]:
        """Follow the key behind to this station, and yield whatever that settles."""
        self._waiting.append(index)
        if index in self._keys:
            key = self._ring.reduced(index)[0]
            _put(self._store, index, leg)
            _put(self._store, index, key)
            yield from self.settle()
            self._behind, self._follower = index, Follower(key)
            return
        if self._follower:
            guess = self._ring.palette(self._behind, True).guess(leg.descriptions, leg.gray)
            step = reduce(motion.chain, leg.steps[::-1])
            _put(self._store, index, self._follower.advance(leg.gray, step, guess))
        keyless = index > self._ring.indices[-1]
        _put(self._store, index, leg._replace(descriptions=np.empty(0)) if keyless else leg)
        if keyless and len(self._waiting) == LOOKAHEAD:
            yield from self.settle()

    def settle(self) -> Iterator[Station]:
        """Go back over the waiting stations, and yield them."""
        waiting, self._waiting = self._waiting, []
        if not waiting:
            return
        store, end, behind = self._store, waiting[-1], self._behind
        later, later_leg = _take(store, end, Belief), _take(store, end, Leg)
        _put(store, end, later)
        _put(store, end, later_leg)
        follower = Follower(later) if end in self._keys else None
        for index in waiting[-2::-1]:
            leg = _take(store, index, Leg)
            step = reduce(motion.chain, map(motion.reverse, later_leg.steps))
            if follower:
                guess = self._ring.palette(end, False).guess(leg.descriptions, leg.gray)
                later = follower.advance(leg.gray, step, guess)
                if behind is not None:
                    progress = (index - behind) / (end - behind)
                    later = _blend(_take(store, index, Belief), later, progress)
            else:
                later = fuse(_take(store, index, Belief), carry(later, leg.gray, step))
            later_leg = leg._replace(descriptions=np.empty(0))
            _put(store, index, later)
            _put(store, index, later_leg)
        ends = [at for at in (behind, end) if at in self._keys]
        exposures = np.array([self._ring.reduced(at)[1] for at in ends])
        for index in waiting:
            keyed = Exposure(*(float(np.interp(index, ends, part)) for part in exposures.T))
            yield Station(index, _take(store, index, Belief), _take(store, index, Leg).steps, keyed)
