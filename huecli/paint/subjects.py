"""Turn the command line's words into the pictures to paint, each with its marks and result."""

import os
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from huecli.batch.job import Job, Recipe
from huecli.batch.pairing import CompanionFolder
from huecli.batch.plan import plan, require_separate
from huecli.commands.roles import LAYER_ENDINGS, SCRIBBLES, SOURCE
from huecli.errors import FileError, UsageError
from huecli.files.folders import Note, folded, identity, images_in, natural_order, unheard
from huecli.files.streams import INPUT, descriptor_of
from huecli.files.writing import is_stream


class Subject(NamedTuple):
    """One picture. The page names it by its number, and so can reach no other file."""

    job: Job  # with its sources and its result, but without marks
    marks: str  # which may not exist yet

    @property
    def sources(self) -> list[str]:
        """The paths of its references."""
        return [origin.path for origin in self.job.companions.get(SOURCE, ())]


def layer_beside(path: str) -> str:
    """Return the name that the marks of a file get by default."""
    return f"{os.path.splitext(path)[0]}{SCRIBBLES.layer_ending}.png"


def _marks_in(folder: str, jobs: Sequence[Job]) -> list[str]:
    """Return each picture's marks as the commands pair them, or else a name that they would."""
    paths = list(images_in(Path(folder))) if os.path.isdir(folder) else []
    present = CompanionFolder(Path(folder), paths, SCRIBBLES, unheard)

    def find(job: Job) -> str:
        name = Path(job.input.path)
        stems = name.stem + SCRIBBLES.layer_ending, name.stem
        found = [path for stem in stems for path in present.named(stem, job.input)]
        return str(found[0]) if found else layer_beside(os.path.join(folder, name.name))

    return [find(job) for job in jobs]


def _marks_of(jobs: Sequence[Job], word: str | None, many: bool) -> list[str]:
    if word is None:
        return [layer_beside(job.input.path) for job in jobs]
    if not word:
        raise UsageError("the name of the marks is empty; name a file or a folder")
    is_new = not os.path.exists(word)
    if os.path.isdir(word) or (is_new and (word.endswith(("/", os.sep)) or not Path(word).suffix)):
        return _marks_in(word, jobs)
    if many:
        raise UsageError(f"{word}: a folder of pictures needs a folder for their marks")
    if is_new and Path(word).suffix.lower() != ".png":
        raise UsageError(f"{word}: there is no such file, and new marks are a PNG; name a .png")
    return [word]


def _pictures_among(jobs: Sequence[Job], sources: Sequence[str], folder: str) -> list[Job]:
    """Leave out the layers and references that are kept among a folder's pictures."""
    references = set(map(identity, sources))
    pictures = [
        job
        for job in jobs
        if not folded(Path(job.input.path).stem).endswith(LAYER_ENDINGS)
        and identity(job.input.path) not in references
    ]
    if not pictures:
        raise FileError(folder, "the folder has only marks, masks and references; check the path")
    return sorted(pictures, key=lambda job: natural_order(job.input.path))


def find_subjects(
    recipe: Recipe,
    word: str,
    marks: str | None,
    sources: Sequence[str],
    output: str | None,
    note: Note,
) -> list[Subject]:
    """Return a picture, or a folder's, and refuse names that would destroy something."""
    for path in filter(None, (word, marks, *sources, output)):
        if is_stream(path) or descriptor_of(path, INPUT) is not None:
            raise UsageError(f"{path}: painting needs files, not streams; name a file")
    many = os.path.isdir(word)
    if output is None:
        output = os.path.join(word, "color") if many else f"{os.path.splitext(word)[0]}_color.png"
    jobs = plan(recipe, [word], output, {SOURCE: sources} if sources else {}, note=note)
    jobs = _pictures_among(jobs, sources, word) if many else jobs
    subjects = list(map(Subject, jobs, _marks_of(jobs, marks, many)))
    require_separate_files(subjects)
    return subjects


def require_separate_files(subjects: Sequence[Subject]) -> None:
    """Refuse marks or results that would be written over a scan, a reference or one another."""
    written: list[tuple[str, object]] = []
    for job, marks in subjects:
        written += [(marks, f"the marks of {job.input}"), (job.output, "its result")]
    require_separate(written, [path for s in subjects for path in (s.job.input.path, *s.sources)])
