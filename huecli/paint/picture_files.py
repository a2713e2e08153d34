"""Turn the command line's words into the pictures to paint, each with its layers and result."""

import os
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from huecli.batch.job import Job, JobOptions
from huecli.batch.pairing import CompanionFolder
from huecli.batch.plan import plan, require_separate
from huecli.commands.roles import LAYER_ENDINGS, REGIONS, RETOUCH, SCRIBBLES, SOURCE, Role
from huecli.errors import FileError, UsageError
from huecli.files.folders import folded, identity, images_in, natural_order
from huecli.files.streams import INPUT, descriptor_of
from huecli.files.writing import is_stream
from huecli.paint.disk import stamp_of
from huecli.runtime.progress import Note, unheard

NOUNS = {SCRIBBLES: "marks", RETOUCH: "retouching"}
RESULT_ENDING = "_color"


class PictureFiles(NamedTuple):
    """One picture. The page names it by its number, and so can reach no other file."""

    job: Job  # with its sources and its result, but without layers
    layers: Mapping[Role, str]  # the paths of its marks and retouching, which may not exist yet
    regions: str  # and that of its regions

    @property
    def sources(self) -> list[str]:
        return [origin.path for origin in self.job.companions.get(SOURCE, ())]

    @property
    def record(self) -> str:
        """The path of its options. They lie with the marks, as that folder can be written to."""
        name = f"{Path(self.job.input.path).stem}_paint.json"
        return os.path.join(os.path.dirname(self.layers[SCRIBBLES]), name)

    def stamps(self) -> list[str | None]:
        """Return what changes when the picture or a source does."""
        return [stamp_of(path) for path in (self.job.input.path, *self.sources)]

    def layer_files(self) -> Iterator[str]:
        """Yield the files that there are of its layers, with those that continue one of them."""
        for role, path in self.layers.items():
            while os.path.exists(path):
                yield path
                path = layer_beside(path, role)
        path = self.regions
        while os.path.exists(path):
            yield path
            path = regions_beside(path)

    def saved_to(self, output: str) -> "PictureFiles":
        return self._replace(job=replace(self.job, output=output))


def layer_beside(path: str, role: Role) -> str:
    return f"{os.path.splitext(path)[0]}{role.layer_ending}.png"


def regions_beside(path: str) -> str:
    return f"{os.path.splitext(path)[0]}{REGIONS.layer_ending}.ora"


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


def _is_folder(word: str) -> bool:
    """Tell whether a word names a folder, which may not exist yet."""
    if os.path.exists(word):
        return os.path.isdir(word)
    return word.endswith(("/", os.sep)) or not Path(word).suffix


def _layers_of(
    jobs: Sequence[Job], role: Role, word: str | None, many: bool, named: Sequence[str]
) -> list[str]:
    if word is None:
        return [_default_layer(job, role, named) for job in jobs]
    noun = NOUNS[role]
    if not word:
        raise UsageError(f"the name of the {noun} is empty; name a file or a folder")
    if _is_folder(word):
        return _layers_in(word, jobs, role)
    if many:
        raise UsageError(f"{word}: a folder of pictures needs a folder for their {noun}")
    if not os.path.exists(word) and Path(word).suffix.lower() != ".png":
        raise UsageError(f"{word}: there is no such file, and a new layer is a PNG; name a .png")
    return [word]


def _regions_of(jobs: Sequence[Job], word: str | None, many: bool) -> list[str]:
    if word is None:
        return [regions_beside(job.input.path) for job in jobs]
    if not word:
        raise UsageError("the name of the regions is empty; name a file or a folder")
    if _is_folder(word):
        return [regions_beside(os.path.join(word, Path(job.input.path).name)) for job in jobs]
    if many:
        raise UsageError(f"{word}: a folder of pictures needs a folder for their regions")
    if not os.path.exists(word) and Path(word).suffix.lower() != ".ora":
        raise UsageError(f"{word}: there is no such file, and new regions need a .ora; name one")
    return [word]


def _pictures_among(jobs: Sequence[Job], sources: Sequence[str], folder: str) -> list[Job]:
    """Leave out the layers, references and results that are kept among a folder's pictures."""
    references = set(map(identity, sources))
    stems = {folded(Path(job.input.path).stem) for job in jobs}

    def is_picture(job: Job) -> bool:
        stem = folded(Path(job.input.path).stem)
        is_result = stem.endswith(RESULT_ENDING) and stem.removesuffix(RESULT_ENDING) in stems
        is_layer = stem.endswith(LAYER_ENDINGS)
        return not (is_result or is_layer or identity(job.input.path) in references)

    pictures = list(filter(is_picture, jobs))
    if not pictures:
        raise FileError(folder, "the folder has only layers and references; check the path")
    return sorted(pictures, key=lambda job: natural_order(job.input.path))


def find_picture_files(
    options: JobOptions,
    word: str,
    layers: Mapping[Role, str | None],
    regions: str | None,
    sources: Sequence[str],
    output: str | None,
    note: Note,
) -> list[PictureFiles]:
    """Return a picture, or a folder's, and refuse names that would destroy something."""
    named = list(filter(None, (word, *layers.values(), regions, *sources, output)))
    for path in named:
        if is_stream(path) or descriptor_of(path, INPUT) is not None:
            raise UsageError(f"{path}: painting needs files, not streams; name a file")
    many = os.path.isdir(word)
    if output is None and many:
        output = os.path.join(word, "color")
    elif output is None:
        output = f"{os.path.splitext(word)[0]}{RESULT_ENDING}.png"
    jobs = plan(options, [word], output, {SOURCE: sources} if sources else {}, note=note)
    jobs = _pictures_among(jobs, sources, word) if many else jobs
    paths = {role: _layers_of(jobs, role, given, many, named) for role, given in layers.items()}
    region_paths = _regions_of(jobs, regions, many)
    subjects = [
        PictureFiles(job, {role: paths[role][number] for role in paths}, region_paths[number])
        for number, job in enumerate(jobs)
    ]
    require_separate_files(subjects)
    return subjects


def require_separate_files(subjects: Sequence[PictureFiles]) -> None:
    """Refuse layers or results that would be written over a scan, a reference or one another."""
    written: list[tuple[str, object]] = []
    for job, layers, regions in subjects:
        written += [(path, f"the {NOUNS[role]} of {job.input}") for role, path in layers.items()]
        written.append((regions, f"the regions of {job.input}"))
        written.append((job.output, "its result"))
    require_separate(written, [path for s in subjects for path in (s.job.input.path, *s.sources)])
