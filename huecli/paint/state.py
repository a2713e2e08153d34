"""What one run of `huecli paint` holds: its pictures, and the drafts that each tab has open."""

import os
import threading
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import count

from huecli.commands.roles import SCRIBBLES, SOURCE
from huecli.core.imaging.arrays import Pixels
from huecli.core.regions.selector import Selector
from huecli.errors import FileError
from huecli.files.feature_cache import DiskFeatureCache
from huecli.hub.models import SEGMENTER, HasModel
from huecli.paint.background import Models, WarmUp
from huecli.paint.command_line import CommandLine
from huecli.paint.draft import Draft
from huecli.paint.named_colors import NamedColors
from huecli.paint.picture_files import PictureFiles
from huecli.paint.preview import Preview
from huecli.paint.proposals import Proposer
from huecli.paint.record import Defaults, Options, PictureRecord
from huecli.paint.region_file import RegionFile
from huecli.paint.result import ResultSaver
from huecli.paint.scan import Scan

OPEN_PICTURES = 2  # that stay prepared; more needs more memory


@dataclass
class PaintState:
    """The pictures are read when they are first asked for, and again if they have changed."""

    commands: Mapping[bool, CommandLine]  # by whether they start from the guess
    defaults: Defaults
    subjects: Sequence[PictureFiles]
    results: ResultSaver
    colors: NamedColors
    has_model: HasModel

    def __post_init__(self) -> None:
        self.drafts: dict[int, Draft] = {}
        self.models = Models(self.has_model)
        self.proposer = Proposer()
        self.records = [
            PictureRecord(subject.record, self.defaults, subject.job.options.run)
            for subject in self.subjects
        ]
        self._numbers = count()
        self._opening = threading.Lock()
        self._previews: dict[int, Preview] = {}  # by picture, the last used last
        self._warm_up = WarmUp()
        self._warmed: int | None = None

    def options(self, index: int) -> Options:
        """Return a picture's options as they were last kept."""
        options = self.records[index].options
        if options.guess not in self.commands:
            options = replace(options, guess=not options.guess)
        return options

    def line(self, options: Options) -> CommandLine:
        """Return the command for some options. A model is sought only once one wants it."""
        line = self.commands[options.guess].with_options(options)
        command = line.command.decided([SOURCE, SCRIBBLES], self.models.has_now)
        if not command.settings.is_plain and self.models.has_now(SEGMENTER):  # for Fill
            cache = DiskFeatureCache()  # so that Save and a later run need not describe it again
            settings = replace(command.settings, segmenter=SEGMENTER, feature_cache=cache)
            command = replace(command, settings=settings)
        return replace(line, command=command)

    def _scan(self, index: int, line: CommandLine) -> Scan:
        preview = self._previews.get(index)
        scan = preview and preview.scan
        if scan and scan.serves(line.command) and scan.stamps == self.subjects[index].stamps():
            return scan
        return Scan(self.subjects[index], line.command)

    def preview(self, index: int, options: Options) -> Preview:
        line = self.line(replace(options, saturation=1))  # that is applied last
        with self._opening:
            scan = self._scan(index, line)
            if options.saturation != 1 and scan.is_page:  # but there to each print by itself
                line = self.line(options)
            preview = self._previews.pop(index, None)
            if not preview or preview.scan is not scan or preview.command != line.command:
                preview = Preview(line.command, scan, preview)
            self._previews[index] = preview
            while len(self._previews) > OPEN_PICTURES:
                del self._previews[next(iter(self._previews))]
            return preview

    def warm_up(self, preview: Preview) -> None:
        """Have a picture described in the background, unless that has begun already."""
        if self._warmed != id(preview):
            self._warmed = id(preview)
            self._warm_up.start(preview.warming_up())

    def _draft(self, index: int, scan: Scan) -> Draft:
        def ground() -> Pixels | None:
            preview = self.preview(index, self.options(index))
            return preview.ground if preview.command.settings.shades else None

        seed = self.commands[self.options(index).guess].command.settings.seed
        return Draft(index, self.subjects[index], scan, seed, ground)

    def new_draft(self, index: int, options: Options) -> int:
        """Read a picture's layers as they are now, and return the number of their draft."""
        draft = self._draft(index, self.preview(index, options).scan)
        number = next(self._numbers)
        self.drafts[number] = draft
        return number

    def passing_draft(self, index: int, options: Options) -> Draft:
        """Read the layers of a picture that is saved without being shown."""
        return self._draft(index, Scan(self.subjects[index], self.line(options).command))

    def recall(self, index: int) -> None:
        """Learn the things that an earlier run named in a picture, unless they are known."""
        subject = self.subjects[index]
        if self.proposer.knows(index) or not os.path.exists(subject.regions):
            return
        command = self.line(self.options(index)).command
        with suppress(FileError):  # that picture tells of its own faults
            scan = Scan(subject, command)
            regions = RegionFile(subject.regions, scan.photograph, subject.job.options.run).found
            selector = Selector(scan.scene(command.settings))
            self.proposer.learn(index, regions, selector, scan.pictures.profile)

    def result_state(self, index: int) -> str:
        """Return "saved", "outdated" or "unsaved"."""
        options = self.options(index)
        line = self.commands[options.guess].with_options(options)
        return self.results.state(line, self.subjects[index], self.records[index])
