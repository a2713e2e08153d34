"""Color one shot from its keys."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from itertools import chain, islice

import numpy as np

from huecli.core.arrays import Pixels, Planes
from huecli.core.film.anchors import Anchor, Store, settle
from huecli.core.film.exposure import fading
from huecli.core.film.interpolation import between, enlarged
from huecli.core.film.opencv import single_threaded_opencv
from huecli.core.film.segments import flows_to_stations, measure
from huecli.core.film.shot_keys import Key, ShotKeys
from huecli.core.render import render
from huecli.core.threads import parallel_map

__all__ = ["Key", "Store", "color_shot"]


def color_shot(
    frames: Callable[[], Iterable[Planes]],
    keys: Mapping[int, Key],
    borrowed: Sequence[Key],
    store: Store,
    *,
    features: str,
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

    Every `interval`th frame is compared with the keys by its `features`, and motion bridges the
    rest: more is quicker and steadier, and later to color what comes into view.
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
    ring = ShotKeys(keys, borrowed, first.shape, megapixels, features)

    def finish(before: Anchor, after: Anchor) -> list[Pixels]:
        """Return the frames of the segment between two anchors."""
        run, flows = list(islice(trailing, len(after.steps))), flows_to_stations(after.steps)
        key = ring.key(after.at) if after.at in ring else None

        def color(number: int) -> Pixels:
            gray, proxy = run[number], ring.proxies.make(run[number])
            chroma, strength = after.estimate.chroma, fading(proxy.levels, after.keyed)
            if number < len(flows):
                progress = (number + 1) / len(run)
                chroma = between(
                    proxy.gray, before.estimate, after.estimate, flows[number], progress
                )
            elif key:
                chroma = key.chroma
            return rendered(chroma * (strength * saturation), gray)

        return parallel_map(color, range(len(run)))

    anchors = settle(measure(read(), ring, ring.proxies, features, interval), ring, store)
    before = None
    while True:
        with single_threaded_opencv():
            if (anchor := next(anchors, None)) is None:
                return
            finished, before = finish(before or anchor, anchor), anchor
        yield from finished
