"""The commands' methods, split into the work on the picture alone and the work on each layer."""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

from huecli.commands.definition import Inputs
from huecli.commands.exemplar import ColorizeExemplar
from huecli.commands.roles import SCRIBBLES
from huecli.commands.scribbles import ColorizeScribbles
from huecli.core.arrays import Pixels, Shape, rgb_planes
from huecli.core.color import luminance_of
from huecli.core.progress import Progress, silent
from huecli.core.render import Colored
from huecli.core.resample import resize
from huecli.core.scribbles.auto import color_scene
from huecli.core.scribbles.recolor import override
from huecli.core.scribbles.scene import Scene
from huecli.core.surprises import discarded_color
from huecli.paint.display import reduced
from huecli.settings import Solver

Colorize = ColorizeScribbles | ColorizeExemplar
Solve = Callable[[Pixels, Progress], Colored]
"""Colors a picture from an RGBA layer that has some marks."""


class Prepared(NamedTuple):
    """A method that is ready for one picture."""

    unmarked: Colored  # what there is to see before the first stroke, with notes on the picture
    quick: Solve  # at a small size
    full: Solve


def _as_it_is(image: Pixels) -> Colored:
    return Colored(lambda rows: rgb_planes(image[rows]), luminance_of(image))


def _correcting(command: ColorizeExemplar, inputs: Inputs, quick: Shape) -> Prepared:
    def solver(start: Colored) -> Solve:
        return lambda layer, progress: override(start, layer, command.settings.megapixels)

    start = command.color(inputs, silent)
    colors = resize(start.colors(slice(0, len(start.gray))), quick)
    small = Colored(lambda rows: colors[:, rows], resize(start.gray, quick).clip(0, 255))
    return Prepared(start, solver(small), solver(start))


def _coloring(command: ColorizeScribbles, inputs: Inputs, quick: Shape) -> Prepared:
    image, settings = inputs.image, command.settings
    gray = luminance_of(image)
    unmarked = _as_it_is(image if command.recolor else gray / 255)
    unmarked.notes += [] if command.recolor else discarded_color(image)

    def afresh(picture: Pixels) -> Solve:
        return lambda layer, progress: command.color(
            replace(inputs, image=picture, companions={SCRIBBLES: [layer]}), progress
        )

    if isinstance(settings, Solver) or command.recolor:
        return Prepared(unmarked, afresh(reduced(image, quick)), afresh(image))

    def solver(scene: Scene) -> Solve:
        return lambda layer, progress: Colored.of_chroma(
            color_scene(scene, layer, settings.refine, progress), scene.gray
        )

    scene = Scene(gray, settings.megapixels, settings.features == "network")
    small = scene.reduced(quick) if settings.refine else Scene(resize(gray, quick), 1, False)
    return Prepared(unmarked, solver(small), solver(scene))


def prepare(command: Colorize, inputs: Inputs, quick: Shape) -> Prepared:
    """Do the work that needs no marks. `quick` is the size of the quick results."""
    if isinstance(command, ColorizeExemplar):
        return _correcting(command, inputs, quick)
    return _coloring(command, inputs, quick)
