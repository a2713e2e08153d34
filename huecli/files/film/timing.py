"""When a film's frames appear."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from huecli.core.imaging.arrays import Indices

DEFAULT_RATE = Fraction(24)
LEAST_CLOCK = 10_000  # ticks a second of a steady film's clock; more keeps its start more exactly


class Jump(NamedTuple):
    """A place at which a video's timestamps start anew, as between the parts of a DVD."""

    position: int  # in the file
    shift: Fraction  # seconds that make those from here on follow the earlier ones


@dataclass(frozen=True, eq=False)
class Timing:
    """When each frame appears and, in one more entry, when the last one ends."""

    ticks: Indices
    unit: Fraction  # seconds a tick
    rate: Fraction  # frames a second; nominal, if they come unevenly
    first: int = 0  # the number of the first of these frames

    @classmethod
    def steady(cls, numbers: range, rate: Fraction, start: Fraction = Fraction(0)) -> "Timing":
        """Return the timing of frames at a constant rate, from `start` seconds on."""
        clock = rate.numerator * -(-LEAST_CLOCK // rate.numerator)
        steps = np.arange(len(numbers) + 1, dtype=np.int64) * int(clock / rate)
        return cls(round(start * clock) + steps, Fraction(1, clock), rate, numbers.start)

    @classmethod
    def stored(
        cls, numbers: range, ticks: Indices, unit: Fraction, rates: Sequence[Fraction]
    ) -> "Timing":
        """Return a video's timing, made exact where it is only a steady rate, rounded."""
        order = np.arange(len(ticks))
        for rate in rates:
            step = float(1 / (rate * unit))
            error = np.abs(ticks - ticks[0] - order * step)[:-1].max()
            is_held = ticks[-1] - ticks[-2] > 1.5 * step
            if error <= min(1, step / 4) and not is_held:
                return cls.steady(numbers, rate, int(ticks[0]) * unit)
        rising = np.maximum.accumulate(ticks - order) + order  # no two frames may share a time
        return cls(rising, unit, rates[-1], numbers.start)

    @property
    def numbers(self) -> range:
        return range(self.first, self.first + len(self.ticks) - 1)

    @property
    def start(self) -> Fraction:
        return int(self.ticks[0]) * self.unit

    @property
    def end(self) -> Fraction:
        return int(self.ticks[-1]) * self.unit

    def of(self, numbers: range) -> "Timing":
        """Return the timing of some of the frames."""
        ticks = self.ticks[numbers.start - self.first :][: len(numbers) + 1]
        return replace(self, ticks=ticks, first=numbers.start)

    def since(self, origin: Fraction) -> "Timing":
        """Return the timing on a clock that starts at this second."""
        return replace(self, ticks=self.ticks - round(origin / self.unit))
