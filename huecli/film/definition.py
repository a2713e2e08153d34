"""The definition of `colorize-film`, which works by shots and not by pictures."""

from collections.abc import Iterator, Mapping, MutableMapping
from dataclasses import dataclass
from typing import ClassVar

from huecli import settings
from huecli.core.arrays import Pixels, Planes, to_levels
from huecli.core.film.key_colors import make_key
from huecli.core.film.shot import Key, color_shot
from huecli.core.film.sketch import Read
from huecli.core.resample import working_shape
from huecli.files.film.disk_arrays import disk_arrays
from huecli.film.assignment import KeyFile, ShotPlan
from huecli.keys import require_depth

MOST_BORROWED = 3  # keys; more shows more of the scene, and is slower


class _KeysOnDisk(Mapping[int, Key]):
    """A shot's keys, of which there may be too many to hold."""

    def __init__(self, arrays: MutableMapping[str, Planes]) -> None:
        self._arrays = arrays
        self._indices: dict[int, None] = {}

    def add(self, index: int, key: Key) -> None:
        self._indices[index] = None
        for field, planes in zip(Key._fields, key, strict=True):
            self._arrays[f"{field}-{index}"] = planes

    def __getitem__(self, index: int) -> Key:
        return Key(*(self._arrays[f"{field}-{index}"] for field in Key._fields))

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

    def _key(self, read: Read, frame: int, files: list[KeyFile]) -> Key:
        [gray] = read(frame, frame)
        picture = marks = None
        for file in files:
            if file.is_marks:
                marks = file.load()
            elif file.box:
                picture = file.load(), file.box
        shape = working_shape(gray.shape, self.settings.megapixels)
        return make_key(gray, picture, marks, shape, self.scribbling)

    def color(self, read: Read, plan: ShotPlan) -> Iterator[Pixels]:
        """Yield the finished frames of one shot."""
        shot, chosen = plan.shot, self.settings
        with disk_arrays() as key_arrays, disk_arrays() as store:
            keys = _KeysOnDisk(key_arrays)
            for frame, files in plan.keys.items():
                keys.add(frame - shot.first, self._key(read, frame, files))
            yield from color_shot(
                lambda: map(to_levels, read(shot.first, shot.last)),
                keys,
                [self._key(read, *each) for each in list(plan.borrowed.items())[:MOST_BORROWED]],
                store,
                features=chosen.features,
                megapixels=chosen.megapixels,
                interval=chosen.interval,
                projection=chosen.projection,
                saturation=chosen.saturation,
                depth=int(self.depth),
            )
