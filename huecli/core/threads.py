"""Share array work among threads without letting their number change the result.

Work is cut into pieces whose bounds depend on the image alone. NumPy, Pillow and the compiled
kernels all release the GIL, so plain threads are enough.
"""

import os
import threading
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager
from functools import cache
from itertools import islice
from typing import Any, TypeVar

Item = TypeVar("Item")
Result = TypeVar("Result")

STRIP_PIXELS = 1 << 16  # a few float32 planes of this size stay in the processor's cache

_limit: int | None = None
_inside = threading.local()
_blas_lock, _blas_limit, _blas_users = threading.Lock(), ExitStack(), 0


def available_cores() -> int:
    """Count the cores that this process may run on."""
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def limit_threads(count: int | None) -> None:
    """Cap this process's threads, as a batch worker must; None lifts the cap."""
    global _limit
    _limit = count


def thread_count() -> int:
    """Return the threads to use: the cores, unless the environment or a batch allows fewer."""
    count = _limit or available_cores()
    for name in ("NUMBA_NUM_THREADS", "OMP_NUM_THREADS"):
        value = os.environ.get(name, "")
        if value.isdecimal() and int(value) > 0:
            return min(count, int(value))
    return count


@cache
def _pool(helpers: int, process: int) -> ThreadPoolExecutor:
    """Keep one pool per process id, because threads do not survive a fork."""
    return ThreadPoolExecutor(helpers, "huecli")


def parallel_map(work: Callable[[Item], Result], items: Iterable[Item]) -> list[Result]:
    """Return `work(item)` for every item, in order. After an error no further item starts."""
    pending = list(enumerate(items))[::-1]
    helpers = thread_count() - 1
    if not helpers or len(pending) < 2 or getattr(_inside, "working", False):
        return [work(item) for _, item in reversed(pending)]
    results: dict[int, Result] = {}
    lock = threading.Lock()

    def drain() -> None:
        _inside.working = True
        try:
            while True:
                with lock:
                    if not pending:
                        return
                    index, item = pending.pop()
                results[index] = work(item)
        finally:
            _inside.working = False
            with lock:
                pending.clear()

    pool = _pool(helpers, os.getpid())
    futures = [pool.submit(drain) for _ in range(min(helpers, len(pending) - 1))]
    drain()
    for future in futures:
        if not future.cancel():
            future.result()
    return [results[index] for index in range(len(results))]


def lazy_map(work: Callable[[Item], Result], items: Iterable[Item]) -> Iterator[Result]:
    """Yield `work(item)` for a long run of items, holding only two for each thread at a time."""
    rest = iter(items)
    while batch := list(islice(rest, 2 * thread_count())):
        yield from parallel_map(work, batch)


def strips(shape: tuple[int, ...], pixels: int = STRIP_PIXELS) -> list[slice]:
    """Cut the rows of an image of this (height, width) into runs of about `pixels`."""
    height, width = shape[:2]
    step = max(1, pixels // width)
    return [slice(top, min(top + step, height)) for top in range(0, height, step)]


def each_strip(
    work: Callable[[slice], Result], shape: tuple[int, ...], pixels: int = STRIP_PIXELS
) -> list[Result]:
    """Call `work(rows)` on every strip of an image."""
    return parallel_map(work, strips(shape, pixels))


@cache
def _blas() -> Any:
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController()


@contextmanager
def single_threaded_blas() -> Iterator[None]:
    """Keep matrix products on the calling thread, since BLAS rounds by how it splits them.

    The limit is the whole process's, so it lasts until the last thread that needs it is done.
    """
    global _blas_users
    with _blas_lock:
        if not _blas_users:
            _blas_limit.enter_context(_blas().limit(limits=1, user_api="blas"))
        _blas_users += 1
    try:
        yield
    finally:
        with _blas_lock:
            _blas_users -= 1
            if not _blas_users:
                _blas_limit.close()
