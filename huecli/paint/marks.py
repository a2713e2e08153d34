"""Read a picture's marks, and keep their file up to date without losing anyone's work."""

import threading
from collections.abc import Sequence
from functools import lru_cache
from pathlib import Path

from huecli.batch.pictures import Pictures
from huecli.core.arrays import alpha_of
from huecli.core.scribbles.marks import find_marks, is_layer
from huecli.errors import FileError, InputError, reason
from huecli.files.formats.png import SIGNATURE
from huecli.files.origin import Origin
from huecli.files.reading import Picture, read_picture
from huecli.files.replacing import remove_partial_files
from huecli.files.writing import suffix_of, write_bytes
from huecli.paint import sparse_png
from huecli.paint.canvas import Base, Canvas
from huecli.paint.strokes import Stroke
from huecli.paint.subjects import Subject, layer_beside, require_separate_files

_disk = threading.Lock()  # makes looking at a file and replacing it one step, for all tabs


class Conflict(Exception):
    """A file would be replaced that the user has not seen, so the page must ask."""


def _contents(path: str) -> bytes | None:
    try:
        return Path(path).read_bytes()
    except (FileNotFoundError, NotADirectoryError):
        return None
    except OSError as error:
        raise FileError(path, f"cannot be read: {reason(error)}; check the path") from None


def _has_paint(marks: Picture) -> bool:
    alpha = alpha_of(marks.pixels)
    return alpha is None or bool(alpha.any())


@lru_cache(1)
def _full_canvas(base: Base) -> Canvas:
    return Canvas(base, base.shape)


class Draft:
    """The marks of one picture in one tab: those that it found, and its strokes on them.

    Only a transparent PNG layer is ever replaced. Any other file, such as a painted copy, is read,
    and the marks go on in a layer beside it, where the next run finds them.
    """

    def __init__(self, subject: Subject, pictures: Pictures, seed: int) -> None:
        recipe, image = subject.job.recipe, pictures.main.pixels
        self.subject, self.path = subject, subject.marks
        found: Picture | None = None
        while (contents := _contents(self.path)) is not None:
            found = read_picture(Origin(self.path, contents), recipe.max_pixels, recipe.white_level)
            found = found.placed_on(pictures.main)
            is_png = contents.startswith(SIGNATURE) and suffix_of(self.path) == ".png"
            if is_png and is_layer(found.pixels, image):
                break
            self.path = layer_beside(self.path)
        require_separate_files([subject._replace(marks=self.path)])
        self.base, self.notes = Base.empty(image.shape[:2]), list(found.notes if found else ())
        if found and _has_paint(found):
            profile = found.metadata.profile if contents else pictures.profile
            try:
                layer, doubts = find_marks(found.in_profile(profile), image, seed)
            except InputError as error:
                raise FileError(found.name, error.cause) from None
            self.base = Base.of(layer, image.shape[:2], profile)
            self.notes += [f"{found.name}: {doubt}" for doubt in doubts]
        if self.path != subject.marks:
            self.notes.append(
                f"{subject.marks}: left as it is, since it is no transparent PNG layer; the marks "
                f"{'come from' if contents else 'are kept in'} {self.path}"
            )
        self.holder = found.name if found and len(self.base.where) else None
        """The file that gives these marks to a command, or None while there are none."""
        self._seen = contents
        self._newest: tuple[int, Sequence[Stroke]] = 0, ()
        self._written = 0
        self._arrivals = threading.Lock()

    def _require_unchanged(self) -> None:
        if _contents(self.path) != self._seen:
            raise Conflict(f"{self.path} was changed by another program or tab")

    def check(self) -> None:
        """Raise Conflict if the file is not as this tab last read or wrote it."""
        with _disk:
            self._require_unchanged()

    def save(self, revision: int, strokes: Sequence[Stroke], replace: bool = False) -> None:
        """Return once the file holds this revision or a later one, whichever came first."""
        with self._arrivals:
            if revision > self._newest[0]:
                self._newest = revision, strokes
        with _disk:
            if revision <= self._written:
                return
            revision, strokes = self._newest
            layer = _full_canvas(self.base).layer(strokes)
            contents = sparse_png.encode(layer, self.base.profile)
            if not replace:
                self._require_unchanged()
            write_bytes(self.path, contents, self.subject.job.recipe.run)
            if not self._written:
                remove_partial_files([self.path])
            self._seen, self._written = contents, revision
            self.holder = self.path if layer.max() else None
