"""Compile loops with Numba, and keep the machine code on disk wherever it can be written."""

import os
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core import event

from huecli.core import progress
from huecli.core.kernel_cache import KernelCache

Function = TypeVar("Function", bound=Callable[..., Any])

# Reordering sums lets loops vectorize. NaN and infinity keep their meaning.
_OPTIONS: dict[str, Any] = {
    "nogil": True,
    "error_model": "numpy",
    "fastmath": {"reassoc", "contract", "nsz", "arcp"},
    "no_cfunc_wrapper": True,
}


class _CompileNotice(event.Listener):  # type: ignore[misc]
    """Numba sends this event only when its cache had nothing to offer."""

    def on_start(self, started: Any) -> None:
        if started.data["dispatcher"].py_func.__module__.startswith("huecli."):
            progress.announce(
                "compiling kernels for this machine; this takes some seconds and happens once"
            )

    def on_end(self, ended: Any) -> None:
        """Say nothing: the work simply goes on."""


event.register("numba:compile", _CompileNotice())


def _private_folder() -> str | None:
    """Return a folder of this user's among the temporary files, if one can be had safely."""
    if not hasattr(os, "getuid"):
        return None
    try:
        folder = Path(tempfile.gettempdir(), f"huecli-kernels-{os.getuid()}")
        folder.mkdir(mode=0o700, exist_ok=True)
        status = folder.lstat()
    except OSError:
        return None
    return str(folder) if status.st_uid == os.getuid() and not status.st_mode & 0o077 else None


def _cache_for(function: Callable[..., Any]) -> KernelCache | None:
    try:
        return KernelCache(function)
    except RuntimeError:
        folder = _private_folder()
        if folder is None or folder == vars(numba.config)["CACHE_DIR"]:
            return None
        os.environ["NUMBA_CACHE_DIR"] = vars(numba.config)["CACHE_DIR"] = folder
        return _cache_for(function)


def kernel(function: Function) -> Function:
    """Compile `function` on first use.

    Numba caches beside the source or under the home folder. Where neither can be written the
    cache goes among the temporary files, and failing that each run compiles for itself.

    Two rules keep the cache sound. It notices edits to the kernel's own file only, so a kernel
    calls no other file's code. And processes that compile different argument types at one moment
    can overwrite each other's entries and must then compile again, so within one method a kernel
    is always called with the same types and memory layout.
    """
    compiled = numba.njit(**_OPTIONS)(function)
    if cache := _cache_for(function):
        compiled._cache = cache  # what cache=True does, with Numba's own class
    return cast(Function, compiled)


def inline(function: Function) -> Function:
    """Mark a scalar helper that kernels of the same file absorb."""
    return cast(Function, numba.njit(inline="always", **_OPTIONS)(function))
