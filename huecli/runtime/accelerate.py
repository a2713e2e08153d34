"""Keep Apple's Accelerate, which is NumPy's BLAS on macOS 14 and later, on the calling thread.

threadpoolctl does not know it. From macOS 15 it has a setting for each thread. Before that there
is only the variable VECLIB_MAXIMUM_THREADS, which the command line sets at its start.
"""

import ctypes
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any

_FRAMEWORK = "/System/Library/Frameworks/Accelerate.framework/Accelerate"
_SINGLE_THREADED = 1  # BLAS_THREADING_SINGLE_THREADED


@cache
def _library() -> Any:
    """Return Accelerate if it has the setting, or else None."""
    library = None
    if sys.platform == "darwin":
        library = ctypes.CDLL(_FRAMEWORK)
    return library if hasattr(library, "BLASSetThreading") else None


def limit_this_thread() -> None:
    """Keep this thread's matrix products on it from now on."""
    if library := _library():
        library.BLASSetThreading(_SINGLE_THREADED)


@contextmanager
def this_thread_limited() -> Iterator[None]:
    """Keep this thread's matrix products on it, and then give it back its own setting."""
    library = _library()
    if library is None:
        yield
        return
    before = library.BLASGetThreading()
    limit_this_thread()
    try:
        yield
    finally:
        library.BLASSetThreading(before)
