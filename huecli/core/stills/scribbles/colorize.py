"""The colorize-scribbles command on arrays: choose the method, and prepare the picture for it."""

from functools import partial

import numpy as np

from huecli.core.color.render import Colored, Prepared
from huecli.core.color.space import luminance_of
from huecli.core.imaging.arrays import Pixels, Planes, alpha_of
from huecli.core.marks.layer import gather
from huecli.core.model.seen import SEEN
from huecli.core.papers.tv.solver import diffuse
from huecli.core.scene.masks import Things
from huecli.core.scene.scene import Scene
from huecli.core.stills.correction import recoloring
from huecli.core.stills.scribbles.auto import color_scene
from huecli.runtime.progress import Progress
from huecli.settings import ScribblesSettings, Solver


def _uncolored(gray: Planes) -> Colored:
    return Colored(lambda rows: np.stack([gray[rows]] * 3), gray)


def _diffused(gray: Planes, settings: Solver, layer: Pixels, progress: Progress) -> Colored:
    return diffuse(*gather(layer, gray.shape), gray, settings, progress)


def prepare_scribbles(
    image: Pixels, settings: ScribblesSettings, recolor: bool = False
) -> Prepared:
    """Prepare to color the image's luminance from marks, or to `recolor` the marked objects."""
    if isinstance(settings, Solver):
        gray = luminance_of(image)
        things = Things(Scene(gray, SEEN / 1e6, False, False))
        return Prepared(_uncolored(gray), partial(_diffused, gray, settings), things)
    options = settings.megapixels, settings.backbone, settings.shades
    if recolor:
        return recoloring(image, Scene(luminance_of(image), *options))
    scene = Scene.of(luminance_of(image), alpha_of(image), *options)
    marked = partial(color_scene, scene, settings.refine)
    return Prepared(_uncolored(scene.whole), marked, Things(scene))
