"""Color one shot from its keys."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from itertools import chain, islice

import numpy as np

from huecli.core import resample
from huecli.core.arrays import Pixels, Planes, Shape
from huecli.core.film.finish import between, fading, flows_to_stations, rendered
from huecli.core.film.keyring import Key, Keyring
from huecli.core.film.stations import Settler, Station, Store, survey
from huecli.core.film.views import evened, grids_for
from huecli.core.threads import parallel_map

__all__ = ["Key", "Store", "color_shot", "working_shape"]


def working_shape(frame_shape: Shape, megapixels: float) -> Shape:
    """Return the size that keys are to have."""
    return resample.working_shape(frame_shape, megapixels)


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

    `frames()` gives the shot's luminance planes in order. It is called up to twice, and both
    iterators are read side by side. `keys` is looked up by index within the shot, one key at a
    time; `borrowed`, best first, serves a shot that has none. With neither, the shot stays gray.
    `store` holds working arrays by names that are fit for files, and is left empty at the end;
    if it keeps them on disk, memory does not grow with the shot.
    """
    trailing = (np.asarray(frame, np.float32) for frame in frames())
    if (first := next(trailing, None)) is None:
        return
    trailing, grids = chain([first], trailing), grids_for(first.shape, megapixels)
    ring = Keyring(keys, borrowed, grids, features)
    if not ring.indices:
        for gray in trailing:
            yield rendered(gray, np.zeros((2, 1, 1), np.float32), projection, depth)
        return

    def stations() -> Iterator[Station]:
        leading = (np.asarray(frame, np.float32) for frame in frames())
        settler = Settler(ring, store)
        for index, leg in survey(leading, set(ring.indices), grids, features, interval):
            yield from settler.add(index, leg)
        yield from settler.settle()

    def finish(before: Station, after: Station) -> list[Pixels]:
        run, flows = list(islice(trailing, len(after.steps))), flows_to_stations(after.steps)
        key = ring.key(after.at) if after.at in ring.indices else None

        def color(number: int) -> Pixels:
            gray, exposure = evened(run[number], grids)
            strength = fading(exposure, after.keyed)
            if number < len(flows):
                progress = (number + 1) / len(run)
                chroma = between(gray, before.belief, after.belief, flows[number], progress)
            elif key:
                chroma, strength = key.chroma.astype(np.float32), 1
            else:
                chroma = after.belief.chroma
            return rendered(run[number], chroma * (strength * saturation), projection, depth)

        return parallel_map(color, range(len(run)))

    before = None
    for station in stations():
        yield from finish(before or station, station)
        before = station
