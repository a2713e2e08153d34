"""The default way from exemplars to color.

Each place gets the tint of the source's places that the model describes alike. Where the source
proves to show the very same thing, its color is copied to the pixel (`copying`).
"""

from huecli.core.color.render import Colored
from huecli.core.imaging.arrays import Pixels, Planes, opacity
from huecli.core.imaging.filters import blur
from huecli.core.imaging.resample import BILINEAR, BOX, resize
from huecli.core.imaging.spread import Spreader
from huecli.core.model.source import transferred
from huecli.core.papers.sources import even_shape, evened, usable_pixels
from huecli.core.scene.scene import Scene
from huecli.core.stills.exemplar.atlas import Atlas, traits_of
from huecli.core.stills.exemplar.copying import copy_over, find_copies
from huecli.core.stills.exemplar.correspondence import correspond
from huecli.runtime.progress import Progress
from huecli.settings import ExemplarAuto, Guess


def transfer(
    image: Pixels,
    scene: Scene,
    atlas: Atlas,
    settings: ExemplarAuto | Guess,
    progress: Progress,
    guess: Planes | None = None,
) -> Colored:
    """Color an image's scene from the sources. A `guess` for each cell fills their gaps."""
    shape, step = even_shape(scene.gray.shape, atlas.pixels), 1 + min(scene.gray.shape) // 500
    small = resize(scene.gray, shape)
    visible = resize(opacity(scene.inside.crop(image)[::step, ::step]), shape, BOX)
    even = evened(small, usable_pixels(visible))
    description = scene.description
    progress("coloring", 1, 4)
    blocks = correspond(even, traits_of(description), atlas.coarse, settings.passes, settings.seed)
    progress("coloring", 2, 4)
    copies = find_copies(small, even, atlas.fine, blocks, scene.shading, settings.seed)
    progress("coloring", 3, 4)
    spreader = Spreader.along(blur(small, 0.7))
    tint = description.planes(transferred(description.cells, atlas.samples, guess))
    tint = description.sharpened(tint)
    tint = copy_over(resize(tint, shape, BILINEAR), copies, spreader)
    colored = scene.colored(scene.enlarged(tint))
    colored.measured["matched"] = round(blocks.matched_share(), 3)
    progress("coloring", 4, 4)
    return colored
