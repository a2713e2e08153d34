"""The definition of `colorize-scribbles`."""

from collections.abc import Collection
from dataclasses import dataclass

from huecli import settings
from huecli.commands.definition import Coloring, Inputs
from huecli.commands.roles import SCRIBBLES, Role
from huecli.core.progress import Progress
from huecli.core.render import Colored
from huecli.core.surprises import discarded_color
from huecli.errors import UsageError


@dataclass(frozen=True, kw_only=True)
class ColorizeScribbles(Coloring[settings.ScribblesSettings]):
    """Color the input's luminance from marks, or with `recolor` change the marked objects."""

    name = settings.SCRIBBLES.name
    roles = (SCRIBBLES,)
    recolor: bool = False

    @property
    def keeps_colors(self) -> bool:
        return self.recolor

    def check(self, given: Collection[Role]) -> None:
        super().check(given)
        if SCRIBBLES not in given:
            raise UsageError("give scribbles")
        if self.recolor and not isinstance(self.settings, settings.ScribblesAuto):
            raise UsageError(f"recoloring needs method auto, not {self.settings.method}")

    def color(self, inputs: Inputs, progress: Progress) -> Colored:
        from huecli.core.scribbles.colorize import colorize_scribbles

        (marks,) = inputs.companions[SCRIBBLES]
        colored = colorize_scribbles(inputs.image, marks, self.settings, self.recolor, progress)
        if not self.recolor:
            colored.notes += discarded_color(inputs.image)
        return colored
