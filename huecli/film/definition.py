"""The definition of `colorize-film`, which works by shots and not by pictures."""

import os
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import islice
from typing import Any, ClassVar, Self

from huecli import settings
from huecli.checks import require_depth
from huecli.core.arrays import Pixels, Planes, rgb_planes, to_levels
from huecli.core.color import to_chroma
from huecli.core.film.key_colors import StillSettings, make_key
from huecli.core.film.proxies import COMPARED_MEGAPIXELS
from huecli.core.film.shot import Key, color_shot
from huecli.core.film.sketch import ReadFrames
from huecli.core.render import Colored, render
from huecli.core.resample import working_shape
from huecli.files.film.disk_arrays import disk_arrays
from huecli.files.folders import Note, unheard
from huecli.files.presets import resolve
from huecli.film.keys_on_disk import KeysOnDisk
from huecli.film.shot_plan import RUN_UP, FrameReaders, KeyFile, Overlap, ShotPlan
from huecli.hub import pinned

MOST_BORROWED = 3  # keys; more shows more of the scene, and is slower


def still_settings(preset: str | os.PathLike[str], variant: object = None) -> StillSettings:
    """Return a preset's settings for the single frames that become keys."""
    return StillSettings(
        resolve(settings.SCRIBBLES, preset, {}),
        resolve(settings.EXEMPLAR, preset, {}),
        resolve(settings.COLORIZE, preset, {} if variant is None else {"variant": variant}),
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
        guess = self.stills.guess
        own = {"variant": guess.variant, "backbone": pinned.NAME if guess.backbone else None}
        return self.settings.as_keys() | {"depth": self.depth} | own

    def decided(self, may_guess: bool, has_backbone: Callable[[], bool]) -> Self:
        """Return the command as all shots of a run do it. The backbone is sought only if of use."""
        has = (may_guess or not self.settings.is_plain) and has_backbone()

        def told(chosen: Any) -> Any:
            return replace(chosen, backbone=has and not chosen.is_plain)

        stills = StillSettings(*map(told, self.stills))
        return replace(self, settings=told(self.settings), stills=stills)

    def as_used_by(self, plan: ShotPlan) -> Self:
        """Leave out what only a guess depends on, unless a shot or its transitions are guessed."""
        if any(each.fallback.may_guess for each in (plan, *(o.other for o in plan.overlaps))):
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
        from huecli.core.film.guessing import FrameColorizer, pooled_keys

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

    def _rendered(self, rgb: Planes, gray: Pixels) -> Pixels:
        """Give colors that have their strength already the frame's luminance."""
        colored = Colored(lambda rows: rgb[:, rows], to_levels(gray))
        return render(colored, self.settings.projection, 1, int(self.depth))

    def _alone(
        self, frames: FrameReaders, plan: ShotPlan, first: int, note: Note
    ) -> Iterator[Pixels]:
        """Yield frames from `first` on, as if no other shot showed in them."""
        if not plan.is_unchanged:
            way = self._guessed if any(plan.fallback) and not plan.keys else self._keyed
            return islice(way(frames.gray, plan, note), first - plan.reach.start, None)
        pairs = zip(
            frames.colors(first, plan.reach[-1]), frames.gray(first, plan.reach[-1]), strict=True
        )
        return (self._rendered(rgb_planes(own), gray) for own, gray in pairs)

    def _mixed(
        self,
        frames: FrameReaders,
        plan: ShotPlan,
        overlap: Overlap,
        numbers: range,
        own: Iterator[Pixels],
    ) -> Iterator[Pixels]:
        """Yield frames of a transition, in which color passes over with the picture."""
        grays = frames.gray(numbers[0], numbers[-1])
        others = self._alone(frames, overlap.other, numbers[0], unheard)
        for number, gray, *both in zip(numbers, grays, own, others, strict=False):
            later = overlap.transition.share(number, gray.shape)
            shares = (1 - later, later) if overlap.is_closing else (later, 1 - later)
            rgb = levels = to_levels(gray)
            for side, pixels, share in zip((plan, overlap.other), both, shares, strict=True):
                is_mixed = side.is_unchanged and plan.is_unchanged != overlap.other.is_unchanged
                rgb = rgb + (rgb_planes(pixels) - levels) * (1 if is_mixed else share)
            yield self._rendered(rgb, gray)

    def color(self, frames: FrameReaders, plan: ShotPlan, note: Note) -> Iterator[Pixels]:
        """Yield the finished frames of one shot."""
        number, end = plan.shot.first, plan.shot.last + 1
        own = self._alone(frames, plan, number, note)
        for overlap in plan.overlaps:
            first, last, _ = overlap.transition
            if numbers := range(max(first, number), min(last + 1, end)):
                yield from islice(own, numbers.start - number)
                yield from self._mixed(frames, plan, overlap, numbers, own)
                number = numbers.stop
        yield from islice(own, end - number)
