"""The commands' methods, split into the work on the picture alone and the work on each layer."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from huecli.commands.definition import Inputs
from huecli.commands.exemplar import ColorizeExemplar
from huecli.commands.scribbles import ColorizeScribbles
from huecli.core.arrays import Pixels, Planes, rgb_planes
from huecli.core.color import luminance_of
from huecli.core.progress import Progress, silent
from huecli.core.render import Colored
from huecli.core.resample import resize, working_shape
from huecli.core.scribbles.auto import color_scene
from huecli.core.scribbles.layer import gather
from huecli.core.scribbles.recolor import Correction, Recoloring
from huecli.core.scribbles.scene import Scene
from huecli.core.surprises import discarded_color
from huecli.core.tv.solver import diffuse
from huecli.paint.display import reduced
from huecli.settings import ScribblesAuto, Solver

# The megapixels of a quick result, where marks are spread and where their objects are found. More
# brings it nearer to the full result, and makes it later.
QUICK_SPREADING, QUICK_OBJECTS = 0.025, 0.07

Colorize = ColorizeScribbles | ColorizeExemplar
Solve = Callable[[Pixels, Progress], Colored]
"""Colors a picture from an RGBA layer that has some marks."""


class Prepared(NamedTuple):
    """A method that is ready for one picture."""

    unmarked: Colored  # what there is to see before the first stroke, with notes on the picture
    quick: Solve  # at a small size
    full: Solve


def _correcting(command: ColorizeExemplar, inputs: Inputs) -> Prepared:
    settings, start = command.settings, command.color(inputs, silent)

    def solver(guess: Colored) -> Solve:
        correction = Correction(guess.gray, settings.megapixels, settings.uses_network)
        return lambda layer, progress: correction.apply(guess, layer)

    quick = working_shape(start.gray.shape, QUICK_OBJECTS)
    colors = resize(start.colors(slice(0, len(start.gray))), quick)
    small = Colored(lambda rows: colors[:, rows], resize(start.gray, quick).clip(0, 255))
    return Prepared(start, solver(small), solver(start))


def _recoloring(settings: ScribblesAuto, image: Pixels) -> Prepared:
    def solver(picture: Pixels) -> Solve:
        recoloring = Recoloring(
            picture, luminance_of(picture), settings.megapixels, settings.uses_network
        )
        return lambda layer, progress: recoloring.apply(layer)

    unmarked = Colored(lambda rows: rgb_planes(image[rows]), luminance_of(image))
    small = reduced(image, working_shape(image.shape, QUICK_OBJECTS))
    return Prepared(unmarked, solver(small), solver(image))


def _spreading(settings: ScribblesAuto, gray: Planes) -> tuple[Solve, Solve]:
    def solver(scene: Scene) -> Solve:
        return lambda layer, progress: Colored.of_chroma(
            color_scene(scene, layer, settings.refine, progress), scene.gray
        )

    scene = Scene(gray, settings.megapixels, settings.uses_network)
    quick = working_shape(scene.small.shape, QUICK_SPREADING)
    small = scene.reduced(quick) if settings.refine else Scene(resize(gray, quick), math.inf, False)
    return solver(small), solver(scene)


def _diffusing(settings: Solver, gray: Planes) -> tuple[Solve, Solve]:
    def solver(plane: Planes) -> Solve:
        return lambda layer, progress: diffuse(
            *gather(layer, plane.shape), plane, settings, progress
        )

    small = resize(gray, working_shape(gray.shape, QUICK_SPREADING)).clip(0, 255)
    return solver(small), solver(gray)


def prepare(command: Colorize, inputs: Inputs) -> Prepared:
    """Do the work that needs no marks."""
    if isinstance(command, ColorizeExemplar):
        return _correcting(command, inputs)
    settings, image = command.settings, inputs.image
    if command.recolor and isinstance(settings, ScribblesAuto):
        return _recoloring(settings, image)
    gray = luminance_of(image)
    unmarked = Colored(lambda rows: np.stack([gray[rows]] * 3), gray, notes=discarded_color(image))
    if isinstance(settings, Solver):
        return Prepared(unmarked, *_diffusing(settings, gray))
    return Prepared(unmarked, *_spreading(settings, gray))
