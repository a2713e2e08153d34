"""The contact sheet of a run: every picture before and after, with what was done."""

import os
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np

from huecli.batch.job import Job, Report
from huecli.batch.plan import require_separate
from huecli.core.color.sheet import PAPER, contact_sheet
from huecli.core.imaging.arrays import Pixels, from_levels, to_levels
from huecli.core.imaging.resample import resize_colors, sampled, working_shape
from huecli.errors import FileError
from huecli.files import profiles
from huecli.files.metadata import Metadata
from huecli.files.origin import Origin
from huecli.files.reading import read_picture
from huecli.files.writing import IMAGE_SUFFIXES, require_writable_kind, write_image

LARGEST = 280  # pixels across a preview
SMALLEST = 100
MOST_AT_FULL_SIZE = 300  # pictures; the previews of more are smaller
GAP = 2  # between before and after
CHARACTER = 7.5  # the width of one in a label, in pixels


def _preview_width(count: int) -> int:
    """Return the width of each preview on a sheet of so many pictures."""
    return max(SMALLEST, min(LARGEST, round(LARGEST * (MOST_AT_FULL_SIZE / count) ** 0.5)))


def _blank(width: int) -> Pixels:
    return np.full((width * 5 // 6, width, 3), PAPER, np.uint8)


def preview(pixels: Pixels, profile: bytes | None, width: int) -> Pixels:
    """Return a picture in 8-bit sRGB, centered in a panel of this width."""
    panel = _blank(width)
    scale = min(np.divide(panel.shape[:2], pixels.shape[:2]))
    rows, columns = (max(1, int(side * scale)) for side in pixels.shape[:2])
    rgb, opacity = resize_colors(sampled(pixels, working_shape(pixels.shape, 2)), (rows, columns))
    small = np.dstack(list(from_levels((rgb * opacity).clip(0, 255), 16)))
    small = profiles.convert(small, profile, None)
    top, left = (len(panel) - rows) // 2, (width - columns) // 2
    panel[top : top + rows, left : left + columns] = from_levels(to_levels(small).clip(0, 255), 8)
    return panel


def _previews_from_files(job: Job, width: int) -> list[Pixels]:
    """Return the previews of a job that an earlier run did."""
    previews = [_blank(width), _blank(width)]
    for number, origin in enumerate([job.input, Origin(job.output)]):
        with suppress(FileError):
            picture = read_picture(origin, job.options.max_pixels)
            previews[number] = preview(picture.pixels, picture.metadata.profile, width)
    return previews


def with_previews(jobs: Sequence[Job], path: str) -> list[Job]:
    """Return jobs that report previews, or refuse a sheet that cannot be written at this path."""
    require_writable_kind(path, IMAGE_SUFFIXES)
    companions = (origin for job in jobs for given in job.companions.values() for origin in given)
    inputs = [origin.path for origin in (*(job.input for job in jobs), *companions)]
    outputs = [(output, job.input) for job in jobs for output in job.outputs]
    require_separate([*outputs, (path, "the sheet")], inputs)
    options = replace(jobs[0].options, preview_width=_preview_width(len(jobs)))
    return [replace(job, options=options) for job in jobs]


def _label(job: Job, report: Report, width: int) -> str:
    """Return the end of the input's path and what was done, within so many pixels."""
    done = ", ".join(dict.fromkeys(report.treatments)) if report.status == "ok" else report.status
    name = os.fsencode(job.input.path).decode(errors="replace")
    room = max(int(width / CHARACTER) - len(done) - 2, 8)
    if len(name) > room:
        name = f"...{name[3 - room :]}"
    return " ".join((f"{name}: {done}" if done else name).split())


def write_sheet(path: str, jobs: Sequence[Job], reports: Mapping[int, Report]) -> None:
    """Write a sheet of the jobs, whose reports are given by their position."""
    width = jobs[0].options.preview_width
    panels = []
    for index, job in enumerate(jobs):
        report = reports[index]
        before, after = report.previews or [_blank(width), _blank(width)]
        if report.status == "skipped":
            before, after = _previews_from_files(job, width)
        pair = np.hstack([before, _blank(width)[:, :GAP], after])
        panels.append((_label(job, report, 2 * width), pair))
    columns = min(len(jobs), max(3, round((len(jobs) / 3) ** 0.5)))
    write_image(path, contact_sheet(panels, columns), Metadata(), jobs[0].options.run)
