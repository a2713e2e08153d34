"""A stretch of a film, as `--frames` gives it."""

import re
from bisect import bisect_right
from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

from huecli.errors import UsageError

Bound = int | Fraction
"""A frame's number, or the seconds since the first frame."""

ROUNDING = 0.0006  # seconds by which a frame's stored time may be late

_TIME = re.compile(r"(?:(?:(\d{1,6}):)?(\d{1,9}):)?(\d{1,9}(?:\.\d{1,9})?)", re.A)


class PastEnd(UsageError):
    """A span starts after the last of a film's `total` frames."""

    def __init__(self, message: str, total: int = 0) -> None:
        super().__init__(message)
        self.total = total


def _bound(word: str) -> Bound | None:
    if not word:
        return None
    if re.fullmatch(r"\d{1,12}", word, re.A):
        return int(word)
    if not (time := _TIME.fullmatch(word)):
        raise ValueError(word)
    hours, minutes, seconds = (Fraction(part or 0) for part in time.groups())
    return (hours * 60 + minutes) * 60 + seconds


def is_before(number: int, seconds: float, bound: Bound) -> bool:
    """Tell whether the frame that has this number and time comes before the bound."""
    return (number if isinstance(bound, int) else seconds) < bound


def _number(bound: Bound, known: range, seconds: Sequence[float]) -> int:
    if isinstance(bound, int):
        return bound
    return known.start + max(0, bisect_right(seconds, bound + ROUNDING) - 1)


class Span(NamedTuple):
    """From `first` through `last`. None is the film's own start or end."""

    first: Bound | None = None
    last: Bound | None = None

    @classmethod
    def parse(cls, word: str) -> "Span":
        """Read `A-B`, or raise ValueError."""
        first, last = (_bound(end.strip()) for end in word.split("-"))
        return cls(first, last)

    def ends_within(self, known: range, seconds: Sequence[float]) -> bool:
        """Tell whether the span ends among these frames; see `numbers`."""
        return self.last is not None and _number(self.last, known, seconds) < known.stop

    def numbers(self, name: str, known: range, seconds: Sequence[float]) -> range:
        """Return the frames meant. An end after the `known` frames gives one frame more than those.

        `seconds` says when each of them appears, and when the last one ends.
        """
        first = _number(self.first or 0, known, seconds)
        last = known[-1] if self.last is None else _number(self.last, known, seconds)
        if first >= known.stop:
            length = f"frames 0 to {known.stop - 1}, or {seconds[-1]:.2f} seconds"
            raise PastEnd(f"{name}: --frames starts after its end; it has {length}", known.stop)
        if first > last:
            raise UsageError(f"--frames starts at frame {first}, after its end at frame {last}")
        return range(first, min(last, known.stop) + 1)


WHOLE = Span()
