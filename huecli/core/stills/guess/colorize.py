"""The colorize command on arrays: a guess or a picture's own color, under sources and marks."""

from huecli.core.color.render import Colored, Prepared
from huecli.core.color.shading import shade
from huecli.core.color.space import luminance_of
from huecli.core.imaging.arrays import Pixels, Planes, alpha_of, is_gray
from huecli.core.imaging.resample import BOX, resize
from huecli.core.prints.levels import levels_within
from huecli.core.prints.own_color import chosen_way, kinds_of, old_color_notes
from huecli.core.prints.restoring import Restoration
from huecli.core.prints.tints import with_tints
from huecli.core.scene.masks import Things
from huecli.core.scene.scene import Scene
from huecli.core.stills.correction import correcting, recoloring
from huecli.core.stills.exemplar.auto import transfer
from huecli.core.stills.exemplar.colorize import Exemplar, match_notes
from huecli.core.stills.guess.closer import looked_closer
from huecli.core.stills.guess.odds import likely_tint, odds_of
from huecli.core.stills.guess.variants import varied
from huecli.runtime.progress import Progress, silent
from huecli.settings import Guess


def _guess(scene: Scene, settings: Guess) -> Planes:
    description = scene.description
    odds = odds_of(description)
    tint = description.sharpened(likely_tint(odds, description))
    if settings.closer:
        tint = looked_closer(tint, description, scene.gray)
    if settings.variant:
        tint = varied(tint, odds, description, settings.variant)
    return tint * (shade(scene.small) / scene.shading(scene.small))  # the same under any gain


def with_sources(
    image: Pixels,
    scene: Scene,
    tint: Planes,
    exemplar: Exemplar,
    settings: Guess,
    progress: Progress = silent,
) -> Colored:
    """Return the sources' colors as far as they match, and elsewhere the working pixels' tint."""
    atlas = exemplar.atlas_for(scene, settings.megapixels)
    guess = resize(tint, scene.description.grid, BOX).reshape(2, -1).T
    colored = transfer(image, scene, atlas, settings, progress, guess)
    colored.notes += match_notes(colored.measured["matched"])
    return colored


def prepare_guess(
    image: Pixels,
    exemplar: Exemplar | None,
    settings: Guess,
    progress: Progress = silent,
    levels: bool = False,
) -> Prepared:
    """Color the image's luminance, or that with its `levels` restored, ready for marks."""
    options = settings.megapixels, settings.backbone, settings.shades
    kinds, gray, alpha = kinds_of(image), luminance_of(image), alpha_of(image)
    way = chosen_way(settings.old_color, kinds)
    notes = old_color_notes(image, kinds, way)
    if levels:
        gray = levels_within([gray], alpha).applied(gray).clip(0, 255)
    if way == "keep" or (way == "restore" and is_gray(image)):
        prepared = recoloring(image, Scene(gray, *options))
        notes += ["the sources are not used, as its own color is kept"] * bool(exemplar)
        prepared.unmarked.notes, prepared.unmarked.keeps_saturation = notes, True
        return prepared
    progress("coloring", 0, 4)
    scene = Scene.of(gray, alpha, *options)
    if way == "restore":
        colored = own = Restoration.of([image], settings.backbone).colored(image, gray)
        if exemplar:
            colored = with_sources(image, scene, scene.tint_of(own), exemplar, settings, progress)
        if kinds.faded > kinds.color and levels_within([gray], alpha).gain > 1.25:
            notes.append("its faded tones are kept; --levels brings back its black and white")
    else:
        tint, own = _guess(scene, settings), None
        if exemplar:
            colored = with_sources(image, scene, tint, exemplar, settings, progress)
        else:
            colored = scene.colored(scene.enlarged(tint))
        if way == "tints":
            colored = with_tints(colored, image, scene.inside, scene.small.shape)
        colored.measured["guessed"] = True
    progress("coloring", 4, 4)
    colored.notes += notes
    return correcting(colored, Things(scene, own))
