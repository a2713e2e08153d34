"""Settle the color of a shot's stations from the keys on both sides.

The key before is followed as the frames are read. At the next key, that one is followed back and
the two are blended. Whatever has to wait for this waits in the caller's store.
"""

from collections.abc import Iterable, Iterator, MutableMapping
from typing import NamedTuple, TypeVar

import numpy as np

from huecli.core.arrays import Planes
from huecli.core.film.follow import Belief, Follower, carry, fuse, mix
from huecli.core.film.keyring import Keyring
from huecli.core.film.legs import Leg, flow_ahead, flow_back
from huecli.core.film.planes import blur

Store = MutableMapping[str, Planes]
Record = TypeVar("Record", Leg, Belief)

LOOKAHEAD = 12  # stations that are steadied together once no key is left; more holds frames longer
BLEND_POWER = 1.5  # more prefers the key with less doubt to the nearer one
BLEND_REACH = 7.0  # pixels over which that preference is averaged; less makes patches


class Station(NamedTuple):
    """A frame whose color is settled."""

    at: int
    belief: Belief
    steps: Planes  # of the leg that ends here
    keyed: Planes  # the levels of the keys that the color is from


def _put(store: Store, index: int, record: Record) -> None:
    for field, array in zip(record._fields, record, strict=True):
        store[f"{type(record).__name__}-{index}-{field}"] = array


def _get(store: Store, index: int, kind: type[Record], keep: bool = True) -> Record:
    read = store.__getitem__ if keep else store.pop
    return kind(*(read(f"{kind.__name__}-{index}-{field}") for field in kind._fields))


def _blend(before: Belief, after: Belief, progress: float) -> Belief:
    """Pass from one key's colors to the next's, sooner or later as either is in doubt."""
    preference = blur(np.log(before.doubt / after.doubt), BLEND_REACH)
    odds = np.exp(BLEND_POWER * preference) * (progress / (1 - progress))
    return before._replace(chroma=mix(before.chroma, after.chroma, odds / (1 + odds)))


def _go_back(waiting: list[int], behind: int | None, ring: Keyring, store: Store) -> None:
    """Revise the waiting stations from the last one, by following it if it is a key."""
    end = waiting[-1]
    later, later_leg = _get(store, end, Belief), _get(store, end, Leg)
    follower = Follower(later) if end in ring else None
    for index in waiting[-2::-1]:
        leg, flow = _get(store, index, Leg), flow_ahead(later_leg.steps)
        if follower:
            likeness = ring.codebook(end, False).likeness(store.pop(f"points-{index}"), leg.gray)
            later = follower.advance(leg.gray, flow, likeness)
            if behind is not None:
                progress = (index - behind) / (end - behind)
                later = _blend(_get(store, index, Belief), later, progress)
        else:
            later = fuse(_get(store, index, Belief), carry(later, leg.gray, flow))
        _put(store, index, later)
        later_leg = leg


def _release(
    waiting: list[int], behind: int | None, ring: Keyring, store: Store
) -> Iterator[Station]:
    """Settle the waiting stations, and take them out of the store."""
    _go_back(waiting, behind, ring, store)
    ends = [index for index in (behind, waiting[-1]) if index is not None and index in ring]
    levels = np.transpose([ring.proxy(index).levels for index in ends])
    for index in waiting:
        belief, leg = _get(store, index, Belief, False), _get(store, index, Leg, False)
        keyed = np.array([np.interp(index, ends, level) for level in levels])
        yield Station(index, belief, leg.steps, keyed)


def settle(
    legs: Iterable[tuple[int, Leg, Planes | None]], ring: Keyring, store: Store
) -> Iterator[Station]:
    """Take what `survey` yields, and yield the stations in order as soon as they are settled."""
    behind = -1 if -1 in ring else None  # the key that is being followed forward
    follower = None if behind is None else Follower(ring.belief(behind))
    waiting: list[int] = []
    for index, leg, embeddings in legs:
        waiting.append(index)
        _put(store, index, leg)
        if embeddings is None:
            key = ring.belief(index)
            _put(store, index, key)
            yield from _release(waiting, behind, ring, store)
            waiting, behind, follower = [], index, Follower(key)
            continue
        if follower:
            codebook = ring.codebook(behind, True)
            likeness = codebook.likeness(codebook.points(embeddings), leg.gray)
            _put(store, index, follower.advance(leg.gray, flow_back(leg.steps), likeness))
        if (ahead := ring.next_from(index)) is not None:
            store[f"points-{index}"] = ring.codebook(ahead, False).points(embeddings)
        elif len(waiting) == LOOKAHEAD:
            yield from _release(waiting, behind, ring, store)
            waiting = []
    if ring.indices[-1] > index:
        raise ValueError(f"a key belongs to frame {ring.indices[-1]}, but the shot ends at {index}")
    if waiting:
        yield from _release(waiting, behind, ring, store)
