"""The definition of `colorize-film`, which works by shots and not by pictures."""

from collections.abc import Iterator, Mapping, MutableMapping
from dataclasses import dataclass
from typing import ClassVar

from huecli import settings
from huecli.commands.casting import Cast, Given
from huecli.core.arrays import Pixels, Planes, to_levels
from huecli.core.film.keys import make_key
from huecli.core.film.shot import Key, color_shot
from huecli.core.film.sketch import Read
from huecli.core.resample import working_shape
from huecli.files.film.shelf import temporary_shelf
from huecli.keys import require_depth

MOST_BORROWED = 3  # keys; more shows more of the scene, and is slower


class _ShelvedKeys(Mapping[int, Key]):
    """A shot's keys, of which there may be too many to hold."""

    def __init__(self, shelf: MutableMapping[str, Planes]) -> None:
        self._shelf = shelf
        self._indices: dict[int, None] = {}

    def add(self, index: int, key: Key) -> None:
        self._indices[index] = None
        for field, planes in zip(Key._fields, key, strict=True):
            self._shelf[f"{field}-{index}"] = planes

    def __getitem__(self, index: int) -> Key:
        return Key(*(self._shelf[f"{field}-{index}"] for field in Key._fields))

    def __iter__(self) -> Iterator[int]:
        return iter(self._indices)

    def __len__(self) -> int:
        return len(self._indices)


@dataclass(frozen=True, kw_only=True)
class ColorizeFilm:
    """Color a film's luminance from keys. It is plain data, so it can travel to a worker."""

    name: ClassVar[str] = settings.FILM.name
    bytes_per_pixel: ClassVar[int] = 250  # most of it for the frames that an encoder holds
    scribbling: settings.ScribblesSettings  # how marks become a key
    settings: settings.FilmAuto
    depth: int = 8

    def __post_init__(self) -> None:
        require_depth(self.depth)

    def parameters(self) -> dict[str, object]:
        """Return the flags and keys in force, as `--json` reports them."""
        return self.settings.as_keys() | {"depth": self.depth}

    def _key(self, read: Read, frame: int, givens: list[Given]) -> Key:
        [gray] = read(frame, frame)
        picture = marks = None
        for given in givens:
            if given.is_marks:
                marks = given.load()
            elif given.box:
                picture = given.load(), given.box
        shape = working_shape(gray.shape, self.settings.megapixels)
        return make_key(gray, picture, marks, shape, self.scribbling)

    def color(self, read: Read, cast: Cast) -> Iterator[Pixels]:
        """Yield the finished frames of one shot."""
        shot, chosen = cast.shot, self.settings
        with temporary_shelf() as key_shelf, temporary_shelf() as store:
            keys = _ShelvedKeys(key_shelf)
            for frame, givens in cast.keys.items():
                keys.add(frame - shot.first, self._key(read, frame, givens))
            yield from color_shot(
                lambda: map(to_levels, read(shot.first, shot.last)),
                keys,
                [self._key(read, *each) for each in list(cast.borrowed.items())[:MOST_BORROWED]],
                store,
                features=chosen.features,
                megapixels=chosen.megapixels,
                interval=chosen.interval,
                projection=chosen.projection,
                saturation=chosen.saturation,
                depth=int(self.depth),
            )
