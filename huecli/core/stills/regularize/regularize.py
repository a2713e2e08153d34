"""The regularize command on arrays."""

import numpy as np

from huecli.core.color.projection import oblique
from huecli.core.color.render import Colored, Colors
from huecli.core.color.space import from_chroma, luminance_of, to_chroma
from huecli.core.imaging import arrays
from huecli.core.imaging.arrays import Pixels, Planes, Shape, alpha_of, opacity
from huecli.core.imaging.resample import BOX, require_same_frame, resize
from huecli.core.marks.mask_file import whiteness
from huecli.core.papers.tv.solver import diffuse
from huecli.core.scene.interpolation import tint_from
from huecli.core.scene.scene import Scene
from huecli.core.stills.regularize.auto import denoise
from huecli.core.stills.regularize.noise import Noise, Rows, color_noise
from huecli.core.stills.specify import colors_at_size
from huecli.errors import InputError
from huecli.runtime.progress import Progress, silent
from huecli.runtime.threads import each_strip
from huecli.settings import RegularizeAuto, RegularizeSettings, Solver

NOTHING_FOUND = (
    "no color noise was found, so none was removed; to smooth the color anyway, "
    "give a strength such as --set noise=8"
)


def _trust_of(mask: Pixels, shape: Shape) -> Planes:
    """Return 1 where the mask is white and 0 where it is black, at this size."""
    require_same_frame("mask", mask.shape, shape)
    trust = resize(whiteness(mask), shape, BOX)
    if not trust.any():
        raise InputError("mask", "it is all black, so no color is trusted; paint good areas white")
    return trust


def _filled(chroma: Rows, gray: Planes, trust: Planes, settings: RegularizeAuto) -> Rows:
    """Replace untrusted chroma by treating the trusted pixels as scribbles."""
    layer = np.empty((*gray.shape, 4), np.uint16)

    def draw(rows: slice) -> None:
        rgb = oblique(from_chroma(chroma(rows), gray[rows]), gray[rows])
        arrays.store_planes([*rgb, 255 * trust[rows]], layer[rows])

    each_strip(draw, gray.shape)
    if not layer[..., 3].any():
        return chroma
    scene, marked = Scene(gray, settings).under(layer)
    filled = scene.enlarged(tint_from(scene, marked))

    def blend(rows: slice) -> None:
        own = chroma(rows)
        filled[:, rows] = own + (1 - trust[rows]) * (filled[:, rows] - own)

    each_strip(blend, gray.shape)
    return lambda rows: filled[:, rows]


def _clean(
    colors: Colors, gray: Planes, trust: Planes, settings: RegularizeAuto, progress: Progress
) -> Colored:
    def given(rows: slice) -> Planes:
        return to_chroma(colors(rows))

    progress("cleaning", 0, 2)
    noise = color_noise(given, gray, trust) if settings.noise == "auto" else Noise(settings.noise)
    whole = _filled(given, gray, trust, settings) if trust.min() < 1 else given
    progress("cleaning", 1, 2)
    chroma = denoise(whole, gray, noise) if noise.deviation > 1e-3 else whole
    colored = Colored(lambda rows: from_chroma(chroma(rows), gray[rows]), gray)
    colored.measured["noise"] = round(noise.deviation, 2)
    progress("cleaning", 2, 2)
    return colored


def regularize(
    image: Pixels, settings: RegularizeSettings, luminance: Pixels | float | None = None,
    mask: Pixels | None = None, progress: Progress = silent,
) -> Colored:  # fmt: skip
    """Smooth the image's color under its own or another luminance, and fill the mask's holes."""
    given = luminance if isinstance(luminance, np.ndarray) else None
    gray = luminance_of(image if given is None else given)
    if given is None and luminance is not None:
        gray[:] = luminance
    colors = colors_at_size(image, gray)
    whole = np.broadcast_to(np.float32(1), gray.shape)
    trust = whole if mask is None else _trust_of(mask, gray.shape)
    if alpha_of(image) is not None:  # colors hidden by transparency must not bleed out
        shown = trust * (resize(opacity(image), gray.shape, BOX) > 0)
        trust = shown if shown.any() else trust
    if isinstance(settings, Solver):
        colored = diffuse(colors(slice(None)), trust, gray, settings, progress)
    else:
        colored = _clean(colors, gray, trust, settings, progress)
        if settings.noise == "auto" and not colored.measured["noise"] and mask is None:
            colored.notes.append(NOTHING_FOUND)
    return colored.keep_alpha(image, given)
