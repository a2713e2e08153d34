"""Settle the color of a shot's anchors from the keys on both sides.

The key before is followed as the frames are read. At the next key, that one is followed back and
the two are blended. Whatever has to wait for this waits in the caller's store.
"""

from collections.abc import Iterable, Iterator, MutableMapping
from typing import Any, NamedTuple, TypeVar

import numpy as np

from huecli.core.film.carrying.likeness import likeness_to
from huecli.core.film.carrying.propagation import Estimate, Propagator, carry, fuse
from huecli.core.film.carrying.segments import Measured, Segment
from huecli.core.film.carrying.shot_keys import ShotKeys
from huecli.core.imaging.arrays import Planes

Store = MutableMapping[Any, Planes]
Record = TypeVar("Record", Segment, Estimate)

LOOKAHEAD = 12  # anchors that are steadied together once no key is left; more holds frames longer


class Anchor(NamedTuple):
    """A frame whose color is settled."""

    at: int
    estimate: Estimate
    segment: Segment  # that ends here
    keyed: Planes  # the levels of the keys that the color is from


def _put(store: Store, index: int, record: Record) -> None:
    for field, array in zip(record._fields, record, strict=True):
        store[type(record), index, field] = array


def _get(store: Store, index: int, kind: type[Record], keep: bool = True) -> Record:
    read = store.__getitem__ if keep else store.pop
    return kind(*(read((kind, index, field)) for field in kind._fields))


def _blend(before: Estimate, after: Estimate, progress: float) -> Estimate:
    """Pass from one key's colors to the next's, sooner or later by their variances."""
    before = before._replace(variance=before.variance / (1 - progress))
    return fuse(before, after._replace(variance=after.variance / progress))


def _go_back(waiting: list[int], behind: int | None, keys: ShotKeys, store: Store) -> None:
    """Revise the waiting anchors from the last one, by following it if it is a key."""
    end = waiting[-1]
    later, later_segment = _get(store, end, Estimate), _get(store, end, Segment)
    propagator = Propagator(later) if end in keys else None
    for index in waiting[-2::-1]:
        segment, flow = _get(store, index, Segment), later_segment.ahead[0]
        if propagator:
            likeness = likeness_to(keys.cells(end), store.pop(index), segment.gray)
            later = propagator.advance(segment.gray, flow, likeness)
            if behind is not None:
                progress = (index - behind) / (end - behind)
                later = _blend(_get(store, index, Estimate), later, progress)
        else:
            later = fuse(_get(store, index, Estimate), carry(later, segment.gray, flow))
        _put(store, index, later)
        later_segment = segment


def _release(
    waiting: list[int], behind: int | None, keys: ShotKeys, store: Store
) -> Iterator[Anchor]:
    """Settle the waiting anchors, and take them out of the store."""
    _go_back(waiting, behind, keys, store)
    ends = [index for index in (behind, waiting[-1]) if index is not None and index in keys]
    levels = np.transpose([keys.seen(index)[1] for index in ends])
    for index in waiting:
        estimate, segment = _get(store, index, Estimate, False), _get(store, index, Segment, False)
        keyed = np.array([np.interp(index, ends, level) for level in levels])
        yield Anchor(index, estimate, segment, keyed)


def settle(segments: Iterable[Measured], keys: ShotKeys, store: Store) -> Iterator[Anchor]:
    """Take what `measure` yields, and yield the anchors in order as soon as they are settled."""
    behind = -1 if -1 in keys else None  # the key that is being followed forward
    propagator = None if behind is None else Propagator(keys.estimate(behind))
    waiting: list[int] = []
    for index, segment, embeddings in segments:
        waiting.append(index)
        _put(store, index, segment)
        if embeddings is None:
            key = keys.estimate(index)
            _put(store, index, key)
            yield from _release(waiting, behind, keys, store)
            waiting, behind, propagator = [], index, Propagator(key)
            continue
        if propagator:
            likeness = likeness_to(keys.cells(behind), embeddings, segment.gray)
            _put(store, index, propagator.advance(segment.gray, segment.back[-1], likeness))
        if index < keys.last:
            store[index] = embeddings
        elif len(waiting) == LOOKAHEAD:
            yield from _release(waiting, behind, keys, store)
            waiting = []
    if waiting:
        yield from _release(waiting, behind, keys, store)
