"""Pair inputs with companions and outputs, and refuse a plan that would destroy something."""

import os
import sys
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

from huecli.batch.job import Job, Recipe
from huecli.errors import FileError, UsageError
from huecli.files.folders import CompanionFolder, images_in, stem_within
from huecli.files.origin import Origin, origin_of
from huecli.files.streams import INPUT, OUTPUT, STREAM, descriptor_of
from huecli.files.writing import (
    DEEP_SUFFIXES,
    IMAGE_SUFFIXES,
    is_stream,
    require_writable_kind,
    suffix_of,
)


def _is_folder(word: str) -> bool:
    return word != STREAM and os.path.isdir(word)


def _inputs(
    words: Sequence[str], recursive: bool, skip: set[Path], max_pixels: int
) -> Iterator[tuple[Origin, Path]]:
    """Yield each input with its stem, which under a folder includes the subfolders."""
    for word in words:
        if not _is_folder(word):
            yield origin_of(word, max_pixels), Path("stdin" if word == STREAM else Path(word).stem)
            continue
        paths = list(images_in(Path(word), recursive, skip))
        if not paths:
            advice = "check the path" if recursive else "--recursive looks in subfolders too"
            raise FileError(word, f"the folder has no images; {advice}")
        for path in paths:
            yield Origin(str(path)), stem_within(Path(word), path)


def _names_folder(word: str, many: bool, suffixes: tuple[str, ...]) -> bool:
    """Decide whether an output word means a folder, and refuse it if it cannot serve."""
    if not word:
        raise UsageError("the output name is empty; name a file or a folder")
    if _is_folder(word):
        return True
    slash = word.endswith(("/", os.sep))
    is_file = not slash and (is_stream(word) or suffix_of(word) in (*IMAGE_SUFFIXES, ".npy"))
    if not is_file and (many or slash or not suffix_of(word)):
        if Path(word).exists():
            raise UsageError(f"{word}: is a file, not a folder; choose another name")
        return True
    if many:
        raise UsageError(f"{word}: a folder or several inputs need a folder for their results")
    require_writable_kind(word, suffixes)
    return False


def _identity(path: str) -> object:
    """Return what two names of one file have in common, whether or not it exists yet."""
    try:
        status = os.stat(path)
        if status.st_ino:
            return status.st_dev, status.st_ino
    except OSError:
        pass
    real = os.path.realpath(path)
    return real.casefold() if sys.platform in ("darwin", "win32") else real


def require_separate(outputs: Sequence[tuple[str, object]], inputs: Sequence[str]) -> None:
    """Refuse outputs, each given with what it is made from, that hit an input or one another."""
    read = {_identity(path): path for path in set(inputs) - {STREAM}}
    written: dict[object, object] = {}
    for path, maker in outputs:
        identity = (descriptor_of(path, OUTPUT) or path) if is_stream(path) else _identity(path)
        if identity in read:
            raise UsageError(f"{path}: would overwrite the input {read[identity]}; write elsewhere")
        if identity in written:
            both = f"{written[identity]} and {maker}"
            raise UsageError(f"{both} would both be written to {path}; rename one")
        written[identity] = maker


def plan(
    recipe: Recipe,
    words: Sequence[str],
    output: str,
    companions: Mapping[str, Sequence[str]],
    marks_output: str | None = None,
    recursive: bool = False,
) -> list[Job]:
    """Return a job for every input. Nothing is written."""
    companion_words = [word for given in companions.values() for word in given]
    if [descriptor_of(word, INPUT) for word in (*words, *companion_words)].count(INPUT) > 1:
        raise UsageError("'-' can stand for one input only; name files for the others")
    many = len(words) > 1 or _is_folder(words[0])
    suffixes = DEEP_SUFFIXES if recipe.depth == 16 else IMAGE_SUFFIXES
    into_folder = _names_folder(output, many, suffixes + (".npy",) * (recipe.command == "hue"))
    marks_folder = marks_output is not None and _names_folder(marks_output, many, DEEP_SUFFIXES)
    folders = {w: CompanionFolder(Path(w), recursive) for w in companion_words if _is_folder(w)}
    files = {
        word: origin_of(word, recipe.max_pixels) for word in companion_words if word not in folders
    }
    skip = {Path(word).resolve() for word in (output, marks_output, *folders) if word}
    shared = frozenset(files.values() if many else ())

    def job_for(origin: Origin, stem: Path) -> Job:
        target = os.path.join(output, f"{stem}.png") if into_folder else output
        marks = os.path.join(str(marks_output), f"{stem}.png") if marks_folder else marks_output
        try:
            paired = {
                role: tuple(files.get(w) or Origin(str(folders[w].find(stem))) for w in given)
                for role, given in companions.items()
            }
        except FileError as error:
            return Job(recipe, origin, target, problem=f"{origin}: {error}")
        return Job(recipe, origin, target, paired, shared, marks)

    jobs = [job_for(*entry) for entry in _inputs(words, recursive, skip, recipe.max_pixels)]
    outputs: list[tuple[str, object]] = [(job.output, job.input) for job in jobs]
    outputs += [(job.marks_output, f"the marks of {job.input}") for job in jobs if job.marks_output]
    inputs = [job.input.path for job in jobs] + list(files)
    require_separate(
        outputs, inputs + [str(p) for folder in folders.values() for p in folder.paths]
    )
    return jobs
