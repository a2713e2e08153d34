"""Color one shot from its keys."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import partial
from itertools import chain
from typing import NamedTuple

import numpy as np

from huecli.core.color.render import render
from huecli.core.film.carrying.anchors import Anchor, Store, settle
from huecli.core.film.carrying.interpolation import between, enlarged, unshaded
from huecli.core.film.carrying.propagation import Estimate
from huecli.core.film.carrying.segments import flows_to_anchors, measure
from huecli.core.film.carrying.shot_keys import Key, ShotKeys
from huecli.core.film.frames.exposure import fading
from huecli.core.film.frames.opencv import single_threaded_opencv
from huecli.core.imaging.arrays import Pixels, Planes
from huecli.runtime.threads import lazy_map

__all__ = ["Key", "Store", "color_shot"]


class _Frame(NamedTuple):
    """A frame that is ready to be finished on any thread."""

    gray: Planes
    keyed: Planes  # as in an Anchor
    chroma_for: Callable[[Planes], Planes]  # given its proxy


def color_shot(
    frames: Callable[[], Iterable[Planes]],
    keys: Mapping[int, Key],
    borrowed: Sequence[Key],
    store: Store,
    *,
    backbone: bool,
    megapixels: float,
    interval: int,
    projection: str,
    saturation: float,
    depth: int,
) -> Iterator[Pixels]:
    """Yield each frame of a shot as RGB of `depth` bits, with its exact luminance.

    `frames()` gives the shot's luminance planes in order. It is called up to twice, and the two
    iterators are read side by side. `keys` is looked up by index within the shot, a few at a time;
    `borrowed`, best first, serves a shot that has none. With neither, the shot stays gray.

    `store` holds working arrays, by names that are fit for files, until the next key is reached.
    If it keeps them on disk, memory does not grow with the shot. It is empty at the end.

    Every `interval`th frame is compared with the keys, and motion bridges the rest: more is
    quicker and steadier, and later to color what comes into view.
    """

    def read() -> Iterator[Planes]:
        return (np.asarray(frame, np.float32) for frame in frames())

    def rendered(chroma: Planes, gray: Planes) -> Pixels:
        return render(enlarged(chroma, gray), projection, 1, depth)

    trailing = read()
    if not keys and not borrowed:
        for gray in trailing:
            yield rendered(np.zeros((2, 1, 1), np.float32), gray)
        return
    if (first := next(trailing, None)) is None:
        return
    trailing = chain([first], trailing)
    known = ShotKeys(keys, borrowed, first.shape, megapixels, backbone)

    def prepared(anchor: Anchor) -> tuple[Anchor, Estimate, list[tuple[Planes, Planes]]]:
        return anchor, unshaded(anchor.estimate), flows_to_anchors(anchor.steps)

    def jobs() -> Iterator[_Frame]:
        before, segments = None, measure(read(), known, known.proxies, backbone, interval)
        for after, tint, flows in lazy_map(prepared, settle(segments, known, store)):
            for number, pair in enumerate(flows, 1):
                ends, progress = (before or tint, tint), number / len(after.steps)
                yield _Frame(next(trailing), after.keyed, partial(between, ends, pair, progress))
            chroma = (known.key(after.at) if after.at in known else after.estimate).chroma
            yield _Frame(next(trailing), after.keyed, partial(lambda own, _: own, chroma))
            before = tint

    def finished(frame: _Frame) -> Pixels:
        proxy = known.proxies.make(frame.gray)
        strength = fading(proxy.levels, frame.keyed) * saturation
        return rendered(frame.chroma_for(proxy.gray) * strength, frame.gray)

    with single_threaded_opencv():
        yield from lazy_map(finished, jobs())
