"""Carry out a command over its inputs: plan its jobs, and tell how each went."""

import json
import os
from collections import Counter, deque
from collections.abc import Callable, Collection, Iterable, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from itertools import count
from typing import Any

import click

from huecli.batch.cluster import CLUSTER_WINDOW, ClusterLost, with_absolute_paths
from huecli.batch.dispatch import run_tasks
from huecli.batch.job import Job, JobOptions, Report, Task
from huecli.batch.numbered import numbered_path
from huecli.batch.plan import plan
from huecli.batch.resources import default_workers
from huecli.batch.resuming import ModelRecord
from huecli.batch.work import run_job
from huecli.cli.options import Run, Tuning
from huecli.cli.terminal import Bars, Notes, as_text, say
from huecli.commands.definition import Command
from huecli.commands.roles import REGIONS, SCRIBBLES
from huecli.errors import UsageError
from huecli.files.feature_cache import DiskFeatureCache
from huecli.files.layers.colors import named_colors, unused_notes
from huecli.files.replacing import mark_outdated, remove_partial_files
from huecli.files.streams import is_standard_output
from huecli.files.writing import is_finished, is_stream, is_written
from huecli.hub.models import Model, is_at_hand
from huecli.runtime import progress
from huecli.runtime.progress import Progress
from huecli.settings import SECTIONS


def outcome(report: Report, output: str) -> dict[str, object]:
    """Return the fields that every JSON line has."""
    error, notes = report.error and as_text(report.error), [*map(as_text, report.notes)]
    return {"output": as_text(output), "status": report.status, "error": error, "notes": notes}


def _record(job: Job, report: Report) -> dict[str, object]:
    command = job.options.command
    record: dict[str, object] = {"command": command.name, "input": as_text(job.input.path)}
    for role, origins in job.companions.items():
        names = [as_text(origin.path) for origin in origins]
        record[role.name] = names if role.repeatable else names[0]
    record |= {role.name: None for role in job.lacking}
    if REGIONS in job.companions:
        record["region_names"] = [*map(as_text, report.region_names)]
    record |= outcome(report, job.output)
    record |= report.findings
    if command.numbers_results:
        record["output"] = as_text(os.path.dirname(job.output))
        record["prints"] = [
            {"output": as_text(numbered_path(job, number)), "corners": corners}
            for number, corners in enumerate(report.corners, 1)
        ]
    parameters = {**command.parameters(), **report.measured}
    if job.options.colors:
        parameters["colors"] = {color.name: color.hex for color in job.options.colors}
    record["parameters"] = parameters
    return record | {"iterations": report.iterations, "converged": report.converged}


def carry_out(
    tasks: Sequence[Task], skipped: Collection[int],
    record: Callable[[int, Report], dict[str, object]], run: Run, fitting: Callable[[], int],
    ended: Callable[[int], None], advance: Progress,
    received: Callable[[int, Report], None] | None = None,
) -> Counter[str]:  # fmt: skip
    """Do the tasks that are not skipped, and tell of each in their order, whichever ends first."""
    counts, waiting, untold = Counter[str](), dict[int, Report](), deque(range(len(tasks)))

    def tell(index: int, report: Report, aloud: bool = True) -> None:
        report.notes[:0] = tasks[index].notes
        for note in report.notes * aloud:
            run.note(note)
        if report.error and aloud:
            say(f"error: {report.error}")
        if run.as_json:
            click.echo(json.dumps(record(index, report) | {"seconds": round(report.seconds, 3)}))

    def receive(index: int, report: Report) -> None:
        counts[report.status] += 1
        if received:
            received(index, report)
        waiting[index] = report
        while untold and untold[0] in waiting:
            tell(untold[0], waiting.pop(untold.popleft()))
        ended(index)

    for index in sorted(skipped):
        receive(index, Report("skipped"))
    if queue := deque(index for index in untold if index not in skipped):
        workers = run.jobs or (CLUSTER_WINDOW if run.scheduler else fitting())
        try:
            run_tasks(tasks, queue, workers, run.scheduler, receive, advance)
        except ClusterLost as error:  # its one message stands for all that did not end
            for index in untold:
                lost = Report("failed", f"{tasks[index].name}: {error}")
                tell(index, waiting.get(index, lost), index in waiting)
            raise
    return counts


def summed_up(counts: Counter[str], done: str, run: Run, remarks: Sequence[str] = ()) -> int:
    """Say how several jobs went, and return the exit status."""
    if counts.total() > 1 and (counts["failed"] or not run.quiet):
        totals = f"{counts['ok']} {done}, {counts['skipped']} skipped, {counts['failed']} failed"
        say("; ".join([totals, *remarks]))
    return 1 if counts["failed"] else 0


def _lacking_counts(jobs: Sequence[Job]) -> list[str]:
    """Return, for the summary, how many pictures did without each optional companion."""
    counts = Counter(role.optional_noun for job in jobs for role in job.lacking)
    return [f"{number} had no {noun}" for noun, number in counts.items()]


def _lacking_notes(job: Job) -> list[str]:
    """Return the same for a lone picture, which gets no summary."""
    return [
        f"{job.input}: done without {role.optional_noun}, as it has none" for role in job.lacking
    ]


