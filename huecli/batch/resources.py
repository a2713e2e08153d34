"""Decide how many jobs this machine can run at once."""

import os
import re
import sys
from collections.abc import Sequence
from contextlib import suppress
from functools import partial
from pathlib import Path

from huecli.batch.job import Job
from huecli.batch.workers import run_in_turn
from huecli.files.reading import pixel_count
from huecli.runtime.threads import available_cores

WORKER_BYTES = 400e6  # the libraries, and a method's arrays at the working size


def available_memory() -> float:
    """Return the bytes that can be used, within a container's limit; infinite where unknown."""
    if sys.platform != "linux":
        import psutil

        return psutil.virtual_memory().available
    limits = [float("inf")]
    with suppress(OSError):
        if found := re.search(r"MemAvailable:\s+(\d+)", Path("/proc/meminfo").read_text()):
            limits.append(1024 * int(found[1]))
    for name in "memory.max", "memory/memory.limit_in_bytes":
        with suppress(OSError, ValueError):
            limits.append(int(Path("/sys/fs/cgroup", name).read_text()))
    if len(limits) == 1:
        with suppress(OSError, ValueError):
            limits.append(os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE") / 2)
    return min(limits)


def workers_that_fit(job_bytes: int) -> int:
    """Return one worker per core, or fewer if that many jobs of this size would not fit."""
    return max(1, int(min(available_cores(), available_memory() / (WORKER_BYTES + job_bytes))))


def default_workers(jobs: Sequence[Job]) -> int:
    """Return the workers that fit the largest image."""
    if min(available_cores(), len(jobs)) < 2:
        return 1
    options = jobs[0].options
    frames = {job.input for job in jobs}
    for job in jobs:
        frames |= {given[0] for role, given in job.companions.items() if role.gives_frame}
    counts = run_in_turn([partial(pixel_count, frame) for frame in frames])  # a header can crash
    largest = max((n for n in counts if isinstance(n, int) and n <= options.max_pixels), default=0)
    return workers_that_fit(largest * options.command.bytes_per_pixel)
