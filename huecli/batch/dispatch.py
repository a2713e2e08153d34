"""Hand jobs to local workers or a cluster, and carry on when a worker dies."""

from collections import deque
from collections.abc import Callable, Generator, Sequence
from contextlib import closing
from functools import partial

from huecli.batch import cluster
from huecli.batch.job import Job, Report, Task
from huecli.batch.resources import default_workers
from huecli.batch.work import run_job
from huecli.batch.workers import WorkerCrash, run_calls
from huecli.files.replacing import remove_partial_files
from huecli.runtime.progress import Progress

CLUSTER_WINDOW = 1000  # jobs under way on a cluster; more of them burden its scheduler

Deliver = Callable[[int, Report], None]
"""Receives a job's position in the list and its report, in the order that jobs end."""

Runner = Callable[[deque[int], int], Generator[tuple[int, Report | WorkerCrash], None, None]]
"""Takes positions from a queue, runs so many jobs at once, and yields how each ended."""


def _run_all(run: Runner, tasks: Sequence[Task], count: int, deliver: Deliver) -> None:
    """A job whose worker died gets one more try, alone, since another job may be to blame."""

    def attempt(queue: deque[int], count: int, last: bool) -> None:
        suspects = []
        with closing(run(queue, count)) as outcomes:
            for index, outcome in outcomes:
                if isinstance(outcome, Report):
                    deliver(index, outcome)
                elif last:
                    deliver(index, Report("failed", f"{tasks[index].name}: {outcome.cause}"))
                else:
                    suspects.append(index)
        for index in suspects:
            attempt(deque([index]), 1, last=True)

    queue = deque(range(len(tasks)))
    while queue:
        attempt(queue, count, last=len(tasks) == 1)


def run_tasks(
    tasks: Sequence[Task],
    workers: int | None,
    scheduler: str | None,
    deliver: Deliver,
    progress: Progress,
) -> None:
    """Run the tasks on a cluster or in local workers, so many at once."""
    if not tasks:
        return
    if scheduler:
        with cluster.connect(scheduler) as connected:
            _run_all(partial(connected.run_tasks, tasks), tasks, workers or CLUSTER_WINDOW, deliver)
    else:
        calls = [task.call for task in tasks]
        _run_all(partial(run_calls, calls, report=progress), tasks, workers or 1, deliver)


def dispatch(
    jobs: Sequence[Job],
    workers: int | None,
    scheduler: str | None,
    deliver: Deliver,
    progress: Progress,
) -> None:
    """Run the jobs, and leave no partial files of theirs."""
    if not jobs:
        return
    sent = map(cluster.with_absolute_paths, jobs) if scheduler else jobs
    tasks = [Task(str(job.input), partial(run_job, s)) for job, s in zip(jobs, sent, strict=True)]
    try:
        count = workers if scheduler else workers or default_workers(jobs)
        run_tasks(tasks, count, scheduler, deliver, progress)
    finally:
        outputs = (path for job in jobs for path in job.outputs)
        remove_partial_files(outputs, jobs[0].options.run)
