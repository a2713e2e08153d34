"""The colorize-exemplar command on arrays: run the chosen method, then let scribbles override."""

from collections.abc import Sequence
from functools import lru_cache, partial

from huecli.core.arrays import Pixels, Planes, alpha_of, opacity
from huecli.core.border import Inside, find_inside
from huecli.core.color import luminance_of
from huecli.core.exemplar import auto
from huecli.core.exemplar.atlas import Atlas, prepare
from huecli.core.exemplar.candidates import draw_samples, find_candidates
from huecli.core.exemplar.deviation import match_deviations
from huecli.core.exemplar.selection import select
from huecli.core.exemplar.sources import require_color
from huecli.core.progress import Progress, silent
from huecli.core.render import Colored
from huecli.core.scribbles.marks import find_marks
from huecli.core.scribbles.recolor import override
from huecli.settings import Candidates, ExemplarAuto, ExemplarSettings, PatchMatch


class Exemplar:
    """Checked sources, which remember their preparation from one target to the next."""

    def __init__(self, sources: Sequence[Pixels]) -> None:
        require_color(sources)
        self.sources = sources
        self.atlas = lru_cache(2)(partial(_atlas_of, sources))  # a method would make a cycle


def _atlas_of(sources: Sequence[Pixels], pixels: float, network: bool) -> Atlas:
    pictures = [_inside_of(each, luminance_of(each)).crop(each) for each in sources]
    return prepare(pictures, pixels, network)


def _inside_of(image: Pixels, gray: Planes) -> Inside:
    """Find the picture within its border. What transparency hides has no say."""
    alpha = alpha_of(image)
    return find_inside(gray if alpha is None else gray * (alpha > 0))


def _transfer_inside(
    image: Pixels, gray: Planes, exemplar: Exemplar, settings: ExemplarAuto, progress: Progress
) -> Colored:
    """Color the picture as if it had no border, and leave the border neutral."""
    progress("coloring", 0, 4)
    inside = _inside_of(image, gray)
    picture = gray[inside.box]
    pixels = auto.working_pixels(picture.shape, settings.megapixels)
    atlas = exemplar.atlas(pixels, settings.uses_network)
    step = 1 + min(picture.shape) // 500
    visible = opacity(inside.crop(image)[::step, ::step])
    found = auto.transfer(picture, visible, atlas, settings.passes, settings.seed, progress)
    colored = Colored.of_chroma(inside.uncrop(found.chroma, gray.shape), gray)
    colored.measured["matched"] = round(found.matched, 3)
    colored.notes += found.notes()
    return colored


def colorize_exemplar(
    image: Pixels,
    exemplar: Exemplar,
    settings: ExemplarSettings,
    scribbles: Pixels | None = None,
    progress: Progress = silent,
) -> Colored:
    """Color the image's luminance like the exemplar, except for objects that are scribbled on."""
    gray = luminance_of(image)
    marks = None if scribbles is None else find_marks(scribbles, image, settings.seed)
    if isinstance(settings, PatchMatch):
        colored = match_deviations(gray, exemplar.sources, settings, progress)
    elif isinstance(settings, Candidates):
        patches, colors = draw_samples(gray, exemplar.sources, settings.samples, settings.seed)
        colored = select(gray, colors, find_candidates(gray, patches, progress), settings, progress)
    else:
        colored = _transfer_inside(image, gray, exemplar, settings, progress)
    if marks is not None:
        colored = override(colored, marks.layer, settings.megapixels, settings.uses_network)
        colored.marks = marks.layer
        colored.notes += marks.notes
    return colored.keep_alpha(image)
