"""The definition of `colorize-exemplar`."""

from collections.abc import Collection
from dataclasses import dataclass

from huecli import settings
from huecli.commands.definition import Colorizing, Inputs
from huecli.commands.roles import RETOUCH, SCRIBBLES, SOURCE, Role
from huecli.core.color.render import Prepared
from huecli.errors import UsageError
from huecli.runtime.progress import Progress


@dataclass(frozen=True, kw_only=True)
class ColorizeExemplar(Colorizing[settings.ExemplarSettings]):
    """Color the input's luminance like the sources, except for objects that are scribbled on."""

    name = settings.EXEMPLAR.name
    roles = SOURCE, SCRIBBLES, RETOUCH

    def check(self, given: Collection[Role]) -> None:
        super().check(given)
        if SOURCE not in given:
            raise UsageError("give at least one source")

    def wants_backbone(self, given: Collection[Role]) -> bool:
        return isinstance(self.settings, settings.ExemplarAuto) or SCRIBBLES in given

    def prepare(self, inputs: Inputs, progress: Progress) -> Prepared:
        from huecli.core.prints.own_color import discarded_color
        from huecli.core.stills.exemplar.colorize import Exemplar, prepare_exemplar

        exemplar = inputs.made_from(SOURCE, Exemplar)
        prepared = prepare_exemplar(inputs.image, exemplar, self.settings, progress)
        prepared.unmarked.notes += discarded_color(inputs.image)
        return prepared
