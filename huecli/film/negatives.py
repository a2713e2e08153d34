"""Read a negative film as its positive. All frames of a shot are turned in the same way."""

from bisect import bisect_right
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from huecli.core.color.space import stored_luminance
from huecli.core.film.frames.sketch import ReadFrames
from huecli.core.film.shots.cuts import Shot, Survey
from huecli.core.imaging.arrays import Pixels
from huecli.core.prints.negative import Negative
from huecli.runtime.progress import Progress

SAMPLES = 5  # frames of a shot that are measured


@dataclass(frozen=True)
class Negatives:
    """How each shot becomes positive. It is plain data, so it can travel to a worker."""

    firsts: tuple[int, ...]  # the frame at which each shot starts
    by_shot: tuple[Negative, ...]

    @classmethod
    def of(
        cls, read: ReadFrames, film: Survey, shots: Sequence[Shot], progress: Progress
    ) -> "Negatives":
        measured = []
        for done, shot in enumerate(shots, 1):
            samples = [next(read(number, number)) for number in film.clear_frames(shot, SAMPLES)]
            measured.append(Negative.of(samples))
            progress("measuring negatives", done, len(shots))
        return cls(tuple(shot.first for shot in shots), tuple(measured))

    def at(self, frame: int) -> Negative:
        return self.by_shot[max(bisect_right(self.firsts, frame) - 1, 0)]

    def readers(self, read: ReadFrames) -> tuple[ReadFrames, ReadFrames]:
        """Return ways to read the positive's luminance and its colors, given one for the scan's."""

        def colors(first: int, last: int) -> Iterator[Pixels]:
            for number, scan in enumerate(read(first, last), first):
                yield self.at(number).positive(scan)

        def gray(first: int, last: int) -> Iterator[Pixels]:
            return map(stored_luminance, colors(first, last))

        return gray, colors
