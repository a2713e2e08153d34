"""The definition of `colorize-scribbles`."""

from collections.abc import Collection
from dataclasses import dataclass

from huecli import settings
from huecli.commands.definition import Colorizing, Inputs
from huecli.commands.roles import RETOUCH, SCRIBBLES, Role
from huecli.core.color.render import Prepared
from huecli.core.imaging.arrays import Pixels
from huecli.errors import UsageError
from huecli.runtime.progress import Progress


@dataclass(frozen=True, kw_only=True)
class ColorizeScribbles(Colorizing[settings.ScribblesSettings]):
    """Color the input's luminance from marks, or with `recolor` change the marked objects."""

    name = settings.SCRIBBLES.name
    roles = SCRIBBLES, RETOUCH
    recolor: bool = False

    def keeps_colors(self, image: Pixels) -> bool:
        return self.recolor

    def check(self, given: Collection[Role]) -> None:
        super().check(given)
        if SCRIBBLES not in given:
            raise UsageError("give scribbles")
        if self.recolor and not isinstance(self.settings, settings.ScribblesAuto):
            raise UsageError(f"recoloring needs method auto, not {self.settings.method}")

    def wants_backbone(self, given: Collection[Role]) -> bool:
        chosen = self.settings
        return isinstance(chosen, settings.ScribblesAuto) and (chosen.refine or self.recolor)

    def prepare(self, inputs: Inputs, progress: Progress) -> Prepared:
        from huecli.core.prints.own_color import discarded_color
        from huecli.core.stills.scribbles.colorize import prepare_scribbles

        prepared = prepare_scribbles(inputs.image, self.settings, self.recolor)
        if not self.recolor:
            prepared.unmarked.notes += discarded_color(inputs.image)
        return prepared
