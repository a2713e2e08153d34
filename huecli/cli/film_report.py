"""Run a film's shots under one bar, and tell how each went."""

from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from functools import partial
from math import prod

from huecli.batch.job import Report
from huecli.batch.resources import workers_that_fit
from huecli.cli.options import Run
from huecli.cli.running import carry_out, outcome
from huecli.cli.terminal import Bars, as_text
from huecli.film.jobs import ShotJob
from huecli.film.outputs import Output
from huecli.film.shot_plan import KeyFile
from huecli.runtime import progress


def _listed(keys: Mapping[int, list[KeyFile]], is_marks: bool | None = None) -> list[object]:
    return [
        {"path": as_text(file.name), "frame": frame}
        for frame, files in keys.items()
        for file in files
        if is_marks in (None, file.is_marks)
    ]


def _record(job: ShotJob, output: str, report: Report) -> dict[str, object]:
    plan = job.plan
    return {
        "command": job.command.name,
        "input": as_text(job.film.name),
        "first": job.numbers[0],
        "last": job.numbers[-1],
        "keys": _listed(plan.keys, is_marks=False),
        "scribbles": _listed(plan.keys, is_marks=True),
        "borrowed": _listed(plan.borrowed),
        "source": [as_text(source.name) for source in plan.fallback.sources],
        "colored_by": plan.colored_by,
        **outcome(report, output),
        "parameters": job.command.parameters(),
    }


def run_shots(
    jobs: Sequence[ShotJob], skipped: Collection[int], output: Output, run: Run
) -> Counter[str]:
    """Do the jobs whose indices are not `skipped`, and count how they ended."""
    total, done = sum(len(job.numbers) for job in jobs), dict[str, int]()
    fitting = partial(workers_that_fit, prod(jobs[0].film.shape) * jobs[0].command.bytes_per_pixel)

    def advance(shot: str, frames: int, length: int = 0) -> None:
        done[shot] = frames
        bars("frames", sum(done.values()), total)

    with Bars(run.progress, run.quiet) as bars:
        bars("frames", 0, total)
        return carry_out(
            [job.task(output) for job in jobs], skipped,
            lambda n, report: _record(jobs[n], run.output, report), run, fitting,
            lambda n: advance(str(jobs[n].numbers.start), len(jobs[n].numbers)),
            advance if bars.shown else progress.silent,
        )  # fmt: skip
