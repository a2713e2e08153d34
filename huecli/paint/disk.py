"""Tell whether a file is still as it was, so that nobody's work is written over."""

import hashlib
import os
import threading
from functools import lru_cache
from pathlib import Path

from huecli.errors import unreadable

lock = threading.RLock()
"""Makes looking at a layer's file and replacing it one step, for all tabs."""


class Conflict(Exception):
    """A file would be replaced that the user has not seen, so the page must ask."""


def contents_of(path: str) -> bytes | None:
    """Return a file's bytes, or None if there is none."""
    try:
        return Path(path).read_bytes()
    except (FileNotFoundError, NotADirectoryError):
        return None
    except OSError as error:
        raise unreadable(path, error) from None


def stamp_of(path: str) -> str | None:
    """Return a text of a file's time and size, or None if there is none."""
    try:
        status = os.stat(path)
    except OSError:
        return None
    return f"{status.st_mtime_ns} {status.st_size}"


@lru_cache(10_000)
def _digest(path: str, identity: object) -> str:
    try:
        with open(path, "rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except OSError as error:
        return f"unreadable: {error.errno}"


def digest_of(path: str) -> str | None:
    """Return a hash of a file, or None if there is none. It is read again only once it changes."""
    try:
        status = os.stat(path)
    except OSError:
        return None
    return _digest(path, (status.st_ino, status.st_mtime_ns, status.st_ctime_ns, status.st_size))
