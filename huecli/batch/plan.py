"""Pair inputs with companions and outputs, and refuse a plan that would destroy something."""

import os
import sys
from collections.abc import Mapping, Sequence
from functools import reduce
from pathlib import Path

from huecli.batch.job import Job, JobOptions
from huecli.batch.numbered import FIRST, require_inputs_safe
from huecli.batch.pairing import CompanionFolder, Input, NoCompanion, without_layers
from huecli.commands.roles import Role
from huecli.errors import FileError, UsageError
from huecli.files import writing
from huecli.files.folders import identity, images_in, layered_among, stem_within
from huecli.files.layers import LAYERED_SUFFIXES
from huecli.files.origin import Origin, origin_of
from huecli.files.streams import INPUT, OUTPUT, STREAM, descriptor_of
from huecli.files.windows import name_fault
from huecli.files.writing import DEEP_SUFFIXES, IMAGE_SUFFIXES, is_stream, suffix_of
from huecli.runtime.progress import Note, unheard

_FILE_SUFFIXES = (*IMAGE_SUFFIXES, *LAYERED_SUFFIXES, ".npy")
_SAME_FORMAT = {".tiff": ".tif", ".jpeg": ".jpg"}


def _is_folder(word: str) -> bool:
    return word != STREAM and os.path.isdir(word)


def _named_input(word: str, max_pixels: int) -> Input:
    stem = Path("stdin" if word == STREAM else Path(word).stem)
    try:
        return Input(origin_of(word, max_pixels), stem)
    except FileError as error:
        return Input(Origin(word, b""), stem, str(error))


def _inputs_in(folder: Path, recursive: bool, skip: set[Path], note: Note) -> list[Input]:
    paths = list(images_in(folder, recursive, skip, note))
    if not paths:
        advice = "check the path" if recursive else "--recursive looks in subfolders too"
        raise FileError(folder, f"the folder has no images; {advice}")
    return [Input(Origin(str(path)), stem_within(folder, path)) for path in paths]


def _companion_folder(
    folder: Path, role: Role, recursive: bool, skip: set[Path], note: Note
) -> CompanionFolder:
    if role.is_layered:
        paths = images_in(folder, recursive, skip, note, layered_among)
    else:
        paths = images_in(folder, recursive, skip, note)
    return CompanionFolder(folder, list(paths), role, note)


def _require_format(output: str, into_folder: bool, suffix: str, suffixes: tuple[str, ...]) -> None:
    """Refuse a `--format` that cannot be written, or that a file's name contradicts."""
    name = suffix.removeprefix(".")
    if suffix not in suffixes:
        raise UsageError(f"--format {name} cannot be written here; use {', '.join(suffixes)}")
    named = Path(output).suffix.lower()
    if not into_folder and named and _SAME_FORMAT.get(named, named) != suffix:
        raise UsageError(f"{output}: its name does not go with --format {name}; change one")


def _names_folder(word: str, many: bool, suffixes: tuple[str, ...]) -> bool:
    """Decide whether an output word means a folder, and refuse it if it cannot serve."""
    if not word:
        raise UsageError("the output name is empty; name a file or a folder")
    if _is_folder(word):
        return True
    slash = word.endswith(("/", os.sep))
    is_file = not slash and (is_stream(word) or suffix_of(word) in _FILE_SUFFIXES)
    if not is_file and (many or slash or not suffix_of(word)):
        if Path(word).exists():
            raise UsageError(f"{word}: is a file, not a folder; choose another name")
        return True
    if many:
        kind = suffix_of(word).removeprefix(".")
        advice = f", with --format {kind}" if kind in ("tif", "ora", "psd") else ""
        raise UsageError(
            f"{word}: a folder or several inputs need a folder for their results{advice}"
        )
    writing.require_writable_kind(word, suffixes)
    return False


def require_separate(outputs: Sequence[tuple[str, object]], inputs: Sequence[str]) -> None:
    """Refuse outputs, each given with what it is made from, that hit an input or one another.

    On Windows, also refuse a name under which the result would not be found afterward.
    """
    read = {identity(path): path for path in set(inputs) - {STREAM}}
    written: dict[object, object] = {}
    for path, maker in outputs:
        if sys.platform == "win32" and (fault := name_fault(path)):
            raise UsageError(f"{path}: {fault}; choose another")
        file = (descriptor_of(path, OUTPUT) or path) if is_stream(path) else identity(path)
        if file in read:
            raise UsageError(f"{path}: would overwrite the input {read[file]}; write elsewhere")
        if file in written:
            both = f"{written[file]} and {maker}"
            raise UsageError(f"{both} would both be written to {path}; rename one")
        written[file] = maker


