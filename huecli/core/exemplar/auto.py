"""The default way from exemplars to color.

Each place gets the tint of the source's places that the model describes alike, or without the
network of those with its texture and edges (`votes`). Where the source proves to show the very
same thing, its color is copied to the pixel (`copying`).
"""

from huecli.core.arrays import Pixels, Planes, opacity
from huecli.core.exemplar.atlas import Atlas, traits_of
from huecli.core.exemplar.copying import copy_over, find_copies
from huecli.core.exemplar.sources import even_shape, evened, usable_pixels
from huecli.core.exemplar.votes import Votes, vote
from huecli.core.filters import blur
from huecli.core.model.source import transferred
from huecli.core.progress import Progress
from huecli.core.render import Colored
from huecli.core.resample import BILINEAR, BOX, resize
from huecli.core.scene import Scene
from huecli.core.spread import Spreader
from huecli.settings import ExemplarAuto, Guess

EDGE = 6  # the step of luminance that holds color back; more lets it cross fainter edges
SETTLING = 3  # pixels over which enlarged votes settle between edges; more leaves less halo
VOTE_EDGE = 3.5  # as EDGE, on the grid of votes
VOTE_REACH = 25  # cells of that grid over which a vote spreads; more is evener and duller


def _voted(votes: Votes, scene: Scene, spreader: Spreader, shape: tuple[int, ...]) -> Planes:
    """Spread the votes' tints along edges."""
    regions = Spreader.along(resize(scene.small, votes.trust.shape, BOX), VOTE_EDGE)
    colors = regions.fill(votes.colors, votes.trust, VOTE_REACH)
    return spreader.smooth(resize(colors[:2] / scene.shading(colors[2]), shape, BILINEAR), SETTLING)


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
    traits = traits_of(scene.description) if scene.network else None
    progress("coloring", 1, 4)
    votes = vote(even, traits, atlas.coarse, settings.passes, settings.seed)
    progress("coloring", 2, 4)
    copies = find_copies(small, even, atlas.fine, votes, scene.shading, settings.seed)
    progress("coloring", 3, 4)
    spreader = Spreader.along(blur(small, 0.7), EDGE)
    if atlas.samples is None:
        tint = _voted(votes, scene, spreader, shape)
    else:
        description = scene.description
        tint = description.planes(transferred(description.cells, atlas.samples, guess))
        tint = resize(description.sharpened(tint), shape, BILINEAR)
    colored = scene.colored(scene.enlarged(copy_over(tint, copies, spreader)))
    colored.measured["matched"] = round(votes.matched_share(), 3)
    progress("coloring", 4, 4)
    return colored
