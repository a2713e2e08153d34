"""The image commands and `colorize-film` as functions on NumPy arrays.

Images are (height, width) or (height, width, channels) arrays of uint8, uint16, or floats from 0 to
1. Results are RGB, or RGBA for an input with alpha, in uint8 or with `depth=16` in uint16. `preset`
is a name or a file, and any further keyword sets a preset key (`lambda_` for `lambda`). Bad
arguments raise ValueError. A solver that hits its iteration cap gives a RuntimeWarning. What the
commands print as notes goes to the logger `huecli`. `retouch` is a transparent layer whose colors
are laid over the result just where they lie. The coloring functions leave the image as it was
where `mask` is black.
"""

import logging
import math
import os
import warnings
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from huecli import settings
from huecli.checks import as_spot
from huecli.commands.colorize import Colorize, ColorizeExemplar, ColorizeScribbles
from huecli.commands.definition import Command, Inputs, Print
from huecli.commands.regularize import Regularize
from huecli.commands.roles import SOURCE, Role
from huecli.commands.select import Select
from huecli.commands.specify import Specify
from huecli.core.imaging.arrays import Pixels, as_pixels
from huecli.core.regions.prompts import Click, Prompts, Rectangle
from huecli.errors import UsageError
from huecli.files.feature_cache import MemoryFeatureCache
from huecli.files.presets import resolve
from huecli.hub.models import is_at_hand
from huecli.runtime.progress import Progress, silent
from huecli.settings import Chosen, Section

PresetName = str | os.PathLike[str]

_note = logging.getLogger("huecli").warning
_features = MemoryFeatureCache()


def _settings(section: Section[Chosen], preset: PresetName, keys: Mapping[str, object]) -> Chosen:
    return resolve(section, preset, {key.rstrip("_"): value for key, value in keys.items()})


def _arrays(role: Role, given: Any) -> list[Pixels]:
    if role.repeatable and given is not None:
        several = given if isinstance(given, list | tuple) else [given]
        return [as_pixels(f"{role.name} {number}", each) for number, each in enumerate(several, 1)]
    return [] if given is None else [as_pixels(role.name, given)]


def _run(
    kind: type[Command], image: Pixels, preset: PresetName, keys: Mapping[str, object],
    progress: Progress, **flags: Any,
) -> Pixels:  # fmt: skip
    """Run a command. The flags that are named like its roles are arrays."""
    flags["settings"] = _settings(settings.SECTIONS[kind.name], preset, keys)
    if (given := flags.get("luminance")) is not None and np.ndim(given) == 0:
        flags |= {"luminance": None, "level": float(np.asarray(given))}
    arrays = {role: _arrays(role, flags.pop(role.name, None)) for role in kind.roles}
    by_role = {role: found for role, found in arrays.items() if found}
    return _carry_out(kind(**flags), image, by_role, progress)


def _carry_out(
    command: Command, image: Pixels, by_role: Mapping[Role, list[Pixels]], progress: Progress
) -> Pixels:
    command.check(by_role)
    command = command.decided(by_role, partial(is_at_hand, note=_note, progress=progress))
    positive = command.positive_of(image)
    result = command.run(Inputs(image if positive is None else positive, by_role), progress)
    if result.cap_notice:
        warnings.warn(result.cap_notice, RuntimeWarning, stacklevel=4)
    for note in result.notes:
        _note(note)
    return result.pixels


