"""A shot with all that colors it, as plain data that can travel to a worker."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from enum import IntEnum
from typing import NamedTuple

from huecli.core.arrays import Pixels
from huecli.core.film.placing import Fit
from huecli.core.film.shots import Shot
from huecli.core.film.sketch import Read
from huecli.core.film.transitions import Transition

RUN_UP = 60  # frames beyond a transition that its color is worked out from, if they have no key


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


class Frames(NamedTuple):
    """The two ways to read a film."""

    gray: Read
    colors: Read


class Overlap(NamedTuple):
    """A dissolve or wipe at one end of a shot, and as much of the other shot as colors it."""

    transition: Transition
    other: "ShotPlan"
    is_closing: bool


@dataclass(frozen=True)
class ShotPlan:
    """A shot with what colors it. Keys and marks are listed by frame."""

    shot: Shot
    keys: dict[int, list[KeyFile]] = field(default_factory=dict)
    borrowed: dict[int, list[KeyFile]] = field(default_factory=dict)  # another shot's, best first
    is_unchanged: bool = False  # it keeps the colors that it has
    overlaps: tuple[Overlap, ...] = ()

    @property
    def colored_by(self) -> str:
        """Where its colors come from, as `--json` says it."""
        ways = {"keys": self.keys, "borrowed": self.borrowed, "itself": self.is_unchanged}
        return next((way for way, is_used in ways.items() if is_used), "nothing")

    @property
    def reach(self) -> range:
        """Its frames, with the whole of the transitions that those lie in."""
        first, last = self.shot.first, self.shot.last
        for transition, _, _ in self.overlaps:
            first, last = min(first, transition.first), max(last, transition.last)
        return range(first, last + 1)

    def toward(self, transition: Transition, is_later: bool) -> "ShotPlan":
        """Return the part that colors a transition: from there to the nearest whole key."""
        whole = [n for n, files in self.keys.items() if any(file.is_whole for file in files)]
        keyed, (first, last, key) = whole or [*self.keys], self.shot
        if is_later:
            end = min((n for n in keyed if n >= transition.last), default=transition.last + RUN_UP)
            first, last = transition.first, max(min(end, last), transition.last)
        else:
            end = max(
                (n for n in keyed if n <= transition.first), default=transition.first - RUN_UP
            )
            first, last = min(max(end, first), transition.first), transition.last
        keys = {n: files for n, files in self.keys.items() if first <= n <= last}
        return replace(self, shot=Shot(first, last, key), keys=keys)

    @property
    def notes(self) -> list[str]:
        """What to say of a shot with no key of its own."""
        first, last, key = self.shot
        endings = {
            "borrowed": f", and borrow from the same scene at frame {next(iter(self.borrowed), 0)}",
            "itself": ", and pass unchanged since they have color or a tint of their own",
            "nothing": f" and stay gray; color frame {key} to give them one",
        }
        ending = endings.get(self.colored_by)
        return [f"frames {first}-{last} have no key{ending}"] if ending else []
