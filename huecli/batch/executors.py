"""Local worker processes and a Dask cluster, both as a `concurrent.futures.Executor`."""

import logging
import multiprocessing
import os
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import Executor, ProcessPoolExecutor
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

from huecli.batch.job import Job
from huecli.core import progress
from huecli.core.threads import available_cores, limit_threads
from huecli.errors import FileError, UsageError, needs_extra, reason
from huecli.files.origin import Origin

CLUSTER_PATIENCE = 15  # seconds to wait for a scheduler, and for its first worker


def _exit_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)


def _start_worker(threads: int, first: Any, notices: list[Callable[[], None]]) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent decides what Ctrl-C ends
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    threading.Thread(target=_exit_with_parent, daemon=True).start()
    limit_threads(threads)

    def tell_once() -> None:
        if first.acquire(block=False):
            for notice in notices:
                notice()

    progress.on_compile[:] = [tell_once]


@contextmanager
def local_pool(workers: int) -> Iterator[Executor]:
    """Yield worker processes that share the cores. Leaving on an error kills them."""
    context: Any = multiprocessing.get_context("fork" if sys.platform == "linux" else "spawn")
    setup = max(1, available_cores() // workers), context.Lock(), list(progress.on_compile)
    with ProcessPoolExecutor(workers, context, _start_worker, setup) as pool:
        try:
            yield pool
        except BaseException:
            for child in multiprocessing.active_children():
                child.kill()
            raise


@contextmanager
def cluster(address: str) -> Iterator[Executor]:
    """Yield a running Dask cluster, which itself reruns the jobs of a worker that it loses."""
    try:
        from distributed import Client
    except ImportError:
        raise UsageError(needs_extra("--scheduler", "cluster")) from None
    logging.getLogger("distributed").setLevel(logging.CRITICAL)
    try:
        client = Client(address, timeout=CLUSTER_PATIENCE, set_as_default=False)
    except (OSError, ValueError) as error:
        cause = f"no scheduler answers ({reason(error):.120}); start one with 'dask scheduler'"
        raise FileError(address, cause) from None
    with client:
        try:
            client.wait_for_workers(1, CLUSTER_PATIENCE)
        except TimeoutError:
            raise FileError(
                address, "the cluster has no workers; start some with 'dask worker'"
            ) from None
        yield client.get_executor(pure=False)


def with_absolute_paths(job: Job) -> Job:
    """Make a job independent of the working folder, which a cluster's workers do not share."""

    def moved(origin: Origin) -> Origin:
        return Origin(os.path.abspath(origin.path)) if origin.data is None else origin

    return replace(
        job,
        input=moved(job.input),
        output=os.path.abspath(job.output),
        companions={role: tuple(map(moved, given)) for role, given in job.companions.items()},
        shared=frozenset(map(moved, job.shared)),
        marks_output=job.marks_output and os.path.abspath(job.marks_output),
    )
