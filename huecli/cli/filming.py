"""Carry out a film's command: plan its shots, run them, and tell how each went."""

import json
import os
from collections import Counter, deque
from collections.abc import Collection, Mapping, Sequence
from contextlib import closing
from dataclasses import replace
from functools import partial
from math import prod

from huecli.batch.cluster import ClusterLost
from huecli.batch.dispatch import run_tasks
from huecli.batch.film_plan import FilmPlan, Reel, names_video, plan_film
from huecli.batch.film_work import ShotJob
from huecli.batch.job import Report
from huecli.batch.resources import workers_that_fit
from huecli.batch.workers import Call, Death, Result, run_calls
from huecli.cli.options import Run
from huecli.cli.running import Teller
from huecli.cli.terminal import Bars, Notes, as_text, say
from huecli.commands.casting import Given
from huecli.commands.film import ColorizeFilm
from huecli.core import progress
from huecli.errors import FileError
from huecli.files.film.target import VideoTarget
from huecli.files.writing import is_written, suffix_of
from huecli.film.excerpt import wanted_frames
from huecli.film.fingerprint import of_encoding
from huecli.film.outputs import FolderOutput, VideoOutput
from huecli.film.shot_store import ShotStore


def in_worker(name: str, call: Call[Result], note: Notes, bars: Bars) -> Result:
    """Return what a call makes of the named film. It runs apart, since a decoder may crash."""
    progress.listeners[:] = [note]
    report = bars if bars.shown else progress.silent
    with closing(run_calls([call], deque([0]), 1, report)) as outcomes:
        _, outcome = next(outcomes)
    if isinstance(outcome, Death):
        raise FileError(name, outcome.cause)
    return outcome


def _listed(keys: Mapping[int, list[Given]], is_marks: bool | None = None) -> list[object]:
    return [
        {"path": as_text(given.name), "frame": frame}
        for frame, givens in keys.items()
        for given in givens
        if is_marks in (None, given.is_marks)
    ]


def _json_line(job: ShotJob, output: str, report: Report) -> str:
    cast = job.cast
    record = {
        "command": job.command.name,
        "input": as_text(job.film.name),
        "first": job.numbers[0],
        "last": job.numbers[-1],
        "keys": _listed(cast.keys, is_marks=False),
        "scribbles": _listed(cast.keys, is_marks=True),
        "borrowed": _listed(cast.borrowed),
        "output": as_text(output),
        "status": report.status,
        "error": report.error and as_text(report.error),
        "notes": [as_text(note) for note in report.notes],
        "parameters": job.command.parameters(),
        "seconds": round(report.seconds, 3),
    }
    return json.dumps(record)


def _carry_out(
    jobs: Sequence[ShotJob],
    skipped: Collection[int],
    output: FolderOutput | VideoOutput,
    run: Run,
) -> Counter[str]:
    film, command = jobs[0].film, jobs[0].command
    lines = [partial(_json_line, job, run.output) for job in jobs]
    teller = Teller([film.name] * len(jobs), lines if run.as_json else None, run.note)
    total, done = sum(len(job.numbers) for job in jobs), dict[str, int]()

    def advance(shot: str, frames: int, length: int) -> None:
        done[shot] = frames
        bars("frames", sum(done.values()), total)

    def receive(index: int, report: Report) -> None:
        numbers = jobs[index].numbers
        report.notes[:0] = [f"{film.name}: {note}" for note in jobs[index].cast.notes]
        teller.receive(index, report)
        advance(str(numbers.start), len(numbers), len(numbers))

    open_indices = [index for index in range(len(jobs)) if index not in skipped]
    fitting = workers_that_fit(prod(film.shape) * command.bytes_per_pixel)
    with Bars(run.progress, run.quiet) as bars:
        bars("frames", 0, total)
        for index in sorted(skipped):
            receive(index, Report("skipped"))
        try:
            run_tasks(
                [jobs[index].task(output) for index in open_indices],
                run.jobs or (None if run.scheduler else fitting),
                run.scheduler,
                lambda position, report: receive(open_indices[position], report),
                advance if bars.shown else progress.silent,
            )
        except ClusterLost as error:
            teller.give_up(str(error))
            raise
    return teller.counts


