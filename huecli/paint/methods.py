"""A command's method for one picture, at two sizes."""

from dataclasses import replace
from typing import NamedTuple

from huecli.commands.definition import Inputs
from huecli.commands.exemplar import ColorizeExemplar
from huecli.commands.scribbles import ColorizeScribbles
from huecli.core.progress import silent
from huecli.core.render import Prepared
from huecli.core.resample import working_shape
from huecli.paint.display import reduced

QUICK_MEGAPIXELS = 0.04  # more brings a quick result nearer to the full one, and makes it later

Colorize = ColorizeScribbles | ColorizeExemplar


class Method(NamedTuple):
    """A method that is ready for one picture."""

    quick: Prepared
    full: Prepared


def prepare(command: Colorize, inputs: Inputs) -> Method:
    """Do the work that needs no marks."""
    small = reduced(inputs.image, working_shape(inputs.image.shape, QUICK_MEGAPIXELS))
    quick = command.prepare(replace(inputs, image=small), silent)
    return Method(quick, command.prepare(inputs, silent))
