"""One picture as it was read for one command, with its sources."""

from dataclasses import replace
from functools import cached_property

from huecli.batch.pictures import Pictures
from huecli.commands.colorize import Colorize, Colorizing
from huecli.commands.roles import SOURCE
from huecli.core.color.space import luminance_of
from huecli.core.imaging.arrays import Planes, alpha_of
from huecli.core.papers.sources import require_color
from huecli.core.prints.neutral import require_within
from huecli.core.scene.scene import Scene
from huecli.core.stills.guess.colorize import outlines_to_treat
from huecli.errors import FileError, InputError
from huecli.files.layers.photograph import Photograph
from huecli.files.layers.regions import RegionsWriter
from huecli.paint.picture_files import PictureFiles
from huecli.settings import Settings


class Scan:
    """Holds what is large. Drafts outlive it, and so must not keep it."""

    def __init__(self, subject: PictureFiles, command: Colorizing[Settings]) -> None:
        if subject.job.problem:
            raise FileError(*subject.job.problem.split(": ", 1))
        self.stamps = subject.stamps()
        self._command = command
        self._writer: RegionsWriter | None = None
        options = replace(subject.job.options, command=command)
        try:
            self.pictures = Pictures(replace(subject.job, options=options))
            if isinstance(command, Colorize) and command.neutral:
                require_within(command.neutral, self.pictures.main.pixels.shape)
        except InputError as error:
            raise FileError(subject.job.input.path, error.cause) from None
        inputs = self.pictures.inputs()
        self.pixels = inputs.image
        self.shape = self.pixels.shape[:2]
        self.sources = inputs.companions.get(SOURCE, ())
        for path, source in zip(subject.sources, self.sources, strict=True):
            try:
                require_color([source])
            except InputError as error:
                raise FileError(path, error.cause) from None
        self.photograph = Photograph(self.pixels, self.pictures.metadata(False), command.shading)

    def serves(self, command: Colorizing[Settings]) -> bool:
        """Tell whether another command of this run would read the same pixels."""
        own = self._command
        if isinstance(command, Colorize) and isinstance(own, Colorize):
            return not command.settings.negative or command.neutral == own.neutral
        return type(command) is type(own)

    @cached_property
    def is_page(self) -> bool:
        """Whether the command treats several prints on it one by one."""
        command = self._command
        return isinstance(command, Colorize) and bool(
            outlines_to_treat(self.pixels, command.settings)
        )

    def scene(self, settings: Settings) -> Scene:
        """Return a new scene of the picture, for selecting without coloring."""
        return Scene.of(luminance_of(self.pixels), alpha_of(self.pixels), settings)

    def writer(self, gray: Planes | None) -> RegionsWriter:
        """Return the one writer, which keeps the layers that it has encoded.

        The picture's luminance saves memory, if it is at hand.
        """
        self._writer = self._writer or RegionsWriter(replace(self.photograph, gray=gray))
        return self._writer
