"""Turn the command line's words into the pictures to paint, each with its layers and result."""

import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

from huecli.batch.job import Job, JobOptions
from huecli.batch.pairing import CompanionFolder
from huecli.batch.plan import plan, require_separate
from huecli.commands.roles import LAYER_ENDINGS, RETOUCH, SCRIBBLES, SOURCE, Role
from huecli.errors import FileError, UsageError
from huecli.files.folders import folded, identity, images_in, natural_order
from huecli.files.streams import INPUT, descriptor_of
from huecli.files.writing import is_stream
from huecli.runtime.progress import Note, unheard

NOUNS = {SCRIBBLES: "marks", RETOUCH: "retouching"}


class PictureFiles(NamedTuple):
    """One picture. The page names it by its number, and so can reach no other file."""

    job: Job  # with its sources and its result, but without layers
    layers: Mapping[Role, str]  # the paths of its marks and retouching, which may not exist yet

    @property
    def sources(self) -> list[str]:
        return [origin.path for origin in self.job.companions.get(SOURCE, ())]


def layer_beside(path: str, role: Role) -> str:
    return f"{os.path.splitext(path)[0]}{role.layer_ending}.png"


def _layers_in(folder: str, jobs: Sequence[Job], role: Role) -> list[str]:
    """Return each picture's layer as the commands pair it, or else a name that they would."""
    paths = list(images_in(Path(folder))) if os.path.isdir(folder) else []
    present = CompanionFolder(Path(folder), paths, role, unheard)

    def find(job: Job) -> str:
        name = Path(job.input.path)
        stems = name.stem + role.layer_ending, name.stem
        found = [path for stem in stems for path in present.named(stem, job.input)]
        return str(found[0]) if found else layer_beside(os.path.join(folder, name.name), role)

    return [find(job) for job in jobs]


def _default_layer(job: Job, role: Role, named: Sequence[str]) -> str:
    """Return the usual name, or for retouching the next if the user has given that another use."""
    path = layer_beside(job.input.path, role)
    while role is RETOUCH and identity(path) in map(identity, named):
        path = layer_beside(path, role)
    return path


def _layers_of(
    jobs: Sequence[Job], role: Role, word: str | None, many: bool, named: Sequence[str]
) -> list[str]:
    if word is None:
        return [_default_layer(job, role, named) for job in jobs]
    noun = NOUNS[role]
    if not word:
        raise UsageError(f"the name of the {noun} is empty; name a file or a folder")
    is_new = not os.path.exists(word)
    if os.path.isdir(word) or (is_new and (word.endswith(("/", os.sep)) or not Path(word).suffix)):
        return _layers_in(word, jobs, role)
    if many:
        raise UsageError(f"{word}: a folder of pictures needs a folder for their {noun}")
    if is_new and Path(word).suffix.lower() != ".png":
        raise UsageError(f"{word}: there is no such file, and a new layer is a PNG; name a .png")
    return [word]


def _pictures_among(jobs: Sequence[Job], sources: Sequence[str], folder: str) -> list[Job]:
    """Leave out the layers and references that are kept among a folder's pictures."""
    references = set(map(identity, sources))
    pictures = [job for job in jobs if identity(job.input.path) not in references]
    pictures = [j for j in pictures if not folded(Path(j.input.path).stem).endswith(LAYER_ENDINGS)]
    if not pictures:
        raise FileError(folder, "the folder has only layers and references; check the path")
    return sorted(pictures, key=lambda job: natural_order(job.input.path))


def find_picture_files(
    options: JobOptions, word: str, layers: Mapping[Role, str | None], sources: Sequence[str],
    output: str | None, note: Note,
) -> list[PictureFiles]:  # fmt: skip
    """Return a picture, or a folder's, and refuse names that would destroy something."""
    named = list(filter(None, (word, *layers.values(), *sources, output)))
    for path in named:
        if is_stream(path) or descriptor_of(path, INPUT) is not None:
            raise UsageError(f"{path}: painting needs files, not streams; name a file")
    many = os.path.isdir(word)
    if output is None:
        output = os.path.join(word, "color") if many else f"{os.path.splitext(word)[0]}_color.png"
    jobs = plan(options, [word], output, {SOURCE: sources} if sources else {}, note=note)
    jobs = _pictures_among(jobs, sources, word) if many else jobs
    paths = {role: _layers_of(jobs, role, given, many, named) for role, given in layers.items()}
    subjects = [PictureFiles(job, {r: paths[r][n] for r in paths}) for n, job in enumerate(jobs)]
    require_separate_files(subjects)
    return subjects


def require_separate_files(subjects: Sequence[PictureFiles]) -> None:
    """Refuse layers or results that would be written over a scan, a reference or one another."""
    written: list[tuple[str, object]] = []
    for job, layers in subjects:
        written += [(path, f"the {NOUNS[role]} of {job.input}") for role, path in layers.items()]
        written.append((job.output, "its result"))
    require_separate(written, [path for s in subjects for path in (s.job.input.path, *s.sources)])
