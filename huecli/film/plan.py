"""Turn the words of a film's command line into its shots and their keys. Nothing is written."""

import os
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from fractions import Fraction
from math import inf
from typing import NamedTuple

from huecli.batch.plan import require_separate
from huecli.core.film.shots import cuts
from huecli.core.film.shots.cuts import Shot, Survey, measured, shots_of, survey
from huecli.errors import FileError, InputError, UsageError
from huecli.files.film import DEFAULT_RATE, VIDEO_SUFFIXES, Film, open_film
from huecli.files.film.base import Watch
from huecli.files.film.folder import Folder
from huecli.files.film.span import WHOLE, PastEnd, Span
from huecli.files.folders import identity
from huecli.files.writing import IMAGE_SUFFIXES, is_stream, suffix_of
from huecli.film import excerpt
from huecli.film.assignment import KeyAssigner, no_such_frame, refusal
from huecli.film.fingerprint import of_program, of_shot
from huecli.film.key_files import KeyReader
from huecli.film.negatives import Negatives
from huecli.film.outputs import frame_path
from huecli.film.shot_plan import Fallback, FrameEvidence, FrameReaders, KeyFile, ShotPlan
from huecli.runtime.progress import Progress, announce
from huecli.settings import OldColor

_OTHER_VIDEOS = (
    ".avi", ".dv", ".flv", ".gif", ".m2ts", ".m4v", ".mpeg", ".mpg", ".mts", ".mxf", ".ogv", ".ts",
    ".vob", ".webm", ".wmv", ".y4m",
)  # fmt: skip


@dataclass(frozen=True)
class FilmOptions:
    """A film as the command line names it."""

    word: str
    max_pixels: int
    white_level: int | None
    cuts: Sequence[int] | None
    span: Span = WHOLE
    rate: Fraction | None = None

    def scanned(self, progress: Progress) -> tuple[Film, list[Survey]]:
        """Open it and announce its notes. A whole video is measured in the same pass."""
        passes: list[Survey] = []
        film = self.open(progress, self.span, lambda frames: passes.append(measured(frames)))
        for note in film.notes:
            announce(note)
        return film, passes

    def open(self, progress: Progress, span: Span, watch: Watch | None = None) -> Film:
        if self.rate and os.path.isfile(self.word):
            raise UsageError(f"{self.word}: a video keeps its own timing; --fps is for folders")
        reading = self.max_pixels, self.white_level, self.rate or DEFAULT_RATE
        return open_film(self.word, *reading, progress, span, watch)

    def total(self, film: Film, named: Iterable[int], progress: Progress) -> int | None:
        """Return the whole film's length. It may be unknown if it has all the named frames."""
        if film.total is None and (last := max(named, default=0)) >= film.numbers.stop:
            try:
                self.open(progress, Span(last, last))
            except PastEnd as error:
                return error.total
            except FileError:  # the excerpt may have been chosen to avoid damage
                pass
        return film.total

    def shots(self, film: Film, seen: Survey, progress: Progress) -> list[Shot]:
        """Return its shots. Cuts that are given for the whole film serve for any span of it."""
        if self.cuts is None:
            return shots_of(seen)
        if total := self.total(film, self.cuts, progress):
            cuts.require_cuts_within(range(total), self.cuts)
        return shots_of(seen, [cut for cut in self.cuts if cut in seen.numbers])


class ColorOptions(NamedTuple):
    """What the command line says of a film's colors."""

    keys: Sequence[str]
    scribbles: Sequence[str]
    sources: Sequence[str]
    may_guess: bool
    old_color: OldColor
    negative: bool = False


class FilmPlan(NamedTuple):
    """What is to be colored."""

    film: Film  # with the frames that are needed
    numbers: range  # those that are wanted
    shots: list[ShotPlan]
    fingerprints: list[str]  # of the program with each shot's frames and keys


def names_video(word: str) -> bool:
    """Tell a video's name from a folder's, and refuse what is neither."""
    if word.endswith(("/", os.sep)) or os.path.isdir(word):
        is_video = False
    elif not word or is_stream(word) or suffix_of(word) in (*_OTHER_VIDEOS, *IMAGE_SUFFIXES):
        kinds = ", ".join(VIDEO_SUFFIXES)
        raise UsageError(f"{word or '-o'}: a film cannot be written there; use a folder or {kinds}")
    else:
        is_video = suffix_of(word) in VIDEO_SUFFIXES
    if not is_video and os.path.isfile(word.rstrip("/")):
        raise UsageError(f"{word}: is a file, not a folder; choose another name")
    return is_video