def plan(
    options: JobOptions, words: Sequence[str], output: str,
    companions: Mapping[Role, Sequence[str]], marks_output: str | None = None,
    recursive: bool = False, by_order: bool = False, note: Note = unheard,
) -> list[Job]:  # fmt: skip
    """Return a job for every input. Nothing is written."""
    companion_words = [word for given in companions.values() for word in given]
    if [descriptor_of(word, INPUT) for word in (*words, *companion_words)].count(INPUT) > 1:
        raise UsageError("'-' can stand for one input only; name files for the others")
    many = len(words) > 1 or _is_folder(words[0])
    suffixes: tuple[str, ...] = DEEP_SUFFIXES if options.command.depth == 16 else IMAGE_SUFFIXES
    if options.command.has_layers:
        suffixes += LAYERED_SUFFIXES
    into_folder = _names_folder(output, many, suffixes + options.command.extra_suffixes)
    if options.suffix:
        _require_format(output, into_folder, options.suffix, suffixes)
    chosen = options.suffix or (None if into_folder else suffix_of(output))
    if options.command.needs_layers and chosen not in LAYERED_SUFFIXES:
        raise UsageError(
            "--layers things needs a result in .psd or .ora; in a folder, add --format"
        )
    marks_folder = marks_output is not None and _names_folder(marks_output, many, DEEP_SUFFIXES)
    results = {Path(word).resolve() for word in (output, marks_output) if word}
    scans = {Path(word).resolve() for word in words if _is_folder(word)}
    folders: dict[tuple[Role, str], CompanionFolder] = {}
    files: dict[str, Origin] = {}
    for role, word in ((role, word) for role, given in companions.items() for word in given):
        if _is_folder(word):
            skip = results if Path(word).resolve() in scans else set()
            folders[role, word] = _companion_folder(Path(word), role, recursive, skip, note)
        elif word not in files:
            files[word] = origin_of(word, options.max_pixels)
    skip = results | {Path(word).resolve() for _, word in folders}
    inputs: list[Input] = []
    for word in words:
        if _is_folder(word):
            inputs += _inputs_in(Path(word), recursive, skip, note)
        else:
            inputs.append(_named_input(word, options.max_pixels))
    inputs = without_layers(inputs, folders.values(), unheard if by_order else note)
    pair = CompanionFolder.by_order if by_order else CompanionFolder.by_stem
    found = {key: pair(folder, inputs) for key, folder in folders.items()}
    shared = frozenset(files.values() if many else ())
    from_folders = frozenset(role for role, _ in folders)

    def job_for(place: int, entry: Input) -> Job:
        ending = FIRST if options.command.numbers_results else ""
        name = f"{entry.stem}{ending}{options.suffix or '.png'}"
        target = os.path.join(output, name) if into_folder else output
        marks = marks_output
        if marks_folder:
            marks = os.path.join(str(marks_output), f"{entry.stem}.png")
        own = {key: paths[place] for key, paths in found.items()}
        lacking = [role for (role, _), one in own.items() if isinstance(one, NoCompanion)]
        if not options.command.can_do_without(lacking, companions):
            lacking = []
        faults = (
            f"{entry.origin}: {one}"
            for (role, _), one in own.items()
            if isinstance(one, FileError) and role not in lacking
        )
        if problem := entry.problem or next(faults, None):
            return Job(options, entry.origin, target, problem=problem)
        paired = {
            role: tuple(files.get(word) or Origin(str(own[role, word])) for word in given)
            for role, given in companions.items()
            if role not in lacking
        }
        job = Job(options, entry.origin, target, paired, shared, marks, from_folders=from_folders)
        return reduce(Job.without, lacking, job)

    jobs = [job_for(place, entry) for place, entry in enumerate(inputs)]
    for (role, word), folder in folders.items():
        is_apart = scans and Path(word).resolve() not in scans  # `without_layers` tells of others
        if is_apart and any(role in job.lacking for job in jobs):
            folder.note_unused(inputs, set(found[role, word]))
    outputs: list[tuple[str, object]] = [(job.output, job.input) for job in jobs]
    outputs += [(job.marks_output, f"the marks of {job.input}") for job in jobs if job.marks_output]
    listed = [str(path) for folder in folders.values() for path in folder.paths]
    require_separate(outputs, [*(job.input.path for job in jobs), *files, *listed])
    if options.command.numbers_results:
        require_inputs_safe(jobs)
    return jobs
