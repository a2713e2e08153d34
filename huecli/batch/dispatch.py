"""Hand jobs to local workers or a cluster, and carry on when a worker dies."""

from collections import deque
from collections.abc import Callable, Generator, Sequence
from contextlib import closing
from functools import partial

from huecli.batch import cluster
from huecli.batch.job import Job, Report
from huecli.batch.resources import default_workers
from huecli.batch.work import run_job
from huecli.batch.workers import Death, run_calls
from huecli.core.progress import Progress
from huecli.files.replacing import remove_partial_files

CLUSTER_WINDOW = 1000  # jobs under way on a cluster; more of them burden its scheduler

Deliver = Callable[[int, Report], None]
"""Receives a job's position in the list and its report, in the order that jobs end."""

Runner = Callable[[deque[int], int], Generator[tuple[int, Report | Death], None, None]]
"""Takes positions from a queue, runs so many jobs at once, and yields how each ended."""


def _run_all(run: Runner, jobs: Sequence[Job], count: int, deliver: Deliver) -> None:
    """A job whose worker died gets one more try, alone, since another job may be to blame."""

    def attempt(queue: deque[int], count: int, last: bool) -> None:
        suspects = []
        with closing(run(queue, count)) as outcomes:
            for index, outcome in outcomes:
                if isinstance(outcome, Report):
                    deliver(index, outcome)
                elif last:
                    deliver(index, Report("failed", f"{jobs[index].input}: {outcome.cause}"))
                else:
                    suspects.append(index)
        for index in suspects:
            attempt(deque([index]), 1, last=True)

    queue = deque(range(len(jobs)))
    while queue:
        attempt(queue, count, last=len(jobs) == 1)


def dispatch(
    jobs: Sequence[Job],
    workers: int | None,
    scheduler: str | None,
    deliver: Deliver,
    progress: Progress,
) -> None:
    """Run the jobs on a cluster or in local workers."""
    if not jobs:
        return
    try:
        if scheduler:
            with cluster.connect(scheduler) as connected:
                run = partial(connected.run_jobs, jobs)
                _run_all(run, jobs, workers or CLUSTER_WINDOW, deliver)
        else:
            calls = [partial(run_job, job) for job in jobs]
            count = workers or default_workers(jobs)
            _run_all(partial(run_calls, calls, report=progress), jobs, count, deliver)
    finally:
        outputs = (path for job in jobs for path in job.outputs)
        remove_partial_files(outputs, jobs[0].recipe.run)
