"""Run jobs on a Dask cluster, and notice when the cluster is gone."""

import logging
import os
import time
from collections import deque
from collections.abc import Generator, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import replace
from queue import Empty, SimpleQueue
from typing import Any

from huecli.batch.job import Job, Report, Task
from huecli.batch.workers import WorkerCrash
from huecli.errors import FileError, UsageError, needs_extra, reason
from huecli.files.origin import Origin
from huecli.runtime.progress import silent
from huecli.runtime.threads import limit_threads

CLUSTER_WINDOW = 1000  # jobs under way on a cluster; more of them burden its scheduler
PATIENCE = 15  # seconds to wait for the scheduler's answer, and for a first worker
WORKER_SILENCE = 30  # seconds without a live worker that end a run; more lets slow ones restart
POLL = 1  # seconds without a result after which the scheduler is asked about its workers
CLOSING = 2  # seconds for taking leave of a scheduler that may be gone


class ClusterLost(FileError):
    """The scheduler or all workers went away during a run."""

    def __init__(self, address: str, cause: str) -> None:
        super().__init__(address, f"{cause}; restart the cluster, and resume with --skip-existing")


def with_absolute_paths(job: Job) -> Job:
    """Make a job independent of the working folder, which a cluster's workers do not share."""

    def moved(origin: Origin) -> Origin:
        return Origin(os.path.abspath(origin.path)) if origin.data is None else origin

    companions = {role: tuple(map(moved, given)) for role, given in job.companions.items()}
    output, marks = os.path.abspath(job.output), job.marks_output
    job = replace(job, input=moved(job.input), output=output, companions=companions)
    shared = frozenset(map(moved, job.shared))
    return replace(job, shared=shared, marks_output=marks and os.path.abspath(marks))


def _run_on_worker(task: Task) -> Report:
    limit_threads(1)  # Dask runs a job on each of a worker's threads
    return task.call(silent)


class Cluster:
    """A running cluster, which itself reruns the jobs of a worker that it loses."""

    def __init__(self, address: str, client: Any) -> None:
        self._address, self._client = address, client
        self._heartbeat = 0.0  # the latest of any worker, on the scheduler's clock
        self._heard = time.monotonic()

    def _require_life(self) -> None:
        try:
            identity = self._client.sync(self._client.scheduler.identity, callback_timeout=PATIENCE)
        except Exception:  # a closed client fails in many ways
            raise self._without_scheduler() from None
        heartbeat = max((worker["last_seen"] for worker in identity["workers"].values()), default=0)
        if heartbeat > self._heartbeat:
            self._heartbeat, self._heard = heartbeat, time.monotonic()
        elif time.monotonic() - self._heard > WORKER_SILENCE:
            raise ClusterLost(self._address, f"no worker has answered for {WORKER_SILENCE} seconds")

    def _without_scheduler(self) -> ClusterLost:
        return ClusterLost(self._address, "the scheduler no longer answers")

    def _outcome(self, task: Task, future: Any) -> Report | WorkerCrash | None:
        """Return how a job ended, or None if its report was lost with a worker."""
        from distributed import KilledWorker

        try:
            report: Report = future.result(PATIENCE)
            return report
        except TimeoutError:
            return None
        except KilledWorker:
            return WorkerCrash("its workers died, from a decoder's crash or for lack of memory")
        except Exception as error:
            if future.status != "error":
                raise self._without_scheduler() from None
            cause = f"its worker failed ({reason(error):.200}); run it again"
            return Report("failed", f"{task.name}: {cause}")

    def run_tasks(
        self, tasks: Sequence[Task], queue: deque[int], count: int
    ) -> Generator[tuple[int, Report | WorkerCrash], None, None]:
        """Keep `count` of the queued jobs under way, and yield each as it ends."""
        running: dict[Any, int] = {}
        ended: SimpleQueue[Any] = SimpleQueue()
        while queue or running:
            while queue and len(running) < count:
                try:
                    future = self._client.submit(_run_on_worker, tasks[queue[0]], pure=False)
                except Exception:
                    self._require_life()
                    raise
                running[future] = queue.popleft()
                future.add_done_callback(ended.put)
            try:
                future = ended.get(timeout=POLL)
            except Empty:
                self._require_life()
                continue
            if (outcome := self._outcome(tasks[running[future]], future)) is None:
                self._require_life()
                future.add_done_callback(ended.put)
            else:
                self._heard = time.monotonic()
                yield running.pop(future), outcome


@contextmanager
def connect(address: str) -> Iterator[Cluster]:
    """Yield the cluster at this address, once it has a worker."""
    try:
        from distributed import Client
    except ModuleNotFoundError:
        raise UsageError(needs_extra("--scheduler", "cluster")) from None
    logging.disable()  # Dask logs tracebacks of what is told here in one line
    try:
        client = Client(address, timeout=PATIENCE, set_as_default=False)
    except (OSError, ValueError) as error:
        cause = f"no scheduler answers ({reason(error):.120}); start one with 'dask scheduler'"
        raise FileError(address, cause) from None
    try:
        try:
            client.wait_for_workers(1, PATIENCE)
        except OSError:
            cause = "the cluster has no workers; start some with 'dask worker'"
            raise FileError(address, cause) from None
        yield Cluster(address, client)
    finally:
        with suppress(Exception):
            client.close(CLOSING)
