"""Read the files that a film's command line names as keys and marks."""

import os
import re
from collections.abc import Iterator, Sequence
from functools import partial
from pathlib import Path

import numpy as np

from huecli.commands.roles import SCRIBBLES
from huecli.core.arrays import Pixels, alpha_of, is_gray
from huecli.core.progress import announce
from huecli.errors import FileError, UsageError
from huecli.files.film import Film
from huecli.files.folders import folded, images_in, natural_order
from huecli.files.metadata import Metadata
from huecli.files.origin import Origin, origin_of
from huecli.files.reading import Picture, read_picture
from huecli.film.assignment import KeyFile


def _load(origin: Origin, film: Film, white_level: int | None) -> Pixels:
    """Read a key in the result's profile, and a trimmed layer on its whole canvas."""
    frame = Picture(film.name, np.broadcast_to(np.uint8(0), film.shape), Metadata(), ())
    picture = read_picture(origin, film.max_pixels, white_level)
    if alpha_of(picture.pixels) is not None:
        picture = picture.placed_on(frame)
    return picture.in_profile(film.metadata.profile)


def _key_file(
    word: str, frame: int | None, is_marks: bool, film: Film, white_level: int | None
) -> KeyFile | None:
    """Return what a file gives, or None for a gray picture."""
    origin = origin_of(word, film.max_pixels)
    picture = read_picture(origin, film.max_pixels, white_level)
    for note in picture.notes:
        announce(note)
    if is_gray(picture.pixels) and alpha_of(picture.pixels) is None:
        return None
    stem, ending, is_guess = Path(word).stem, SCRIBBLES.layer_ending, frame is None
    if is_guess and (frame := film.number_of(stem)) is None and folded(stem).endswith(ending):
        frame, is_marks = film.number_of(stem[: -len(ending)]), True
    anywhere = origin if origin.data else Origin(os.path.abspath(word))
    return KeyFile(word, partial(_load, anywhere, film, white_level), is_marks, frame, is_guess)


def key_files(
    words: Sequence[str], is_marks: bool, film: Film, white_level: int | None
) -> Iterator[KeyFile]:
    for word in words:
        numbered = None if os.path.exists(word) else re.fullmatch(r"(-?\d{1,18})=(.+)", word, re.S)
        frame, path = (int(numbered[1]), numbered[2]) if numbered else (None, word)
        if not os.path.isdir(path):
            if not (file := _key_file(path, frame, is_marks, film, white_level)):
                raise FileError(path, "it is a gray picture; color it first")
            yield file
            continue
        if numbered:
            raise UsageError(f"{word}: a frame's number goes with one picture, not with a folder")
        paths = sorted(images_in(Path(path), note=announce), key=natural_order)
        found = {each: _key_file(str(each), None, is_marks, film, white_level) for each in paths}
        if not any(found.values()):
            raise FileError(path, "the folder has no colored pictures or marks; check the path")
        for each, file in found.items():
            if file:
                yield file
            elif not is_marks:  # marks lie beside the gray frames that they were painted on
                announce(f"{each}: passed over, as it is still gray")
