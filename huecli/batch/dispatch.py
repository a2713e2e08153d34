"""Hand jobs to an executor, and carry on when a worker dies."""

from collections import deque
from collections.abc import Callable, Sequence
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Executor, Future, wait
from contextlib import AbstractContextManager
from functools import partial

from huecli.batch import executors
from huecli.batch.job import Job, Report
from huecli.batch.resources import default_workers
from huecli.batch.work import run_job
from huecli.core.progress import Progress
from huecli.core.threads import limit_threads
from huecli.errors import reason
from huecli.files.replacing import remove_partial_files

Deliver = Callable[[int, Report], None]
"""Receives a job's position in the list and its report, in the order that jobs end."""


def _run_on_cluster(job: Job) -> Report:
    limit_threads(1)  # Dask runs a job on each of a worker's threads
    return run_job(job)


def _lost(job: Job, cause: str) -> Report:
    return Report("failed", f"{job.input}: {cause}")


def _feed(
    executor: Executor,
    work: Callable[[Job], Report],
    queue: deque[tuple[int, Job]],
    window: int,
    deliver: Deliver,
) -> deque[tuple[int, Job]]:
    """Keep `window` jobs under way. If the executor breaks, stop and return those it took along."""
    running: dict[Future[Report], tuple[int, Job]] = {}
    lost: deque[tuple[int, Job]] = deque()
    while running or (queue and not lost):
        while queue and not lost and len(running) < window:
            entry = queue.popleft()
            try:
                running[executor.submit(work, entry[1])] = entry
            except BrokenExecutor:
                lost.append(entry)
        for future in wait(running, return_when=FIRST_COMPLETED).done:
            index, job = running.pop(future)
            try:
                report = future.result()
            except BrokenExecutor:
                lost.append((index, job))
                continue
            except Exception as error:
                report = _lost(job, f"its worker failed ({reason(error):.200}); run it again")
            deliver(index, report)
    return lost


def _run_all(
    start: Callable[[], AbstractContextManager[Executor]],
    work: Callable[[Job], Report],
    jobs: Sequence[Job],
    window: int,
    deliver: Deliver,
) -> None:
    """After a worker's death, each job that was under way gets one more try, alone."""
    queue = deque(enumerate(jobs))
    while queue:
        with start() as executor:
            suspects = _feed(executor, work, queue, window, deliver)
        while suspects:
            with start() as executor:
                for index, job in _feed(executor, work, suspects, 1, deliver):
                    cause = (
                        "its worker was killed, perhaps for lack of memory; free some or reduce it"
                    )
                    deliver(index, _lost(job, cause))


def dispatch(
    jobs: Sequence[Job],
    workers: int | None,
    scheduler: str | None,
    deliver: Deliver,
    progress: Progress,
) -> None:
    """Run the jobs on a cluster, in local workers, or in this process if one worker is enough."""
    if not jobs:
        return
    try:
        if scheduler:
            portable = [executors.with_absolute_paths(job) for job in jobs]
            start = partial(executors.cluster, scheduler)
            _run_all(start, _run_on_cluster, portable, workers or 1000, deliver)
        elif (count := min(workers or default_workers(jobs), len(jobs))) > 1:
            _run_all(partial(executors.local_pool, count), run_job, jobs, count + 1, deliver)
        else:
            for index, job in enumerate(jobs):
                deliver(index, run_job(job, progress))
    finally:
        outputs = (path for job in jobs for path in job.outputs)
        remove_partial_files(outputs, jobs[0].recipe.run)
