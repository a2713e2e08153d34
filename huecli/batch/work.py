"""Do one job: files in, method, projection, files out."""

import os
import time

from huecli.batch.job import Job, Report
from huecli.batch.pictures import Pictures
from huecli.core.progress import Progress, silent
from huecli.errors import OUT_OF_MEMORY, FileError, InputError, reason
from huecli.files.metadata import Metadata
from huecli.files.writing import write_image


def _produce(job: Job, report: Report, progress: Progress) -> None:
    pictures, run = Pictures(job), job.recipe.run
    report.notes += pictures.notes()
    metadata = pictures.metadata()
    result = job.recipe.command.run(pictures.inputs(), progress)
    report.iterations, report.converged = result.iterations, result.converged
    report.measured = result.measured
    report.notes += [f"{job.input}: {note}" for note in (result.cap_notice, *result.notes) if note]
    report.notes += pictures.depth_notes()
    pixels, marks = result.pixels, result.marks if job.marks_output else None
    del pictures, result  # encoding needs memory of its own
    if job.marks_output and marks is not None:
        from huecli.core.scribbles.layer import for_editing

        write_image(job.marks_output, for_editing(marks), Metadata(metadata.profile), run)
    write_image(job.output, pixels, metadata, run)


def _explain(job: Job, error: Exception) -> str:
    """Word an error so that it names the input, and the companion that is to blame."""
    if isinstance(error, InputError):
        name, _, number = error.role.partition(" ")
        by_name = {role.name: given for role, given in job.companions.items()}
        blamed = by_name.get(name, (job.input,))[int(number or 1) - 1]
        message = f"{blamed}: {error.cause}"
    elif isinstance(error, FileError):
        message = str(error)
    elif isinstance(error, MemoryError):
        message = OUT_OF_MEMORY
    else:
        message = f"{type(error).__name__}: {reason(error):.300}; HUECLI_DEBUG=1 shows where"
    return message if message.startswith(f"{job.input}: ") else f"{job.input}: {message}"


def run_job(job: Job, progress: Progress = silent) -> Report:
    """Do the job. A failure ends up in the report, so that other jobs go on."""
    if job.problem:
        return Report("failed", job.problem)
    report, start = Report("ok"), time.perf_counter()
    try:
        _produce(job, report, progress)
    except BrokenPipeError:
        raise
    except Exception as error:
        if os.environ.get("HUECLI_DEBUG"):
            raise
        report = Report("failed", _explain(job, error), report.notes)
    report.seconds = time.perf_counter() - start
    return report
