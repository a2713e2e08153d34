"""The errors that a user can mend."""

import os
import re

from huecli.shell import quote_command

OUT_OF_MEMORY = "out of memory; close other programs, lower --jobs or reduce the image"
# How the system, Python, the loader of libraries, C++ and OpenCV say so.
_NO_MEMORY = re.compile(
    "cannot allocate memory|can't start new thread|failed to map segment|cannot map zero-fill"
    "|bad_alloc|insufficient memory",
    re.I,
)


class UsageError(ValueError):
    """Options or a preset are wrong, so no work starts (exit status 2)."""


class FileError(Exception):
    """A file cannot be read or written (exit status 1)."""

    def __init__(self, name: object, cause: str) -> None:
        super().__init__(str(name), cause)  # as arguments, they survive the trip from a worker

    def __str__(self) -> str:
        return ": ".join(self.args)


class InputError(ValueError):
    """An array cannot serve in its role; whoever knows the file puts its name for the role."""

    def __init__(self, role: str, cause: str) -> None:
        super().__init__(f"{role}: {cause}")
        self.role, self.cause = role, cause


def reason(error: BaseException) -> str:
    """Return what a library or the system says is wrong, on one line."""
    text = getattr(error, "strerror", None) or str(error) or type(error).__name__
    return " ".join(text.split())


def is_out_of_memory(error: BaseException | None) -> bool:
    """Tell whether an error, or one that led to it, comes of a lack of memory."""
    if error is None or isinstance(error, FileError | InputError | UsageError):
        return False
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


def unreadable(name: object, error: OSError) -> FileError:
    return FileError(name, f"cannot be read: {reason(error)}; check the path")


def unwritable(name: object, error: OSError) -> FileError:
    advice = "check the path, permissions and free space"
    return FileError(name, f"cannot be written: {reason(error)}; {advice}")
