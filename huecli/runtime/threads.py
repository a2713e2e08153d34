"""Share array work among threads without letting their number change the result.

Work is cut into pieces whose bounds depend on the image alone. NumPy, Pillow and the compiled
kernels all release the GIL, so plain threads are enough.
"""

import os
import threading
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextlib import closing, contextmanager
from functools import cache, wraps
from itertools import islice, repeat
from typing import Any, TypeVar

from huecli.runtime import accelerate

Item = TypeVar("Item")
Result = TypeVar("Result")

STRIP_PIXELS = 1 << 16  # a few float32 planes of this size stay in the processor's cache
MOST_AHEAD = 8  # items in one stage of a pipeline; more uses more cores, and holds more frames

_limit: int | None = None
_inside = threading.local()


def available_cores() -> int:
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
    return ThreadPoolExecutor(helpers, "huecli", initializer=accelerate.limit_this_thread)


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
    """Yield `work(item)` for a long run of items, working a few ahead in the background.

    The items are drawn on the calling thread. So a chain of these is a pipeline.
    """
    if thread_count() == 1 or getattr(_inside, "working", False):
        yield from map(work, items)
        return

    def alone(item: Item) -> Result:
        _inside.working = True
        try:
            return work(item)
        finally:
            _inside.working = False

    # One thread more than there are cores makes up for those that wait for the disk.
    pool, started = _pool(thread_count() + 1, os.getpid()), deque[Future[Result]]()
    ahead = min(thread_count() + 1, MOST_AHEAD)
    try:
        for item in items:
            started.append(pool.submit(alone, item))
            if len(started) > ahead:
                yield started.popleft().result()
        while started:
            yield started.popleft().result()
    finally:
        running = [future for future in started if not future.cancel()]
        if not getattr(_inside, "working", False):  # the garbage collector may run on any thread
            wait(running)


def read_ahead(items: Generator[Item, None, None]) -> Generator[Item, None, None]:
    """Yield what a generator does, which runs a few items ahead on a thread of its own."""
    if thread_count() == 1:
        yield from items
        return

    def drawn() -> list[Item]:
        return list(islice(items, 1))

    with closing(items), ThreadPoolExecutor(1, "huecli") as reader:
        started = deque(reader.submit(drawn) for _ in range(3))
        while found := started.popleft().result():
            started.append(reader.submit(drawn))
            yield from found


def twice(read: Callable[[int], Iterator[Any]], most_bytes: float = 1e8) -> list[Iterator[Any]]:
    """Return two iterators over the arrays that `read` gives after skipping so many.

    The second must stay behind the first. It reads for itself only once it is too far behind.
    """
    held, is_held = deque[Any](), True

    def leading() -> Iterator[Any]:
        nonlocal is_held
        for array in read(0):
            if is_held := is_held and len(held) * array.nbytes < most_bytes:
                held.append(array)
            yield array

    def trailing() -> Iterator[Any]:
        count = 0
        while held:
            count += 1
            yield held.popleft()
        yield from read(count)

    return [leading(), trailing()]


def in_background(work: Callable[[], object]) -> None:
    """Start work that will be needed soon, if a core is spare. An error will recur when it is."""
    if thread_count() > 1:
        _pool(thread_count() + 1, os.getpid()).submit(work)


def once(function: Callable[..., Result]) -> Callable[..., Result]:
    """Cache a function's results. A thread waits for one that another is making."""
    cached = cache(function)
    locks: dict[int, threading.Lock] = {}  # by process, as a fork may inherit one that is held

    @wraps(function)
    def call(*arguments: object) -> Result:
        with locks.setdefault(os.getpid(), threading.Lock()):
            return cached(*arguments)

    return call


def strips(shape: tuple[int, ...], pixels: int = STRIP_PIXELS) -> list[slice]:
    """Cut the rows of an image of this (height, width) into runs of about `pixels`."""
    height, width = shape[:2]
    step = max(1, pixels // width)
    return [slice(top, min(top + step, height)) for top in range(0, height, step)]


def each_strip(
    work: Callable[[slice], Result], shape: tuple[int, ...], pixels: int = STRIP_PIXELS
) -> list[Result]:
    return parallel_map(work, strips(shape, pixels))


class SharedLimit:
    """A limit on a library's threads. It is the process's, so it lasts until the last user ends."""

    def __init__(self, impose: Callable[[], Callable[[], object]]) -> None:
        self._impose = impose  # returns what lifts it
        self._lock, self._users = threading.Lock(), 0

    @contextmanager
    def __call__(self) -> Iterator[None]:
        with self._lock:
            if not self._users:
                self._lift = self._impose()
            self._users += 1
        try:
            yield
        finally:
            with self._lock:
                self._users -= 1
                if not self._users:
                    self._lift()


@cache
def _blas() -> Any:
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController().select(user_api="blas")


def _set_blas_threads(counts: Iterable[int]) -> Callable[[], object]:
    """Give each library its count, and return what undoes that."""
    before = [library.num_threads for library in _blas().lib_controllers]
    for library, count in zip(_blas().lib_controllers, counts, strict=False):
        if hasattr(library, "clear_controlling_thread"):  # or only the first thread to ask is heard
            library.clear_controlling_thread(force=True)
        library.set_num_threads(count)
    return lambda: _set_blas_threads(before)


_blas_limit = SharedLimit(lambda: _set_blas_threads(repeat(1)))


@contextmanager
def single_threaded_blas() -> Iterator[None]:
    """Keep matrix products on the calling thread, since BLAS rounds by how it splits them."""
    with _blas_limit(), accelerate.this_thread_limited():
        yield
