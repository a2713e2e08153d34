"""A shot with all that colors it, as plain data that can travel to a worker."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from enum import IntEnum
from typing import NamedTuple

from huecli.core.film.frames.sketch import ReadFrames
from huecli.core.film.keys.placing import Fit
from huecli.core.film.shots.cuts import Shot
from huecli.core.film.shots.own_color import OwnColor
from huecli.core.film.shots.transitions import Transition
from huecli.core.imaging.arrays import Pixels
from huecli.film.negatives import Negatives
from huecli.settings import OldColor

RUN_UP = 60  # frames on each side from which a guess is pooled, where not the whole shot is needed


class FrameEvidence(IntEnum):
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
    evidence: FrameEvidence = FrameEvidence.CONTENT
    fit: Fit | None = None  # how a colored picture lies on the frame, once that is known
    is_whole: bool = False  # it is such a picture, and hardly transparent


class Source(NamedTuple):
    """A color photograph that need be no frame."""

    name: str
    load: Callable[[], Pixels]


class Fallback(NamedTuple):
    """What may color a shot that has no key. `any` tells whether there is something."""

    sources: tuple[Source, ...] = ()
    may_guess: bool = False


class FrameReaders(NamedTuple):
    """The two ways to read a film."""

    gray: ReadFrames
    colors: ReadFrames

    def as_positive(self, negatives: Negatives | None) -> "FrameReaders":
        """Return the ways to read a negative film's positive, or for None these themselves."""
        return FrameReaders(*negatives.readers(self.colors)) if negatives else self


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
    fallback: Fallback = field(default_factory=Fallback)  # used if it has no whole key
    own_color: OwnColor = "gray"
    old_color: OldColor = "auto"  # what becomes of that; `auto` has come to mean `replace`
    samples: tuple[int, ...] = ()  # frames that stand for the whole shot
    overlaps: tuple[Overlap, ...] = ()
    kindred: tuple[int, ...] = ()  # a frame of each guessed shot of its scene, if there are several
    negatives: Negatives | None = None  # of all shots, if the film is a negative

    @property
    def keeps_own(self) -> bool:
        """Whether it has its own colors, as they are or restored, under any keys and sources."""
        return self.old_color in ("keep", "restore")

    @property
    def colored_by(self) -> str:
        """Where its colors come from, as `--json` says it."""
        ways = {"keys": self.keys, "borrowed": self.borrowed, "itself": self.keeps_own}
        ways |= {"guess": self.fallback.may_guess, "source": self.fallback.sources}
        return next((way for way, is_used in ways.items() if is_used), "nothing")

    @property
    def whole_keys(self) -> list[int]:
        return [n for n, files in self.keys.items() if any(file.is_whole for file in files)]

    @property
    def reach(self) -> range:
        """Its frames, with the whole of the transitions that those lie in."""
        first, last = self.shot.first, self.shot.last
        for transition, _, _ in self.overlaps:
            first, last = min(first, transition.first), max(last, transition.last)
        return range(first, last + 1)

    def toward(self, transition: Transition, is_later: bool) -> "ShotPlan":
        """Return the part that colors a transition: from there to the nearest whole key."""
        keyed, (first, last, key) = self.whole_keys or [*self.keys], self.shot
        if is_later:
            bound = max(min(transition.last + RUN_UP, last), transition.last)
            first = transition.first
            last = min((n for n in keyed if n >= transition.last), default=bound)
        else:
            bound = min(max(transition.first - RUN_UP, first), transition.first)
            first = max((n for n in keyed if n <= transition.first), default=bound)
            last = transition.last
        keys = {n: files for n, files in self.keys.items() if first <= n <= last}
        return replace(self, shot=Shot(first, last, key), keys=keys)

    @property
    def notes(self) -> list[str]:
        """What to say of a shot with no key, or with color of its own."""
        (first, last, key), own, way = self.shot, self.own_color, self.old_color
        lender, ends = next(iter(self.borrowed), 0), []
        if self.colored_by == "borrowed":
            ends.append(f"have no key, and borrow from the same scene at frame {lender}")
        elif self.colored_by == "nothing":
            advice = f"color frame {key}, or give --source or --guess"
            ends.append(f"have no key and stay gray; {advice}")
        if way == "keep" and self.negatives:
            return []
        if way == "keep" and not self.keys and own != "gray":
            kept = "have no key, and pass unchanged since they have color or a tint of their own"
            ends.append(f"{kept}; --old-color replace colors them anew")
        elif self.keeps_own and not self.keys and own not in ("color", "faded"):
            ends.append(f"show little color to {way}; --old-color replace colors them anew")
        elif way == "restore" and own == "color":
            ends.append("hardly look faded, so little changes; --old-color replace colors anew")
        elif not self.keeps_own and own not in ("gray", "tint"):
            ends.append("lose what color they have; --old-color keep keeps it")
        if own == "faded" and way != "restore":
            ends.append("look faded; --old-color restore brings their own colors back")
        return [f"frames {first}-{last} {end}" for end in ends]
