"""The colorize command on arrays: a guess or a picture's own color, under sources and marks."""

from huecli.core.color.shading import shade
from huecli.core.color.space import luminance_of
from huecli.core.imaging.arrays import Pixels, Planes, alpha_of, is_gray
from huecli.core.prints.levels import levels_within
from huecli.core.prints.own_color import chosen_way, kinds_of, old_color_notes
from huecli.core.prints.restoring import Restoration
from huecli.core.prints.tints import with_tints
from huecli.core.regions.selector import Selector
from huecli.core.scene.scene import Scene
from huecli.core.stills.correction import Prepared, correcting, recoloring
from huecli.core.stills.exemplar.colorize import Exemplar
from huecli.core.stills.guess.closer import looked_closer
from huecli.core.stills.guess.odds import likely_tint, odds_of
from huecli.core.stills.guess.variants import varied
from huecli.runtime.progress import Progress, silent
from huecli.settings import Guess


def _guess(scene: Scene, settings: Guess) -> Planes:
    description = scene.description
    odds = odds_of(description)
    tint = description.sharpened(likely_tint(odds, description))
    if settings.closer and settings.backbone:
        tint = looked_closer(tint, description, scene.gray, settings.backbone)
    if settings.variant:
        tint = varied(tint, odds, description, settings.variant)
    return tint * (shade(scene.small) / scene.shading(scene.small))  # the same under any gain


def prepare_guess(
    image: Pixels, exemplar: Exemplar | None, settings: Guess, progress: Progress = silent,
    levels: bool = False,
) -> Prepared:  # fmt: skip
    """Color the image's luminance, or that with its `levels` restored, ready for marks."""
    kinds, gray, alpha = kinds_of(image), luminance_of(image), alpha_of(image)
    way = chosen_way(settings.old_color, kinds)
    notes = old_color_notes(image, kinds, way)
    if levels:
        gray = levels_within([gray], alpha).applied(gray).clip(0, 255)
    if way == "keep" or (way == "restore" and is_gray(image)):
        prepared = recoloring(image, Scene.of(gray, alpha, settings))
        notes += ["the sources are not used, as its own color is kept"] * bool(exemplar)
        prepared.unmarked.notes, prepared.unmarked.keeps_saturation = notes, True
        return prepared
    progress("coloring", 0, 3)
    scene = Scene.of(gray, alpha, settings)
    if way == "restore":
        colored = own = Restoration.of([image], settings.backbone).colored(image, gray)
        if exemplar:
            colored = exemplar.transfer(scene, settings, progress, scene.tint_of(own))
        if kinds.faded > kinds.color and levels_within([gray], alpha).gain > 1.25:
            notes.append("its faded tones are kept; --levels brings back its black and white")
    else:
        tint, own = _guess(scene, settings), None
        told = scene, settings, progress, tint
        colored = exemplar.transfer(*told) if exemplar else scene.colored(tint)
        if way == "tints":
            colored = with_tints(colored, image, scene.inside, scene.small.shape)
        colored.measured["guessed"] = True
    progress("coloring", 3, 3)
    colored.notes += notes
    return correcting(colored, Selector(scene, own))