def specify(
    image: ArrayLike,
    luminance: ArrayLike | None = None,
    *,
    equalize: bool = False,
    match_histogram: ArrayLike | None = None,
    curve: float | None = None,
    stretch: bool = False,
    invert: bool = False,
    levels: bool = False,
    neutral: tuple[int, int] | None = None,
    preset: PresetName = "default",
    depth: int = 8,
    **keys: Any,
) -> Pixels:
    """Return the image's hues with a new luminance.

    Give one of: `luminance`, an image or a number from 0 to 255; `equalize`; `match_histogram`, an
    image; `curve`, a gamma that brightens when above 1. With `stretch`, a luminance image may have
    another aspect ratio. The key `negative` makes the positive of a negative, which is gray at any
    `neutral` x and y. `invert` turns the luminance alone, and `levels` brings back black and white.
    These come first, and need none of the others.
    """
    return _run(
        Specify, as_pixels("image", image), preset, keys, silent, depth=depth, luminance=luminance,
        equalize=bool(equalize), histogram=match_histogram, stretch=stretch, invert=bool(invert),
        curve=None if curve is None else float(curve), levels=bool(levels),
        neutral=as_spot(neutral),
    )  # fmt: skip


def colorize(
    gray: ArrayLike,
    scribbles: ArrayLike | None = None,
    source: ArrayLike | Sequence[Pixels] | None = None,
    *,
    retouch: ArrayLike | None = None,
    mask: ArrayLike | None = None,
    levels: bool = False,
    neutral: tuple[int, int] | None = None,
    preset: PresetName = "default",
    depth: int = 8,
    progress: Progress = silent,
    **keys: Any,
) -> Pixels:
    """Return `gray` in the colors that the model guesses: plausible ones, not the true ones.

    `source`, an image or a list of them, takes over as far as it matches, and `scribbles` correct
    their objects. The key `old_color` says what becomes of its own color, and `levels` brings back
    its black and white. With the key `negative`, it is the scan of a negative. `neutral` is the x
    and y of a spot that is gray in a faded picture or a negative.
    """
    flags = {"source": source, "scribbles": scribbles, "retouch": retouch, "mask": mask}
    flags |= {"levels": bool(levels), "neutral": as_spot(neutral)}
    return _run(Colorize, as_pixels("gray", gray), preset, keys, progress, depth=depth, **flags)


def colorize_scribbles(
    gray: ArrayLike,
    scribbles: ArrayLike,
    *,
    recolor: bool = False,
    retouch: ArrayLike | None = None,
    mask: ArrayLike | None = None,
    preset: PresetName = "default",
    depth: int = 8,
    progress: Progress = silent,
    **keys: Any,
) -> Pixels:
    """Return `gray` colored from `scribbles`, a transparent layer or a painted copy.

    With `recolor`, only the objects under the strokes change. `progress` is called with a stage's
    name, the steps done and the most steps it can take.
    """
    flags = {"scribbles": scribbles, "retouch": retouch, "mask": mask}
    flags |= {"recolor": recolor, "depth": depth}
    return _run(ColorizeScribbles, as_pixels("gray", gray), preset, keys, progress, **flags)


def colorize_exemplar(
    gray: ArrayLike,
    source: ArrayLike | Sequence[Pixels],
    scribbles: ArrayLike | None = None,
    *,
    retouch: ArrayLike | None = None,
    mask: ArrayLike | None = None,
    preset: PresetName = "default",
    depth: int = 8,
    progress: Progress = silent,
    **keys: Any,
) -> Pixels:
    """Return `gray` colored like `source`, an image or a list of them; `scribbles` override it."""
    flags = {"source": source, "scribbles": scribbles, "retouch": retouch, "mask": mask}
    flags |= {"depth": depth}
    return _run(ColorizeExemplar, as_pixels("gray", gray), preset, keys, progress, **flags)


def _click(numbers: Sequence[float], is_on: bool) -> Click:
    if np.shape(numbers) not in ((2,), (3,)) or not np.isfinite(numbers).all():
        raise UsageError(f"a click is (x, y), not {numbers!r}; give a list of them")
    x, y, *flag = numbers
    return Click(math.floor(x), math.floor(y), is_on and all(flag))


