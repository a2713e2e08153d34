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
class KeyFile:
    """A colored picture or a set of marks for one frame, loaded only while it is needed."""

    name: str  # in messages
    load: Callable[[], Pixels]
    is_marks: bool
    frame: int | None = None
    is_guess: bool = False  # the frame comes from a name, which may mean nothing
    box: Box | None = None  # where the frame lies in a colored picture, once that is known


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


def _located(
    file: KeyFile, read: Read, film: Survey, shots: Sequence[Shot], note: Note
) -> KeyFile | None:
    """Return it with its frame, or None if it matches none."""
    pixels, known = file.load(), film.numbers
    if file.frame is not None and file.frame not in known:
        raise InputError(file.name, f"the film has frames 0 to {known[-1]}, and no {file.frame}")
    if is_gray(pixels) and alpha_of(pixels) is None and not file.is_marks:
        raise InputError(file.name, "it is gray; color it first")
    is_layer = bool(opacity(pixels).mean() < 0.5)
    file = replace(file, is_marks=file.is_marks or is_layer)
    if file.frame is None and is_layer:
        advice = "name it like the frame, or put the frame's number and = before it"
        raise InputError(file.name, f"a layer of marks does not show its frame; {advice}")
    if file.frame is not None:
        if file.is_marks:
            return file
        if box := fit_to(luminance_of(pixels), next(read(file.frame, file.frame))):
            return replace(file, box=box)
        if not file.is_guess:
            advice = "check the number, or leave it out to have the frame found"
            raise InputError(file.name, f"it does not show frame {file.frame}; {advice}")
    found = place(luminance_of(pixels), read, film, shots)
    if found is None:
        return None
    note(f"{file.name}: placed at frame {found.frame}")
    return replace(file, frame=found.frame, box=found.box)


def _check_marks(file: KeyFile, gray: Pixels, note: Note) -> None:
    try:
        doubts = find_marks(file.load(), gray, seed=0).notes
    except InputError as error:
        raise InputError(file.name, error.cause) from None
    for doubt in doubts:
        note(f"{file.name}: {doubt}")


def _by_frame(placed: Iterable[KeyFile]) -> dict[int, list[KeyFile]]:
    by_frame: dict[int, list[KeyFile]] = defaultdict(list)
    for file in placed:
        assert file.frame is not None
        for other in by_frame[file.frame]:
            if other.is_marks == file.is_marks:
                cause = f"it belongs to frame {file.frame}, as {other.name} does; keep one of them"
                raise InputError(file.name, cause)
        by_frame[file.frame].append(file)
    return dict(sorted(by_frame.items()))


def assign_keys(
    files: Sequence[KeyFile],
    read: Read,
    film: Survey,
    shots: Sequence[Shot],
    note: Note,
    progress: Progress,
    is_excerpt: bool = False,
) -> list[ShotPlan]:
    """Return what colors each shot. An InputError has the name of what cannot serve as its role."""
    placed = []
    for done, file in enumerate(files):
        progress("placing keys", done, len(files))
        if located := _located(file, read, film, shots, note):
            placed.append(located)
        elif is_excerpt:
            note(f"{file.name}: passed over, as it matches none of these frames")
        else:
            advice = (
                "a key must be a frame of this film, colored; 'huecli shots -o' writes some out"
            )
            raise InputError(file.name, f"it matches no frame; {advice}")
    by_frame = _by_frame(placed)
    for file in placed:
        if file.is_marks and file.frame is not None:
            _check_marks(file, next(read(file.frame, file.frame)), note)
    own = {shot: [n for n in by_frame if shot.first <= n <= shot.last] for shot in shots}
    loans = dict(find_loans(read, film, shots, {shot: own[shot] for shot in shots if own[shot]}))
    progress("placing keys", len(files), len(files))
    return [
        ShotPlan(shot, *({n: by_frame[n] for n in each.get(shot, ())} for each in (own, loans)))
        for shot in shots
    ]
