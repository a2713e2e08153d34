"""What Windows allows of files: their names, and replacing one that another program has open."""

import errno
import os
import re
import time
from pathlib import Path, PureWindowsPath

from huecli.errors import FileInUse

RELEASE_SECONDS = 2.0  # virus scanners and indexers hold a new file for a moment

_FORBIDDEN = re.compile(r'[<>:"|?*\x00-\x1f]')


def name_fault(path: str) -> str | None:
    """Return why Windows would not make a file of this very name, or None if it would.

    It takes `nul.png` for a device, `a:b.png` for a hidden part of the file `a`, and `a.` for `a`.
    """
    pure = PureWindowsPath(path)
    if path.upper() == "NUL" or pure.drive.startswith(("\\\\.", "\\\\?")):
        return None  # a device or a pipe is meant, or the name is to be taken as it is
    for name in pure.parts[1:] if pure.anchor else pure.parts:
        if forbidden := _FORBIDDEN.search(name):
            return f"Windows allows no {forbidden[0]} in a name"
        if name != ".." and name.endswith((".", " ")):
            return "Windows allows no name that ends in a dot or a space"
    if os.path.abspath(path).startswith("\\\\.\\"):  # which names those are depends on the version
        return f"Windows reserves the name {pure.name} for a device"
    return None


def rename_over(source: Path, target: Path) -> None:
    """Rename a file over another, waiting a little if a program has either of them open."""
    if target.exists() and not os.access(target, os.W_OK):
        raise PermissionError(errno.EACCES, "it is read-only")
    deadline = time.monotonic() + RELEASE_SECONDS
    while True:
        try:
            os.replace(source, target)
            return
        except PermissionError:
            if target.is_dir():
                raise
            if time.monotonic() > deadline:
                raise FileInUse from None
        time.sleep(0.1)
