"""A folder of frames as a film."""

import os
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import partial
from pathlib import Path

import numpy as np

from huecli.core.color.space import stored_luminance
from huecli.core.imaging.arrays import Pixels, alpha_of
from huecli.errors import FileError
from huecli.files.film.base import Film, Frames, ends_early, other_size
from huecli.files.film.display import Display
from huecli.files.film.span import Span
from huecli.files.film.timing import Timing
from huecli.files.folders import composed, folded, images_in, natural_order
from huecli.files.origin import Origin
from huecli.files.reading import read_picture, result_profile
from huecli.runtime.threads import lazy_map


@dataclass(frozen=True, eq=False)
class Folder(Film):
    """Pictures in natural order."""

    files: tuple[str, ...]
    white_level: int | None

    def stem(self, number: int) -> str:
        return os.path.splitext(self.files[number])[0]

    def number_of(self, stem: str) -> int | None:
        stem = composed(stem)
        return next((n for n in range(len(self.files)) if composed(self.stem(n)) == stem), None)

    def _pixels(self, in_color: bool, file: str) -> Pixels:
        origin = Origin(os.path.join(self.path, file))
        picture = read_picture(origin, self.max_pixels, self.white_level)
        pixels = picture.pixels
        if pixels.shape[:2] != self.shape:
            raise FileError(origin, f"it {other_size(pixels.shape, self.shape)}")
        return picture.in_profile(self.metadata.profile) if in_color else stored_luminance(pixels)

    def _read(self, first: int, last: int, in_color: bool) -> Frames:
        yield from lazy_map(partial(self._pixels, in_color), self.files[first : last + 1])


def open_folder(
    name: str, max_pixels: int, white_level: int | None, rate: Fraction, span: Span
) -> Folder:
    """List the frames and read the first, whose notes stand for all."""
    notes: list[str] = []
    paths = sorted(images_in(Path(name), note=notes.append), key=natural_order)
    if not paths:
        raise FileError(name, "it holds no frames; name a folder of pictures, or a video")
    owners: dict[str, Path] = {}
    for path in paths:
        if (twin := owners.setdefault(folded(path.stem), path)) != path:
            raise FileError(name, f"{twin.name} and {path.name} have one stem; keep one of them")
    total = len(paths)
    numbers = span.numbers(name, range(total), [float(n / rate) for n in range(total + 1)])
    if numbers.stop > total:
        numbers = numbers[:-1]
        notes.append(ends_early(name, total))
    first = read_picture(Origin(str(paths[numbers[0]])), max_pixels, white_level)
    alpha = alpha_of(first.pixels)
    if alpha is not None and alpha.min() < alpha.max():
        notes.append(f"{name}: the frames' transparency is dropped")
    depth, timing = 8 if first.pixels.dtype == np.uint8 else 16, Timing.steady(numbers, rate)
    metadata = replace(first.metadata, profile=result_profile(None, first), texts={})
    return Folder(
        name, os.path.abspath(name), first.pixels.shape[:2], depth, timing, total, Display(),
        max_pixels, (*notes, *first.notes), metadata, tuple(p.name for p in paths), white_level,
    )  # fmt: skip