def select(
    image: ArrayLike,
    at: Iterable[Sequence[float]] = (),
    not_at: Iterable[Sequence[float]] = (),
    *,
    box: Sequence[float] | None = None,
    size: int = 0,
    feather: float = 0,
    progress: Progress = silent,
) -> Pixels:
    """Return a (height, width) uint8 mask that is 255 on one thing.

    `at` has the (x, y) of pixels on the thing, and `not_at` those of others, which count after
    them. To mix the order, give (x, y, False) among `at`. `box` is (left, top, right, bottom).
    `size` steps to a smaller or a larger thing under the first click, and `feather` softens the
    edge over so many pixels.
    """
    clicks = [_click(each, True) for each in at] + [_click(each, False) for each in not_at]
    rectangle = None
    if box is not None:
        if np.shape(box) != (4,) or not np.isfinite(box).all():
            raise UsageError(f"a box is (left, top, right, bottom), not {box!r}")
        rectangle = Rectangle(*map(math.floor, box))
    prompts = Prompts(tuple(clicks), rectangle, int(size))
    command = Select(prompts=prompts, feather=float(feather), feature_cache=_features)
    return _carry_out(command, as_pixels("image", image), {}, progress)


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
    flags = {"luminance": luminance, "mask": mask, "depth": depth}
    return _run(Regularize, as_pixels("image", image), preset, keys, progress, **flags)


def split(page: ArrayLike) -> list[Print]:
    """Return the prints on the scan of an album's page or a scanner's glass, in reading order.

    Each is a pair of `pixels`, straight and with the page's type and channels, and `corners`, four
    of [x, y] on the page, clockwise from the print's top left. A picture that is one print comes
    back whole, and an empty page gives none.
    """
    from huecli.commands.split import Split

    result = Split().run(Inputs(as_pixels("page", page), {}), silent)
    for note in result.notes:
        _note(note)
    return list(result.prints)


def colorize_film(
    frames: Iterable[ArrayLike],
    keys: Mapping[int, ArrayLike] | Iterable[ArrayLike] = (),
    scribbles: Mapping[int, ArrayLike] | Iterable[ArrayLike] = (),
    *,
    source: ArrayLike | Sequence[Pixels] | None = None,
    guess: bool = False,
    variant: int | None = None,
    levels: bool = False,
    cuts: Iterable[int] | None = None,
    preset: PresetName = "default",
    depth: int = 8,
    progress: Progress = silent,
    **preset_keys: Any,
) -> Iterator[Pixels]:
    """Yield the frames in RGB, colored from `keys` and `scribbles`. This needs the extra `film`.

    Each maps frame numbers to images, or lists images that are to be placed by their content.
    Shots with no key are colored like `source`, an image or a list of them, and with `guess` by the
    model, in its `variant`. `cuts` are the frames at which shots start, if they are not to be
    found. All frames are read before the first is yielded; those of an iterator wait in a temporary
    file. A shot that stays gray gives a RuntimeWarning.
    """
    from huecli.files.film import require_extra

    require_extra()
    from huecli.film.arrays import colored_frames, key_files_of
    from huecli.film.definition import ColorizeFilm, still_settings
    from huecli.film.shot_plan import Fallback, Source

    chosen, stills = _settings(settings.FILM, preset, preset_keys), still_settings(preset, variant)
    command = ColorizeFilm(settings=chosen, stills=stills, depth=depth, levels=bool(levels))
    files = [*key_files_of("key", keys, False), *key_files_of("scribbles", scribbles, True)]
    arrays = enumerate(_arrays(SOURCE, source), 1)
    sources = tuple(Source(f"source {number}", each.view) for number, each in arrays)
    guess = guess or chosen.old_color == "mend"
    if not (files or sources or guess or command.needs_no_hints):
        raise UsageError("give at least one key, or scribbles, a source or guess=True")
    command = command.decided(bool(guess), partial(is_at_hand, note=_note, progress=progress))
    return colored_frames(command, frames, files, Fallback(sources, bool(guess)), cuts, progress)