def _treatment_counts(command: Command, reports: Iterable[Report]) -> list[str]:
    """Return, for the summary, how many pictures and prints `mend` treated in each way."""
    if command.parameters().get("old_color") != "mend":
        return []
    counts = Counter({"colored": 0, "restored": 0, "kept": 0})
    counts.update(treatment for report in reports for treatment in report.treatments)
    return [", ".join(f"{number} {treatment}" for treatment, number in counts.items())]


def _run_jobs(jobs: Sequence[Job], run: Run) -> dict[int, Report]:
    """Do the jobs, and return each one's report by its position."""
    reports: dict[int, Report] = {}
    progress.listeners[:] = [run.note]
    sent = map(with_absolute_paths, jobs) if run.scheduler else jobs
    tasks = [Task(str(job.input), partial(run_job, s)) for job, s in zip(jobs, sent, strict=True)]
    if len(jobs) == 1:
        tasks = [tasks[0]._replace(notes=_lacking_notes(jobs[0]))]
    finished = (n for n, job in enumerate(jobs) if all(map(is_finished, job.outputs)))
    skipped = set(finished if run.skip_existing else ())
    left, done = [job for n, job in enumerate(jobs) if n not in skipped], count()

    def ended(index: int) -> None:
        if len(jobs) > 1:
            bars("images", next(done), len(jobs))

    region_names: set[str] = set()
    colors = jobs[0].options.colors

    def received(index: int, report: Report) -> None:
        reports[index] = report
        region_names.update(report.region_names)
        if len(jobs) == 1 and report.status == "ok":
            report.notes += unused_notes(colors, region_names)

    with Bars(run.progress, run.quiet) as bars:
        ended(-1)
        counts = carry_out(
            tasks, skipped, lambda n, report: _record(jobs[n], report), run,
            partial(default_workers, left), ended,
            bars if bars.shown and len(jobs) == 1 else progress.silent, received,
        )  # fmt: skip
    if len(jobs) > 1 and counts["ok"]:
        for note in unused_notes(colors, region_names):
            run.note(note)
    return reports


def has_model(note: Notes, bar: bool | None, quiet: bool, model: Model) -> bool:
    """Decide whether this run uses a model, which is downloaded under a bar if need be."""
    with Bars(bar, quiet) as bars:
        return is_at_hand(model, note, bars)


def run_images(kind: type[Command], run: Run, tuning: Tuning | None = None, **flags: Any) -> int:
    """Run a command over its inputs, and return the exit status. Its roles' flags are paths."""
    if tuning:
        settings = tuning.settings(SECTIONS[kind.name], run.note)
        flags["settings"] = replace(settings, feature_cache=DiskFeatureCache())
    if (word := flags.get("luminance")) and not os.path.exists(word):
        with suppress(ValueError):
            flags |= {"luminance": None, "level": float(word)}
    paths = {
        role: [words] if isinstance(words, str) else words
        for role in kind.roles
        if (words := flags.pop(role.name)) is not None
    }
    command = kind(**flags)
    command.check(paths)
    if run.save_marks and SCRIBBLES not in paths:
        raise click.UsageError("--save-marks needs --scribbles.")
    colors = named_colors(run.color_pairs, run.colors_file)
    if colors and REGIONS not in paths:
        raise click.UsageError("--color and --colors need --regions.")
    outputs = run.output, run.save_marks, run.sheet
    if run.as_json and any(map(is_standard_output, outputs)):
        raise UsageError("--json and the image cannot share standard output; write to a file")
    if run.scheduler and any(path and is_stream(path) for path in outputs):
        raise UsageError("a cluster cannot write to this machine's streams; write to a file")
    options = JobOptions(
        command,
        run.max_pixels,
        os.urandom(6).hex(),
        run.white_level,
        colors=colors,
        suffix=run.format and f".{run.format}",
        srgb=run.srgb,
    )
    by_order = run.pair == "order"
    jobs = plan(
        options, run.words, run.output, paths, run.save_marks, run.recursive, by_order, run.note
    )
    # Only now are models sought, so that a mistake in the names does not wait for a download.
    models = ModelRecord(partial(has_model, run.note, run.progress, run.quiet))
    command = command.decided(paths, models.has)
    options = replace(options, command=command, label=models.label)
    jobs = [replace(job, options=options) for job in jobs]
    if run.sheet:
        from huecli.batch import sheet

        jobs = sheet.with_previews(jobs, run.sheet)
    remove_partial_files(written := [path for job in jobs for path in job.outputs])
    if len(jobs) > 1 and not run.skip_existing:
        mark_outdated(filter(is_written, written))
    elif len(jobs) > 1:
        models.outdate_lesser_results(jobs, run.note)
    try:
        reports = _run_jobs(jobs, run)
        counts = Counter(report.status for report in reports.values())
        treatments = _treatment_counts(command, reports.values())
        status = summed_up(counts, "done", run, [*treatments, *_lacking_counts(jobs)])
        if len(jobs) == 1 and treatments and counts["ok"] and not run.quiet:
            say(treatments[0])
        if run.sheet:
            sheet.write_sheet(run.sheet, jobs, reports)
        return status
    finally:
        remove_partial_files(written, options.run)
