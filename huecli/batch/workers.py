"""Call a function in worker processes, so that a crash in a decoder ends only that call."""

import ctypes
import gc
import multiprocessing
import os
import signal
import sys
import threading
import traceback
from collections import deque
from collections.abc import Callable, Generator, Iterator, Sequence
from contextlib import closing, contextmanager, suppress
from dataclasses import dataclass
from multiprocessing.connection import wait
from typing import Any, TypeVar, cast

from huecli.errors import OUT_OF_MEMORY, FileError, UsageError, is_out_of_memory, reason, unforeseen
from huecli.runtime import progress
from huecli.runtime.threads import available_cores, limit_threads

Result = TypeVar("Result")
Call = Callable[[progress.Progress], Result]

_FORKS = sys.platform == "linux"  # elsewhere a worker has to import the libraries anew
_ISOLATES_ONE = _FORKS  # whether a lone call gets a worker
_ISOLATES_SEVERAL = True

_STOPPING = {signal.SIGINT, signal.SIGTERM}

_MOST_WORKERS_ON_WINDOWS = 60  # it waits on at most 63 handles at once
_WINDOWS_FAULTS = 0xC0000000  # exit codes from here up are the system's, for a crash


@dataclass(frozen=True)
class WorkerCrash:
    """Stands for the result of a call whose process ended."""

    cause: str


def _crash_of(exit_code: int) -> WorkerCrash:
    killed = WorkerCrash(
        "its worker was killed, perhaps for lack of memory; free some or reduce it"
    )
    if sys.platform == "win32":
        if exit_code < _WINDOWS_FAULTS:  # whoever ends a process chooses its code
            return killed
        how = f"code 0x{exit_code:X}"
    elif -exit_code in (signal.SIGKILL, signal.SIGTERM):
        return killed
    elif exit_code > 0:  # as OpenBLAS and the loader of libraries do
        return WorkerCrash(f"its worker gave up (status {exit_code}), most likely {OUT_OF_MEMORY}")
    else:
        how = signal.strsignal(-exit_code) if exit_code else "exit status 0"
    advice = "save it and its companions again as PNG or TIFF"
    return WorkerCrash(f"its worker crashed ({how}), most likely in a decoder; {advice}")


@contextmanager
def _stopping_deferred() -> Iterator[None]:
    """Hold Ctrl-C back, so that it meets no worker that is half set up."""
    if sys.platform == "win32":
        yield
        return
    before = signal.pthread_sigmask(signal.SIG_BLOCK, _STOPPING)
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


def _exit_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)


def _keep_freed_memory() -> None:
    """Stop glibc from giving back the pages of each step, which the next would fault in again."""
    with suppress(AttributeError, OSError, TypeError):
        set_option, trim_threshold, mmap_threshold = ctypes.CDLL(None).mallopt, -1, -3
        set_option(mmap_threshold, 32 << 20)
        set_option(trim_threshold, 128 << 20)


