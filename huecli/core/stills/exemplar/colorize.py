"""The colorize-exemplar command on arrays: run the chosen method, and let scribbles correct it."""

from collections.abc import Sequence
from functools import lru_cache, partial

from huecli.core.color.render import Prepared
from huecli.core.color.shading import Shading
from huecli.core.color.space import luminance_of
from huecli.core.imaging.arrays import Pixels, alpha_of
from huecli.core.papers.candidates import draw_samples, find_candidates
from huecli.core.papers.deviation import match_deviations
from huecli.core.papers.selection import select
from huecli.core.papers.sources import require_color
from huecli.core.prints.border import find_inside
from huecli.core.scene.masks import Things
from huecli.core.scene.scene import Scene
from huecli.core.stills.correction import correcting
from huecli.core.stills.exemplar import auto
from huecli.core.stills.exemplar.atlas import Atlas, prepare
from huecli.runtime.progress import Progress, silent
from huecli.settings import ExemplarAuto, ExemplarSettings, PatchMatch

POOR_MATCH = 0.05  # the matched share below which a note is given; more warns of like scenes too


class Exemplar:
    """Checked sources, which remember their preparation from one target to the next."""

    def __init__(self, sources: Sequence[Pixels]) -> None:
        require_color(sources)
        self.sources = sources
        self._atlas = lru_cache(2)(partial(_atlas_of, sources))  # a method would make a cycle

    def atlas_for(self, scene: Scene, megapixels: float) -> Atlas:
        """Return the sources at the size to match at. A small target is enlarged, up to twice."""
        pixels = min(megapixels * 1e6, 4 * scene.gray.size)
        return self._atlas(pixels, scene.backbone, scene.shading)


def _atlas_of(sources: Sequence[Pixels], pixels: float, backbone: bool, shading: Shading) -> Atlas:
    pictures = [find_inside(luminance_of(each), alpha_of(each)).crop(each) for each in sources]
    return prepare(pictures, pixels, backbone, shading)


def match_notes(matched: float) -> list[str]:
    """Return what to say if little of the picture has a counterpart in the sources."""
    if matched >= POOR_MATCH:
        return []
    return [
        f"the sources match poorly: {matched:.1%} of the picture has a counterpart in "
        "them, so its colors are guesses; add strokes with --scribbles, or use a closer "
        "reference photograph"
    ]


def prepare_exemplar(
    image: Pixels, exemplar: Exemplar, settings: ExemplarSettings, progress: Progress = silent
) -> Prepared:
    """Color the image's luminance like the exemplar, ready for marks to correct their objects."""
    options = settings.megapixels, settings.backbone, settings.shades
    if isinstance(settings, ExemplarAuto):
        progress("coloring", 0, 4)
        scene = Scene.of(luminance_of(image), alpha_of(image), *options)
        atlas = exemplar.atlas_for(scene, settings.megapixels)
        colored = auto.transfer(image, scene, atlas, settings, progress)
        colored.notes += match_notes(colored.measured["matched"])
        return correcting(colored, Things(scene))
    gray = luminance_of(image)
    if isinstance(settings, PatchMatch):
        colored = match_deviations(gray, exemplar.sources, settings, progress)
    else:
        patches, colors = draw_samples(gray, exemplar.sources, settings.samples, settings.seed)
        colored = select(gray, colors, find_candidates(gray, patches, progress), settings, progress)
    return correcting(colored, Things(Scene(gray, *options)))
