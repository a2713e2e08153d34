"""The definition of `colorize-film`, which works by shots and not by pictures."""

import os
from collections.abc import Iterator, Mapping, MutableMapping, Sequence
from dataclasses import dataclass, replace
from itertools import islice
from typing import ClassVar

from huecli import settings
from huecli.core.arrays import Pixels, Planes, rgb_planes, to_levels
from huecli.core.color import to_chroma
from huecli.core.film.key_colors import StillSettings, make_key
from huecli.core.film.shot import Key, color_shot
from huecli.core.film.sketch import Read
from huecli.core.render import Colored, render
from huecli.core.resample import working_shape
from huecli.files.film.disk_arrays import disk_arrays
from huecli.files.presets import resolve
from huecli.film.shot_plan import Frames, KeyFile, Overlap, ShotPlan
from huecli.keys import require_depth

MOST_BORROWED = 3  # keys; more shows more of the scene, and is slower


class _KeysOnDisk(Mapping[int, Key]):
    """A shot's keys, of which there may be too many to hold."""

    def __init__(self, arrays: MutableMapping[str, Planes]) -> None:
        self._arrays = arrays
        self._frames: dict[int, int] = {}  # by index

    def add(self, frame: int, key: Key) -> None:
        self._frames[frame] = frame
        for field, planes in zip(Key._fields, key, strict=True):
            self._arrays[f"{field}-{frame}"] = planes

    def among(self, numbers: range) -> "_KeysOnDisk":
        """Return those on these frames, counted from the first."""
        some = _KeysOnDisk(self._arrays)
        some._frames = {n - numbers.start: n for n in sorted(self._frames) if n in numbers}
        return some

    def __getitem__(self, index: int) -> Key:
        return Key(*(self._arrays[f"{field}-{self._frames[index]}"] for field in Key._fields))

    def __iter__(self) -> Iterator[int]:
        return iter(self._frames)

    def __len__(self) -> int:
        return len(self._frames)


def still_settings(preset: str | os.PathLike[str]) -> StillSettings:
    """Return a preset's settings for the single frames that become keys."""
    return StillSettings(
        resolve(settings.SCRIBBLES, preset, {}), resolve(settings.EXEMPLAR, preset, {})
    )


@dataclass(frozen=True, kw_only=True)
class ColorizeFilm:
    """Color a film's luminance from keys. It is plain data, so it can travel to a worker."""

    name: ClassVar[str] = settings.FILM.name
    bytes_per_pixel: ClassVar[int] = 250  # most of it for the frames that an encoder holds
    stills: StillSettings  # how marks, and pictures that do not fit, become keys
    settings: settings.FilmAuto
    depth: int = 8

    def __post_init__(self) -> None:
        require_depth(self.depth)

    def parameters(self) -> dict[str, object]:
        """Return the flags and keys in force, as `--json` reports them."""
        return self.settings.as_keys() | {"depth": self.depth}

    def _key(
        self, read: Read, frame: int, files: list[KeyFile], ground: Planes | None = None
    ) -> Key:
        [gray] = read(frame, frame)
        picture = next(((file.load(), file.fit) for file in files if file.fit), None)
        marks = [file.load() for file in files if file.is_marks]
        shape = working_shape(gray.shape, self.settings.megapixels)
        return make_key(gray, picture, marks, shape, self.stills, ground)

    def _follow(
        self, read: Read, numbers: range, keys: _KeysOnDisk, borrowed: Sequence[Key] = ()
    ) -> Iterator[Pixels]:
        """Yield these frames, colored from the keys among them."""
        chosen = self.settings
        with disk_arrays() as store:
            yield from color_shot(
                lambda: map(to_levels, read(numbers[0], numbers[-1])),
                keys.among(numbers),
                borrowed,
                store,
                features=chosen.features,
                megapixels=chosen.megapixels,
                interval=chosen.interval,
                projection=chosen.projection,
                saturation=chosen.saturation,
                depth=int(self.depth),
            )

    def _ground(self, read: Read, frame: int, keys: _KeysOnDisk) -> Planes:
        """Return the chroma that a frame gets from the nearest key on each side."""
        first = max((n for n in keys if n < frame), default=frame)
        last = min((n for n in keys if n > frame), default=frame)
        plain = replace(self.settings, saturation=1, projection="oblique")
        colored = replace(self, settings=plain, depth=16)._follow(
            read, range(first, last + 1), keys
        )
        return to_chroma(rgb_planes(next(islice(colored, frame - first, None))))

    def _keyed(self, read: Read, plan: ShotPlan) -> Iterator[Pixels]:
        whole = [n for n, files in plan.keys.items() if any(file.is_whole for file in files)]
        with disk_arrays() as arrays:
            keys = _KeysOnDisk(arrays)
            # A correction starts from the whole keys, and from the corrections nearer to those.
            for frame in sorted(
                plan.keys, key=lambda n: min((abs(n - m) for m in whole), default=0)
            ):
                ground = self._ground(read, frame, keys) if whole and frame not in whole else None
                keys.add(frame, self._key(read, frame, plan.keys[frame], ground))
            lent = list(plan.borrowed.items())[:MOST_BORROWED]
            borrowed = [self._key(read, *each) for each in lent]
            yield from self._follow(read, plan.reach, keys, borrowed)

    def _rendered(self, rgb: Planes, gray: Pixels) -> Pixels:
        """Give colors that have their strength already the frame's luminance."""
        colored = Colored(lambda rows: rgb[:, rows], to_levels(gray))
        return render(colored, replace(self.settings, saturation=1), int(self.depth))

    def _alone(self, frames: Frames, plan: ShotPlan, first: int) -> Iterator[Pixels]:
        """Yield frames from `first` on, as if no other shot showed in them."""
        if not plan.is_unchanged:
            return islice(self._keyed(frames.gray, plan), first - plan.reach.start, None)
        pairs = zip(
            frames.colors(first, plan.reach[-1]), frames.gray(first, plan.reach[-1]), strict=True
        )
        return (self._rendered(rgb_planes(own), gray) for own, gray in pairs)

    def _mixed(
        self,
        frames: Frames,
        plan: ShotPlan,
        overlap: Overlap,
        numbers: range,
        own: Iterator[Pixels],
    ) -> Iterator[Pixels]:
        """Yield frames of a transition, in which color passes over with the picture."""
        grays = frames.gray(numbers[0], numbers[-1])
        others = self._alone(frames, overlap.other, numbers[0])
        for number, gray, *both in zip(numbers, grays, own, others, strict=False):
            later = overlap.transition.share(number, gray.shape)
            shares = (1 - later, later) if overlap.is_closing else (later, 1 - later)
            rgb = levels = to_levels(gray)
            for side, pixels, share in zip((plan, overlap.other), both, shares, strict=True):
                is_mixed = side.is_unchanged and plan.is_unchanged != overlap.other.is_unchanged
                rgb = rgb + (rgb_planes(pixels) - levels) * (1 if is_mixed else share)
            yield self._rendered(rgb, gray)

    def color(self, frames: Frames, plan: ShotPlan) -> Iterator[Pixels]:
        """Yield the finished frames of one shot."""
        number, end = plan.shot.first, plan.shot.last + 1
        own = self._alone(frames, plan, number)
        for overlap in plan.overlaps:
            first, last, _ = overlap.transition
            if numbers := range(max(first, number), min(last + 1, end)):
                yield from islice(own, numbers.start - number)
                yield from self._mixed(frames, plan, overlap, numbers, own)
                number = numbers.stop
        yield from islice(own, end - number)
