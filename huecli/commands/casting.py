"""Give every key and layer of marks its frame, and every shot its keys."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from huecli.core.arrays import Pixels, alpha_of, is_gray, opacity
from huecli.core.color import luminance_of
from huecli.core.film.borrowing import find_loans
from huecli.core.film.placing import fit_to, place
from huecli.core.film.shots import Shot, Survey
from huecli.core.film.sketch import Read
from huecli.core.progress import Progress
from huecli.core.register import Box
from huecli.core.scribbles.marks import find_marks
from huecli.errors import InputError

Note = Callable[[str], None]


@dataclass(frozen=True)
class Given:
    """A colored picture or a set of marks for one frame, loaded only while it is needed."""

    name: str  # in messages
    load: Callable[[], Pixels]
    is_marks: bool
    frame: int | None = None
    is_guess: bool = False  # the frame comes from a name, which may mean nothing
    box: Box | None = None  # where the frame lies in a colored picture, once that is known


class Cast(NamedTuple):
    """A shot with what colors it, by frame: its own keys and marks, or another's, best first."""

    shot: Shot
    keys: dict[int, list[Given]]
    borrowed: dict[int, list[Given]]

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


def _located(
    given: Given, read: Read, film: Survey, shots: Sequence[Shot], note: Note
) -> Given | None:
    """Return it with its frame, or None if it matches none."""
    pixels, known = given.load(), film.numbers
    if given.frame is not None and given.frame not in known:
        raise InputError(given.name, f"the film has frames 0 to {known[-1]}, and no {given.frame}")
    if is_gray(pixels) and alpha_of(pixels) is None and not given.is_marks:
        raise InputError(given.name, "it is gray; color it first")
    is_layer = bool(opacity(pixels).mean() < 0.5)
    given = replace(given, is_marks=given.is_marks or is_layer)
    if given.frame is None and is_layer:
        advice = "name it like the frame, or put the frame's number and = before it"
        raise InputError(given.name, f"a layer of marks does not show its frame; {advice}")
    if given.frame is not None:
        if given.is_marks:
            return given
        if box := fit_to(luminance_of(pixels), next(read(given.frame, given.frame))):
            return replace(given, box=box)
        if not given.is_guess:
            advice = "check the number, or leave it out to have the frame found"
            raise InputError(given.name, f"it does not show frame {given.frame}; {advice}")
    found = place(luminance_of(pixels), read, film, shots)
    if found is None:
        return None
    note(f"{given.name}: placed at frame {found.frame}")
    return replace(given, frame=found.frame, box=found.box)


def _check_marks(given: Given, gray: Pixels, note: Note) -> None:
    try:
        doubts = find_marks(given.load(), gray, seed=0).notes
    except InputError as error:
        raise InputError(given.name, error.cause) from None
    for doubt in doubts:
        note(f"{given.name}: {doubt}")


def _by_frame(placed: Iterable[Given]) -> dict[int, list[Given]]:
    by_frame: dict[int, list[Given]] = defaultdict(list)
    for given in placed:
        assert given.frame is not None
        for other in by_frame[given.frame]:
            if other.is_marks == given.is_marks:
                cause = f"it belongs to frame {given.frame}, as {other.name} does; keep one of them"
                raise InputError(given.name, cause)
        by_frame[given.frame].append(given)
    return dict(sorted(by_frame.items()))


def cast_shots(
    givens: Sequence[Given],
    read: Read,
    film: Survey,
    shots: Sequence[Shot],
    note: Note,
    progress: Progress,
    is_excerpt: bool = False,
) -> list[Cast]:
    """Return what colors each shot. An InputError has the name of what cannot serve as its role."""
    placed = []
    for done, given in enumerate(givens):
        progress("placing keys", done, len(givens))
        if located := _located(given, read, film, shots, note):
            placed.append(located)
        elif is_excerpt:
            note(f"{given.name}: passed over, as it matches none of these frames")
        else:
            advice = (
                "a key must be a frame of this film, colored; 'huecli shots -o' writes some out"
            )
            raise InputError(given.name, f"it matches no frame; {advice}")
    by_frame = _by_frame(placed)
    for given in placed:
        if given.is_marks and given.frame is not None:
            _check_marks(given, next(read(given.frame, given.frame)), note)
    own = {shot: [n for n in by_frame if shot.first <= n <= shot.last] for shot in shots}
    loans = dict(find_loans(read, film, shots, {shot: own[shot] for shot in shots if own[shot]}))
    progress("placing keys", len(givens), len(givens))
    return [
        Cast(shot, *({n: by_frame[n] for n in each.get(shot, ())} for each in (own, loans)))
        for shot in shots
    ]
