"""Where an input comes from: a file, or a stream that can be read only once."""

import os
import stat
import sys
from dataclasses import dataclass, field

from huecli.errors import UsageError

STREAM = "-"
STANDARD_OUTPUT = (STREAM, "/dev/stdout")


@dataclass(frozen=True)
class Origin:
    """A path, with the bytes already taken from it if it is a stream."""

    path: str
    data: bytes | None = field(default=None, repr=False)

    def __str__(self) -> str:
        return "standard input" if self.path == STREAM else self.path


def origin_of(word: str) -> Origin:
    """Interpret a command-line word, draining standard input or a named pipe."""
    if word == STREAM:
        if sys.stdin is None or sys.stdin.isatty():
            raise UsageError("'-' reads standard input, but nothing is piped in; name a file")
        return Origin(word, sys.stdin.buffer.read())
    try:
        if stat.S_ISFIFO(os.stat(word).st_mode):
            with open(word, "rb") as pipe:
                return Origin(word, pipe.read())
    except OSError:
        pass  # reading it will say what is wrong
    return Origin(word)
