"""Take a planned film through its shots to a folder or a video."""

import os
from collections import Counter
from collections.abc import Callable, Collection, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial

from huecli.batch.workers import in_worker
from huecli.errors import FileError, UsageError
from huecli.files.film.target import VideoTarget
from huecli.files.film.writing import other_frames
from huecli.files.replacing import is_outdated, mark_outdated, unmark
from huecli.files.writing import is_finished, is_written
from huecli.film.definition import ColorizeFilm
from huecli.film.excerpt import wanted_frames
from huecli.film.fingerprint import of_encoding, of_model
from huecli.film.jobs import ShotJob
from huecli.film.outputs import FolderOutput, Output, VideoOutput, frame_path
from huecli.film.plan import FilmPlan
from huecli.film.resuming import outdate_other_models
from huecli.film.shot_store import ShotStore
from huecli.runtime.progress import Note


@contextmanager
def outdating(output: str, skip_existing: bool) -> Iterator[None]:
    """Mark an earlier result before planning, which takes long. A refused plan takes that back."""
    if is_marked := not skip_existing and os.path.exists(output) and not is_outdated(output):
        mark_outdated([output])
    try:
        yield
    except (FileError, UsageError):
        if is_marked:
            unmark(output)
        raise


@dataclass(frozen=True)
class FilmRun:
    """One run of `colorize-film`. Its methods return how many shots ended with each status."""

    command: ColorizeFilm
    plan: FilmPlan
    skip_existing: bool
    note: Note
    run_shots: Callable[[Sequence[ShotJob], Collection[int], Output], Counter[str]]

    def _jobs(self, target: VideoTarget | None) -> list[ShotJob]:
        jobs = []
        for shot, made_of in zip(self.plan.shots, self.plan.fingerprints, strict=True):
            numbers = wanted_frames(shot, self.plan.numbers)
            fingerprint = (
                of_encoding(made_of, shot, numbers, self.command, target) if target else ""
            )
            jobs.append(ShotJob(self.command, self.plan.film, shot, numbers, fingerprint))
        return jobs

    def into_folder(self, folder: str) -> Counter[str]:
        film = self.plan.film
        label = of_model(self.command)
        output = FolderOutput(folder, film, self.skip_existing, os.urandom(6).hex(), label)
        paths = [frame_path(folder, film, number) for number in self.plan.numbers]
        if is_outdated(folder):  # only now is it known which of its frames are meant
            mark_outdated(filter(is_written, paths))
            unmark(folder)
        if self.skip_existing and label:
            outdate_other_models(folder, paths, label, self.note)
        jobs = self._jobs(None)
        if len(skipped := _done(jobs, output)) < len(jobs):
            output.prepare()
        with output.claimed():
            return self.run_shots(jobs, skipped, output)

    def _refuse_other_frames(self, target: VideoTarget) -> None:
        """Keep an excerpt from replacing a video of other frames, even one that is outdated."""
        name = target.name
        if held := in_worker(name, lambda _: other_frames(target), self.note):
            raise FileError(name, f"it has {held}; choose another name, or drop --skip-existing")

    def _is_left(self, target: VideoTarget, store: ShotStore) -> bool:
        """Tell whether the video that is there counts as this run's, and say why."""
        name = target.name
        if not self.skip_existing or not is_finished(name) or store.folder.exists():
            return False
        held = in_worker(name, lambda _: other_frames(target), self.note)
        left = "left as it is; only shots kept by --keep-shots can show what has changed"
        self.note(f"{name}: colored again, as it has {held}" if held else f"{name}: {left}")
        return not held

    def into_video(self, name: str, keep_shots: bool, error: Note) -> Counter[str]:
        """Encode the shots, and join them unless one fails."""
        film, command, store = self.plan.film, self.command, ShotStore.beside(name)
        target = VideoTarget(name, film, self.plan.numbers, command.depth, command.settings.quality)
        output = VideoOutput(target, store, self.skip_existing, keep_shots, os.urandom(6).hex())
        jobs = self._jobs(target)
        if film.metadata.profile:
            self.note(f"{film.name}: a video cannot hold the frames' profile; a folder keeps it")
        if self.skip_existing and target.is_excerpt and is_written(name):
            self._refuse_other_frames(target)
        if self._is_left(target, store):
            return self.run_shots(jobs, range(len(jobs)), output)
        with output.claimed():
            try:
                contents = in_worker(name, output.prepare, self.note)
                counts = self.run_shots(jobs, _done(jobs, output), output)
                if counts["failed"]:
                    error(f"{name}: not written, since a shot failed")
                else:
                    shots = [(job.numbers, job.fingerprint) for job in jobs]
                    join = partial(output.join, shots, contents)
                    in_worker(name, join, self.note)
            finally:
                if note := store.note():
                    self.note(note)
        return counts


def _done(jobs: Sequence[ShotJob], output: Output) -> set[int]:
    return {n for n, job in enumerate(jobs) if output.is_done(job.numbers, job.fingerprint)}
