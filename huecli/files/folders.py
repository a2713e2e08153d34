"""List the images of a folder as people keep it: among backups, raw files and working files."""

import os
import re
import stat
import sys
import unicodedata
from collections.abc import Callable, Collection, Iterator
from contextlib import suppress
from pathlib import Path

from huecli.errors import FileError, reason
from huecli.files.formats import SIGNATURE_BYTES, ImageFormat, kind_of
from huecli.files.layers import LAYERED_SUFFIXES
from huecli.runtime.progress import Note, unheard

# As editors, exiftool, cp and people name them.
_BACKUP = re.compile(r"(~|\.\w+_original|\.(bak|backup|old|orig|original))$", re.I)
_REGIONS = re.compile(r"_regions\.(ora|psd|psb)$", re.I)
_RAW = kind_of(b"", ".dng")


def identity(path: str | Path) -> object:
    """Return what two names of one file have in common, whether or not it exists yet."""
    try:
        status = os.stat(path)
        if status.st_ino:
            return status.st_dev, status.st_ino
    except OSError:
        pass
    real = os.path.realpath(path)
    return folded(real) if sys.platform in ("darwin", "win32") else real


def composed(text: str) -> str:
    """Make an accent typed as one character equal to the same accent typed as two."""
    return unicodedata.normalize("NFC", text)


def folded(name: str | Path) -> str:
    """Return what spellings of a name have in common, whatever their letter case."""
    return composed(str(name)).casefold()


def natural_order(path: str | Path) -> list[list[str | int]]:
    """Return a sorting key that puts 2.png before 10.png, and a.png before a2.png."""
    path = Path(path)
    return [
        [int(piece) if piece.isdecimal() else piece for piece in re.split(r"(\d+)", folded(part))]
        for part in (*path.parent.parts, path.stem, path.suffix)
    ]


def _is_hidden(path: Path) -> bool:
    """Tell a hidden entry. Windows marks those, such as a drive's recycle bin, by an attribute."""
    if sys.platform == "win32":
        with suppress(OSError):
            if path.lstat().st_file_attributes & stat.FILE_ATTRIBUTE_HIDDEN:
                return True
    return path.name.startswith(".")


def _is_link(path: Path) -> bool:
    """Tell a symbolic link, or on Windows a junction."""
    if sys.platform == "win32" and path.lstat().st_reparse_tag == stat.IO_REPARSE_TAG_MOUNT_POINT:
        return True
    return path.is_symlink()


def _kind_of_file(path: Path) -> tuple[ImageFormat | None, str | None]:
    """Return a file's kind, with the reason if it is a picture that cannot be taken."""
    named = kind_of(b"", path.suffix)
    if named and not named.recent:
        # Damaged or not, it is taken, so that it is reported and not lost sight of.
        return named if path.is_file() or not path.exists() else None, None
    if not path.is_file():
        return None, None
    try:
        with path.open("rb") as file:
            start = file.read(SIGNATURE_BYTES)
    except OSError as error:
        return named, f"it cannot be read ({reason(error)})"
    kind = kind_of(start, path.suffix)
    if kind and not kind.readable:
        return kind, f"{kind.name} files are not supported; {kind.advice}"
    if kind and not kind.matches(start):
        return kind, f"it does not begin as {kind.name} files do"
    return kind, None


def _images_among(files: list[Path], note: Note) -> set[Path]:
    """Choose from one folder's files. A recent format yields to another file of the same stem."""
    files = [path for path in files if not _BACKUP.search(path.name)]
    found = {path: _kind_of_file(path) for path in files if not _REGIONS.search(path.name)}
    usable = {path: kind for path, (kind, fault) in found.items() if kind and not fault}
    first: dict[str, Path] = {}
    for path in sorted(usable, key=lambda path: usable[path].recent):
        first.setdefault(folded(path.stem), path)
    images = set()
    for path, (kind, fault) in found.items():
        twin = first.get(folded(path.stem))
        if kind is None or (kind is _RAW and twin):
            continue
        if fault:
            note(f"{path}: passed over, as {fault}")
        elif kind.recent and twin and twin != path:
            note(f"{path}: passed over for {twin.name}, which has the same stem")
        else:
            images.add(path)
    return images


def layered_among(files: list[Path], note: Note) -> set[Path]:
    """Choose the files of layers from one folder's files."""
    return {path for path in files if path.suffix.lower() in LAYERED_SUFFIXES}


def images_in(
    folder: Path,
    recursive: bool = False,
    skip: Collection[Path] = (),
    note: Note = unheard,
    choose: Callable[[list[Path], Note], set[Path]] = _images_among,
) -> Iterator[Path]:
    """Yield the images by name, and tell `note` of the pictures that are passed over.

    Hidden entries, backups, files of regions, a raw file beside its image and the folders in `skip`
    get no note.
    """
    try:
        entries = [folder / name for name in sorted(os.listdir(folder))]
        paths = [path for path in entries if not _is_hidden(path)]
        subfolders = {path for path in paths if os.path.isdir(path)}
        images = choose([path for path in paths if path not in subfolders], note)
    except OSError as error:
        cause = f"cannot be listed: {reason(error)}; check its permissions"
        raise FileError(folder, cause) from None
    for path in paths:
        if path in images:
            yield path
        elif recursive and path in subfolders and path.resolve() not in skip:
            if _is_link(path):
                note(f"{path}: passed over, as it is a link to a folder; name it to use it")
            else:
                yield from images_in(path, recursive, skip, note, choose)


def stem_within(folder: Path, path: Path) -> Path:
    """Return what inputs and companions are paired by: the subfolders and the stem."""
    return path.relative_to(folder).with_name(path.stem)
