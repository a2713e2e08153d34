"""The definitions of the three commands that color a gray picture."""

from abc import abstractmethod
from collections.abc import Collection
from dataclasses import dataclass, replace
from functools import partial

from huecli import settings
from huecli.commands.definition import Coloring, Inputs, Result
from huecli.commands.negative import positive_of
from huecli.commands.roles import MASK, REGIONS, RETOUCH, SCRIBBLES, SOURCE, Role
from huecli.core.color.confining import confine
from huecli.core.color.render import Colored
from huecli.core.color.retouch import retouch, retouching_for
from huecli.core.imaging.arrays import Pixels
from huecli.core.marks.mask_file import selection_for
from huecli.core.marks.reading import find_marks
from huecli.core.model.description import warm_up
from huecli.core.prints.own_color import chosen_way, discarded_color, kinds_of
from huecli.core.regions.compositing import layers_of, with_regions
from huecli.core.regions.mask import Mask
from huecli.core.regions.partition import main_things
from huecli.core.stills.correction import Prepared
from huecli.core.stills.exemplar.colorize import Exemplar, prepare_exemplar
from huecli.core.stills.guess.colorize import outlines_to_treat, prepare_guess
from huecli.core.stills.scribbles import prepare_scribbles
from huecli.errors import UsageError
from huecli.runtime.progress import Progress
from huecli.runtime.threads import in_background
from huecli.settings import Chosen


@dataclass(frozen=True, kw_only=True)
class Colorizing(Coloring[Chosen]):
    """A command that takes marks. Painting prepares it once, and gives it layer after layer."""

    layers: str = "regions"  # with "things", a layered result has one for each main thing too

    @property
    def needs_layers(self) -> bool:
        return self.layers == "things"

    @abstractmethod
    def prepare(self, inputs: Inputs, progress: Progress) -> Prepared:
        """Do the work that needs no marks."""

    def wants_segmenter(self, given: Collection[Role]) -> bool:
        return SCRIBBLES in given or self.needs_layers

    def color(self, inputs: Inputs, progress: Progress) -> Colored:
        colored, _ = self._colors_and_things(inputs, progress)
        return colored

    def _colors_and_things(self, inputs: Inputs, progress: Progress) -> tuple[Colored, list[Mask]]:
        if self.settings.backbone:
            in_background(partial(warm_up, self.settings.backbone))
        scribbles = inputs.optional(SCRIBBLES)
        seed = self.settings.seed
        marks = None if scribbles is None else find_marks(scribbles, inputs.image, seed)
        colored, marked, selector = self.prepare(inputs, progress)
        if marks is not None:
            notes, colored = colored.notes, marked(marks.layer, progress)
            colored.marks = marks.layer
            colored.notes = list(dict.fromkeys([*colored.notes, *marks.notes, *notes]))
        things = []
        if self.needs_layers:
            progress("finding things", 0, 1)
            base, _ = layers_of(colored)
            things = main_things(selector, base)
            progress("finding things", 1, 1)
        return with_regions(colored, inputs.regions, self.shading).keep_alpha(inputs.image), things

    def run(self, inputs: Inputs, progress: Progress) -> Result:
        notes = []
        retouching = inputs.optional(RETOUCH)
        if retouching is not None:
            retouching, retouching_notes = retouching_for(retouching, inputs.image.shape)
            notes += retouching_notes
        selection = inputs.optional(MASK)
        if selection is not None:
            selection, selection_notes = selection_for(selection, inputs.image.shape)
            notes += selection_notes
        colored, things = self._colors_and_things(inputs, progress)
        result = self.finish(colored, inputs)
        if retouching is not None:
            retouch(result.pixels, colored.gray, retouching, self.settings.projection)
        if selection is not None:
            confine(result.pixels, colored.gray, inputs.image, selection)
        if self.needs_layers and not things:
            notes.append("no main things were found, so its colors stay in one layer")
        layering = result.layering
        if layering:
            layering = replace(layering, things=things, retouching=retouching, selection=selection)
        return replace(result, notes=[*result.notes, *notes], layering=layering)


