"""Color one shot from its keys."""

from collections.abc import Callable, Iterator, Mapping
from functools import partial
from itertools import chain

import cv2
import numpy as np

from huecli.core.color.render import Colored, render
from huecli.core.color.space import from_chroma
from huecli.core.film.carrying.anchors import Store, settle
from huecli.core.film.carrying.propagation import between, shaded
from huecli.core.film.carrying.segments import measure
from huecli.core.film.carrying.shot_keys import ShotKeys
from huecli.core.film.frames.exposure import fading
from huecli.core.film.frames.opencv import single_threaded_opencv
from huecli.core.film.frames.sketch import ReadFrames
from huecli.core.imaging.arrays import Pixels, Planes, to_levels
from huecli.runtime.threads import lazy_map, twice
from huecli.settings import FilmAuto

_Frame = tuple[Pixels, Planes, Planes | Callable[[Planes], Planes]]
"""Its luminance, its keys' levels, and its chroma or what gives that for its proxy."""


def _enlarged(chroma: Planes, gray: Planes) -> Colored:
    size, to_rgb = gray.shape[::-1], from_chroma(np.eye(3)[1:], np.eye(3)[0])
    planes = [gray, *(cv2.resize(plane, size, interpolation=cv2.INTER_CUBIC) for plane in chroma)]

    def colors(rows: slice) -> Planes:
        pixels = cv2.transform(cv2.merge([plane[rows] for plane in planes]), to_rgb)
        rgb = np.empty((3, *pixels.shape[:2]), np.float32)
        cv2.split(pixels, [*rgb])
        return rgb

    return Colored(colors, gray, has_luminance=True)


def color_shot(
    read: ReadFrames, numbers: range, keys: Mapping[int, Planes], store: Store, settings: FilmAuto,
    depth: int,
) -> Iterator[Pixels]:  # fmt: skip
    """Yield these frames as RGB of `depth` bits, with their exact luminance.

    `keys` has, by frame, the luminance and the chroma as three planes; one that is borrowed from
    another shot is at -1. With none, the frames stay gray. `store` holds working arrays until the
    next key is reached. If both are on disk, memory does not grow with the shot.
    """

    def rendered(chroma: Planes, gray: Planes) -> Pixels:
        return render(_enlarged(chroma, gray), settings.projection, 1, depth)

    if not keys:
        for pixels in read(numbers[0], numbers[-1]):
            yield rendered(np.zeros((2, 1, 1), np.float32), to_levels(pixels))
        return
    leading, trailing = twice(lambda skipped: read(numbers[skipped], numbers[-1]))
    first = next(leading)
    known = ShotKeys(keys, numbers, first.shape, settings)

    def jobs() -> Iterator[_Frame]:
        before, segments = None, measure(chain([first], leading), known, settings.interval)
        for at, after, (_, back, ahead), keyed in settle(segments, known, store):
            for number in range(1, len(back)):
                way = (before or after, after), (back[number - 1], ahead[number])
                yield next(trailing), keyed, partial(between, *way, number / len(back))
            own = known.key(at)[1:] if at in known else shaded(after.tint, after.gray)
            yield next(trailing), keyed, own
            before = after

    def finished(frame: _Frame) -> Pixels:
        gray, (_, keyed, chroma) = to_levels(frame[0]), frame
        proxy, levels = known.proxy(gray)
        strength = fading(levels, keyed) * settings.saturation
        return rendered((chroma(proxy) if callable(chroma) else chroma) * strength, gray)

    with single_threaded_opencv():
        yield from lazy_map(finished, jobs())
