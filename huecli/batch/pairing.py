"""Find each input's companion in a folder, by stem or by order."""

import re
from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from pathlib import Path
from typing import NamedTuple

from huecli.commands.roles import LAYER_ENDINGS, REGIONS, Role
from huecli.errors import FileError, UsageError
from huecli.files.folders import composed, folded, identity, natural_order, stem_within
from huecli.files.origin import Origin
from huecli.runtime.progress import Note


class Input(NamedTuple):
    """An input with its stem, which under a folder includes the subfolders."""

    origin: Origin
    stem: Path
    problem: str | None = None


class NoCompanion(FileError):
    """A folder has no image for an input."""


def _number_ranges(stems: Iterable[Path]) -> dict[Path, tuple[int, int]]:
    """Return the lowest and highest number of each subfolder that has several numbered stems."""
    numbers = defaultdict(list)
    for stem in stems:
        if digits := re.findall(r"\d+", stem.name):
            numbers[stem.parent].append(int(digits[-1]))
    return {folder: (min(run), max(run)) for folder, run in numbers.items() if len(set(run)) > 1}


class CompanionFolder:
    """A folder whose images serve the inputs in one role."""

    def __init__(self, folder: Path, paths: list[Path], role: Role, note: Note) -> None:
        self.paths = paths
        self.ending = role.layer_ending
        self._noun = "file of layers" if role.is_layered else "image"
        self._folder, self._note = folder, note
        self._by_stem: dict[str, list[Path]] = defaultdict(list)
        for path in paths:
            self._by_stem[folded(stem_within(folder, path))].append(path)

    def holds(self, path: str) -> bool:
        return Path(path).parent.resolve().is_relative_to(self._folder.resolve())

    def named(self, stem: str, besides: Origin) -> list[Path]:
        """Return the images with this stem, other than an input, preferring its letter case."""
        itself = identity(besides.path)
        found = [path for path in self._by_stem.get(folded(stem), []) if identity(path) != itself]
        return [path for path in found if composed(path.stem) == composed(Path(stem).name)] or found

    def _find(self, entry: Input) -> Path | FileError:
        plain = self.named(str(entry.stem), entry.origin)
        layers = self.named(f"{entry.stem}{self.ending}", entry.origin) if self.ending else []
        found = layers or plain
        if not found:
            names = f"{entry.stem}.*" + (f" or {entry.stem}{self.ending}.*" if self.ending else "")
            but = " but the input itself" if folded(entry.stem) in self._by_stem else ""
            return NoCompanion(self._folder, f"has no {self._noun} named {names}{but}; add one")
        if len(found) > 1:
            both = f"{found[0].name} and {found[1].name}"
            return FileError(self._folder, f"has both {both}; keep one")
        if layers and plain:
            self._note(f"{plain[0]}: passed over as a companion for {layers[0].name}")
        return found[0]

    def _note_shift(self, inputs: Sequence[Input]) -> None:
        """Point out numbers that are shifted, as they pair nearly every input, and wrongly."""
        others = self._besides(inputs)
        theirs = _number_ranges(stem_within(self._folder, path) for path in others)
        for subfolder, (low, high) in _number_ranges(entry.stem for entry in inputs).items():
            first, last = theirs.get(subfolder, (low, high))
            if (first - low) * (last - high) > 0:
                self._note(
                    f"{self._folder / subfolder}: its images are numbered {first}-{last} but the "
                    f"inputs {low}-{high}; they are paired by stem, unless you give --pair order"
                )

    def _besides(self, inputs: Sequence[Input]) -> list[Path]:
        taken = {identity(entry.origin.path) for entry in inputs}
        return [path for path in self.paths if identity(path) not in taken]

    def by_stem(self, inputs: Sequence[Input]) -> list[Path | FileError]:
        """Return for each input the one image of its stem and subfolder, or why there is none."""
        found = [self._find(entry) for entry in inputs]
        if any(isinstance(companion, FileError) for companion in found):
            self._note_shift(inputs)
        return found

    def note_unused(self, inputs: Sequence[Input], used: Collection[Path | FileError]) -> None:
        """Point out images that no input takes, as a misspelled name would otherwise go unseen."""
        other_layers = tuple(ending for ending in LAYER_ENDINGS if ending != self.ending)
        unused = [
            path
            for path in self._besides(inputs)
            if path not in used and not folded(path.stem).endswith(other_layers)
        ]
        if unused:
            more = f" (and {len(unused) - 1} more)" if len(unused) > 1 else ""
            self._note(f"{unused[0]}{more}: not used, as no input has its name")

    def by_order(self, inputs: Sequence[Input]) -> list[Path | FileError]:
        """Return for each input the image that has its place in natural order."""
        paths = self._besides(inputs)
        layers = [path for path in paths if folded(path.stem).endswith(self.ending)]
        paths = layers if len(layers) == len(inputs) else paths
        if len(paths) != len(inputs):
            cause = f"needs one image per input, but it has {len(paths)} for {len(inputs)}"
            raise UsageError(f"{self._folder}: --pair order {cause}")
        places = sorted(range(len(inputs)), key=lambda n: natural_order(inputs[n].origin.path))
        paired = dict(zip(places, sorted(paths, key=natural_order), strict=True))
        return [paired[place] for place in range(len(inputs))]


def without_layers(
    inputs: Sequence[Input], folders: Iterable[CompanionFolder], note: Note
) -> list[Input]:
    """Leave out the marks and masks that lie among their pictures, in a folder given for layers."""
    folders = [folder for folder in folders if folder.ending]
    listed = {identity(path) for folder in folders for path in folder.paths}
    of_regions = [folder for folder in folders if folder.ending == REGIONS.layer_ending]
    stems = {folded(entry.stem) for entry in inputs}
    pictures, strays = [], []
    for entry in inputs:
        stem = folded(entry.stem)
        path = entry.origin.path
        is_layer = (
            stem.endswith(LAYER_ENDINGS)
            and (identity(path) in listed or any(folder.holds(path) for folder in of_regions))
            and not any(f.named(f"{entry.stem}{f.ending}", entry.origin) for f in folders)
        )
        if not is_layer:
            pictures.append(entry)
        elif stem.rpartition("_")[0] not in stems:
            strays.append(entry)
    if not pictures:
        cause = "it is named like a layer and has none of its own; name the pictures as inputs"
        return [entry._replace(problem=f"{entry.origin}: {cause}") for entry in inputs]
    for entry in strays:
        why = "it is named like a layer, but no input has its name"
        note(f"{entry.origin}: not an input, as {why}")
    return pictures
