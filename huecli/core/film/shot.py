"""Color one shot from its keys."""

from collections.abc import Callable, Iterable, Iterator, Mapping, MutableMapping, Sequence
from typing import NamedTuple

import numpy as np

from huecli.core import resample
from huecli.core.arrays import Pixels, Planes, Shape
from huecli.core.film import likeness, motion
from huecli.core.film.planes import sample, scaled
from huecli.core.render import Colored, render

Store = MutableMapping[str, Planes]


class Key(NamedTuple):
    """A colored frame, registered to the film's and at its `working_shape`."""

    gray: Planes  # the luminance of the film's own frame
    chroma: Planes  # two planes, as `to_chroma` gives them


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
    indices = sorted(keys)
    current, palette, chroma, before = None, None, None, None
    for index, gray in enumerate(frames()):
        shape = working_shape(gray.shape, megapixels)
        small, tiny = scaled(gray, shape), scaled(gray, motion.motion_shape(gray.shape))
        if indices or borrowed:
            nearest = min(indices, key=lambda at: abs(at - index), default=-1)
            if palette is None or nearest != current:
                current, key = nearest, keys[nearest] if indices else borrowed[0]
                palette = likeness.palette_of(likeness.describe(key.gray, features), *key)
            if chroma is not None and before is not None:
                link = motion.link_both_ways(tiny, before)[0]
                chroma = sample(chroma, motion.follow(link, shape)[0])
            if index in indices:
                chroma = keys[index].chroma
            elif index % interval == 0:
                guess = likeness.guess(likeness.describe(small, features), small, palette).chroma
                chroma = guess if chroma is None else (chroma + guess) / 2
        before = tiny
        whole = scaled(np.zeros((2, 1, 1), np.float32) if chroma is None else chroma, gray.shape)
        settings = {"projection": projection, "saturation": saturation}
        yield render(Colored.of_chroma(whole, gray), settings, depth)
