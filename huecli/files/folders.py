"""List a folder's images, and find the companion that shares an input's stem."""

import os
import unicodedata
from collections import defaultdict
from collections.abc import Collection, Iterator
from pathlib import Path

from huecli.errors import FileError, reason
from huecli.files.formats import SIGNATURE_BYTES, family_of

_SUFFIXES = {".png", ".jpg", ".jpeg", ".mpo", ".tif", ".tiff", ".bmp", ".gif", ".webp", ".avif"}
_SUFFIXES |= {".heic", ".heif", ".pbm", ".pgm", ".ppm", ".pnm", ".pam"}


def _is_image(path: Path) -> bool:
    """A damaged file with an image's name counts, so that it is reported and not lost sight of."""
    if path.suffix.lower() in _SUFFIXES:
        return path.is_file() or not path.exists()
    if not path.is_file():
        return False
    try:
        with path.open("rb") as file:
            return family_of(file.read(SIGNATURE_BYTES)) is not None
    except OSError:
        return False


def images_in(folder: Path, recursive: bool = False, skip: Collection[Path] = ()) -> Iterator[Path]:
    """Yield the images by name, passing over hidden entries, linked folders and those in `skip`."""
    try:
        names = sorted(name for name in os.listdir(folder) if not name.startswith("."))
    except OSError as error:
        raise FileError(
            folder, f"cannot be listed: {reason(error)}; check its permissions"
        ) from None
    for path in (folder / name for name in names):
        if not path.is_dir():
            if _is_image(path):
                yield path
        elif recursive and not path.is_symlink() and path.resolve() not in skip:
            yield from images_in(path, recursive, skip)


def stem_within(folder: Path, path: Path) -> Path:
    """Return what inputs and companions are paired by: the subfolders and the stem."""
    return path.relative_to(folder).with_name(path.stem)


def _spelling(text: str) -> str:
    """Make an accent typed as one character equal to the same accent typed as two."""
    return unicodedata.normalize("NFC", text)


class CompanionFolder:
    """A folder whose images go with inputs of the same stem in the same subfolder."""

    def __init__(self, folder: Path, recursive: bool) -> None:
        self._folder = folder
        self._by_stem: dict[str, list[Path]] = defaultdict(list)
        self.paths = list(images_in(folder, recursive))
        for path in self.paths:
            stem = stem_within(folder, path)
            self._by_stem[_spelling(str(stem)).casefold()].append(path)

    def find(self, stem: Path) -> Path:
        """Return the one image for this stem, preferring the same letter case."""
        found = self._by_stem.get(_spelling(str(stem)).casefold(), [])
        found = [path for path in found if _spelling(path.stem) == _spelling(stem.name)] or found
        if not found:
            raise FileError(self._folder, f"has no image named {stem}.*; add one")
        if len(found) > 1:
            raise FileError(self._folder, f"has both {found[0].name} and {found[1].name}; keep one")
        return found[0]
