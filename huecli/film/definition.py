"""The definition of `colorize-film`, which works by shots and not by pictures."""

import os
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import islice, repeat
from typing import Any, ClassVar, Self

from huecli import settings
from huecli.checks import require_depth
from huecli.core.color.render import Colored, render
from huecli.core.color.space import to_chroma
from huecli.core.film.carrying.proxies import COMPARED_MEGAPIXELS
from huecli.core.film.carrying.shot import Key, color_shot
from huecli.core.film.frames.opencv import scaled
from huecli.core.film.frames.sketch import ReadFrames
from huecli.core.film.keys.colors import StillSettings, chroma_of, make_key, under_sources
from huecli.core.imaging.arrays import Pixels, Planes, rgb_planes, to_levels
from huecli.core.imaging.resample import working_shape
from huecli.core.imaging.tone import Levels
from huecli.core.prints.levels import levels_within
from huecli.core.prints.restoring import Restoration
from huecli.files.film.disk_arrays import disk_arrays
from huecli.files.folders import Note, unheard
from huecli.files.presets import resolve
from huecli.film.keys_on_disk import KeysOnDisk
from huecli.film.shot_plan import RUN_UP, FrameReaders, KeyFile, Overlap, ShotPlan
from huecli.hub import pinned
from huecli.runtime.threads import lazy_map

MOST_BORROWED = 3  # keys; more shows more of the scene, and is slower

OwnColors = Callable[[Pixels, Planes], Colored]
"""Gives a frame's own colors, given the frame and its luminance."""


def still_settings(preset: str | os.PathLike[str], variant: object = None) -> StillSettings:
    """Return a preset's settings for the single frames that become keys."""
    keys = {} if variant is None else {"variant": variant}
    return StillSettings(
        resolve(settings.SCRIBBLES, preset, {}),
        resolve(settings.EXEMPLAR, preset, {}),
        resolve(settings.COLORIZE, preset, {"old_color": "replace"} | keys),
    )


