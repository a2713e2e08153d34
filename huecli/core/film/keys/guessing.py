"""Make keys for a shot that has none, from sources or from the model's guess.

Frames that are colored one by one flicker. So each place takes the mean of the colors that it is
given before and after, as far as the motion can be followed.
"""

from collections.abc import Iterator, Mapping, MutableMapping, Sequence
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np

from huecli.core.color.render import Colored, render
from huecli.core.color.shading import shade
from huecli.core.color.space import magnitude
from huecli.core.film.frames.matching import match, match_shape
from huecli.core.film.frames.opencv import scaled
from huecli.core.film.frames.sketch import shrunk
from huecli.core.film.keys.colors import StillSettings
from huecli.core.imaging.arrays import Pixels, Planes
from huecli.core.imaging.resample import working_shape
from huecli.core.model.seen import SEEN
from huecli.core.scene.scene import Scene
from huecli.core.stills.exemplar.colorize import POOR_MATCH, Exemplar, prepare_exemplar
from huecli.core.stills.guess.colorize import prepare_guess
from huecli.errors import InputError

MEMORY = 50  # frames after which a color counts a third; more is steadier, and blurs outlines
LOST = 0.3  # how much color is carried where motion fails; more is steadier, and smears


class FrameColorizer:
    """Colors single frames, and remembers how well the sources matched at best."""

    def __init__(self, sources: Sequence[Pixels], may_guess: bool, ways: StillSettings) -> None:
        self._sources, self._exemplar = sources, Exemplar(sources) if sources else None
        self._may_guess, self._ways, self.match_poorly = may_guess, ways, not may_guess

    def follow(self, kindred: Mapping[int, Pixels], own: int) -> None:
        """Take the most colorful guess among the frames of a scene's shots as a further source.

        It is the one that the model is surest of, and every shot of the scene picks the same.
        """
        guesses = {number: self.colored(gray) for number, gray in kindred.items()}
        lead = max(guesses, key=lambda n: magnitude(guesses[n].chroma()).mean(), default=own)
        with suppress(InputError):  # even that guess is gray
            if lead != own:
                self._exemplar = Exemplar([*self._sources, render(guesses[lead], "oblique", 1, 8)])

    def colored(self, gray: Pixels) -> Colored:
        """Return a frame's colors, at the size that the model sees."""
        small = shrunk(gray, working_shape(gray.shape, SEEN / 1e6)) / 255
        if self._exemplar and not self._may_guess:
            colored = prepare_exemplar(small, self._exemplar, self._ways.exemplar).unmarked
            self.match_poorly &= colored.measured.get("matched", 1) < POOR_MATCH
            return colored
        return prepare_guess(small, self._exemplar, self._ways.guess).unmarked

    def over(self, own: Colored) -> Planes:
        """Return a frame's chroma after the sources have taken over as far as they match."""
        assert self._exemplar
        scene = Scene.of(own.gray, None, self._ways.guess)
        return self._exemplar.transfer(scene, self._ways.guess, guess=scene.tint_of(own)).chroma()


class _Sums(NamedTuple):
    """The tints that a frame's places have had, times their weights, and then those weights."""

    number: int
    gray: Planes
    planes: Planes

    def carried(self, number: int, gray: Planes) -> Planes:
        """Return what is left of them on another frame."""
        found = match(*(scaled(each, match_shape(gray.shape)) for each in (gray, self.gray)))
        kept = (LOST + (1 - LOST) * found.trust) * np.exp(-abs(number - self.number) / MEMORY)
        return found.fetch(self.planes) * scaled(kept.astype(np.float32), gray.shape)


def pooled_keys(
    frames: Iterator[tuple[int, Pixels]],
    stills: FrameColorizer,
    megapixels: float,
    store: MutableMapping[Any, Planes],
) -> Iterator[tuple[int, Planes]]:
    """Yield a key for each of these numbered frames, the last first. They wait in `store`."""
    sums = None
    for number, pixels in frames:
        gray = shrunk(pixels, working_shape(pixels.shape, megapixels))
        colored = stills.colored(pixels)
        tint = scaled((colored.chroma() / shade(colored.gray)).astype(np.float32), gray.shape)
        own = np.stack([*tint, np.ones_like(gray)])
        earlier = sums.carried(number, gray) if sums else 0 * own
        store[number], sums = np.stack([gray, *own, *earlier]), _Sums(number, gray, own + earlier)
    sums = None
    for number in sorted(store, reverse=True):
        [gray], own, earlier = np.split(store.pop(number), [1, 4])
        sums = _Sums(number, gray, own + sums.carried(number, gray) if sums else own)
        total = earlier + sums.planes
        yield number, np.stack([gray, *total[:2] / total[2] * shade(gray)])
