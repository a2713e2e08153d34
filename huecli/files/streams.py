"""Use the descriptors that a process was given as they are: appending files, pipes or sockets.

Opening /dev/stdout by name would empty a file that the shell opened for appending, and it fails
for a socket.
"""

import errno
import io
import os
import re
import select
import sys
from typing import Any, BinaryIO

STREAM = "-"
INPUT, OUTPUT = 0, 1

_MOST_LINKS = 40  # as in Linux, which takes more for a loop


def descriptor_of(path: str, dash: int) -> int | None:
    """Return the descriptor that a name such as /dev/stdout stands for; `dash` is that of '-'."""
    if path == STREAM:
        return dash
    for _ in range(_MOST_LINKS):
        folder, name = os.path.split(path)
        path = os.path.join(os.path.realpath(folder), name)
        if found := re.fullmatch(rf"(?:/dev|/proc/{os.getpid()})/fd/([0-9]{{1,9}})", path):
            return int(found[1])
        try:
            path = os.path.join(os.path.dirname(path), os.readlink(path))
        except OSError:
            break
    return None


def is_standard_output(path: str | None) -> bool:
    return path is not None and descriptor_of(path, OUTPUT) == OUTPUT


def is_terminal(descriptor: int) -> bool:
    """Tell whether a descriptor is a terminal. To `isatty`, so is Windows' NUL."""
    if not os.isatty(descriptor):
        return False
    if sys.platform == "win32":
        import ctypes
        import msvcrt

        handle = ctypes.c_void_p(msvcrt.get_osfhandle(descriptor))
        return bool(ctypes.windll.kernel32.GetConsoleMode(handle, ctypes.byref(ctypes.c_ulong())))
    return True


class _Blocking(io.FileIO):
    """Waits for the other end, even if that end has made the descriptor non-blocking."""

    def readinto(self, buffer: Any) -> int:
        while (count := super().readinto(buffer)) is None:
            select.select([self], [], [])
        return count

    def write(self, data: Any) -> int:
        try:
            while (count := super().write(data)) is None:
                select.select([], [self], [])
        except OSError as error:
            if sys.platform == "win32" and error.errno == errno.EINVAL:  # its word for no reader
                raise BrokenPipeError(errno.EPIPE, os.strerror(errno.EPIPE)) from None
            raise
        return count


def open_input(path: str) -> BinaryIO:
    """Open a file or a descriptor for reads of a stated size."""
    if (descriptor := descriptor_of(path, INPUT)) is None:
        return open(path, "rb")
    return io.BufferedReader(_Blocking(descriptor, "r", closefd=False))


def open_output(path: str) -> BinaryIO:
    if (descriptor := descriptor_of(path, OUTPUT)) is None:
        return open(path, "wb")
    return io.BufferedWriter(_Blocking(descriptor, "w", closefd=False))
