"""Run a film's shots under one bar, and tell how each went."""

import json
from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from functools import partial
from math import prod

from huecli.batch.cluster import ClusterLost
from huecli.batch.dispatch import run_tasks
from huecli.batch.job import Report
from huecli.batch.resources import workers_that_fit
from huecli.cli.options import Run
from huecli.cli.running import Reporter
from huecli.cli.terminal import Bars, as_text
from huecli.film.jobs import ShotJob
from huecli.film.outputs import FolderOutput, VideoOutput
from huecli.film.shot_plan import KeyFile
from huecli.runtime import progress


def _listed(keys: Mapping[int, list[KeyFile]], is_marks: bool | None = None) -> list[object]:
    return [
        {"path": as_text(file.name), "frame": frame}
        for frame, files in keys.items()
        for file in files
        if is_marks in (None, file.is_marks)
    ]


def _json_line(job: ShotJob, output: str, report: Report) -> str:
    plan = job.plan
    record = {
        "command": job.command.name,
        "input": as_text(job.film.name),
        "first": job.numbers[0],
        "last": job.numbers[-1],
        "keys": _listed(plan.keys, is_marks=False),
        "scribbles": _listed(plan.keys, is_marks=True),
        "borrowed": _listed(plan.borrowed),
        "source": [as_text(source.name) for source in plan.fallback.sources],
        "colored_by": plan.colored_by,
        "output": as_text(output),
        "status": report.status,
        "error": report.error and as_text(report.error),
        "notes": [as_text(note) for note in report.notes],
        "parameters": job.command.parameters(),
        "seconds": round(report.seconds, 3),
    }
    return json.dumps(record)


def run_shots(
    jobs: Sequence[ShotJob],
    skipped: Collection[int],
    output: FolderOutput | VideoOutput,
    run: Run,
) -> Counter[str]:
    """Do the jobs whose indices are not `skipped`, and count how they ended."""
    film, command = jobs[0].film, jobs[0].command
    lines = [partial(_json_line, job, run.output) for job in jobs]
    reporter = Reporter([film.name] * len(jobs), lines if run.as_json else None, run.note)
    total, done = sum(len(job.numbers) for job in jobs), dict[str, int]()

    def advance(shot: str, frames: int, length: int) -> None:
        done[shot] = frames
        bars("frames", sum(done.values()), total)

    def receive(index: int, report: Report) -> None:
        numbers = jobs[index].numbers
        report.notes[:0] = [f"{film.name}: {note}" for note in jobs[index].plan.notes]
        reporter.receive(index, report)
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
            reporter.give_up(str(error))
            raise
    return reporter.counts
