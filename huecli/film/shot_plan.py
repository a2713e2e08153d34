"""A shot with all that colors it, as plain data that can travel to a worker."""

from collections.abc import Callable
from dataclasses import dataclass
from enum import IntEnum
from typing import NamedTuple

from huecli.core.arrays import Pixels
from huecli.core.film.placing import Fit
from huecli.core.film.shots import Shot


class Claim(IntEnum):
    """What tells a key's frame, from the weakest to the strongest."""

    CONTENT = 0
    DIGITS = 1  # a number somewhere in its name, which may mean nothing
    STEM = 2  # it is named like the frame
    ORDER = 3  # the user gave the number


@dataclass(frozen=True)
class KeyFile:
    """A colored picture or a set of marks for one frame, loaded only while it is needed."""

    name: str  # in messages
    load: Callable[[], Pixels]
    is_marks: bool
    frame: int | None = None
    claim: Claim = Claim.CONTENT
    fit: Fit | None = None  # how a colored picture lies on the frame, once that is known
    is_whole: bool = False  # it is such a picture, and hardly transparent


class ShotPlan(NamedTuple):
    """A shot with what colors it, by frame: its own keys and marks, or another's, best first."""

    shot: Shot
    keys: dict[int, list[KeyFile]]
    borrowed: dict[int, list[KeyFile]]

    @property
    def notes(self) -> list[str]:
        """What to say of a shot with no key of its own."""
        first, last, key = self.shot
        frames = f"frames {first}-{last} have no key"
        if self.borrowed:
            return [
                f"{frames}, and borrow from the same scene at frame {next(iter(self.borrowed))}"
            ]
        return [] if self.keys else [f"{frames} and stay gray; color frame {key} to give them one"]