@dataclass(frozen=True, kw_only=True)
class Colorize(Colorizing[settings.Guess]):
    """Guess the input's colors. Sources take over as far as they match, and marks correct it."""

    name = settings.COLORIZE.name
    roles = SOURCE, SCRIBBLES, REGIONS, RETOUCH, MASK

    levels: bool = False
    neutral: tuple[int, int] | None = None  # the x and y of a spot that is gray

    def positive_of(self, scan: Pixels) -> Pixels | None:
        return positive_of(scan, self.neutral) if self.settings.negative else None

    def keeps_colors(self, image: Pixels) -> bool:
        way = chosen_way(self.settings.old_color, kinds_of(image))
        return way != "replace" or bool(outlines_to_treat(image, self.settings))

    def check(self, given: Collection[Role]) -> None:
        super().check(given)
        restores = self.settings.old_color in ("restore", "mend")
        if self.neutral and not (restores or self.settings.negative):
            raise UsageError("--neutral needs --old-color restore, --old-color mend or --negative")

    def wants_backbone(self, given: Collection[Role]) -> bool:
        return True

    def prepare(self, inputs: Inputs, progress: Progress) -> Prepared:
        exemplar = inputs.made_from(SOURCE, Exemplar) if inputs.companions.get(SOURCE) else None
        image = inputs.image
        return prepare_guess(image, exemplar, self.settings, progress, self.levels, self.neutral)


@dataclass(frozen=True, kw_only=True)
class ColorizeScribbles(Colorizing[settings.ScribblesSettings]):
    """Color the input's luminance from marks, or with `recolor` change the marked objects."""

    name = settings.SCRIBBLES.name
    roles = SCRIBBLES, REGIONS, RETOUCH, MASK

    recolor: bool = False

    def keeps_colors(self, image: Pixels) -> bool:
        return self.recolor

    def check(self, given: Collection[Role]) -> None:
        super().check(given)
        if SCRIBBLES not in given and REGIONS not in given:
            raise UsageError("give scribbles")
        if self.recolor and not isinstance(self.settings, settings.ScribblesAuto):
            raise UsageError(f"recoloring needs method auto, not {self.settings.method}")

    def wants_backbone(self, given: Collection[Role]) -> bool:
        chosen = self.settings
        if not isinstance(chosen, settings.ScribblesAuto):
            return False
        return self.needs_layers or (SCRIBBLES in given and (chosen.refine or self.recolor))

    def wants_segmenter(self, given: Collection[Role]) -> bool:
        return self.needs_layers or (self.recolor and SCRIBBLES in given)

    def prepare(self, inputs: Inputs, progress: Progress) -> Prepared:
        prepared = prepare_scribbles(inputs.image, self.settings, self.recolor)
        prepared.unmarked.notes += [] if self.recolor else discarded_color(inputs.image)
        return prepared


@dataclass(frozen=True, kw_only=True)
class ColorizeExemplar(Colorizing[settings.ExemplarSettings]):
    """Color the input's luminance like the sources, except for objects that are scribbled on."""

    name = settings.EXEMPLAR.name
    roles = SOURCE, SCRIBBLES, REGIONS, RETOUCH, MASK

    def check(self, given: Collection[Role]) -> None:
        super().check(given)
        if SOURCE not in given:
            raise UsageError("give at least one source")

    def wants_backbone(self, given: Collection[Role]) -> bool:
        return isinstance(self.settings, settings.ExemplarAuto) or SCRIBBLES in given

    def prepare(self, inputs: Inputs, progress: Progress) -> Prepared:
        exemplar = inputs.made_from(SOURCE, Exemplar)
        prepared = prepare_exemplar(inputs.image, exemplar, self.settings, progress)
        prepared.unmarked.notes += discarded_color(inputs.image)
        return prepared
