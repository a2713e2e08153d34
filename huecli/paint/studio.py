"""What one run of `huecli paint` holds: its pictures, and the marks that each tab has open."""

import os
import threading
from collections.abc import Sequence
from contextlib import suppress
from functools import lru_cache
from itertools import count

from huecli.batch.pictures import Pictures
from huecli.commands.roles import SOURCE
from huecli.core.exemplar.sources import require_color
from huecli.errors import FileError, InputError
from huecli.paint.marks import Draft
from huecli.paint.methods import Colorize
from huecli.paint.preview import Preview
from huecli.paint.result import Results
from huecli.paint.subjects import Subject

OPEN_PICTURES = 2  # that stay prepared; more makes stepping back quicker, and needs more memory


def _stamp(path: str) -> object:
    """Return what changes when a file does."""
    with suppress(OSError):
        status = os.stat(path)
        return status.st_mtime_ns, status.st_size
    return None


class Studio:
    """The pictures are read when they are first asked for, and again if they have changed."""

    def __init__(self, command: Colorize, subjects: Sequence[Subject], results: Results) -> None:
        self.command, self.subjects, self.results = command, subjects, results
        self.drafts: dict[int, tuple[int, Draft]] = {}  # each with its picture's index
        self._numbers = count()
        self._opened = lru_cache(OPEN_PICTURES)(self._open)
        self._opening = threading.Lock()

    def _open(self, index: int, stamp: object) -> Preview:
        subject = self.subjects[index]
        if subject.job.problem:
            raise FileError(*subject.job.problem.split(": ", 1))
        pictures = Pictures(subject.job)
        sources = pictures.inputs().companions.get(SOURCE, ())
        for path, source in zip(subject.sources, sources, strict=True):
            try:
                require_color([source])
            except InputError as error:
                raise FileError(path, error.cause) from None
        return Preview(self.command, pictures)

    def preview(self, index: int) -> Preview:
        """Return a picture, ready to be colored."""
        subject = self.subjects[index]
        with self._opening:
            return self._opened(
                index, tuple(map(_stamp, (subject.job.input.path, *subject.sources)))
            )

    def new_draft(self, index: int) -> int:
        """Read a picture's marks as they are now, and return the number of their draft."""
        pictures = self.preview(index).pictures
        draft = Draft(self.subjects[index], pictures, self.command.settings.seed)
        number = next(self._numbers)
        self.drafts[number] = index, draft
        return number
