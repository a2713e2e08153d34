"""Carry out a command over its inputs: plan its jobs, and tell how each went."""

import json
import os
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from functools import partial

import click

from huecli.batch.cluster import ClusterLost
from huecli.batch.dispatch import dispatch
from huecli.batch.job import Job, JobOptions, Report
from huecli.batch.plan import plan
from huecli.cli.options import Run
from huecli.cli.terminal import Bars, Notes, as_text, say
from huecli.commands.definition import Command
from huecli.commands.roles import SCRIBBLES, Role
from huecli.errors import UsageError
from huecli.files.replacing import mark_outdated, remove_partial_files
from huecli.files.streams import is_standard_output
from huecli.files.writing import is_finished, is_stream, is_written
from huecli.hub.backbone import is_at_hand
from huecli.runtime import progress


def _json_line(job: Job, report: Report) -> str:
    command = job.options.command
    paths: dict[str, object] = {}
    for role, origins in job.companions.items():
        names = [as_text(origin.path) for origin in origins]
        paths[role.name] = names if role.repeatable else names[0]
    record = {
        "command": command.name,
        "input": as_text(job.input.path),
        **paths,
        "output": as_text(job.output),
        "status": report.status,
        "error": report.error and as_text(report.error),
        "notes": [as_text(note) for note in report.notes],
        "parameters": {**command.parameters(), **report.measured},
        "iterations": report.iterations,
        "converged": report.converged,
        "seconds": round(report.seconds, 3),
    }
    return json.dumps(record)


class Reporter:
    """Tells of jobs in the order of their names, whichever ends first."""

    def __init__(
        self,
        names: Sequence[str],
        json_lines: Sequence[Callable[[Report], str]] | None,
        note: Notes,
    ) -> None:
        self.counts: Counter[str] = Counter()
        self._names, self._json_lines, self._note = names, json_lines, note
        self._waiting: dict[int, Report] = {}
        self._told = 0

    def receive(self, index: int, report: Report) -> None:
        """Take one job's report."""
        self.counts[report.status] += 1
        self._waiting[index] = report
        while self._told in self._waiting:
            self._tell(self._told, self._waiting.pop(self._told))
            self._told += 1

    def give_up(self, cause: str) -> None:
        """Tell of the jobs that ended out of turn. The others fail with no message of their own."""
        for index, name in enumerate(self._names[self._told :], self._told):
            if index in self._waiting:
                self._tell(index, self._waiting[index])
            elif self._json_lines:
                click.echo(self._json_lines[index](Report("failed", f"{name}: {cause}")))

    def _tell(self, index: int, report: Report) -> None:
        for note in report.notes:
            self._note(note)
        if report.error:
            say(f"error: {report.error}")
        if self._json_lines:
            click.echo(self._json_lines[index](report))


def _carry_out(jobs: Sequence[Job], run: Run) -> Counter[str]:
    progress.listeners[:] = [run.note]
    lines = [partial(_json_line, job) for job in jobs] if run.as_json else None
    reporter, open_indices = Reporter([str(job.input) for job in jobs], lines, run.note), []

    def receive(index: int, report: Report) -> None:
        reporter.receive(index, report)
        if len(jobs) > 1:
            bars("images", reporter.counts.total(), len(jobs))

    with Bars(run.progress, run.quiet) as bars:
        if len(jobs) > 1:
            bars("images", 0, len(jobs))
        for index, job in enumerate(jobs):
            if run.skip_existing and all(map(is_finished, job.outputs)):
                receive(index, Report("skipped"))
            else:
                open_indices.append(index)
        try:
            dispatch(
                [jobs[index] for index in open_indices],
                run.jobs,
                run.scheduler,
                lambda position, report: receive(open_indices[position], report),
                bars if bars.shown and len(jobs) == 1 else progress.silent,
            )
        except ClusterLost as error:
            reporter.give_up(str(error))
            raise
    return reporter.counts


def has_backbone(note: Notes, bar: bool | None, quiet: bool) -> bool:
    """Decide whether this run uses the backbone, which is downloaded under a bar if need be."""
    with Bars(bar, quiet) as bars:
        return is_at_hand(note, bars)


def run_images(
    command: Command, run: Run, companions: Mapping[Role, str | Sequence[str] | None]
) -> int:
    """Run a command over its inputs, with the paths given for its roles. Return the exit status."""
    paths = {
        role: [words] if isinstance(words, str) else words
        for role in command.roles
        if (words := companions[role]) is not None
    }
    command.check(paths)
    if run.save_marks and SCRIBBLES not in paths:
        raise click.UsageError("--save-marks needs --scribbles.")
    outputs = run.output, run.save_marks
    if run.as_json and any(map(is_standard_output, outputs)):
        raise UsageError("--json and the image cannot share standard output; write to a file")
    if run.scheduler and any(path and is_stream(path) for path in outputs):
        raise UsageError("a cluster cannot write to this machine's streams; write to a file")
    command = command.decided(paths, partial(has_backbone, run.note, run.progress, run.quiet))
    options = JobOptions(command, run.max_pixels, os.urandom(6).hex(), run.white_level)
    by_order = run.pair == "order"
    jobs = plan(
        options, run.words, run.output, paths, run.save_marks, run.recursive, by_order, run.note
    )
    remove_partial_files(path for job in jobs for path in job.outputs)
    if len(jobs) > 1 and not run.skip_existing:
        mark_outdated(path for job in jobs for path in job.outputs if is_written(path))
    counts = _carry_out(jobs, run)
    if len(jobs) > 1 and (counts["failed"] or not run.quiet):
        say(f"{counts['ok']} done, {counts['skipped']} skipped, {counts['failed']} failed")
    return 1 if counts["failed"] else 0
