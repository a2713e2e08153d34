"""The four image commands as functions on NumPy arrays.

Images are (height, width) or (height, width, channels) arrays of uint8, uint16, or floats from 0 to
1. Results are RGB, or RGBA for an input with alpha, in uint8 or with `depth=16` in uint16. `preset`
is a name or a file, and any further keyword sets a preset key (`lambda_` for `lambda`). Bad
arguments raise ValueError. A solver that hits its iteration cap gives a RuntimeWarning.
"""

import os
import warnings
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from huecli.core import specify as specifying
from huecli.core.arrays import Pixels, as_pixels
from huecli.core.progress import Progress, silent
from huecli.core.render import Colored, render
from huecli.errors import UsageError
from huecli.files.presets import resolve
from huecli.keys import require_curve, require_level, require_recolor_method
from huecli.settings import SECTIONS, Settings

PresetName = str | os.PathLike[str]


def _settings(command: str, preset: PresetName, depth: int, keys: dict[str, Any]) -> Any:
    if depth not in (8, 16):
        raise UsageError(f"depth must be 8 or 16, not {depth!r}")
    return resolve(
        SECTIONS[command], preset, {key.rstrip("_"): value for key, value in keys.items()}
    )


def _optional(role: str, array: ArrayLike | None) -> Pixels | None:
    return None if array is None else as_pixels(role, array)


def _target(luminance: ArrayLike | None) -> Pixels | float | None:
    if luminance is not None and np.ndim(luminance) == 0:
        return require_level(float(np.asarray(luminance)))
    return _optional("luminance", luminance)


def _finish(colored: Colored, settings: Settings, depth: int) -> Pixels:
    if notice := colored.cap_notice():
        warnings.warn(notice, RuntimeWarning, stacklevel=3)
    return render(colored, settings, int(depth))


def specify(
    image: ArrayLike,
    luminance: ArrayLike | None = None,
    *,
    equalize: bool = False,
    match_histogram: ArrayLike | None = None,
    curve: float | None = None,
    stretch: bool = False,
    preset: PresetName = "default",
    depth: int = 8,
    **keys: Any,
) -> Pixels:
    """Return the image's hues with a new luminance.

    Give one of: `luminance`, an image or a number from 0 to 255; `equalize`; `match_histogram`, an
    image; `curve`, a gamma that brightens when above 1. With `stretch`, a luminance image may have
    another aspect ratio.
    """
    settings = _settings("specify", preset, depth, keys)
    if sum(way is not None for way in (luminance, match_histogram, curve)) + bool(equalize) != 1:
        raise UsageError("give exactly one of luminance, equalize, match_histogram and curve")
    colored = specifying.specify(
        as_pixels("image", image),
        settings,
        _target(luminance),
        equalize,
        _optional("histogram", match_histogram),
        None if curve is None else require_curve(curve),
        stretch,
    )
    return _finish(colored, settings, depth)


def colorize_scribbles(
    gray: ArrayLike,
    scribbles: ArrayLike,
    *,
    recolor: bool = False,
    preset: PresetName = "default",
    depth: int = 8,
    progress: Progress = silent,
    **keys: Any,
) -> Pixels:
    """Return `gray` colored from `scribbles`, a transparent layer or a painted copy.

    With `recolor`, only the objects under the strokes change. `progress` is called with a stage's
    name, the steps done and the most steps it can take.
    """
    from huecli.core.scribbles.colorize import colorize_scribbles as run

    settings = _settings("colorize-scribbles", preset, depth, keys)
    if recolor:
        require_recolor_method(settings)
    marks = as_pixels("scribbles", scribbles)
    return _finish(
        run(as_pixels("gray", gray), marks, settings, recolor, progress), settings, depth
    )


def colorize_exemplar(
    gray: ArrayLike,
    source: ArrayLike | Sequence[Pixels],
    scribbles: ArrayLike | None = None,
    *,
    preset: PresetName = "default",
    depth: int = 8,
    progress: Progress = silent,
    **keys: Any,
) -> Pixels:
    """Return `gray` colored like `source`, an image or a list of them; `scribbles` override it."""
    from huecli.core.exemplar.colorize import Exemplar
    from huecli.core.exemplar.colorize import colorize_exemplar as run
    from huecli.core.exemplar.sources import source_role

    settings = _settings("colorize-exemplar", preset, depth, keys)
    sources: Sequence[Any] = source if isinstance(source, list | tuple) else [source]
    if not sources:
        raise UsageError("give at least one source")
    exemplar = Exemplar([as_pixels(source_role(n), each) for n, each in enumerate(sources)])
    marks = _optional("scribbles", scribbles)
    return _finish(
        run(as_pixels("gray", gray), exemplar, settings, marks, progress), settings, depth
    )


def regularize(
    image: ArrayLike,
    luminance: ArrayLike | None = None,
    mask: ArrayLike | None = None,
    *,
    preset: PresetName = "default",
    depth: int = 8,
    progress: Progress = silent,
    **keys: Any,
) -> Pixels:
    """Return the image with its color noise removed, and color filled in where `mask` is black."""
    from huecli.core.regularize.regularize import regularize as run

    settings = _settings("regularize", preset, depth, keys)
    pixels = as_pixels("image", image)
    colored = run(pixels, settings, _target(luminance), _optional("mask", mask), progress)
    return _finish(colored, settings, depth)
