"""The colorize-scribbles command on arrays: choose the method, and prepare the picture for it."""

import numpy as np

from huecli.core.color.render import Colored
from huecli.core.color.space import luminance_of
from huecli.core.imaging.arrays import Pixels, alpha_of
from huecli.core.marks.layer import gather
from huecli.core.papers.tv.solver import diffuse
from huecli.core.regions.selector import Selector
from huecli.core.scene.interpolation import tint_from
from huecli.core.scene.scene import Scene
from huecli.core.stills.correction import Prepared, recoloring
from huecli.runtime.progress import Progress
from huecli.settings import ScribblesSettings, Solver


def prepare_scribbles(image: Pixels, way: ScribblesSettings, recolor: bool = False) -> Prepared:
    """Prepare to color the image's luminance from marks, or to `recolor` the marked objects."""
    gray = luminance_of(image)
    if recolor:
        return recoloring(image, Scene.of(gray, alpha_of(image), way))
    scene = Scene(gray, way) if isinstance(way, Solver) else Scene.of(gray, alpha_of(image), way)

    def marked(layer: Pixels, progress: Progress, quick: bool = False) -> Colored:
        if isinstance(way, Solver):
            return diffuse(*gather(layer, gray.shape), gray, way, progress)
        progress("coloring", 0, 1)
        own, marks = scene.under(layer)
        colored = own.colored(tint_from(own, marks, way.refine))
        progress("coloring", 1, 1)
        return colored

    return Prepared(Colored(lambda rows: np.stack([gray[rows]] * 3), gray), marked, Selector(scene))