def _require_room(film: Film, output: str, inputs: Sequence[str]) -> None:
    if identity(output) == identity(film.path):
        raise UsageError(f"{output}: would overwrite the input {film.name}; write elsewhere")
    if isinstance(film, Folder):
        inputs = [*inputs, *(os.path.join(film.name, file) for file in film.files)]
    frames = (frame_path(output, film, number) for number in film.numbers)
    paths = [output] if names_video(output) else list(filter(os.path.exists, frames))
    require_separate([(path, path) for path in paths], inputs)


def plan_shots(
    options: FilmOptions, folder: str | None, progress: Progress
) -> tuple[Film, list[Shot]]:
    """Return the film and its shots, whose frames may be written to `folder`."""
    film, passes = options.scanned(progress)
    if folder is not None:
        _require_room(film, os.path.join(folder, ""), [])
    return film, options.shots(film, survey(film.frames, film.numbers, progress, *passes), progress)


def _with_near_keys(
    options: FilmOptions, film: Film, files: Sequence[KeyFile], progress: Progress
) -> tuple[Film, list[KeyFile]]:
    """Return an excerpt as wide as its keys need, and the keys that it may have."""
    total = options.total(film, (file.frame or 0 for file in files), progress)
    if (needed := excerpt.with_near_keys(film.numbers, files)) != film.numbers:
        with suppress(FileError):  # the excerpt may have been chosen to avoid damage
            film = options.open(progress, Span(needed[0], needed[-1]))
    near = []
    for file in files:
        exists = file.frame is not None and 0 <= file.frame < (total or inf)
        is_vague = file.evidence == FrameEvidence.DIGITS and not file.is_marks
        if file.frame in film.numbers:
            near.append(file)
        elif not exists and file.evidence == FrameEvidence.ORDER:
            raise FileError(file.name, no_such_frame(file, total).cause)
        elif not exists or is_vague:  # a number that may mean nothing does not rule a key out
            near.append(replace(file, frame=None, evidence=FrameEvidence.CONTENT))
    if far := len(files) - len(near):
        announce(f"{film.name}: keys farther outside --frames are passed over, {far} in all")
    return film, near


def plan_film(
    options: FilmOptions, hints: ColorOptions, output: str, progress: Progress
) -> FilmPlan:
    """Return the film, and each of its shots with what colors it."""
    program = of_program()  # first, as its files may change while the film is read
    film, passes = options.scanned(progress)
    reader = KeyReader(film, options.white_level)
    found = *reader.files(hints.scribbles, True), *reader.files(hints.keys, False)
    files = list({(identity(each.name), each.frame): each for each in found}.values())
    fallback = Fallback(reader.sources(hints.sources), hints.may_guess)
    if reader.problems and not files:
        raise FileError((error := refusal(reader.problems)).role, error.cause)
    _require_room(film, output, [*(file.name for file in files), *hints.sources])
    wanted = film.numbers
    if is_excerpt := len(wanted) != film.total:
        film, files = _with_near_keys(options, film, files, progress)
    seen = survey(film.frames, film.numbers, progress, *passes)
    shots = options.shots(film, seen, progress)
    frames = FrameReaders(film.frames, film.colors)
    negatives = None
    if hints.negative:
        negatives = Negatives.of(film.colors, seen, shots, progress)
        frames = frames.as_positive(negatives)
        seen = survey(frames.gray, film.numbers, progress)  # keys are compared with the positive
    assigner = KeyAssigner(
        frames, seen, shots, fallback, hints.old_color, announce, is_excerpt, negatives
    )
    try:
        plans = assigner.plans(files, progress, reader.problems)
    except InputError as problem:
        raise FileError(problem.role, problem.cause) from None
    plans = excerpt.trimmed(plans, wanted)
    is_stored = names_video(output)
    fingerprints = [program + of_shot(p, seen, frames.colors) if is_stored else "" for p in plans]
    return FilmPlan(film, wanted, plans, fingerprints)
