"""Give every key and layer of marks its frame, and every shot its keys."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

from huecli.core.color.space import luminance_of
from huecli.core.film.frames.matching import match_shape
from huecli.core.film.keys.agreement import odd_keys
from huecli.core.film.keys.colors import WHOLE, laid_out
from huecli.core.film.keys.placing import KeyPosition, fit_to, place, place_near
from huecli.core.film.shots.cuts import Shot, Survey
from huecli.core.film.shots.own_color import OwnColors
from huecli.core.film.shots.scenes import SceneFinder
from huecli.core.imaging.arrays import alpha_of, is_gray, opacity
from huecli.core.marks.reading import find_marks
from huecli.core.papers.sources import require_color
from huecli.errors import InputError
from huecli.film.negatives import Negatives
from huecli.film.shot_plan import Fallback, FrameEvidence, FrameReaders, KeyFile, Overlap, ShotPlan
from huecli.runtime.progress import Note, Progress
from huecli.settings import OldColor

SAMPLES = 3  # frames from which a shot's levels and restored color are found
NO_FRAME = "it matches no frame; give it as --source, or put a frame's number and = before it"
FIT_NOTES = {
    "redrawn": "it differs from frame {}, so it is fitted locally, and used by likeness elsewhere",
    "unlike": "it does not show frame {}, so it is used by likeness only",
}


def no_such_frame(file: KeyFile, total: int | None) -> InputError:
    """Return the error for a key that is given a frame outside a film of this length."""
    frames = f"0 to {total - 1}" if total else "from 0"
    return InputError(file.name, f"the film has frames {frames}, and no {file.frame}")


def refusal(problems: Sequence[InputError]) -> InputError:
    """Return one error that names every file that cannot serve."""
    names = defaultdict(list)
    for problem in problems:
        names[problem.cause].append(problem.role)
    (cause, first), *others = names.items()
    rest = "".join(f". {', '.join(roles)}: {why}" for why, roles in others)
    return InputError(", ".join(first), cause + rest)


@dataclass(frozen=True)
class KeyAssigner:
    """A surveyed film, to which keys are given."""

    frames: FrameReaders
    film: Survey
    shots: Sequence[Shot]
    fallback: Fallback
    old_color: OldColor
    note: Note
    is_excerpt: bool = False
    negatives: Negatives | None = None  # by which `frames` and `film` show the positive

    def _located(self, file: KeyFile) -> KeyFile | None:
        """Return it with its frame, or None if it matches none."""
        pixels, known, named = file.load(), self.film.numbers, file.frame
        if named is not None and named not in known:
            raise no_such_frame(file, known.stop)
        if is_gray(pixels) and alpha_of(pixels) is None and not file.is_marks:
            raise InputError(file.name, "it is gray; color it first")
        opaque = float(opacity(pixels).mean())
        file = replace(file, is_marks=file.is_marks or opaque < 0.5)
        if opaque < 0.5 and named is None:
            advice = "name it like the frame, or put the frame's number and = before it"
            raise InputError(file.name, f"a layer of marks does not show its frame; {advice}")
        if file.is_marks and (opaque < 0.5 or file.evidence > FrameEvidence.DIGITS):
            if file.evidence == FrameEvidence.DIGITS:
                self.note(f"{file.name}: taken for frame {named}, by the number in its name")
            return file
        key = luminance_of(pixels)
        if named is None:
            found = place(key, self.frames.gray, self.film, self.shots)
        elif file.evidence == FrameEvidence.ORDER:
            found = KeyPosition(named, fit_to(key, next(self.frames.gray(named, named))))
        else:
            found = place_near(key, named, self.frames.gray, self.film, self.shots)
        if found is None:
            return None
        if found.frame != named:
            but = "" if named is None else f", which it fits better than frame {named}"
            self.note(f"{file.name}: placed at frame {found.frame}{but}")
            file = replace(file, frame=found.frame, evidence=FrameEvidence.CONTENT)
        if file.is_marks:
            return file
        if found.fit.kind in FIT_NOTES:
            self.note(f"{file.name}: {FIT_NOTES[found.fit.kind].format(found.frame)}")
        return replace(file, fit=found.fit, is_whole=opaque >= WHOLE)

    def _check_marks(self, file: KeyFile, frame: int) -> None:
        try:
            doubts = find_marks(file.load(), next(self.frames.gray(frame, frame)), seed=0).notes
        except InputError as error:
            raise InputError(file.name, error.cause) from None
        for doubt in doubts:
            self.note(f"{file.name}: {doubt}")

    def _by_frame(self, placed: Iterable[KeyFile]) -> dict[int, list[KeyFile]]:
        """Keep all marks, and of a frame's pictures the one with the best evidence and fit."""
        by_frame: dict[int, list[KeyFile]] = defaultdict(list)
        for file in placed:
            assert file.frame is not None
            by_frame[file.frame].append(file)
        for frame, files in by_frame.items():
            ranks = {f: (f.evidence, round(f.fit.score, 2)) for f in files if f.fit}
            best, *others = sorted(ranks, key=ranks.__getitem__, reverse=True) or files[:1]
            for other in others:
                self.note(f"{other.name}: passed over, as frame {frame} has {best.name}")
                files.remove(other)
        return dict(sorted(by_frame.items()))

    def _note_odd_keys(self, files: Iterable[KeyFile]) -> None:
        keys = [(file, file.fit.box) for file in files if file.fit and file.is_whole]
        if len(keys) < 2:
            return
        shape = match_shape((round(keys[0][1].height), round(keys[0][1].width)))
        pictures = (laid_out(file.load(), box, shape)[0] for file, box in keys)
        for index, (other, turn, gain) in odd_keys(pictures).items():
            ways = [f"turned by {turn:.0f} degrees"] * bool(turn)
            ways += [f"{gain:.0%} as strong"] * (gain != 1)
            self.note(
                f"{keys[index][0].name}: beside {keys[other][0].name} its colors are "
                f"{' and '.join(ways)}, so the film's will change there; match them, or drop one"
            )

    def _placed(
        self, files: Sequence[KeyFile], problems: list[InputError], progress: Progress
    ) -> list[KeyFile]:
        placed = []
        for done, file in enumerate(files):
            progress("placing keys", done, len(files))
            try:
                if (located := self._located(file)) and located.frame is not None:
                    if located.is_marks:
                        self._check_marks(located, located.frame)
                    placed.append(located)
                elif self.is_excerpt:
                    self.note(f"{file.name}: passed over, as it matches none of these frames")
                else:
                    problems.append(InputError(file.name, NO_FRAME))
            except InputError as error:
                problems.append(error)
        if problems:
            raise refusal(problems)
        return placed

    def _reach(self, shot: Shot) -> range:
        """Return the frames whose keys serve a shot. One in a transition serves both sides."""
        opening, closing = map(self.film.transition_at, (shot.first, shot.last + 1))
        first = opening.first if opening else shot.first
        return range(first, (closing.last if closing else shot.last) + 1)

    def _overlapped(self, plans: Sequence[ShotPlan]) -> list[ShotPlan]:
        """Tell the shots on both sides of each transition of one another."""
        overlaps = defaultdict(list)
        for one, other in pairwise(plans):
            if found := self.film.transition_at(other.shot.first):
                overlaps[one.shot].append(Overlap(found, other.toward(found, True), True))
                overlaps[other.shot].append(Overlap(found, one.toward(found, False), False))
        return [replace(plan, overlaps=tuple(overlaps[plan.shot])) for plan in plans]

    def _is_color_negative(self, shot: Shot) -> bool:
        return self.negatives is not None and not self.negatives.at(shot.first).is_gray

    def _way(self, shot: Shot, colors: OwnColors) -> OldColor:
        """Return what is asked for a shot: `mend` restores a faded one, and is otherwise `auto`."""
        if self.old_color != "mend":
            return self.old_color
        is_faded = colors.kind(shot) == "faded" and not self._is_color_negative(shot)
        return "restore" if is_faded else "auto"

    def plans(
        self, files: Sequence[KeyFile], progress: Progress, problems: Sequence[InputError] = ()
    ) -> list[ShotPlan]:
        """Return what colors each shot, or raise one InputError for these problems and any more."""
        known = [*problems]
        for source in self.fallback.sources:
            try:
                require_color([source.load()])
            except InputError as error:
                known.append(InputError(source.name, error.cause))
        by_frame = self._by_frame(self._placed(files, known, progress))
        reach = {shot: self._reach(shot) for shot in self.shots}
        own = {shot: [n for n in by_frame if n in reach[shot]] for shot in self.shots}
        keyed = {shot: frames for shot, frames in own.items() if frames}
        for frames in keyed.values():
            self._note_odd_keys(file for frame in frames for file in by_frame[frame])
        whole = {n for n, found in by_frame.items() if any(file.is_whole for file in found)}
        lent = {shot: [n for n in own[shot] if n in whole] or own[shot] for shot in keyed}
        finder = SceneFinder(self.frames.gray, self.film)
        colors, plans = OwnColors(self.frames.colors, self.film, self.shots), []
        for shot in self.shots:
            keys = {n: by_frame[n] for n in own[shot]}
            plan = ShotPlan(shot, keys, samples=tuple(self.film.clear_frames(shot, SAMPLES)))
            way = self._way(shot, colors)
            plan = replace(
                plan, own_color=colors.kind(shot), old_color=way, negatives=self.negatives
            )
            if way == "restore" and plan.own_color in ("gray", "marked"):
                plan = replace(plan, old_color="replace")
            elif way == "restore" and not whole.intersection(keys):
                plan = replace(plan, fallback=Fallback(self.fallback.sources))
            if not plan.keeps_own and not whole.intersection(keys):
                borrowed = {} if keys else {n: by_frame[n] for n in finder.loan(shot, lent)}
                is_left = not (borrowed or any(self.fallback)) and plan.own_color == "tint"
                is_left = is_left or self._is_color_negative(shot)
                if way == "auto" and not keys and (is_left or colors.is_meant(shot)):
                    plan = replace(plan, old_color="keep")
                elif borrowed:
                    plan = replace(plan, borrowed=borrowed)
                else:
                    plan = replace(plan, fallback=self.fallback)
            plans.append(plan)
        scenes = finder.scenes(plan.shot for plan in plans if plan.fallback.may_guess)
        plans = [replace(plan, kindred=scenes.get(plan.shot, ())) for plan in plans]
        if not any(plan.fallback.sources for plan in plans):
            for source in self.fallback.sources:
                self.note(f"{source.name}: not used, as no shot is left without color")
        progress("placing keys", len(files), len(files))
        return self._overlapped(plans)
