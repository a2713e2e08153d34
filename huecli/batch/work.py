"""Do one job: files in, method, projection, files out."""

import os
import time
from collections.abc import Callable
from dataclasses import replace
from functools import partial

from huecli.batch.job import Job, Report
from huecli.batch.numbered import write_prints
from huecli.batch.pictures import Pictures
from huecli.commands.definition import Command
from huecli.commands.roles import Role
from huecli.core.imaging.arrays import Pixels
from huecli.errors import EmptyLayer, FileError, InputError, unforeseen
from huecli.files.layers import LAYERED_SUFFIXES
from huecli.files.metadata import Metadata
from huecli.files.writing import write_image
from huecli.runtime.progress import Progress, silent


def _for_layers(job: Job, photograph: Pixels) -> Command:
    """Return the command at a depth that keeps the photograph's, if the format can hold that."""
    from huecli.files.layers.results import require_fits

    require_fits(job.output, job.suffix, photograph.shape)
    command = job.options.command
    return command if photograph.itemsize == 1 else replace(command, depth=16)


def _produce(job: Job, report: Report, progress: Progress) -> None:
    pictures, run = Pictures(job), job.options.run
    report.notes += pictures.notes()
    command = job.options.command
    photograph = None
    if job.suffix in LAYERED_SUFFIXES:
        photograph = pictures.photograph()
        command = _for_layers(job, photograph)
    result = command.run(pictures.inputs(), progress)
    metadata = pictures.metadata("guessed" in result.measured)
    report.iterations, report.converged = result.iterations, result.converged
    report.measured = result.measured
    if command.depth != job.options.command.depth:
        report.measured = {**result.measured, "depth": command.depth}
    report.region_names = [region.name for region in pictures.regions]
    report.notes += [f"{job.input}: {note}" for note in (result.cap_notice, *result.notes) if note]
    if photograph is None:
        report.notes += pictures.depth_notes()
    report.notes += pictures.base_notes(result.pixels)
    report.findings = result.findings
    if job.options.preview_width:
        from huecli.batch.sheet import preview

        report.previews = [
            preview(
                pictures.scan.pixels, pictures.scan.metadata.profile, job.options.preview_width
            ),
            preview(result.pixels, metadata.profile, job.options.preview_width),
        ]
    if job.options.command.numbers_results:
        report.notes += write_prints(job, result.prints, metadata)
        report.corners = [each.corners for each in result.prints]
        return
    pixels, marks = result.pixels, result.marks if job.marks_output else None
    layering = result.layering
    del pictures, result  # encoding needs memory of its own
    if job.marks_output and marks is not None:
        from huecli.core.marks.layer import for_editing

        write_image(job.marks_output, for_editing(marks), Metadata(metadata.profile), run)
    if layering is None or photograph is None:
        write_image(job.output, pixels, metadata, run, job.suffix, job.options.label)
    else:
        from huecli.files.layers.results import write_layered

        write_layered(job.output, job.suffix, photograph, pixels, layering, metadata, run)


def reported(name: str, work: Callable[[Progress, Report], None], progress: Progress) -> Report:
    """Do work that fills in its report. A failure ends up there too, so that other work goes on."""
    report, start = Report("ok"), time.perf_counter()
    try:
        work(progress, report)
    except BrokenPipeError:
        raise
    except Exception as error:
        if os.environ.get("HUECLI_DEBUG"):
            raise
        cause = str(error) if isinstance(error, FileError | InputError) else unforeseen(error)
        report = Report("failed", f"{name}: {cause.removeprefix(f'{name}: ')}", report.notes)
    report.seconds = time.perf_counter() - start
    return report


def _may_lack(job: Job, role: Role) -> bool:
    return role in job.from_folders and job.options.command.can_do_without([role], job.companions)


def _produce_or_blame(job: Job, progress: Progress, report: Report) -> None:
    """Put the name of the companion that is to blame for its role."""
    try:
        _produce(job, report, progress)
    except InputError as error:
        name, _, number = error.role.partition(" ")
        role = next((role for role in job.companions if role.name == name), None)
        culprit = job.companions[role][int(number or 1) - 1] if role else job.input
        if not (role and isinstance(error, EmptyLayer) and _may_lack(job, role)):
            raise FileError(culprit, error.cause) from error
    else:
        return
    # A blank layer, such as erasing every stroke leaves in a folder, is like none.
    report.notes = [f"{culprit}: not used, as it holds no {role.optional_noun}"]
    _produce_or_blame(job.without(role), progress, report)


def run_job(job: Job, progress: Progress = silent) -> Report:
    if job.problem:
        return Report("failed", job.problem)
    return reported(str(job.input), partial(_produce_or_blame, job), progress)
