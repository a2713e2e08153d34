"""The definition of `specify`."""

from collections.abc import Collection
from dataclasses import dataclass

from huecli import settings
from huecli.checks import require_level
from huecli.commands.definition import Coloring, Inputs
from huecli.commands.negative import positive_of
from huecli.commands.roles import HISTOGRAM, LUMINANCE, Role
from huecli.core.color.render import Colored
from huecli.core.imaging.arrays import Pixels, is_gray
from huecli.core.stills.specify import specify
from huecli.errors import UsageError
from huecli.runtime.progress import Progress


@dataclass(frozen=True, kw_only=True)
class Specify(Coloring[settings.Specification]):
    """Give the input's colors the luminance that one companion or one flag asks for."""

    name = settings.SPECIFY.name
    roles = LUMINANCE, HISTOGRAM
    level: float | None = None  # a constant luminance
    equalize: bool = False
    curve: float | None = None
    stretch: bool = False
    invert: bool = False
    levels: bool = False
    neutral: tuple[int, int] | None = None  # the x and y of a spot that is gray

    def positive_of(self, scan: Pixels) -> Pixels | None:
        return positive_of(scan, self.neutral) if self.settings.negative else None

    def keeps_colors(self, image: Pixels) -> bool:
        return True

    def check(self, given: Collection[Role]) -> None:
        super().check(given)
        count = len(given) + (self.level is not None) + self.equalize + (self.curve is not None)
        negative = self.settings.negative
        if count > 1 or not (count or self.invert or self.levels or negative):
            ways = "--luminance, --equalize, --match-histogram and --curve"
            alone = "--negative, --invert and --levels need none"
            raise UsageError(f"give exactly one of {ways}; {alone}")
        if negative and self.invert:
            raise UsageError("--negative makes the positive, which --invert would undo; give one")
        if self.neutral and not negative:
            raise UsageError("--neutral needs --negative")
        require_level(self.level)
        if self.curve is not None and not 0.01 <= self.curve <= 100:
            raise UsageError(f"a curve must be a gamma from 0.01 to 100, not {self.curve:g}")

    def color(self, inputs: Inputs, progress: Progress) -> Colored:
        target = inputs.optional(LUMINANCE) if self.level is None else self.level
        colored = specify(
            inputs.image, self.settings, target, self.equalize, inputs.optional(HISTOGRAM),
            curve=self.curve, stretch=self.stretch, invert=self.invert, levels=self.levels,
        )  # fmt: skip
        if self.invert and LUMINANCE not in inputs.companions:
            from huecli.core.prints.own_color import kinds_of

            if kinds_of(inputs.image).has_color:
                kept = "only its luminance is inverted; its hues stay as they are"
                colored.notes.append(f"{kept}; --negative turns a color negative")
        if self.neutral and is_gray(inputs.image):
            colored.notes.append("the neutral spot is not used, as it is a gray negative")
        return colored
