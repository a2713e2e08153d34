"""The colorize command on arrays: the model's own guess, overruled by sources and marks."""

import numpy as np

from huecli.core.arrays import Pixels
from huecli.core.color import luminance_of
from huecli.core.exemplar.auto import transfer
from huecli.core.exemplar.colorize import Exemplar, match_notes
from huecli.core.notes import DOUBTFUL, colorfulness
from huecli.core.progress import Progress, silent
from huecli.core.render import Prepared
from huecli.core.resample import BOX, resize
from huecli.core.scene import Scene
from huecli.core.scribbles.recolor import correcting, recoloring
from huecli.core.shading import shade
from huecli.settings import Guess

# Luminances, and the share of the guess that each shows. Strong color looks dyed on highlights.
HIGHLIGHTS = (175, 240), (1.02, 0.6)

HAS_COLOR = (
    "it already has color, which is kept; to guess anew, make it gray first, as with "
    "'specify --curve 1 --saturation 0'"
)
FAINT_COLOR = "its faint color was taken for the toning of a print, and replaced"


def prepare_guess(
    image: Pixels, exemplar: Exemplar | None, settings: Guess, progress: Progress = silent
) -> Prepared:
    """Color the image's luminance, ready for marks to correct their objects."""
    options = settings.megapixels, True, settings.shades
    own_color = colorfulness(image)
    if own_color >= 1:
        prepared = recoloring(image, Scene(luminance_of(image), *options))
        prepared.unmarked.notes.append(HAS_COLOR)
        prepared.unmarked.keeps_saturation = True
        return prepared
    progress("coloring", 0, 4)
    scene = Scene.of(image, *options)
    description = scene.description
    gray = resize(scene.small, description.grid, BOX).reshape(-1, 1)
    guess = description.cells.guess * (shade(gray) / scene.shading(gray))  # whatever the gain
    guess *= np.interp(gray, *HIGHLIGHTS).astype(np.float32)
    if exemplar is None:
        tint = description.sharpened(description.planes(guess))
        colored = scene.colored(scene.enlarged(tint))
        progress("coloring", 4, 4)
    else:
        atlas = exemplar.atlas_for(scene, settings.megapixels)
        colored = transfer(image, scene, atlas, settings, progress, guess)
        colored.notes += match_notes(colored.measured["matched"])
    if own_color >= DOUBTFUL:
        colored.notes.append(FAINT_COLOR)
    return correcting(colored, scene)
