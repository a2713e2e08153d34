"""Do one job: files in, method, projection, files out."""

import os
import time
from collections.abc import Callable
from dataclasses import replace
from typing import Any, TypeVar

import numpy as np

from huecli.batch.job import Job, Report
from huecli.core.arrays import Pixels
from huecli.core.hue_map import hue_angles, hue_picture
from huecli.core.progress import Progress, silent
from huecli.core.render import Colored, render
from huecli.core.specify import specify
from huecli.core.threads import parallel_map
from huecli.errors import OUT_OF_MEMORY, FileError, InputError, reason
from huecli.files.metadata import Metadata
from huecli.files.origin import Origin
from huecli.files.reading import Picture, read_picture, result_profile
from huecli.files.writing import suffix_of, write_image

Value = TypeVar("Value")

_kept: dict[str, dict[object, Any]] = {}  # by run: shared companions and what was made of them


def _once(job: Job, origins: tuple[Origin, ...], purpose: str, make: Callable[[], Value]) -> Value:
    """Make something of companions, only once per worker if all jobs share them."""
    if not job.shared.issuperset(origins):
        return make()
    if job.recipe.run not in _kept:
        _kept.clear()  # a cluster's worker outlives a run
    kept = _kept.setdefault(job.recipe.run, {})
    if (origins, purpose) not in kept:
        kept[origins, purpose] = make()
    return kept[origins, purpose]


class _Inputs:
    """A job's images, decoded side by side."""

    def __init__(self, job: Job) -> None:
        limits = job.recipe.max_pixels, job.recipe.white_level

        def read(origin: Origin) -> Picture | FileError:
            try:
                return _once(job, (origin,), "", lambda: read_picture(origin, *limits))
            except FileError as error:
                return error

        origins = [job.input, *(origin for given in job.companions.values() for origin in given)]
        self._job = job
        self.pictures: dict[Origin, Picture] = {}
        for origin, picture in zip(origins, parallel_map(read, origins), strict=True):
            if isinstance(picture, FileError):
                raise picture
            self.pictures[origin] = picture
        self.main = self.pictures[job.input]

    def all(self, role: str) -> list[Picture]:
        """Return the companions that one option gave."""
        return [self.pictures[origin] for origin in self._job.companions.get(role, ())]

    def pixels(self, role: str) -> Pixels | None:
        """Return a companion's stored values, if it was given."""
        return next((picture.pixels for picture in self.all(role)), None)


def _output_profile(job: Job, inputs: _Inputs) -> bytes | None:
    """Return the result's profile, going by the pictures that give its colors and luminance."""
    if job.recipe.command == "hue":
        return None
    own_colors = job.recipe.command in ("specify", "regularize") or job.recipe.options.get(
        "recolor"
    )
    luminance, *_ = *inputs.all("luminance"), *inputs.all("histogram"), inputs.main
    return result_profile(inputs.main if own_colors else None, luminance)


def _color(job: Job, inputs: _Inputs, progress: Progress) -> Colored:
    """Run the command's method. Compiled ones are imported late, as `specify` needs none."""
    command, settings, options = job.recipe.command, job.recipe.settings, job.recipe.options
    image, profile = inputs.main.pixels, _output_profile(job, inputs)
    target = options.get("level", inputs.pixels("luminance"))
    frame, *_ = *inputs.all("luminance"), inputs.main
    marks = [picture.placed_on(frame).in_profile(profile) for picture in inputs.all("scribbles")]
    if inputs.all("luminance") or inputs.all("histogram"):
        image = inputs.main.in_profile(profile)
    if command == "specify":
        histogram = inputs.pixels("histogram")
        equalize, curve, stretch = options["equalize"], options["curve"], options["stretch"]
        return specify(image, settings, target, equalize, histogram, curve, stretch)
    if command == "regularize":
        from huecli.core.regularize.regularize import regularize

        mask = next((picture.placed_on(frame).pixels for picture in inputs.all("mask")), None)
        return regularize(image, settings, target, mask, progress)
    if command == "colorize-scribbles":
        from huecli.core.scribbles.colorize import colorize_scribbles

        return colorize_scribbles(image, marks[0], settings, options["recolor"], progress)
    from huecli.core.exemplar.colorize import Exemplar, colorize_exemplar

    def prepare() -> Exemplar:
        return Exemplar([picture.in_profile(profile) for picture in inputs.all("source")])

    exemplar = _once(job, job.companions["source"], f"exemplar in {hash(profile)}", prepare)
    return colorize_exemplar(image, exemplar, settings, marks[0] if marks else None, progress)


def _metadata(job: Job, inputs: _Inputs) -> Metadata:
    """Return the input's metadata; an image that gives the size gives the resolution too."""
    metadata = replace(inputs.main.metadata, profile=_output_profile(job, inputs))
    for frame in inputs.all("luminance"):
        down, across = np.divide(frame.pixels.shape[:2], inputs.main.pixels.shape[:2]).tolist()
        scaled = metadata.dpi and (metadata.dpi[0] * across, metadata.dpi[1] * down)
        texts = frame.metadata.texts | metadata.texts
        metadata = replace(metadata, dpi=frame.metadata.dpi or scaled, texts=texts)
    return metadata


def _produce(job: Job, report: Report, progress: Progress) -> None:
    inputs, recipe = _Inputs(job), job.recipe
    report.notes += [note for picture in inputs.pictures.values() for note in picture.notes]
    metadata = _metadata(job, inputs)
    if recipe.command == "hue":
        draw = hue_angles if suffix_of(job.output) == ".npy" else hue_picture
        write_image(
            job.output, draw(inputs.main.pixels, recipe.options["model"]), metadata, recipe.run
        )
        return
    colored = _color(job, inputs, progress)
    report.iterations, report.converged = colored.iterations, colored.converged
    report.measured = colored.measured
    if notice := colored.cap_notice():
        report.notes.append(f"{job.input}: {notice}")
    report.notes += [f"{job.input}: {note}" for note in colored.notes]
    deep = [p for p in (inputs.main, *inputs.all("luminance")) if p.pixels.dtype != np.uint8]
    if deep and recipe.depth == 8:
        report.notes.append(f"{deep[0].name}: reduced to 8 bits; --depth 16 keeps 16 bits")
    result = render(colored, recipe.settings, recipe.depth)
    if job.marks_output and colored.marks is not None:
        from huecli.core.scribbles.layer import for_editing

        write_image(
            job.marks_output, for_editing(colored.marks), Metadata(metadata.profile), recipe.run
        )
    del colored, inputs  # encoding needs memory of its own
    write_image(job.output, result, metadata, recipe.run)


def _explain(job: Job, error: Exception) -> str:
    """Word an error so that it names the input, and the companion that is to blame."""
    if isinstance(error, InputError):
        role, _, number = error.role.partition(" ")
        blamed = job.companions.get(role, (job.input,))[int(number or 1) - 1]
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
