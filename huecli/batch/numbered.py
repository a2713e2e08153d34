"""The results of a job that has several: STEM_1.png, STEM_2.png and so on.

The job's `output` is the first of them. It is written last, so it tells that all are there.
"""

import os
import re
from collections.abc import Sequence

import numpy as np

from huecli.batch.job import Job
from huecli.commands.definition import Print
from huecli.core.imaging.arrays import alpha_of, as_integers, is_gray
from huecli.errors import UsageError
from huecli.files.folders import identity
from huecli.files.metadata import Metadata
from huecli.files.writing import write_image

FIRST = "_1"


def numbered_path(job: Job, number: int) -> str:
    stem, suffix = os.path.splitext(job.output)
    return f"{stem.removesuffix(FIRST)}_{number}{suffix}"


def require_inputs_safe(jobs: Sequence[Job]) -> None:
    """Refuse a plan in which a result of any number could replace an input."""
    firsts = {identity(job.output): job for job in jobs}
    for path in (os.path.realpath(job.input.path) for job in jobs):
        stem, suffix = os.path.splitext(path)
        if numbered := re.fullmatch(r"(.*)_[1-9]\d?", stem):
            maker = firsts.get(identity(f"{numbered[1]}{FIRST}{suffix}"))
            if maker:
                cause = f"a print of {maker.input} could overwrite this input"
                raise UsageError(f"{path}: {cause}; write elsewhere")


def write_prints(job: Job, prints: Sequence[Print], metadata: Metadata) -> list[str]:
    """Write the prints of a page, and return a note if an earlier run left more."""
    for number in range(len(prints), 0, -1):
        pixels = as_integers(prints[number - 1].pixels)
        if metadata.profile and is_gray(pixels):  # the profile is one for RGB
            channels = [0, 0, 0] if alpha_of(pixels) is None else [0, 0, 0, 1]
            pixels = np.atleast_3d(pixels)[..., channels]
        write_image(numbered_path(job, number), pixels, metadata, job.options.run)
    following = numbered_path(job, len(prints) + 1)
    if os.path.exists(following):
        return [f"{following}: is from an earlier run, and was left as it is"]
    return []
