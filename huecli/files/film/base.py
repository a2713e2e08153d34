"""What a video and a folder of frames have in common."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Generator
from dataclasses import dataclass
from typing import TYPE_CHECKING

from huecli.core.imaging.arrays import Pixels, Shape, size_text
from huecli.errors import FileError
from huecli.files.film.timing import Timing
from huecli.files.metadata import Metadata

if TYPE_CHECKING:
    from huecli.files.film.display import Display

Frames = Generator[Pixels, None, None]
Watch = Callable[[Frames], object]


@dataclass(frozen=True, eq=False)
class Film(ABC):
    """A film's description. It holds no open file, so another process can read from a copy."""

    name: str  # as the user gave it
    path: str  # absolute
    shape: Shape  # height and width, upright
    depth: int  # 8, or 16 for anything deeper
    timing: Timing  # of the frames that were asked for
    total: int | None  # the frames in the whole film, if its end was seen
    display: "Display"
    max_pixels: int
    notes: tuple[str, ...]
    metadata: Metadata  # what its results inherit

    @property
    def numbers(self) -> range:
        return self.timing.numbers

    @abstractmethod
    def stem(self, number: int) -> str:
        """Return what files that belong to this frame are named."""

    @abstractmethod
    def number_of(self, stem: str) -> int | None:
        """Return the frame that has this stem, if there is one."""

    @abstractmethod
    def _read(self, first: int, last: int, in_color: bool) -> Frames: ...

    def frames(self, first: int | None = None, last: int | None = None) -> Frames:
        """Yield the full-range luminance, as pixels, of the frames from `first` through `last`."""
        known = self.numbers
        first, last = known[0] if first is None else first, known[-1] if last is None else last
        if not known[0] <= first <= last <= known[-1]:
            wrong = last if first in known else first
            cause = f"it has frames {known[0]} to {known[-1]}, and no frame {wrong}"
            raise FileError(self.name, cause)
        return self._read(first, last, False)

    def colors(self, first: int, last: int) -> Frames:
        """Yield those frames with any colors that they have."""
        return self._read(first, last, True)

    def frame(self, number: int) -> Pixels:
        [gray] = self.frames(number, number)
        return gray


def other_size(shape: Shape, first: Shape) -> str:
    return f"is {size_text(shape)}, but the first frame is {size_text(first)}; give all one size"


def ends_early(name: str, total: int) -> str:
    return f"{name}: it ends at frame {total - 1}, before --frames does"
