"""Run `colorize-film` on frames and keys that are arrays."""

import logging
import operator
import warnings
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from huecli.core.color.space import stored_luminance
from huecli.core.film.shots.cuts import shots_of, survey
from huecli.core.imaging.arrays import Pixels, as_pixels
from huecli.errors import InputError
from huecli.files.film.base import other_size
from huecli.files.film.disk_arrays import DiskArrays, disk_arrays
from huecli.film.assignment import KeyAssigner
from huecli.film.coloring import ShotColorer
from huecli.film.definition import ColorizeFilm
from huecli.film.negatives import Negatives
from huecli.film.shot_plan import Fallback, FrameEvidence, FrameReaders, KeyFile
from huecli.runtime.progress import Progress


def key_files_of(
    role: str, images: Mapping[int, ArrayLike] | Iterable[ArrayLike], is_marks: bool
) -> Iterator[KeyFile]:
    """Yield images that are mapped to their frames, or listed without."""
    if isinstance(images, np.ndarray) and images.ndim < 4:
        images = [images]
    pairs = images.items() if isinstance(images, Mapping) else enumerate(images, 1)
    for number, image in pairs:
        frame = operator.index(number) if isinstance(images, Mapping) else None
        name = f"{role} {number}" if frame is None else f"{role} for frame {frame}"
        evidence = FrameEvidence.CONTENT if frame is None else FrameEvidence.ORDER
        yield KeyFile(name, partial(as_pixels, name, image), is_marks, frame, evidence)


def _readable(frames: Iterable[ArrayLike], arrays: DiskArrays) -> tuple[FrameReaders, int]:
    """Return ways to read the frames again and again, and their number."""

    def fetch(number: int) -> Pixels:
        return arrays[number] if held is None else as_pixels(f"frame {number}", held[number])

    held = frames if isinstance(frames, Sequence | np.ndarray) else None
    if held is None:
        arrays.update((n, as_pixels(f"frame {n}", frame)) for n, frame in enumerate(frames))
    count = len(arrays if held is None else held)
    if not count:
        raise InputError("frames", "there are none")
    shape = fetch(0).shape[:2]

    def read(first: int, last: int) -> Iterator[Pixels]:
        for number in range(first, last + 1):
            if (pixels := fetch(number)).shape[:2] != shape:
                raise InputError(f"frame {number}", f"it {other_size(pixels.shape, shape)}")
            yield pixels

    return FrameReaders(lambda first, last: map(stored_luminance, read(first, last)), read), count


def colored_frames(
    command: ColorizeFilm, frames: Iterable[ArrayLike], files: Sequence[KeyFile],
    fallback: Fallback, cuts: Iterable[int] | None, progress: Progress,
) -> Iterator[Pixels]:  # fmt: skip
    note = logging.getLogger("huecli").warning
    with disk_arrays() as arrays:
        read, count = _readable(frames, arrays)
        film = survey(read.gray, range(count), progress)
        shots = shots_of(film, None if cuts is None else list(map(operator.index, cuts)))
        negatives = None
        if command.settings.negative:
            negatives = Negatives.of(read.colors, film, shots, progress)
            read = read.as_positive(negatives)
            film = survey(read.gray, range(count), progress)  # keys are compared with the positive
        way = command.settings.old_color
        assigner = KeyAssigner(read, film, shots, fallback, way, note, negatives=negatives)
        for plan in assigner.plans(files, progress):
            for text in plan.notes:
                if plan.colored_by == "nothing":
                    warnings.warn(text, RuntimeWarning, stacklevel=2)
                else:
                    note(text)
            colored = ShotColorer(command, read, plan, note).frames()
            for done, rgb in enumerate(colored, plan.shot.first + 1):
                progress("frames", done, count)
                yield rgb
