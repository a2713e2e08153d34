"""Turn the words of a film's command line into its shots and their keys. Nothing is written."""

import os
import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np

from huecli.batch.plan import require_separate
from huecli.commands.casting import Cast, Given, cast_shots
from huecli.commands.roles import SCRIBBLES
from huecli.core.arrays import Pixels, alpha_of, is_gray
from huecli.core.film.shots import Shot, Survey, shots_of, survey
from huecli.core.progress import Progress, announce
from huecli.errors import FileError, InputError, UsageError
from huecli.files.film import DEFAULT_RATE, VIDEO_SUFFIXES, Film, open_film
from huecli.files.film.folder import Folder
from huecli.files.film.span import WHOLE, Span
from huecli.files.folders import folded, identity, images_in, natural_order
from huecli.files.metadata import Metadata
from huecli.files.origin import Origin, origin_of
from huecli.files.reading import Picture, read_picture
from huecli.files.writing import IMAGE_SUFFIXES, is_stream, suffix_of
from huecli.film import excerpt
from huecli.film.fingerprint import FrameChecksums
from huecli.film.outputs import frame_path

_OTHER_VIDEOS = (
    ".avi", ".dv", ".flv", ".gif", ".m2ts", ".m4v", ".mpeg", ".mpg", ".mts", ".mxf", ".ogv", ".ts",
    ".vob", ".webm", ".wmv", ".y4m",
)  # fmt: skip


@dataclass(frozen=True)
class Reel:
    """A film as the command line names it."""

    word: str
    max_pixels: int
    white_level: int | None
    cuts: Sequence[int] | None
    span: Span = WHOLE
    rate: Fraction | None = None

    def open(self, progress: Progress, span: Span | None = None) -> Film:
        """Open it and announce its notes, or open another span of it."""
        if self.rate and os.path.isfile(self.word):
            raise UsageError(f"{self.word}: a video keeps its own timing; --fps is for folders")
        reading = self.max_pixels, self.white_level, self.rate or DEFAULT_RATE
        film = open_film(self.word, *reading, progress, span or self.span)
        for note in () if span else film.notes:
            announce(note)
        return film

    def shots(self, seen: Survey) -> list[Shot]:
        """Return its shots. Cuts that are given for the whole film serve for any span of it."""
        if self.cuts is None or self.span == WHOLE:
            return shots_of(seen, self.cuts)
        return shots_of(seen, [cut for cut in self.cuts if cut in seen.numbers])


class FilmPlan(NamedTuple):
    """What is to be colored."""

    film: Film  # with the frames that are needed
    numbers: range  # those that are wanted
    casts: list[Cast]
    fingerprints: list[str]  # of each shot's frames and keys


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


def _load(origin: Origin, film: Film, white_level: int | None) -> Pixels:
    """Read a key in the result's profile, and a trimmed layer on its whole canvas."""
    frame = Picture(film.name, np.broadcast_to(np.uint8(0), film.shape), Metadata(), ())
    picture = read_picture(origin, film.max_pixels, white_level)
    if alpha_of(picture.pixels) is not None:
        picture = picture.placed_on(frame)
    return picture.in_profile(film.metadata.profile)


def _given(word: str, frame: int | None, is_marks: bool, film: Film, reel: Reel) -> Given | None:
    """Return what a file gives, or None for a gray picture."""
    origin = origin_of(word, film.max_pixels)
    picture = read_picture(origin, film.max_pixels, reel.white_level)
    for note in picture.notes:
        announce(note)
    if is_gray(picture.pixels) and alpha_of(picture.pixels) is None:
        return None
    stem, ending, is_guess = Path(word).stem, SCRIBBLES.layer_ending, frame is None
    if is_guess and (frame := film.number_of(stem)) is None and folded(stem).endswith(ending):
        frame, is_marks = film.number_of(stem[: -len(ending)]), True
    anywhere = origin if origin.data else Origin(os.path.abspath(word))
    return Given(word, partial(_load, anywhere, film, reel.white_level), is_marks, frame, is_guess)


def _givens(words: Sequence[str], is_marks: bool, film: Film, reel: Reel) -> Iterator[Given]:
    for word in words:
        numbered = None if os.path.exists(word) else re.fullmatch(r"(-?\d{1,18})=(.+)", word, re.S)
        frame, path = (int(numbered[1]), numbered[2]) if numbered else (None, word)
        if not os.path.isdir(path):
            if not (given := _given(path, frame, is_marks, film, reel)):
                raise FileError(path, "it is a gray picture; color it first")
            yield given
            continue
        if numbered:
            raise UsageError(f"{word}: a frame's number goes with one picture, not with a folder")
        paths = sorted(images_in(Path(path), note=announce), key=natural_order)
        found = {each: _given(str(each), None, is_marks, film, reel) for each in paths}
        if not any(found.values()):
            raise FileError(path, "the folder has no colored pictures or marks; check the path")
        for each, given in found.items():
            if given:
                yield given
            elif not is_marks:  # marks lie beside the gray frames that they were painted on
                announce(f"{each}: passed over, as it is still gray")


def plan_shots(reel: Reel, folder: str | None, progress: Progress) -> tuple[Film, list[Shot]]:
    """Return the film and its shots, whose frames may be written to `folder`."""
    film = reel.open(progress)
    if folder is not None:
        _require_room(film, os.path.join(folder, ""), [])
    return film, reel.shots(survey(film.frames, film.numbers, progress))


def _with_near_keys(
    reel: Reel, film: Film, givens: Sequence[Given], progress: Progress
) -> tuple[Film, list[Given]]:
    """Return an excerpt as wide as its keys need, and the keys that it may have."""
    if (needed := excerpt.with_near_keys(film.numbers, givens)) != film.numbers:
        with suppress(FileError):  # the excerpt may have been chosen to avoid damage
            film = reel.open(progress, Span(needed[0], needed[-1]))
    near = [given for given in givens if given.frame is None or given.frame in film.numbers]
    if far := len(givens) - len(near):
        announce(f"{film.name}: keys farther outside --frames are passed over, {far} in all")
    return film, near


def plan_film(
    reel: Reel, keys: Sequence[str], scribbles: Sequence[str], output: str, progress: Progress
) -> FilmPlan:
    """Return the film, and each of its shots with what colors it."""
    film = reel.open(progress)
    found = *_givens(scribbles, True, film, reel), *_givens(keys, False, film, reel)
    givens = list({(identity(each.name), each.frame): each for each in found}.values())
    _require_room(film, output, [given.name for given in givens])
    wanted = film.numbers
    if is_excerpt := len(wanted) != film.total:
        film, givens = _with_near_keys(reel, film, givens, progress)
    checksums = FrameChecksums(film.frames, film.numbers)
    seen = survey(checksums, film.numbers, progress)
    shots = reel.shots(seen)
    try:
        casts = cast_shots(givens, film.frames, seen, shots, announce, progress, is_excerpt)
    except InputError as error:
        raise FileError(error.role, error.cause) from None
    casts = excerpt.trimmed(casts, wanted)
    fingerprints = [checksums.of_shot(cast) if names_video(output) else "" for cast in casts]
    return FilmPlan(film, wanted, casts, fingerprints)
