"""Where a film's colored shots go: into a folder of frames, or by way of a store into a video."""

import os
from collections import deque
from collections.abc import Iterable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass

from huecli.core.imaging.arrays import Pixels
from huecli.errors import unwritable
from huecli.files.film import Film
from huecli.files.film.dry_run import dry_run
from huecli.files.film.encoding import is_whole_part, write_part
from huecli.files.film.target import VideoTarget
from huecli.files.film.writing import Contents, write_video
from huecli.files.labels import encode_labeled
from huecli.files.replacing import remove_partial_files, scratch_file
from huecli.files.writing import is_finished, write_bytes
from huecli.film.shot_store import ShotStore
from huecli.runtime.progress import Progress, announce
from huecli.runtime.threads import lazy_map


def frame_path(folder: str, film: Film, number: int) -> str:
    return os.path.join(folder, f"{film.stem(number)}.png")


@dataclass(frozen=True)
class FolderOutput:
    """A folder of frames."""

    folder: str
    film: Film
    skip_existing: bool
    run: str  # marks this run's temporary files
    label: str | None  # of the model, for each frame to carry

    @contextmanager
    def claimed(self) -> Iterator[None]:
        """Remove what a killed run has left, and afterward what this one leaves."""
        frames = [frame_path(self.folder, self.film, self.film.numbers[0])]
        remove_partial_files(frames)
        try:
            yield
        finally:
            remove_partial_files(frames, self.run)

    def prepare(self) -> None:
        """Find out whether frames can be written."""
        try:
            os.makedirs(self.folder, exist_ok=True)
            scratch_file(self.folder).close()
        except OSError as error:
            raise unwritable(self.folder, error) from None

    def is_done(self, numbers: range, fingerprint: str) -> bool:
        paths = (frame_path(self.folder, self.film, number) for number in numbers)
        return self.skip_existing and all(map(is_finished, paths))

    def write(self, frames: Iterable[Pixels], numbers: range, fingerprint: str) -> None:

        def write(frame: tuple[int, Pixels]) -> None:
            path = frame_path(self.folder, self.film, frame[0])
            if not (self.skip_existing and is_finished(path)):
                write_bytes(
                    path, encode_labeled(frame[1], self.film.metadata, self.label), self.run
                )

        deque(lazy_map(write, zip(numbers, frames, strict=True)), maxlen=0)


@dataclass(frozen=True)
class VideoOutput:
    """A video, whose shots are encoded apart and joined at the end."""

    target: VideoTarget
    store: ShotStore
    skip_existing: bool
    keep_shots: bool
    run: str  # marks this run's temporary files

    def claimed(self) -> AbstractContextManager[None]:
        """Keep other runs away from the shots."""
        return self.store.claimed(self.run, self.keep_shots)

    def prepare(self, progress: Progress) -> Contents:
        """Try all but the coloring, and return what the video can hold."""
        contents, notes = dry_run(self.target, str(self.store.folder), self.run)
        for note in notes:
            announce(note)
        return contents

    def is_done(self, numbers: range, fingerprint: str) -> bool:
        """Tell whether a shot of these frames that was made the same way is to be reused."""
        path = self.store.path(numbers, fingerprint)
        return self.skip_existing and is_whole_part(path, len(numbers))

    def write(self, frames: Iterable[Pixels], numbers: range, fingerprint: str) -> None:
        write_part(self.store.path(numbers, fingerprint), self.target, frames, numbers, self.run)

    def join(
        self, shots: Sequence[tuple[range, str]], contents: Contents, progress: Progress
    ) -> None:
        """Make the video of its finished shots, each given by its frames and fingerprint."""
        parts = [self.store.path(*shot) for shot in shots]
        write_video(self.target.name, parts, self.target, contents, self.run)
        self.store.release(self.target.numbers, set(parts))


Output = FolderOutput | VideoOutput
