"""The errors that a user can mend."""

import errno
import os
import re
import sys

from huecli.shell import quote_command

OUT_OF_MEMORY = "out of memory; close other programs, lower --jobs or reduce the image"
# How the system, Python, the loader of libraries, C++ and OpenCV say so.
_NO_MEMORY = re.compile(
    "cannot allocate memory|can't start new thread|failed to map segment|cannot map zero-fill"
    "|bad_alloc|insufficient memory",
    re.I,
)
_NO_MEMORY_ON_WINDOWS = 8, 14, 1455  # by number, since its messages are translated
_LONGEST_WINDOWS_PATH = 259  # unless long paths are enabled


class UsageError(ValueError):
    """Options or a preset are wrong, so no work starts (exit status 2)."""


class FileError(Exception):
    """A file cannot be read or written (exit status 1)."""

    def __init__(self, name: object, cause: str) -> None:
        super().__init__(str(name), cause)  # as arguments, they survive the trip from a worker

    def __str__(self) -> str:
        return ": ".join(self.args)


class FileInUse(PermissionError):
    """Windows will not replace a file while a program has it open."""

    def __str__(self) -> str:
        return "another program has it open"


class InputError(ValueError):
    """An array cannot serve in its role; whoever knows the file puts its name for the role."""

    def __init__(self, role: str, cause: str) -> None:
        super().__init__(f"{role}: {cause}")
        self.role, self.cause = role, cause


class EmptyLayer(InputError):
    """A layer has nothing on it. Where the layer is optional, it counts as none."""


def reason(error: BaseException) -> str:
    """Return what a library or the system says is wrong, on one line."""
    text = getattr(error, "strerror", None) or str(error) or type(error).__name__
    return " ".join(text.split())


def is_out_of_memory(error: BaseException | None) -> bool:
    """Tell whether an error, or one that led to it, comes of a lack of memory."""
    if error is None or isinstance(error, FileError | InputError | UsageError):
        return False
    if getattr(error, "winerror", None) in _NO_MEMORY_ON_WINDOWS:
        return True
    is_told = isinstance(error, MemoryError) or _NO_MEMORY.search(reason(error))
    return bool(is_told) or is_out_of_memory(error.__context__)


def unforeseen(error: Exception) -> str:
    """Word an error that no check has foreseen, or raise it for debugging."""
    if os.environ.get("HUECLI_DEBUG"):
        raise error
    if is_out_of_memory(error):
        return OUT_OF_MEMORY
    return f"{type(error).__name__}: {reason(error):.300}; HUECLI_DEBUG=1 shows where"


def needs_extra(what: str, extra: str) -> str:
    install = quote_command(["pip", "install", f".[{extra}]"])
    return f"{what} needs the optional extra '{extra}': run {install} in the checkout"


def _advice(error: OSError, usual: str) -> str:
    """Return what to do about a failed read or write. Windows has causes of its own."""
    if isinstance(error, FileInUse):
        return "close it there, or choose another name"
    if sys.platform == "win32" and isinstance(error.filename, str | os.PathLike):
        length = len(os.path.abspath(error.filename))
        if error.errno == errno.ENOENT and length > _LONGEST_WINDOWS_PATH:
            return "the path is too long for Windows; shorten it, or enable long paths"
        if error.errno == errno.EACCES and os.path.isfile(error.filename):
            return "close any program that has it open, and check its permissions"
    return usual


def unreadable(name: object, error: OSError) -> FileError:
    return FileError(name, f"cannot be read: {reason(error)}; {_advice(error, 'check the path')}")


def unwritable(name: object, error: OSError) -> FileError:
    advice = _advice(error, "check the path, permissions and free space")
    return FileError(name, f"cannot be written: {reason(error)}; {advice}")
