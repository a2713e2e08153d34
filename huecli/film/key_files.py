"""Read the files that a film's command line names as keys, marks and sources."""

import os
import re
from collections.abc import Callable, Iterator, Sequence
from functools import cached_property, partial
from pathlib import Path

import numpy as np

from huecli.commands.roles import RETOUCH, SCRIBBLES
from huecli.core.imaging.arrays import Pixels, alpha_of, is_gray
from huecli.errors import FileError, InputError, UsageError
from huecli.files.film import Film
from huecli.files.film.folder import Folder
from huecli.files.folders import folded, images_in, natural_order
from huecli.files.metadata import Metadata
from huecli.files.origin import Origin, origin_of
from huecli.files.reading import Picture, read_picture
from huecli.film.shot_plan import FrameEvidence, KeyFile, Source
from huecli.runtime.progress import announce


def _load(origin: Origin, film: Film, white_level: int | None, is_key: bool) -> Pixels:
    """Read a picture in the result's profile, and a trimmed layer on its whole canvas."""
    frame = Picture(film.name, np.broadcast_to(np.uint8(0), film.shape), Metadata(), ())
    picture = read_picture(origin, film.max_pixels, white_level)
    if is_key and alpha_of(picture.pixels) is not None:
        picture = picture.placed_on(frame)
    return picture.in_profile(film.metadata.profile)


def _number_in(stem: str) -> int | None:
    """Return the longest run of digits, so that `ref_000123_v2` gives 123."""
    runs = re.findall(r"[0-9]{1,18}", stem)
    return int(max(reversed(runs), key=len)) if runs else None


class KeyReader:
    """Finds a film's key files, and remembers those that cannot serve."""

    def __init__(self, film: Film, white_level: int | None) -> None:
        self._film, self._white_level = film, white_level
        self.problems: list[InputError] = []

    @cached_property
    def _numbered(self) -> dict[int | None, int]:
        """A folder's frames, by the numbers in their own names."""
        count = len(self._film.files) if isinstance(self._film, Folder) else 0
        return {_number_in(self._film.stem(frame)): frame for frame in range(count)}

    def _frame_of(self, stem: str) -> tuple[int | None, FrameEvidence]:
        if (frame := self._film.number_of(stem)) is not None:
            return frame, FrameEvidence.STEM
        if (number := _number_in(stem)) is not None:
            frame, total = self._numbered.get(number, number), self._film.total
            if total is None or frame < total:
                return frame, FrameEvidence.DIGITS
        return None, FrameEvidence.CONTENT

    def _opened(self, word: str, is_key: bool) -> tuple[Pixels, Callable[[], Pixels]]:
        """Return a file's pixels as they are stored, and a way to load them for use anywhere."""
        origin = origin_of(word, self._film.max_pixels)
        picture = read_picture(origin, self._film.max_pixels, self._white_level)
        for note in picture.notes:
            announce(note)
        anywhere = origin if origin.data else Origin(os.path.abspath(word))
        return picture.pixels, partial(_load, anywhere, self._film, self._white_level, is_key)

    def _file(self, word: str, frame: int | None, is_marks: bool) -> KeyFile | InputError | None:
        """Return what a file gives, or None for a gray picture."""
        try:
            pixels, load = self._opened(word, is_key=True)
        except FileError as error:
            return InputError(*error.args)
        if is_gray(pixels) and alpha_of(pixels) is None:
            return None
        stem, ending, evidence = Path(word).stem, SCRIBBLES.layer_ending, FrameEvidence.ORDER
        if frame is None:
            if self._film.number_of(stem) is None and folded(stem).endswith(ending):
                stem, is_marks = stem[: -len(ending)], True
            frame, evidence = self._frame_of(stem)
        return KeyFile(word, load, is_marks, frame, evidence)

    def _folder(self, folder: str, is_marks: bool) -> Iterator[KeyFile | InputError]:
        found, passed = [], []
        for path in sorted(images_in(Path(folder), note=announce), key=natural_order):
            if folded(path.stem).endswith(RETOUCH.layer_ending):
                passed.append(f"{path}: passed over, as it is a retouching layer and no key")
            elif file := self._file(str(path), None, is_marks):
                found.append(file)
            elif not is_marks:  # marks lie beside the gray frames that they were painted on
                passed.append(f"{path}: passed over, as it is still gray")
        for note in passed if found else ():
            announce(note)
        empty = InputError(folder, "the folder has no colored pictures or marks; check the path")
        yield from found or [empty]

    def _named(self, word: str, is_marks: bool) -> Iterator[KeyFile | InputError]:
        numbered = None if os.path.exists(word) else re.fullmatch(r"(-?\d{1,18})=(.+)", word, re.S)
        frame, path = (int(numbered[1]), numbered[2]) if numbered else (None, word)
        if not os.path.isdir(path):
            gray = InputError(path, "it is a gray picture; color it first")
            yield self._file(path, frame, is_marks) or gray
        elif numbered:
            raise UsageError(f"{word}: a frame's number goes with one picture, not with a folder")
        else:
            yield from self._folder(path, is_marks)

    def files(self, words: Sequence[str], is_marks: bool) -> list[KeyFile]:
        found = [each for word in words for each in self._named(word, is_marks)]
        self.problems += [each for each in found if isinstance(each, InputError)]
        return [each for each in found if isinstance(each, KeyFile)]

    def sources(self, words: Sequence[str]) -> tuple[Source, ...]:
        """Return the sources that can be read."""
        found = []
        for word in words:
            try:
                found.append(Source(word, self._opened(word, is_key=False)[1]))
            except FileError as error:
                self.problems.append(InputError(*error.args))
        return tuple(found)
