"""The definition of `colorize`."""

from collections.abc import Collection
from dataclasses import dataclass

from huecli import settings
from huecli.commands.definition import Colorizing, Inputs
from huecli.commands.roles import RETOUCH, SCRIBBLES, SOURCE, Role
from huecli.core.color.render import Prepared
from huecli.core.imaging.arrays import Pixels
from huecli.runtime.progress import Progress


@dataclass(frozen=True, kw_only=True)
class Colorize(Colorizing[settings.Guess]):
    """Guess the input's colors. Sources take over as far as they match, and marks correct it."""

    name = settings.COLORIZE.name
    roles = SOURCE, SCRIBBLES, RETOUCH

    levels: bool = False

    def keeps_colors(self, image: Pixels) -> bool:
        from huecli.core.prints.own_color import chosen_way, kinds_of

        return chosen_way(self.settings.old_color, kinds_of(image)) != "replace"

    def wants_backbone(self, given: Collection[Role]) -> bool:
        return True

    def prepare(self, inputs: Inputs, progress: Progress) -> Prepared:
        from huecli.core.stills.exemplar.colorize import Exemplar
        from huecli.core.stills.guess.colorize import prepare_guess

        exemplar = inputs.made_from(SOURCE, Exemplar) if inputs.companions.get(SOURCE) else None
        return prepare_guess(inputs.image, exemplar, self.settings, progress, self.levels)
