"""Numba's disk cache, made to cost no more than a compilation when it is damaged or full."""

import hashlib
import pickle
from contextlib import suppress
from typing import Any

from numba.core.caching import FunctionCache, IndexDataCacheFile

from huecli.core import progress


class _CheckedFiles(IndexDataCacheFile):  # type: ignore[misc]
    """Stores each entry with a digest of its code and of what that was compiled from.

    Numba would run damaged machine code as it is. It also writes its index first, so after a
    failed write the index can lead to the code of an earlier source.
    """

    def _digest(self, key: object, code: bytes) -> bytes:
        origin = repr((self._version, self._source_stamp, key))
        return hashlib.sha256(origin.encode() + code).digest()

    def save(self, key: object, data: object) -> None:
        code = self._dump(data)
        super().save(key, (self._digest(key, code), code))

    def load(self, key: object) -> Any:
        digest, code = super().load(key) or (None, b"")
        return pickle.loads(code) if digest == self._digest(key, code) else None


class KernelCache(FunctionCache):  # type: ignore[misc]
    """One kernel's cache. Making it raises RuntimeError if Numba finds no folder to write in."""

    def __init__(self, function: Any) -> None:
        super().__init__(function)
        stamp = self._impl.locator.get_source_stamp()
        self._cache_file = _CheckedFiles(self.cache_path, self._impl.filename_base, stamp)

    def load_overload(self, signature: Any, context: Any) -> Any:
        """Return the compiled kernel, or None to have it compiled."""
        try:
            return super().load_overload(signature, context)
        except Exception:  # a damaged pickle can raise anything
            with suppress(OSError):
                self.flush()
            return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        """Store the compiled kernel, or say that it cannot be stored."""
        try:
            super().save_overload(signature, compiled)
        except Exception:  # saving reads the index, which may still be damaged
            progress.announce(
                "compiled kernels cannot be stored, so the next run compiles again; "
                "free some disk space, or set NUMBA_CACHE_DIR to another folder"
            )
