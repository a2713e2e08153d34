"""The colorize command on arrays: a guess or a picture's own color, under sources and marks."""

from dataclasses import dataclass
from typing import NamedTuple

from huecli.core.color.render import Colored
from huecli.core.color.shading import shade
from huecli.core.color.space import luminance_of
from huecli.core.imaging.arrays import Pixels, Planes, alpha_of, is_gray
from huecli.core.imaging.tone import Levels
from huecli.core.prints.levels import levels_within
from huecli.core.prints.neutral import Spot, neutralized, require_within
from huecli.core.prints.pages.finding import prints_on_page
from huecli.core.prints.pages.lines import Points
from huecli.core.prints.restoring import Restoration
from huecli.core.prints.tints import with_tints
from huecli.core.prints.treatment import Treatment, treatment_of
from huecli.core.regions.selector import Selector
from huecli.core.scene.scene import Scene
from huecli.core.stills.correction import Prepared, correcting
from huecli.core.stills.exemplar.colorize import Exemplar
from huecli.core.stills.guess.closer import looked_closer
from huecli.core.stills.guess.odds import likely_tint, odds_of
from huecli.core.stills.guess.page import colored_page
from huecli.core.stills.guess.variants import varied
from huecli.runtime.progress import Progress, silent
from huecli.settings import Guess, OldColor


def _guess(scene: Scene, settings: Guess) -> Planes:
    description = scene.description
    odds = odds_of(description)
    tint = description.sharpened(likely_tint(odds, description))
    if settings.closer and settings.backbone:
        tint = looked_closer(tint, description, scene.gray, settings.backbone)
    if settings.variant:
        tint = varied(tint, odds, description, settings.variant)
    return tint * (shade(scene.small) / scene.shading(scene.small))  # the same under any gain


class _Treated(NamedTuple):
    """One picture in its new colors."""

    colored: Colored
    selector: Selector
    levels: Levels  # that gave it its luminance


@dataclass(frozen=True)
class _Colorizer:
    """What a picture, or each print on a page, is treated with."""

    exemplar: Exemplar | None
    settings: Guess
    levels: bool

    def _guessed(self, image: Pixels, scene: Scene, way: OldColor, progress: Progress) -> Colored:
        tint = _guess(scene, self.settings)
        if self.exemplar:
            colored = self.exemplar.transfer(scene, self.settings, progress, tint)
        else:
            colored = scene.colored(tint)
        if way == "tints":
            colored = with_tints(colored, image, scene.inside, scene.small.shape)
        colored.measured["guessed"] = True
        return colored

    def treated(
        self, image: Pixels, treatment: Treatment, neutral: Spot | None, progress: Progress
    ) -> _Treated:
        settings = self.settings
        notes = list(treatment.notes)
        gray = luminance_of(image)
        alpha = alpha_of(image)
        is_restored = treatment.way == "restore"
        restoration = None
        if is_restored:
            progress("coloring", 0, 3)
            restoration = Restoration.of([image], settings.backbone, may_vary=True)
        levels = Levels()
        if self.levels or (settings.old_color == "mend" and treatment.is_faded):
            levels = levels_within([gray], alpha)
            if restoration:
                restoration = restoration.for_levels(levels)
                levels = restoration.bent(levels)
            gray = levels.applied(gray).clip(0, 255)
        elif is_restored and treatment.is_faded and levels_within([gray], alpha).gain > 1.25:
            notes.append("its faded tones are kept; --levels brings back its black and white")
        scene = Scene.of(gray, alpha, settings)
        own = None
        if treatment.way == "keep":
            colored = own = Colored.of_pixels(image, gray)
            colored.keeps_saturation = not treatment.is_negative
            if self.exemplar:
                notes.append("the sources are not used, as its own color is kept")
        elif restoration:
            own = restoration.colored(image, gray)
            colored = own = neutralized(own, neutral) if neutral else own
            if self.exemplar:
                colored = self.exemplar.transfer(scene, settings, progress, scene.tint_of(own))
            progress("coloring", 3, 3)
        else:
            progress("coloring", 0, 3)
            colored = self._guessed(image, scene, treatment.way, progress)
            progress("coloring", 3, 3)
        colored.notes += notes
        colored.findings = treatment.findings()
        return _Treated(colored, Selector(scene, own, shown=colored), levels)

    def treated_print(self, image: Pixels, neutral: Spot | None) -> tuple[Colored, Levels]:
        margin = min(image.shape[:2]) // 50  # into which the paper's color bleeds
        inner = image[margin : len(image) - margin, margin : image.shape[1] - margin]
        treatment = treatment_of(inner, self.settings, neutral is not None)
        colored, _, levels = self.treated(image, treatment, neutral, silent)
        return colored, levels


def outlines_to_treat(image: Pixels, settings: Guess) -> list[Points]:
    """Return the outlines of the prints that are treated one by one; none for a single picture."""
    is_color_negative = settings.negative and not is_gray(image)
    return prints_on_page(image) if settings.pages and not is_color_negative else []


def prepare_guess(
    image: Pixels,
    exemplar: Exemplar | None,
    settings: Guess,
    progress: Progress = silent,
    levels: bool = False,
    neutral: Spot | None = None,
) -> Prepared:
    """Color the image's luminance, or that with its `levels` restored, ready for marks.

    A restored picture is made gray at the `neutral` spot. Under the key `negative`, the image is
    the positive already.
    """
    if neutral:
        require_within(neutral, image.shape)
    colorizer = _Colorizer(exemplar, settings, levels)
    outlines = outlines_to_treat(image, settings)
    if not outlines:
        treatment = treatment_of(image, settings, neutral is not None)
        colored, selector, _ = colorizer.treated(image, treatment, neutral, progress)
        return correcting(colored, selector)
    treat = colorizer.treated_print
    colored = colored_page(image, outlines, treat, settings.saturation, neutral, progress)
    # Guessed colors must not steer the selector, nor make white strokes protect.
    own = None if "guessed" in colored.measured else colored
    return correcting(colored, Selector(Scene(colored.gray, settings), own, shown=colored))
