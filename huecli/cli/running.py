"""Carry out an image command: settle its settings, plan its jobs, and tell how each went."""

import json
import os
from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any

import click

from huecli.batch.cluster import ClusterLost
from huecli.batch.dispatch import dispatch
from huecli.batch.job import Job, Recipe, Report
from huecli.batch.plan import plan
from huecli.cli.options import FLAGGED_KEYS
from huecli.cli.terminal import Bars, Notes, as_text, say
from huecli.core import progress
from huecli.errors import UsageError
from huecli.files.presets import resolve
from huecli.files.replacing import remove_partial_files
from huecli.files.streams import is_standard_output
from huecli.files.writing import is_stream
from huecli.keys import require_recolor_method
from huecli.settings import SECTIONS, Settings


def _settings(command: str, given: Mapping[str, Any], note: Notes) -> Settings:
    overrides = {}
    for pair in given["pairs"]:
        key, equals, value = pair.partition("=")
        if not equals:
            raise UsageError(f"--set {pair}: write KEY=VALUE, such as saturation=1.2")
        overrides[key.strip().removeprefix(f"{command}.")] = value.strip()
    overrides |= {key: given[key] for key in FLAGGED_KEYS if given.get(key) is not None}
    settings = resolve(SECTIONS[command], given["preset"], overrides)
    idle = sorted(overrides.keys() - settings.as_keys().keys())
    if idle:
        note(f"method {settings.method} does not use {', '.join(idle)}; see --method")
    return settings


def _json_line(job: Job, report: Report) -> str:
    recipe = job.recipe
    paths: dict[str, Any] = {}
    for role, origins in job.companions.items():
        names = [as_text(origin.path) for origin in origins]
        paths[role] = names if role == "source" else names[0]
    keys = recipe.settings.as_keys() if recipe.settings else {}
    parameters = keys | recipe.options | report.measured
    record = {
        "command": recipe.command,
        "input": as_text(job.input.path),
        **paths,
        "output": as_text(job.output),
        "status": report.status,
        "error": report.error and as_text(report.error),
        "notes": [as_text(note) for note in report.notes],
        "parameters": parameters | {"depth": recipe.depth},
        "iterations": report.iterations,
        "converged": report.converged,
        "seconds": round(report.seconds, 3),
    }
    return json.dumps(record)


class _Teller:
    """Tells of jobs in the order of their inputs, whichever ends first."""

    def __init__(self, jobs: Sequence[Job], bars: Bars, note: Notes, as_json: bool) -> None:
        self.counts: Counter[str] = Counter()
        self._jobs, self._bars, self._note, self._as_json = jobs, bars, note, as_json
        self._waiting: dict[int, Report] = {}
        self._told = 0

    def receive(self, index: int, report: Report) -> None:
        """Take one job's report."""
        self.counts[report.status] += 1
        self._waiting[index] = report
        while self._told in self._waiting:
            self._tell(self._jobs[self._told], self._waiting.pop(self._told))
            self._told += 1
        if len(self._jobs) > 1:
            self._bars("images", self.counts.total(), len(self._jobs))

    def give_up(self, cause: str) -> None:
        """Tell of the jobs that ended out of turn. The others fail with no message of their own."""
        for index, job in enumerate(self._jobs[self._told :], self._told):
            if index in self._waiting:
                self._tell(job, self._waiting[index])
            elif self._as_json:
                click.echo(_json_line(job, Report("failed", f"{job.input}: {cause}")))

    def _tell(self, job: Job, report: Report) -> None:
        for note in report.notes:
            self._note(note)
        if report.error:
            say(f"error: {report.error}")
        if self._as_json:
            click.echo(_json_line(job, report))


def _is_done(job: Job) -> bool:
    return all(
        os.path.isfile(path) and not is_stream(path) and os.path.getsize(path)
        for path in job.outputs
    )


def _carry_out(jobs: Sequence[Job], given: Mapping[str, Any], note: Notes) -> Counter[str]:
    progress.listeners[:] = [note]
    with Bars(given["progress"], given["quiet"]) as bars:
        teller, open_indices = _Teller(jobs, bars, note, given["as_json"]), []
        if len(jobs) > 1:
            bars("images", 0, len(jobs))
        for index, job in enumerate(jobs):
            if given["skip_existing"] and _is_done(job):
                teller.receive(index, Report("skipped"))
            else:
                open_indices.append(index)
        try:
            dispatch(
                [jobs[index] for index in open_indices],
                given["jobs"],
                given["scheduler"],
                lambda position, report: teller.receive(open_indices[position], report),
                bars if bars.shown and len(jobs) == 1 else progress.silent,
            )
        except ClusterLost as error:
            teller.give_up(str(error))
            raise
    return teller.counts


def run_images(
    command: str,
    given: Mapping[str, Any],
    companions: Mapping[str, str | Sequence[str] | None],
    **options: Any,
) -> int:
    """Run a command over its inputs and return the exit status.

    `given` holds the shared options, `companions` the paths by role, `options` the other flags.
    """
    note = Notes(given["quiet"])
    settings = _settings(command, given, note) if command in SECTIONS else None
    if settings and options.get("recolor"):
        require_recolor_method(settings)
    outputs = given["output"], given.get("save_marks")
    if given["as_json"] and any(map(is_standard_output, outputs)):
        raise UsageError("--json and the image cannot share standard output; write to a file")
    if given["scheduler"] and any(path and is_stream(path) for path in outputs):
        raise UsageError("a cluster cannot write to this machine's streams; write to a file")
    depth, run = given.get("depth", 8), os.urandom(6).hex()
    recipe = Recipe(
        command, settings, options, depth, given["max_pixels"], run, given["white_level"]
    )
    paths = {
        role: [words] if isinstance(words, str) else words
        for role, words in companions.items()
        if words is not None
    }
    recursive, by_order = given["recursive"], given.get("pair") == "order"
    jobs = plan(recipe, given["words"], outputs[0], paths, outputs[1], recursive, by_order, note)
    remove_partial_files(path for job in jobs for path in job.outputs)
    counts = _carry_out(jobs, given, note)
    if len(jobs) > 1 and (counts["failed"] or not given["quiet"]):
        say(f"{counts['ok']} done, {counts['skipped']} skipped, {counts['failed']} failed")
    return 1 if counts["failed"] else 0