def _serve(pipe: Any, calls: Sequence[Call[Any]], threads: int, with_progress: bool) -> None:
    """A worker's life: receive the position of a call, and send back what comes of it."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent decides what Ctrl-C ends
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    if sys.platform == "win32":
        signal.signal(signal.SIGBREAK, signal.SIG_IGN)
    else:
        signal.pthread_sigmask(signal.SIG_UNBLOCK, _STOPPING)
    with suppress(RuntimeError):  # memory is short, which the first call will tell
        threading.Thread(target=_exit_with_parent, daemon=True).start()
    limit_threads(threads)
    _keep_freed_memory()
    sending = threading.Lock()

    def send(kind: str, content: object) -> None:
        with sending:
            pipe.send((kind, content))

    progress.listeners[:] = [lambda note: send("note", note)]
    report = (lambda *step: send("progress", step)) if with_progress else progress.silent
    with suppress(EOFError, ConnectionError):  # the parent is gone
        while True:
            call = calls[pipe.recv()]
            try:
                send("result", call(report))
            except Exception as error:
                if is_out_of_memory(error):  # its causes do not survive the trip
                    error = MemoryError()
                error.add_note(f"In the worker:\n{traceback.format_exc()}")
                send("error", error)


def _start(*setup: object) -> tuple[Any, Any]:
    """Return the pipe to a new worker, and its process."""
    context: Any = multiprocessing.get_context("fork" if _FORKS else "spawn")
    # A fork must not collect inherited garbage: closing a codec waits for threads that it lacks.
    gc.freeze()
    try:
        ours, theirs = context.Pipe()
        with theirs:
            worker = context.Process(target=_serve, args=(theirs, *setup), daemon=True)
            worker.start()
    except OSError as error:
        cause = f"cannot be started: {reason(error)}; close other programs or lower --jobs"
        raise FileError("a worker process", cause) from None
    finally:
        gc.unfreeze()
    return ours, worker


def run_calls(
    calls: Sequence[Call[Result]],
    queue: deque[int],
    count: int,
    report: progress.Progress = progress.silent,
) -> Generator[tuple[int, Result | WorkerCrash], None, None]:
    """Make the calls whose positions are queued in `count` workers, and yield each as it ends.

    After a death no further call starts, and the rest stay in the queue. What a call raises is
    raised here. Closing the generator kills the workers.

    No worker is used for debugging, or for a lone call where starting one would be slow.
    """
    isolates = _ISOLATES_ONE if len(calls) == 1 else _ISOLATES_SEVERAL
    if os.environ.get("HUECLI_DEBUG") or not isolates:
        while queue:
            position = queue.popleft()
            yield position, calls[position](report)
        return
    count = min(count, len(queue))
    if sys.platform == "win32":
        count = min(count, _MOST_WORKERS_ON_WINDOWS)
    setup = calls, max(1, available_cores() // count), report is not progress.silent
    workers: dict[Any, Any] = {}  # by the pipe that leads to each
    busy: dict[Any, int] = {}
    died = False

    def hand_out(pipe: Any) -> None:
        if queue and not died:
            busy[pipe] = queue.popleft()
            with suppress(ConnectionError):  # receiving will show that it died
                pipe.send(busy[pipe])

    try:
        for _ in range(count):
            with _stopping_deferred():
                pipe, worker = _start(*setup)
                workers[pipe] = worker
            hand_out(pipe)
        while busy:
            pipe = cast(Any, wait(list(busy))[0])
            try:
                kind, content = pipe.recv()
            except (EOFError, OSError):
                workers[pipe].join()
                kind, content, died = "result", _crash_of(workers[pipe].exitcode), True
            if kind == "error":
                raise content
            if kind == "note":
                progress.announce(content)
            elif kind == "progress":
                report(*content)
            else:
                position = busy.pop(pipe)
                hand_out(pipe)
                yield position, content
    finally:
        for worker in workers.values():
            worker.kill()
        for pipe, worker in workers.items():
            worker.join()
            pipe.close()


def in_worker(
    name: str, call: Call[Result], note: progress.Note, report: progress.Progress = progress.silent
) -> Result:
    """Return what a call makes of the named file. It runs apart, since a decoder may crash."""
    progress.listeners[:] = [note]
    try:
        with closing(run_calls([call], deque([0]), 1, report)) as outcomes:
            _, outcome = next(outcomes)
    except (FileError, UsageError):
        raise
    except Exception as error:
        raise FileError(name, unforeseen(error)) from None
    if isinstance(outcome, WorkerCrash):
        raise FileError(name, outcome.cause)
    return outcome


def run_in_turn(calls: Sequence[Call[Result]]) -> list[Result | WorkerCrash]:
    """Return what comes of each call, making them one by one in a worker."""
    queue = deque(range(len(calls)))
    results: list[Result | WorkerCrash] = []
    while queue:
        with closing(run_calls(calls, queue, 1)) as outcomes:
            results += [result for _, result in outcomes]
    return results
