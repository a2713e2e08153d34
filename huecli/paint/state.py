"""What one run of `huecli paint` holds: its pictures, and the layers that each tab has open."""

import os
import threading
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import count
from typing import Any

from huecli.batch.pictures import Pictures
from huecli.commands.colorize import Colorizing
from huecli.commands.roles import RETOUCH, SCRIBBLES, SOURCE
from huecli.core.papers.sources import require_color
from huecli.errors import FileError, InputError
from huecli.hub.models import HasModel
from huecli.paint.draft import Draft
from huecli.paint.picture_files import PictureFiles
from huecli.paint.preview import Preview
from huecli.paint.result import CommandLine, ResultSaver
from huecli.runtime.threads import once
from huecli.settings import Settings

OPEN_PICTURES = 3  # that stay prepared, each under one command; more needs more memory


def _stamp(path: str) -> object:
    with suppress(OSError):
        status = os.stat(path)
        return status.st_mtime_ns, status.st_size
    return None


@dataclass
class PaintState:
    """The pictures are read when they are first asked for, and again if they have changed."""

    commands: Mapping[bool, CommandLine]  # by whether they start from the guess
    guess: bool  # how the page's switch stands at first
    subjects: Sequence[PictureFiles]
    results: ResultSaver
    has_model: HasModel

    def __post_init__(self) -> None:
        self.drafts: dict[int, Draft] = {}
        self._numbers, self._opening = count(), threading.Lock()
        self._opened = lru_cache(OPEN_PICTURES)(self._open)
        self._has_model = once(self.has_model)

    @property
    def guess_settings(self) -> dict[str, Any]:
        """The keys of the command that guesses, if the page has that."""
        return self.commands[True].command.settings.as_keys() if True in self.commands else {}

    def line(self, guess: bool) -> CommandLine:
        """Return a command. A model is sought only once one that wants it is switched to."""
        line = self.commands[guess]
        return replace(line, command=line.command.decided([SOURCE, SCRIBBLES], self._has_model))

    def _open(self, index: int, command: Colorizing[Settings], stamp: object) -> Preview:
        subject = self.subjects[index]
        if subject.job.problem:
            raise FileError(*subject.job.problem.split(": ", 1))
        options = replace(subject.job.options, command=command)
        pictures = Pictures(replace(subject.job, options=options))
        sources = pictures.inputs().companions.get(SOURCE, ())
        for path, source in zip(subject.sources, sources, strict=True):
            try:
                require_color([source])
            except InputError as error:
                raise FileError(path, error.cause) from None
        return Preview(command, pictures)

    def preview(self, index: int, line: CommandLine) -> Preview:
        subject = self.subjects[index]
        with self._opening:
            stamps = tuple(map(_stamp, (subject.job.input.path, *subject.sources)))
            return self._opened(index, line.command, stamps)

    def new_draft(self, index: int, line: CommandLine) -> int:
        """Read a picture's layers as they are now, and return the number of their draft."""
        pictures, settings = self.preview(index, line).pictures, line.command.settings
        draft = Draft(index, self.subjects[index], pictures, settings.seed)
        draft.layers[RETOUCH].ground = pictures.main.pixels if settings.shades else None
        number = next(self._numbers)
        self.drafts[number] = draft
        return number