def _jobs(command: ColorizeFilm, plan: FilmPlan, target: VideoTarget | None) -> list[ShotJob]:
    jobs = []
    for cast, shot in zip(plan.casts, plan.fingerprints, strict=True):
        numbers = wanted_frames(cast, plan.numbers)
        fingerprint = of_encoding(shot, numbers, command, target) if target else shot
        jobs.append(ShotJob(command, plan.film, cast, numbers, fingerprint))
    return jobs


def _done(jobs: Sequence[ShotJob], output: FolderOutput | VideoOutput) -> set[int]:
    return {n for n, job in enumerate(jobs) if output.is_done(job.numbers, job.fingerprint)}


def _into_folder(command: ColorizeFilm, plan: FilmPlan, run: Run) -> Counter[str]:
    folder = os.path.abspath(run.output) if run.scheduler else run.output
    output = FolderOutput(folder, plan.film, run.skip_existing, os.urandom(6).hex())
    jobs = _jobs(command, plan, None)
    if len(skipped := _done(jobs, output)) < len(jobs):
        output.prepare()
    with output.claimed():
        return _carry_out(jobs, skipped, output, run)


def _into_video(command: ColorizeFilm, plan: FilmPlan, keep_shots: bool, run: Run) -> Counter[str]:
    name, store = run.output, ShotStore.beside(run.output)
    target = VideoTarget(name, plan.film, plan.numbers, command.depth, command.settings.quality)
    output = VideoOutput(target, store, run.skip_existing, keep_shots, os.urandom(6).hex())
    jobs, no_bars = _jobs(command, plan, target), Bars(False, True)
    if plan.film.metadata.profile:
        run.note(f"{plan.film.name}: a video cannot hold the frames' profile; a folder keeps it")
    if run.skip_existing and is_written(name) and not store.shots():
        run.note(
            f"{name}: left as it is; only shots kept by --keep-shots can show what has changed"
        )
        return _carry_out(jobs, range(len(jobs)), output, run)
    with output.claimed():
        try:
            contents = in_worker(name, output.prepare, run.note, no_bars)
            counts = _carry_out(jobs, _done(jobs, output), output, run)
            if counts["failed"]:
                say(f"error: {name}: not written, since a shot failed")
            else:
                shots = [(job.numbers, job.fingerprint) for job in jobs]
                in_worker(name, partial(output.join, shots, contents), run.note, no_bars)
        finally:
            if note := store.note():
                run.note(note)
    return counts


def run_film(
    command: ColorizeFilm,
    reel: Reel,
    keys: Sequence[str],
    scribbles: Sequence[str],
    keep_shots: bool,
    run: Run,
) -> int:
    """Color a film with the paths given for keys and marks. Return the exit status."""
    is_video = names_video(run.output)
    if is_video and suffix_of(run.output) == ".mov":
        command = replace(command, depth=16)  # ProRes always has 10 bits
    with Bars(run.progress, run.quiet, passing=True) as bars:
        call = partial(plan_film, reel, keys, scribbles, run.output)
        plan = in_worker(reel.word, call, run.note, bars)
    if plan.film.depth > command.depth:
        run.note(f"{plan.film.name}: reduced to 8 bits; write .mov, or give --depth 16")
    if is_video:
        counts = _into_video(command, plan, keep_shots, run)
    else:
        if keep_shots:
            run.note(f"{run.output}: --keep-shots is used only for a video")
        counts = _into_folder(command, plan, run)
    if len(plan.casts) > 1 and (counts["failed"] or not run.quiet):
        say(f"{counts['ok']} shots done, {counts['skipped']} skipped, {counts['failed']} failed")
    return 1 if counts["failed"] else 0
