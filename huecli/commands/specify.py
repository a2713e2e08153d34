"""The definition of `specify`."""

from collections.abc import Collection
from dataclasses import dataclass

from huecli import settings
from huecli.checks import require_curve, require_level
from huecli.commands.definition import Coloring, Inputs
from huecli.commands.roles import HISTOGRAM, LUMINANCE, Role
from huecli.core.arrays import Pixels
from huecli.core.progress import Progress
from huecli.core.render import Colored
from huecli.core.specify import specify
from huecli.errors import UsageError


@dataclass(frozen=True, kw_only=True)
class Specify(Coloring[settings.Specification]):
    """Give the input's colors the luminance that one companion or one flag asks for."""

    name = settings.SPECIFY.name
    roles = LUMINANCE, HISTOGRAM
    level: float | None = None  # a constant luminance
    equalize: bool = False
    curve: float | None = None
    stretch: bool = False

    def keeps_colors(self, image: Pixels) -> bool:
        return True

    def check(self, given: Collection[Role]) -> None:
        super().check(given)
        if len(given) + (self.level is not None) + self.equalize + (self.curve is not None) != 1:
            ways = "--luminance, --equalize, --match-histogram and --curve"
            raise UsageError(f"give exactly one of {ways}")
        require_level(self.level)
        require_curve(self.curve)

    def color(self, inputs: Inputs, progress: Progress) -> Colored:
        return specify(
            inputs.image,
            self.settings,
            target=inputs.optional(LUMINANCE) if self.level is None else self.level,
            equalize=self.equalize,
            histogram=inputs.optional(HISTOGRAM),
            curve=self.curve,
            stretch=self.stretch,
        )