@dataclass(frozen=True, kw_only=True)
class ColorizeFilm:
    """Color a film's luminance from keys. It is plain data, so it can travel to a worker."""

    name: ClassVar[str] = settings.FILM.name
    bytes_per_pixel: ClassVar[int] = 250  # most of it for the frames that an encoder holds
    stills: StillSettings  # how marks, and pictures that do not fit, become keys
    settings: settings.FilmAuto
    depth: int = 8
    levels: bool = False

    def __post_init__(self) -> None:
        require_depth(self.depth)

    def parameters(self) -> dict[str, object]:
        """Return the flags and keys in force, as `--json` reports them."""
        guess = self.stills.guess
        own = {"variant": guess.variant, "backbone": pinned.NAME if guess.backbone else None}
        return self.settings.as_keys() | {"depth": self.depth, "levels": self.levels} | own

    @property
    def needs_no_hints(self) -> bool:
        """Whether it has work to do with no key, source or guess."""
        return self.levels or self.settings.old_color == "restore"

    def decided(self, may_guess: bool, has_backbone: Callable[[], bool]) -> Self:
        """Return the command as all shots of a run do it. The backbone is sought only if of use."""
        may_guess |= self.settings.old_color == "restore"
        has = (may_guess or not self.settings.is_plain) and has_backbone()

        def told(chosen: Any) -> Any:
            return replace(chosen, backbone=has and not chosen.is_plain)

        stills = StillSettings(*map(told, self.stills))
        return replace(self, settings=told(self.settings), stills=stills)

    def as_used_by(self, plan: ShotPlan) -> Self:
        """Leave out what only a guess depends on, unless a shot or its transitions are guessed."""
        plans = plan, *(overlap.other for overlap in plan.overlaps)
        if any(each.fallback.may_guess or each.old_color == "restore" for each in plans):
            return self
        unused = replace(self.stills.guess, backbone=False, variant=0)
        return replace(self, stills=self.stills._replace(guess=unused))

    def _key(
        self, read: ReadFrames, frame: int, files: list[KeyFile], ground: Planes | None = None
    ) -> Key:
        [gray] = read(frame, frame)
        picture = next(((file.load(), file.fit) for file in files if file.fit), None)
        marks = [file.load() for file in files if file.is_marks]
        shape = working_shape(gray.shape, self.settings.megapixels)
        return make_key(gray, picture, marks, shape, self.stills, ground)

    def _follow(
        self, read: ReadFrames, numbers: range, keys: KeysOnDisk, borrowed: Sequence[Key] = ()
    ) -> Iterator[Pixels]:
        """Yield these frames, colored from the keys among them."""
        chosen = self.settings
        with disk_arrays() as store:
            yield from color_shot(
                lambda: map(to_levels, read(numbers[0], numbers[-1])),
                keys.among(numbers),
                borrowed,
                store,
                backbone=chosen.backbone,
                megapixels=chosen.megapixels,
                interval=chosen.interval,
                projection=chosen.projection,
                saturation=chosen.saturation,
                depth=int(self.depth),
            )

    def _ground(self, read: ReadFrames, frame: int, keys: KeysOnDisk) -> Planes:
        """Return the chroma that a frame gets from the nearest key on each side."""
        first = max((n for n in keys if n < frame), default=frame)
        last = min((n for n in keys if n > frame), default=frame)
        plain = replace(self.settings, saturation=1, projection="oblique")
        colored = replace(self, settings=plain, depth=16)._follow(
            read, range(first, last + 1), keys
        )
        return to_chroma(rgb_planes(next(islice(colored, frame - first, None))))

    def _pooled(
        self, read: ReadFrames, plan: ShotPlan, numbers: range, note: Note
    ) -> Iterator[tuple[int, Key]]:
        """Yield keys from the sources or the guess, for both ends and every `interval`th frame."""
        from huecli.core.film.keys.guessing import FrameColorizer, pooled_keys

        sources, may_guess = plan.fallback
        stills = FrameColorizer([each.load() for each in sources], may_guess, self.stills)
        stills.follow({n: next(read(n, n)) for n in plan.kindred}, plan.shot)
        wanted = {numbers[0], numbers[-1], *plan.keys}
        frames = (
            (number, gray)
            for number, gray in enumerate(read(numbers[0], numbers[-1]), numbers[0])
            if number in wanted or number % self.settings.interval == 0
        )
        with disk_arrays() as store:
            megapixels = min(self.settings.megapixels, COMPARED_MEGAPIXELS)
            yield from pooled_keys(frames, stills, megapixels, store)
        if stills.match_poorly:
            note(
                f"frames {plan.shot.first}-{plan.shot.last} match the sources poorly; "
                "give them a key or a closer source, or add --guess"
            )

    def _guessed(self, read: ReadFrames, plan: ShotPlan, note: Note) -> Iterator[Pixels]:
        megapixels = min(self.settings.megapixels, COMPARED_MEGAPIXELS)
        small = replace(self, settings=replace(self.settings, megapixels=megapixels))
        with disk_arrays() as arrays:
            keys = KeysOnDisk(arrays)
            for frame, key in self._pooled(read, plan, plan.reach, note):
                keys.add(frame, key)
            yield from small._follow(read, plan.reach, keys)

    def _keyed(self, read: ReadFrames, plan: ShotPlan, note: Note) -> Iterator[Pixels]:
        whole, reach = plan.whole_keys, plan.reach
        with disk_arrays() as arrays:
            keys = KeysOnDisk(arrays)
            # A correction starts from the whole keys, and from the corrections nearer to those.
            for frame in sorted(
                plan.keys, key=lambda n: min((abs(n - m) for m in whole), default=0)
            ):
                ground = None
                if keys and frame not in whole and (whole or any(plan.fallback)):
                    ground = self._ground(read, frame, keys)
                elif any(plan.fallback):
                    near = range(max(frame - RUN_UP, reach.start), min(frame + RUN_UP, reach.stop))
                    [ground] = (
                        k.chroma for n, k in self._pooled(read, plan, near, note) if n == frame
                    )
                keys.add(frame, self._key(read, frame, plan.keys[frame], ground))
            lent = list(plan.borrowed.items())[:MOST_BORROWED]
            yield from self._follow(read, reach, keys, [self._key(read, *each) for each in lent])

    def _rendered(self, rgb: Planes, gray: Planes) -> Pixels:
        """Give colors that have their strength already a luminance."""
        colored = Colored(lambda rows: rgb[:, rows], gray)
        return render(colored, self.settings.projection, 1, int(self.depth))

    def _changes(self, frames: FrameReaders, plan: ShotPlan, own: OwnColors) -> Iterator[Pixels]:
        """Yield gray frames with the color that keys, marks and sources add to a shot's own."""
        sources = [each.load() for each in plan.fallback.sources]
        with disk_arrays() as arrays:
            keys = KeysOnDisk(arrays)
            for frame in plan.keys or [min(max(plan.shot.key, plan.reach[0]), plan.reach[-1])]:
                [pixels], [gray] = frames.colors(frame, frame), frames.gray(frame, frame)
                ground = chroma = chroma_of(colored := own(pixels, to_levels(gray)))
                if keys:
                    ground = chroma + self._ground(frames.gray, frame, keys)
                elif sources:
                    ground = under_sources(colored, sources, self.stills.guess)
                key = self._key(frames.gray, frame, plan.keys.get(frame, []), ground)
                keys.add(frame, Key(key.gray, key.chroma - scaled(chroma, key.gray.shape)))
            plain = replace(self.settings, saturation=1, projection="oblique")
            yield from replace(self, settings=plain)._follow(frames.gray, plan.reach, keys)

    def _own(self, frames: FrameReaders, plan: ShotPlan, first: int) -> Iterator[Pixels]:
        """Yield frames in their own colors, as they are or restored by one map."""
        own: OwnColors = Colored.of_pixels
        if plan.old_color == "restore":
            samples = [next(frames.colors(n, n)) for n in plan.samples]
            own = Restoration.of(samples, self.stills.guess.backbone).colored
        changes: Iterator[Pixels | None] = repeat(None)
        if plan.keys or plan.fallback.sources:
            changes = islice(self._changes(frames, plan, own), first - plan.reach.start, None)

        def finished(parts: tuple[Pixels, Pixels, Pixels | None]) -> Pixels:
            pixels, gray, change = parts[0], to_levels(parts[1]), parts[2]
            rgb = own(pixels, gray).colors(slice(0, len(gray)))
            rgb = rgb if change is None else rgb + rgb_planes(change)
            return self._rendered(rgb * (saturation if plan.old_color == "restore" else 1), gray)

        saturation, span = self.settings.saturation, (first, plan.reach[-1])
        return lazy_map(
            finished, zip(frames.colors(*span), frames.gray(*span), changes, strict=False)
        )

    def _alone(
        self, frames: FrameReaders, plan: ShotPlan, first: int, note: Note
    ) -> Iterator[Pixels]:
        """Yield frames from `first` on, as if no other shot showed in them."""
        if plan.keeps_own:
            return self._own(frames, plan, first)
        way = self._guessed if any(plan.fallback) and not plan.keys else self._keyed
        return islice(way(frames.gray, plan, note), first - plan.reach.start, None)

    def _levels(self, read: ReadFrames, plan: ShotPlan) -> Levels:
        if not self.levels:
            return Levels()
        return levels_within([to_levels(next(read(n, n))) for n in plan.samples])

    def _mixed(
        self,
        frames: FrameReaders,
        plan: ShotPlan,
        overlap: Overlap,
        numbers: range,
        own: Iterator[Pixels],
    ) -> Iterator[Pixels]:
        """Yield frames of a transition, in which color and levels pass over with the picture."""
        grays, sides = frames.gray(numbers[0], numbers[-1]), (plan, overlap.other)
        others = self._alone(frames, overlap.other, numbers[0], unheard)
        levels = [self._levels(frames.gray, side) for side in sides]
        for number, pixels, *both in zip(numbers, grays, own, others, strict=False):
            later, gray = overlap.transition.share(number, pixels.shape), to_levels(pixels)
            shares = (1 - later, later) if overlap.is_closing else (later, 1 - later)
            rgb = wanted = gray
            for side, colors, share, tones in zip(sides, both, shares, levels, strict=True):
                is_mixed = side.keeps_own and plan.keeps_own != overlap.other.keeps_own
                rgb = rgb + (rgb_planes(colors) - gray) * (1 if is_mixed else share)
                wanted = wanted + share * (tones.applied(gray) - gray)
            yield self._rendered(rgb, wanted.clip(0, 255))

    def color(self, frames: FrameReaders, plan: ShotPlan, note: Note) -> Iterator[Pixels]:
        """Yield the finished frames of one shot."""
        number, end = plan.shot.first, plan.shot.last + 1
        own = self._alone(frames, plan, number, note)
        levels = self._levels(frames.gray, plan)

        def leveled(pair: tuple[Pixels, Pixels]) -> Pixels:
            gray = levels.applied(to_levels(pair[0])).clip(0, 255)
            return self._rendered(rgb_planes(pair[1]), gray)

        def unmixed(stop: int) -> Iterator[Pixels]:
            if levels.gain == 1 or stop == number:
                return islice(own, stop - number)
            return lazy_map(leveled, zip(frames.gray(number, stop - 1), own, strict=False))

        for overlap in plan.overlaps:
            first, last, _ = overlap.transition
            if numbers := range(max(first, number), min(last + 1, end)):
                yield from unmixed(numbers.start)
                yield from self._mixed(frames, plan, overlap, numbers, own)
                number = numbers.stop
        yield from unmixed(end)
