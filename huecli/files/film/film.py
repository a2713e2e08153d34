"""What a video and a folder of frames have in common."""

from abc import ABC, abstractmethod
from collections.abc import Generator
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from huecli.core.arrays import Indices, Pixels, Shape, size_text
from huecli.errors import FileError
from huecli.files.metadata import Metadata

DEFAULT_RATE = Fraction(24)
LEAST_CLOCK = 10_000  # ticks a second of a steady film's clock; more keeps its start more exactly

Frames = Generator[Pixels, None, None]


@dataclass(frozen=True, eq=False)
class Timing:
    """When each frame appears and, in one more entry, when the last one ends."""

    ticks: Indices
    unit: Fraction  # seconds a tick
    rate: Fraction  # frames a second; nominal, if they come unevenly

    @classmethod
    def steady(cls, count: int, rate: Fraction, start: Fraction = Fraction(0)) -> "Timing":
        """Return the timing of frames at a constant rate, from `start` seconds on."""
        clock = rate.numerator * -(-LEAST_CLOCK // rate.numerator)
        ticks = round(start * clock) + np.arange(count + 1, dtype=np.int64) * int(clock / rate)
        return cls(ticks, Fraction(1, clock), rate)


@dataclass(frozen=True, eq=False)
class Film(ABC):
    """A film's description. It holds no open file, so another process can read from a copy."""

    name: str  # as the user gave it
    path: str  # absolute
    shape: Shape  # height and width, upright
    depth: int  # 8, or 16 for anything deeper
    timing: Timing
    pixel_aspect: Fraction  # a pixel's width over its height
    max_pixels: int
    notes: tuple[str, ...]
    metadata: Metadata  # what its results inherit

    @property
    def count(self) -> int:
        """The number of frames."""
        return len(self.timing.ticks) - 1

    @abstractmethod
    def stem(self, number: int) -> str:
        """Return what files that belong to this frame are named."""

    @abstractmethod
    def number_of(self, stem: str) -> int | None:
        """Return the frame that has this stem, if there is one."""

    @abstractmethod
    def _read(self, first: int, last: int) -> Frames: ...

    def frames(self, first: int = 0, last: int | None = None) -> Frames:
        """Yield the full-range luminance, as pixels, of the frames from `first` through `last`."""
        last = self.count - 1 if last is None else last
        if not 0 <= first <= last < self.count:
            wrong = last if 0 <= first < self.count else first
            raise FileError(self.name, f"it has frames 0 to {self.count - 1}, and no frame {wrong}")
        return self._read(first, last)

    def frame(self, number: int) -> Pixels:
        """Return one frame's luminance."""
        [gray] = self.frames(number, number)
        return gray


def other_size(shape: Shape, first: Shape) -> str:
    """Say that a frame is not of the film's size."""
    return f"is {size_text(shape)}, but the first frame is {size_text(first)}; give all one size"
