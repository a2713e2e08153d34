"""Messages and progress bars, all on standard error."""

import io
import os
import sys
from typing import Any

import click

from huecli.files.streams import OUTPUT, STREAM, is_terminal, open_output

_bars: list[Any] = []  # those on show, which a message must not tear


class _LossyStream(io.FileIO):
    """Drops what cannot be written."""

    def write(self, data: Any) -> int:
        try:
            return super().write(data) or len(data)
        except OSError:
            return len(data)


def _guard_standard_output() -> None:
    """Spell out what the output's encoding lacks, and have Windows report a closed pipe as one."""
    if not isinstance(sys.stdout, io.TextIOWrapper):
        return
    if sys.platform == "win32" and not is_terminal(OUTPUT):
        sys.stdout = io.TextIOWrapper(open_output(STREAM), sys.stdout.encoding, "backslashreplace")
    else:
        sys.stdout.reconfigure(errors="backslashreplace")


def guard_standard_streams() -> None:
    """Keep a closed, full or unread standard error, or a foreign name, from failing the run."""
    # A free standard descriptor would go to the next file opened, and messages would land in it.
    while (descriptor := os.open(os.devnull, os.O_RDWR)) <= 2:
        pass
    os.close(descriptor)
    if sys.stderr is None or not sys.stderr.isatty():
        encoding = sys.stderr.encoding if sys.stderr else "utf-8"
        buffer = io.BufferedWriter(_LossyStream(2, "w", closefd=False))
        sys.stderr = io.TextIOWrapper(buffer, encoding, "backslashreplace", line_buffering=True)
    _guard_standard_output()


def as_text(text: str) -> str:
    """Spell out the bytes of a file name that are not valid UTF-8."""
    has_raw_bytes = any("\udc80" <= letter <= "\udcff" for letter in text)
    return os.fsencode(text).decode("utf-8", "backslashreplace") if has_raw_bytes else text


def printable(text: str) -> str:
    """Spell out control characters too, so that a file name cannot command the terminal."""
    return "".join(c if c.isprintable() else ascii(c)[1:-1] for c in as_text(text))


def say(message: str) -> None:
    for bar in _bars:
        bar.clear()
    click.echo(f"huecli: {printable(message)}", err=True)


class Notes:
    """Prints each note once, unless told to be quiet."""

    def __init__(self, quiet: bool) -> None:
        self._quiet = quiet
        self._said: set[str] = set()

    def __call__(self, note: str) -> None:
        if not self._quiet and note not in self._said:
            self._said.add(note)
            say(f"note: {note}")


class Bars:
    """Shows a tqdm bar for each stage that the core reports, if bars are wanted.

    A finished bar stays on the screen unless it is `passing`.
    """

    def __init__(self, wanted: bool | None, quiet: bool, passing: bool = False) -> None:
        self._passing = passing
        self.shown = not quiet and sys.stderr.isatty() if wanted is None else wanted and not quiet
        self._stage: str | None = None
        self._bar: Any = None

    def __call__(self, stage: str, done: int, total: int) -> None:
        if not self.shown:
            return
        if stage != self._stage:
            from tqdm import tqdm

            self.__exit__()
            tqdm.monitor_interval = 0  # no thread, which forking workers would not survive
            style: dict[str, Any] = {"unit_scale": total > 9999, "leave": not self._passing}
            self._stage, self._bar = stage, tqdm(desc=stage, total=total, unit="", **style)
            _bars.append(self._bar)
        self._bar.update(done - self._bar.n)

    def __enter__(self) -> "Bars":
        return self

    def __exit__(self, *details: object) -> None:
        if self._bar is not None:
            _bars.remove(self._bar)
            self._bar.close()
