"""Make a film's shots into tasks, each of which writes its frames or its part of a video."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import islice

import cv2

from huecli.batch.job import Report, Task
from huecli.batch.work import reported
from huecli.core.film.shots.cuts import Shot
from huecli.core.imaging.arrays import Pixels, as_integers
from huecli.files.film import Film
from huecli.files.writing import is_written, write_image
from huecli.film.coloring import ShotColorer
from huecli.film.definition import ColorizeFilm
from huecli.film.outputs import Output, frame_path
from huecli.film.shot_plan import FrameReaders, ShotPlan
from huecli.runtime.progress import Progress, announce

# huecli shares out the cores itself, and a forked worker would wait forever for OpenCV's threads.
cv2.setNumThreads(1)


@dataclass(frozen=True)
class ShotJob:
    """One shot's work. It is plain data, so it can travel to a worker."""

    command: ColorizeFilm
    film: Film
    plan: ShotPlan
    numbers: range  # those of its frames that are wanted
    fingerprint: str

    def _write(self, output: Output, progress: Progress, report: Report) -> None:
        film, first, numbers = self.film, self.plan.shot.first, self.numbers

        def note(text: str) -> None:
            report.notes.append(f"{film.name}: {text}")

        def counted(frames: Iterator[Pixels]) -> Iterator[Pixels]:
            for done, rgb in enumerate(frames, 1):
                yield rgb
                progress(str(numbers.start), done, len(numbers))

        read = FrameReaders(film.frames, film.colors).as_positive(self.plan.negatives)
        frames = ShotColorer(self.command, read, self.plan, note).frames()
        wanted = islice(frames, numbers.start - first, numbers.stop - first)
        output.write(counted(wanted), numbers, self.fingerprint)

    def task(self, output: Output) -> Task:
        """Return the work as a task. The stage that it reports is named by its first frame."""
        name = f"{self.film.name}, frames {self.numbers[0]}-{self.numbers[-1]}"
        notes = [f"{self.film.name}: {note}" for note in self.plan.notes]
        return Task(name, partial(reported, name, partial(self._write, output)), notes)


def write_key_frames(film: Film, shots: Sequence[Shot], folder: str, progress: Progress) -> None:
    """Write each shot's frame best worth coloring, unless a file has its name."""
    for done, shot in enumerate(shots, 1):
        path = frame_path(folder, film, shot.key)
        if is_written(path):
            announce(f"{path}: left as it is, since it may have been colored")
        else:
            write_image(path, as_integers(film.frame(shot.key)), film.metadata)
        progress("writing", done, len(shots))
