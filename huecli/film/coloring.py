"""Color one planned shot: from its keys, from sources and the guess, or in its own colors."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from itertools import islice, repeat

import numpy as np

from huecli.core.color.render import Colored, render
from huecli.core.color.space import to_chroma
from huecli.core.film.carrying.shot import color_shot
from huecli.core.film.carrying.shot_keys import COMPARED_MEGAPIXELS
from huecli.core.film.frames.opencv import scaled
from huecli.core.film.keys.colors import make_key
from huecli.core.film.keys.guessing import FrameColorizer, pooled_keys
from huecli.core.imaging.arrays import Pixels, Planes, rgb_planes, to_levels
from huecli.core.imaging.resample import working_shape
from huecli.core.imaging.tone import Levels
from huecli.core.prints.levels import levels_within
from huecli.core.prints.restoring import Restoration
from huecli.files.film.disk_arrays import disk_arrays
from huecli.film.definition import ColorizeFilm
from huecli.film.shot_plan import RUN_UP, FrameReaders, KeyFile, Overlap, ShotPlan
from huecli.runtime.progress import Note, unheard
from huecli.runtime.threads import lazy_map

Keys = Mapping[int, Planes]
OwnColors = Callable[[Pixels, Planes], Colored]


@dataclass(frozen=True)
class ShotColorer:
    """A command at work on one shot."""

    command: ColorizeFilm
    read: FrameReaders
    plan: ShotPlan
    note: Note

    def _follow(self, numbers: range, keys: Keys, is_plain: bool = False) -> Iterator[Pixels]:
        """Yield frames in the colors of the keys among them; if plain, for further use."""
        way, depth = self.command.settings, int(self.command.depth)
        if is_plain:
            way, depth = replace(way, saturation=1, projection="oblique"), 16
        if any(self.plan.fallback) and not self.plan.keys:  # such keys are small
            way = replace(way, megapixels=min(way.megapixels, COMPARED_MEGAPIXELS))
        with disk_arrays() as store:
            yield from color_shot(self.read.gray, numbers, keys, store, way, depth)

    def _carried_to(self, frame: int, keys: Keys) -> Planes:
        """Return the chroma that a frame gets from the nearest key on each side."""
        first = max((n for n in keys if n < frame), default=frame)
        last = min((n for n in keys if n > frame), default=frame)
        colored = self._follow(range(first, last + 1), keys, is_plain=True)
        return to_chroma(rgb_planes(next(islice(colored, frame - first, None))))

    def _key(self, frame: int, files: list[KeyFile], ground: Planes | None = None) -> Planes:
        [gray] = self.read.gray(frame, frame)
        picture = next(((file.load(), file.fit) for file in files if file.fit), None)
        marks = [file.load() for file in files if file.is_marks]
        shape = working_shape(gray.shape, self.command.settings.megapixels)
        return make_key(gray, picture, marks, shape, self.command.stills, ground)

    def _stills(self) -> FrameColorizer:
        sources, may_guess = self.plan.fallback
        stills = FrameColorizer([each.load() for each in sources], may_guess, self.command.stills)
        kindred = {n: next(self.read.gray(n, n)) for n in self.plan.kindred}
        stills.follow(kindred, self.plan.shot.key)
        return stills

    def _pooled(self, numbers: range) -> Iterator[tuple[int, Planes]]:
        """Yield keys from the sources or the guess, for both ends and every `interval`th frame."""
        way, stills, (first, last, _) = self.command.settings, self._stills(), self.plan.shot
        frames = (
            (n, gray)
            for n, gray in enumerate(self.read.gray(numbers[0], numbers[-1]), numbers[0])
            if n in (numbers[0], numbers[-1], *self.plan.keys) or n % way.interval == 0
        )
        with disk_arrays() as store:
            yield from pooled_keys(frames, stills, min(way.megapixels, COMPARED_MEGAPIXELS), store)
        if stills.match_poorly:
            advice = "give them a key or a closer source, or add --guess"
            self.note(f"frames {first}-{last} match the sources poorly; {advice}")

    def _anew(self) -> Iterator[Pixels]:
        plan, whole, reach = self.plan, self.plan.whole_keys, self.plan.reach
        with disk_arrays() as keys:
            # A correction starts from the whole keys, and from the corrections nearer to those.
            for at in sorted(plan.keys, key=lambda n: min((abs(n - m) for m in whole), default=0)):
                ground = None
                if keys and at not in whole and (whole or any(plan.fallback)):
                    ground = self._carried_to(at, keys)
                elif any(plan.fallback):
                    near = range(max(at - RUN_UP, reach.start), min(at + RUN_UP, reach.stop))
                    [ground] = (key[1:] for n, key in self._pooled(near) if n == at)
                keys[at] = self._key(at, plan.keys[at], ground)
            if plan.borrowed:
                keys[-1] = self._key(*next(iter(plan.borrowed.items())))
            elif any(plan.fallback) and not keys:
                keys.update(self._pooled(reach))
            yield from self._follow(reach, keys)

    def _changes(self, own: OwnColors) -> Iterator[Pixels]:
        """Yield gray frames with the color that keys, marks and sources add to the shot's own."""
        plan, reach = self.plan, self.plan.reach
        with disk_arrays() as keys:
            for at in plan.keys or [min(max(plan.shot.key, reach[0]), reach[-1])]:
                [pixels], [gray] = self.read.colors(at, at), self.read.gray(at, at)
                ground = chroma = (colored := own(pixels, to_levels(gray))).chroma()
                if keys:
                    ground = chroma + self._carried_to(at, keys)
                elif plan.fallback.sources:
                    ground = self._stills().over(colored)
                key = self._key(at, plan.keys.get(at, []), ground)
                keys[at] = np.vstack([key[:1], key[1:] - scaled(chroma, key.shape[1:])])
            yield from self._follow(reach, keys, is_plain=True)

    def _rendered(self, rgb: Planes, gray: Planes) -> Pixels:
        colored = Colored(lambda rows: rgb[:, rows], gray.clip(0, 255))
        return render(colored, self.command.settings.projection, 1, int(self.command.depth))

    def _alone(self, first: int) -> Iterator[Pixels]:
        """Yield frames from `first` on, as if no other shot showed in them."""
        plan, skipped, own = self.plan, first - self.plan.reach.start, Colored.of_pixels
        if not plan.keeps_own:
            return islice(self._anew(), skipped, None)
        saturation, span = 1.0, (first, plan.reach[-1])
        if plan.old_color == "restore":
            samples = [next(self.read.colors(n, n)) for n in plan.samples]
            own = Restoration.of(samples, self.command.stills.guess.backbone).colored
            saturation = self.command.settings.saturation
        is_changed = plan.keys or plan.fallback.sources
        changes = islice(self._changes(own), skipped, None) if is_changed else repeat(None)

        def finished(parts: tuple[Pixels, Pixels, Pixels | None]) -> Pixels:
            rgb = own(parts[0], gray := to_levels(parts[1])).colors(slice(0, len(gray)))
            rgb = rgb if parts[2] is None else rgb + rgb_planes(parts[2])
            return self._rendered(rgb * saturation, gray)

        frames = zip(self.read.colors(*span), self.read.gray(*span), changes, strict=False)
        return lazy_map(finished, frames)

    def _levels(self) -> Levels:
        grays = (to_levels(next(self.read.gray(n, n))) for n in self.plan.samples)
        is_mended = self.command.settings.old_color == "mend" and self.plan.old_color == "restore"
        return levels_within([*grays]) if self.command.levels or is_mended else Levels()

    def _mixed(self, overlap: Overlap, numbers: range, own: Iterator[Pixels]) -> Iterator[Pixels]:
        """Yield frames of a transition, in which color and levels pass over with the picture."""
        other = replace(self, plan=overlap.other, note=unheard)
        sides = [(each.plan.keeps_own, each._levels()) for each in (self, other)]
        grays = map(to_levels, self.read.gray(numbers[0], numbers[-1]))
        for number, gray, *both in zip(numbers, grays, own, other._alone(numbers[0]), strict=False):
            later, rgb, wanted = overlap.transition.share(number, gray.shape), gray, gray
            shares = (1 - later, later) if overlap.is_closing else (later, 1 - later)
            for (keeps_own, levels), colors, share in zip(sides, both, shares, strict=True):
                is_mixed = keeps_own and sides[0][0] != sides[1][0]  # as it lies in the frame
                rgb = rgb + (rgb_planes(colors) - gray) * (1 if is_mixed else share)
                wanted = wanted + share * (levels.applied(gray) - gray)
            yield self._rendered(rgb, wanted)

    def frames(self) -> Iterator[Pixels]:
        number, end = self.plan.shot.first, self.plan.shot.last + 1
        own, levels = self._alone(number), self._levels()

        def leveled(pair: tuple[Pixels, Pixels]) -> Pixels:
            return self._rendered(rgb_planes(pair[1]), levels.applied(to_levels(pair[0])))

        def unmixed(stop: int) -> Iterator[Pixels]:
            if levels.gain == 1 or stop == number:
                return islice(own, stop - number)
            return lazy_map(leveled, zip(self.read.gray(number, stop - 1), own, strict=False))

        for overlap in self.plan.overlaps:
            first, last, _ = overlap.transition
            if numbers := range(max(first, number), min(last + 1, end)):
                yield from unmixed(numbers.start)
                yield from self._mixed(overlap, numbers, own)
                number = numbers.stop
        yield from unmixed(end)
