"""Keep kernels' machine code on disk. A damaged or full cache costs only a compilation."""

import hashlib
import marshal
import os
import sys
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import suppress
from pathlib import Path
from types import CodeType, FunctionType

from huecli.runtime import progress


def cache_folders(source: Path) -> Iterator[Path]:
    """Yield the places for a cache, best first. A folder that others could write in is none."""
    if chosen := os.environ.get("NUMBA_CACHE_DIR"):
        yield Path(chosen, "huecli")
        return
    yield source.with_name("__pycache__")
    if os.path.isabs(home := os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")):
        yield Path(home, "huecli")
    if hasattr(os, "getuid"):
        with suppress(OSError):
            folder = Path(tempfile.gettempdir(), f"huecli-kernels-{os.getuid()}")
            folder.mkdir(mode=0o700, exist_ok=True)
            if (status := folder.lstat()).st_uid == os.getuid() and not status.st_mode & 0o077:
                yield folder


def _bare(code: CodeType) -> CodeType:
    """Return bytecode without the path of its file."""
    constants = (_bare(each) if isinstance(each, CodeType) else each for each in code.co_consts)
    return code.replace(co_filename="", co_consts=tuple(constants))


class KernelCache:
    """The file of one `variant` of a function.

    It starts with a digest of its machine code and of the bytecode of the `modules` that made it.
    """

    def __init__(self, function: FunctionType, variant: object, modules: Iterable[CodeType]):
        self._source = Path(function.__code__.co_filename)
        identity = function.__module__, variant, sys.implementation.cache_tag
        digest = hashlib.sha256(repr(identity).encode()).hexdigest()
        self.name = f"{self._source.stem}.{function.__name__}.{digest[:16]}"
        self._bytecode = marshal.dumps([*map(_bare, modules)], 2)  # later versions vary by run

    def _digest(self, code: bytes) -> bytes:
        return hashlib.sha256(self.name.encode() + self._bytecode + code).digest()

    def read(self) -> bytes | None:
        """Return the code, unless it is missing, damaged or out of date."""
        for folder in cache_folders(self._source):
            with suppress(OSError):
                data = (folder / f"{self.name}.kernel").read_bytes()
                if data[:32] == self._digest(data[32:]):
                    return data[32:]
        return None

    def write(self, code: bytes) -> None:
        """Store the code, or say that it cannot be stored. A reader refuses a half-written file."""
        for folder in cache_folders(self._source):
            with suppress(OSError):
                folder.mkdir(parents=True, exist_ok=True)
                (folder / f"{self.name}.kernel").write_bytes(self._digest(code) + code)
                return
        progress.announce(
            "compiled kernels cannot be stored, so the next run compiles again; "
            "free some disk space, or set NUMBA_CACHE_DIR to another folder"
        )
