"""The colorize-scribbles command on arrays: find the marks, then run the chosen method."""

from huecli.core.arrays import Pixels
from huecli.core.color import luminance_of
from huecli.core.progress import Progress, silent
from huecli.core.render import Colored
from huecli.core.scribbles.auto import color_scene
from huecli.core.scribbles.layer import gather
from huecli.core.scribbles.marks import find_marks
from huecli.core.scribbles.recolor import recolor as recolor_objects
from huecli.core.scribbles.scene import Scene
from huecli.core.tv.solver import diffuse
from huecli.settings import ScribblesSettings, Solver


def colorize_scribbles(
    image: Pixels,
    scribbles: Pixels,
    settings: ScribblesSettings,
    recolor: bool = False,
    progress: Progress = silent,
) -> Colored:
    """Color the image's luminance from the marks, or with `recolor` change the marked objects."""
    gray = luminance_of(image)
    layer, notes = find_marks(scribbles, image, settings.seed)
    if isinstance(settings, Solver):
        colored = diffuse(*gather(layer, gray.shape), gray, settings, progress)
    elif recolor:
        colored = recolor_objects(image, gray, layer, settings.megapixels, settings.uses_network)
    else:
        scene = Scene(gray, settings.megapixels, settings.uses_network)
        chroma = color_scene(scene, layer, settings.refine, progress)
        colored = Colored.of_chroma(chroma, gray)
    colored.marks = layer
    colored.notes += notes
    return colored.keep_alpha(image)
