"""Make a film's shots into tasks, each of which writes its frames or its part of a video."""

import os
import shutil
from collections import deque
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import partial

import cv2

from huecli.batch.film_plan import frame_path
from huecli.batch.job import Report, Task
from huecli.batch.work import reported
from huecli.commands.casting import Cast
from huecli.commands.film import ColorizeFilm
from huecli.core.arrays import Pixels, as_integers
from huecli.core.film.shots import Shot
from huecli.core.progress import Progress, announce
from huecli.core.threads import lazy_map
from huecli.files.film import Film
from huecli.files.film.encoding import write_part
from huecli.files.film.writing import write_video
from huecli.files.replacing import remove_partial_files
from huecli.files.writing import is_written, write_image

# huecli shares out the cores itself, and a forked worker would wait forever for OpenCV's threads.
cv2.setNumThreads(1)


@dataclass(frozen=True)
class Production:
    """What all shots of a run have in common."""

    command: ColorizeFilm
    film: Film
    output: str
    is_video: bool
    skip_existing: bool
    run: str  # marks this run's temporary files

    @property
    def _parts(self) -> str:
        """The hidden folder in which a video's shots wait to be joined."""
        folder, name = os.path.split(os.path.realpath(self.output))
        return os.path.join(folder, f".{name}.shots")

    def _part(self, shot: Shot) -> str:
        return os.path.join(self._parts, f"{self.run}-{shot.first}")

    def _paths(self, shot: Shot) -> list[str]:
        return [frame_path(self.output, self.film, n) for n in range(shot.first, shot.last + 1)]

    def is_done(self, shot: Shot) -> bool:
        """Tell whether the shot is to be skipped."""
        paths = [self.output] if self.is_video else self._paths(shot)
        return self.skip_existing and all(map(is_written, paths))

    def _produce(self, cast: Cast, progress: Progress, report: Report) -> None:
        shot, film, depth = cast.shot, self.film, self.command.depth

        def frames() -> Iterator[Pixels]:
            for done, rgb in enumerate(self.command.color(film.frames, cast), 1):
                yield rgb
                progress(str(shot.first), done, shot.length)

        def write(frame: tuple[str, Pixels]) -> None:
            if not (self.skip_existing and is_written(frame[0])):
                write_image(*frame, film.metadata, self.run)

        if self.is_video:
            write_part(self._part(shot), self.output, frames(), film, shot.first, depth, self.run)
        else:
            deque(lazy_map(write, zip(self._paths(shot), frames(), strict=True)), maxlen=0)

    def _report(self, name: str, cast: Cast, progress: Progress) -> Report:
        return reported(name, partial(self._produce, cast, progress))

    def task(self, cast: Cast, for_cluster: bool) -> Task:
        """Return a shot's work. The stage that it reports is named by the shot's first frame."""
        name = f"{self.film.name}, frames {cast.shot.first}-{cast.shot.last}"
        sent = replace(self, output=os.path.abspath(self.output)) if for_cluster else self
        return Task(name, partial(sent._report, name, cast))

    def join(self, shots: Sequence[Shot], progress: Progress) -> None:
        """Make the video of its finished shots."""
        parts = map(self._part, shots)
        for note in write_video(self.output, parts, self.film, self.command.depth, self.run):
            announce(note)

    @contextmanager
    def tidy(self) -> Iterator[None]:
        """Remove what a killed run has left, and afterward what this one leaves."""

        def clear(run: str | None) -> None:
            if self.is_video:
                shutil.rmtree(self._parts, ignore_errors=True)
            written = self.output if self.is_video else frame_path(self.output, self.film, 0)
            remove_partial_files([written], run)

        clear(None)
        try:
            yield
        finally:
            clear(self.run)


def write_key_frames(film: Film, shots: Sequence[Shot], folder: str, progress: Progress) -> None:
    """Write each shot's frame best worth coloring, unless a file has its name."""
    for done, shot in enumerate(shots, 1):
        path = frame_path(folder, film, shot.key)
        if is_written(path):
            announce(f"{path}: left as it is, since it may have been colored")
        else:
            write_image(path, as_integers(film.frame(shot.key)), film.metadata)
        progress("writing", done, len(shots))
