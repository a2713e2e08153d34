"""Make keys for a shot that has none, from sources or from the model's guess.

Frames that are colored one by one flicker. So each place takes the mean of the colors that it is
given before and after, as far as the motion can be followed.
"""

from collections.abc import Iterator, Mapping, MutableMapping, Sequence
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from huecli.core.color.render import Colored, render
from huecli.core.color.shading import shade
from huecli.core.color.space import magnitude
from huecli.core.film.carrying.shot import Key
from huecli.core.film.frames.matching import match, match_shape
from huecli.core.film.frames.opencv import scaled
from huecli.core.film.frames.sketch import shrunk
from huecli.core.film.keys.colors import StillSettings, chroma_of
from huecli.core.film.shots.cuts import Shot
from huecli.core.imaging.arrays import Pixels, Planes, Shape
from huecli.core.imaging.resample import working_shape
from huecli.core.model.seen import SEEN
from huecli.core.stills.exemplar.colorize import POOR_MATCH, Exemplar, prepare_exemplar
from huecli.core.stills.guess.colorize import prepare_guess
from huecli.errors import InputError

MEMORY = 50  # frames after which a color counts a third; more is steadier, and blurs outlines
LOST = 0.3  # how much color is carried where motion fails; more is steadier, and smears


class FrameColorizer:
    """Colors single frames, and remembers how well the sources matched at best."""

    def __init__(self, sources: Sequence[Pixels], may_guess: bool, ways: StillSettings) -> None:
        self._sources, self._exemplar = sources, Exemplar(sources) if sources else None
        self._may_guess, self._ways, self._matched = may_guess, ways, 0.0

    @property
    def match_poorly(self) -> bool:
        """Whether sources had to color frames that they have next to nothing in common with."""
        return not self._may_guess and self._matched < POOR_MATCH

    def follow(self, kindred: Mapping[int, Pixels], shot: Shot) -> None:
        """Take the most colorful guess among the frames of a scene's shots as a further source.

        It is the one that the model is surest of, and every shot of the scene picks the same.
        """
        guesses = {}
        for number, gray in kindred.items():
            levels = shrunk(gray, working_shape(gray.shape, SEEN / 1e6))
            guesses[number] = self.tint(gray, levels.shape) * shade(levels), levels
        lead = max(guesses, key=lambda n: magnitude(guesses[n][0]).mean(), default=shot.key)
        if lead != shot.key:
            picture = render(Colored.of_chroma(*guesses[lead]), "oblique", 1, 8)
            with suppress(InputError):  # even that guess is gray
                self._exemplar = Exemplar([*self._sources, picture])

    def tint(self, gray: Pixels, shape: Shape) -> Planes:
        """Return the chroma that a frame's things would have in full light."""
        levels = shrunk(gray, working_shape(gray.shape, SEEN / 1e6))
        if self._exemplar and not self._may_guess:
            prepared = prepare_exemplar(levels / 255, self._exemplar, self._ways.exemplar)
        else:
            prepared = prepare_guess(levels / 255, self._exemplar, self._ways.guess)
        self._matched = max(self._matched, prepared.unmarked.measured.get("matched", 1))
        return scaled((chroma_of(prepared.unmarked) / shade(levels)).astype(np.float32), shape)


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
    store: MutableMapping[str, Planes],
) -> Iterator[tuple[int, Key]]:
    """Yield a key for each of these numbered frames, the last first. They wait in `store`."""
    numbers, sums = [], None
    for number, pixels in frames:
        gray = shrunk(pixels, working_shape(pixels.shape, megapixels))
        own = np.stack([*stills.tint(pixels, gray.shape), np.ones_like(gray)])
        earlier = sums.carried(number, gray) if sums else 0 * own
        store[f"pooled-{number}"] = np.stack([gray, *own, *earlier])
        sums = _Sums(number, gray, own + earlier)
        numbers.append(number)
    sums = None
    for number in reversed(numbers):
        [gray], own, earlier = np.split(store.pop(f"pooled-{number}"), [1, 4])
        sums = _Sums(number, gray, own + sums.carried(number, gray) if sums else own)
        total = earlier + sums.planes
        yield number, Key(gray, total[:2] / total[2] * shade(gray))
