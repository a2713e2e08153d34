"""The colorize command on arrays: the model's own guess, overruled by sources and marks."""

from huecli.core.arrays import Pixels
from huecli.core.color import luminance_of
from huecli.core.exemplar.auto import transfer
from huecli.core.exemplar.colorize import Exemplar, match_notes
from huecli.core.guess.closer import looked_closer
from huecli.core.guess.odds import likely_tint, odds_of
from huecli.core.guess.variants import varied
from huecli.core.notes import DOUBTFUL, colorfulness
from huecli.core.progress import Progress, silent
from huecli.core.render import Prepared
from huecli.core.resample import BOX, resize
from huecli.core.scene import Scene
from huecli.core.shading import shade
from huecli.core.things.correction import correcting, recoloring
from huecli.core.things.masks import Things
from huecli.settings import Guess

HAS_COLOR = (
    "it already has color, which is kept; to guess anew, make it gray first, as with "
    "'specify --curve 1 --saturation 0'"
)
FAINT_COLOR = "its faint color was taken for the toning of a print, and replaced"


def prepare_guess(
    image: Pixels, exemplar: Exemplar | None, settings: Guess, progress: Progress = silent
) -> Prepared:
    """Color the image's luminance, ready for marks to correct their objects."""
    options = settings.megapixels, settings.backbone, settings.shades
    own_color = colorfulness(image)
    if own_color >= 1:
        prepared = recoloring(image, Scene(luminance_of(image), *options))
        prepared.unmarked.notes.append(HAS_COLOR)
        prepared.unmarked.keeps_saturation = True
        return prepared
    progress("coloring", 0, 4)
    scene = Scene.of(image, *options)
    description = scene.description
    odds = odds_of(description)
    tint = description.sharpened(likely_tint(odds, description))
    if settings.closer:
        tint = looked_closer(tint, description, scene.gray)
    if settings.variant:
        tint = varied(tint, odds, description, settings.variant)
    tint *= shade(scene.small) / scene.shading(scene.small)  # the same colors, whatever the gain
    if exemplar is None:
        colored = scene.colored(scene.enlarged(tint))
        progress("coloring", 4, 4)
    else:
        atlas = exemplar.atlas_for(scene, settings.megapixels)
        guess = resize(tint, description.grid, BOX).reshape(2, -1).T
        colored = transfer(image, scene, atlas, settings, progress, guess)
        colored.notes += match_notes(colored.measured["matched"])
    if own_color >= DOUBTFUL:
        colored.notes.append(FAINT_COLOR)
    return correcting(colored, Things(scene))
