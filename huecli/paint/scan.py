"""One picture as it was read for one command, with its sources."""

from dataclasses import replace
from functools import cached_property

from huecli.batch.pictures import Pictures
from huecli.commands.colorize import Colorizing
from huecli.commands.roles import SOURCE
from huecli.core.color.space import luminance_of
from huecli.core.imaging.arrays import alpha_of
from huecli.core.papers.sources import require_color
from huecli.core.scene.scene import Scene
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
        options = replace(subject.job.options, command=command)
        self.pictures = Pictures(replace(subject.job, options=options))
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

    def scene(self, settings: Settings) -> Scene:
        """Return a new scene of the picture, for selecting without coloring."""
        return Scene.of(luminance_of(self.pixels), alpha_of(self.pixels), settings)

    @cached_property
    def writer(self) -> RegionsWriter:
        """It keeps the layers that it has encoded, so a change to one region is written quickly."""
        return RegionsWriter(self.photograph)
