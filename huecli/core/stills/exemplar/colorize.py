"""The colorize-exemplar command on arrays.

By default each place gets the tint of the source's places that the model describes alike. Where
the source proves to show the very same thing, its color is copied to the pixel (`copying`).
"""

from collections.abc import Sequence
from functools import lru_cache, partial

from huecli.core.color.render import Colored
from huecli.core.color.space import luminance_of
from huecli.core.imaging.arrays import Pixels, Planes, alpha_of
from huecli.core.imaging.resample import BOX, resize
from huecli.core.model.source import transferred
from huecli.core.papers.candidates import draw_samples, find_candidates
from huecli.core.papers.patchmatch import match_deviations
from huecli.core.papers.selection import select
from huecli.core.papers.sources import require_color
from huecli.core.regions.selector import Selector
from huecli.core.scene.scene import Scene
from huecli.core.stills.correction import Prepared, correcting
from huecli.core.stills.exemplar.atlas import atlas_of
from huecli.core.stills.exemplar.copying import with_copies
from huecli.runtime.progress import Progress, silent
from huecli.settings import ExemplarAuto, ExemplarSettings, Guess, PatchMatch

POOR_MATCH = 0.05  # the matched share below which a note is given; more warns of like scenes too


class Exemplar:
    """Checked sources, which remember their preparation from one target to the next."""

    def __init__(self, sources: Sequence[Pixels]) -> None:
        require_color(sources)
        self.sources = sources
        self._atlas = lru_cache(2)(partial(atlas_of, sources))  # a method would make a cycle

    def transfer(
        self, scene: Scene, way: ExemplarAuto | Guess, progress: Progress = silent,
        guess: Planes | None = None,
    ) -> Colored:  # fmt: skip
        """Color a scene. A `guess` of its tint fills the sources' gaps."""
        pixels = min(way.megapixels * 1e6, 4 * scene.gray.size)  # a small one is enlarged
        atlas, description = self._atlas(pixels, way.backbone, scene.shading), scene.description
        progress("coloring", 1, 3)
        cells = None if guess is None else resize(guess, description.grid, BOX).reshape(2, -1).T
        tint = description.planes(transferred(description.cells, atlas.samples, cells))
        progress("coloring", 2, 3)
        tint, matched = with_copies(description.sharpened(tint), scene, atlas, way.passes, way.seed)
        colored = scene.colored(tint)
        colored.measured["matched"] = round(matched, 3)
        if matched < POOR_MATCH:
            colored.notes.append(
                f"the sources match poorly: {matched:.1%} of the picture has a counterpart in "
                "them, so its colors are guesses; add strokes with --scribbles, or use a closer "
                "reference photograph"
            )
        progress("coloring", 3, 3)
        return colored


def prepare_exemplar(
    image: Pixels, exemplar: Exemplar, way: ExemplarSettings, progress: Progress = silent
) -> Prepared:
    """Color the image's luminance like the exemplar, ready for marks to correct their objects."""
    gray = luminance_of(image)
    if isinstance(way, ExemplarAuto):
        progress("coloring", 0, 3)
        scene = Scene.of(gray, alpha_of(image), way)
        colored = exemplar.transfer(scene, way, progress)
        return correcting(colored, Selector(scene, shown=colored))
    if isinstance(way, PatchMatch):
        colored = match_deviations(gray, exemplar.sources, way, progress)
    else:
        patches, colors = draw_samples(gray, exemplar.sources, way.samples, way.seed)
        colored = select(gray, colors, find_candidates(gray, patches, progress), way, progress)
    return correcting(colored, Selector(Scene(gray, way)))
