"""The definition of `regularize`."""

from collections.abc import Collection
from dataclasses import dataclass

from huecli import settings
from huecli.checks import require_level
from huecli.commands.definition import Coloring, Inputs
from huecli.commands.roles import LUMINANCE, MASK, Role
from huecli.core.color.render import Colored
from huecli.core.imaging.arrays import Pixels
from huecli.runtime.progress import Progress


@dataclass(frozen=True, kw_only=True)
class Regularize(Coloring[settings.RegularizeSettings]):
    """Smooth the input's colors under its own or another luminance, and fill a mask's holes."""

    name = settings.REGULARIZE.name
    roles = LUMINANCE, MASK
    level: float | None = None  # a constant luminance

    def keeps_colors(self, image: Pixels) -> bool:
        return True

    def check(self, given: Collection[Role]) -> None:
        super().check(given)
        require_level(self.level)

    def wants_backbone(self, given: Collection[Role]) -> bool:
        return isinstance(self.settings, settings.RegularizeAuto) and MASK in given

    def color(self, inputs: Inputs, progress: Progress) -> Colored:
        from huecli.core.stills.regularize.regularize import regularize

        luminance = inputs.optional(LUMINANCE) if self.level is None else self.level
        return regularize(inputs.image, self.settings, luminance, inputs.optional(MASK), progress)
