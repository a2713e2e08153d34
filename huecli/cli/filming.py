"""Carry out a film's command: plan its shots, run them, and tell how each went."""

import json
import os
from collections import deque
from collections.abc import Mapping, Sequence
from contextlib import closing
from dataclasses import replace
from functools import partial
from math import prod

from huecli.batch.cluster import ClusterLost
from huecli.batch.dispatch import run_tasks
from huecli.batch.film_plan import Reel, names_video, plan_film
from huecli.batch.film_work import Production
from huecli.batch.job import Report
from huecli.batch.resources import workers_that_fit
from huecli.batch.workers import Call, Death, Result, run_calls
from huecli.cli.options import Run
from huecli.cli.running import Teller
from huecli.cli.terminal import Bars, Notes, as_text, say
from huecli.commands.casting import Cast, Given
from huecli.commands.film import ColorizeFilm
from huecli.core import progress
from huecli.errors import FileError
from huecli.files.writing import suffix_of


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


def _json_line(work: Production, cast: Cast, report: Report) -> str:
    record = {
        "command": work.command.name,
        "input": as_text(work.film.name),
        "first": cast.shot.first,
        "last": cast.shot.last,
        "keys": _listed(cast.keys, is_marks=False),
        "scribbles": _listed(cast.keys, is_marks=True),
        "borrowed": _listed(cast.borrowed),
        "output": as_text(work.output),
        "status": report.status,
        "error": report.error and as_text(report.error),
        "notes": [as_text(note) for note in report.notes],
        "parameters": work.command.parameters(),
        "seconds": round(report.seconds, 3),
    }
    return json.dumps(record)


def _carry_out(work: Production, casts: Sequence[Cast], run: Run, bars: Bars) -> Teller:
    film = work.film
    lines = [partial(_json_line, work, cast) for cast in casts]
    teller = Teller([film.name] * len(casts), lines if run.as_json else None, run.note)
    done: dict[str, int] = {}

    def advance(shot: str, frames: int, total: int) -> None:
        done[shot] = frames
        bars("frames", sum(done.values()), film.count)

    def receive(index: int, report: Report) -> None:
        shot = casts[index].shot
        report.notes[:0] = [f"{film.name}: {note}" for note in casts[index].notes]
        teller.receive(index, report)
        advance(str(shot.first), shot.length, shot.length)

    bars("frames", 0, film.count)
    open_indices = []
    for index, cast in enumerate(casts):
        if work.is_done(cast.shot):
            receive(index, Report("skipped"))
        else:
            open_indices.append(index)
    fitting = workers_that_fit(prod(film.shape) * work.command.bytes_per_pixel)
    try:
        run_tasks(
            [work.task(casts[index], bool(run.scheduler)) for index in open_indices],
            run.jobs or (None if run.scheduler else fitting),
            run.scheduler,
            lambda position, report: receive(open_indices[position], report),
            advance if bars.shown else progress.silent,
        )
    except ClusterLost as error:
        teller.give_up(str(error))
        raise
    return teller


def run_film(
    command: ColorizeFilm, reel: Reel, keys: Sequence[str], scribbles: Sequence[str], run: Run
) -> int:
    """Color a film with the paths given for keys and marks. Return the exit status."""
    is_video = names_video(run.output)
    if is_video and suffix_of(run.output) == ".mov":
        command = replace(command, depth=16)  # ProRes always has 10 bits
    with Bars(run.progress, run.quiet, passing=True) as bars:
        plan = partial(plan_film, reel, keys, scribbles, run.output)
        film, casts = in_worker(reel.word, plan, run.note, bars)
    if film.depth > command.depth:
        run.note(f"{film.name}: reduced to 8 bits; write .mov, or give --depth 16")
    if is_video and film.metadata.profile:
        run.note(f"{film.name}: a video cannot hold the frames' profile; a folder keeps it")
    work = Production(command, film, run.output, is_video, run.skip_existing, os.urandom(6).hex())
    with work.tidy(), Bars(run.progress, run.quiet) as bars:
        counts = _carry_out(work, casts, run, bars).counts
        if is_video and counts["ok"] == len(casts):
            in_worker(run.output, partial(work.join, [cast.shot for cast in casts]), run.note, bars)
    if counts["failed"] and is_video:
        say(f"error: {run.output}: not written, since a shot failed")
    if len(casts) > 1 and (counts["failed"] or not run.quiet):
        say(f"{counts['ok']} shots done, {counts['skipped']} skipped, {counts['failed']} failed")
    return 1 if counts["failed"] else 0
