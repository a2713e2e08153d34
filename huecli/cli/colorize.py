"""`huecli colorize`."""

from typing import Any

import click

from huecli.cli import options, usage
from huecli.settings import COLORIZE


@click.command(
    "colorize",
    usage.Grouped,
    short_help="Guess the colors of a gray image.",
    epilog=usage.example("huecli colorize sample_images/astronaut_gray.png", "-o out/guess.png"),
)
@options.inputs("GRAY")
@options.path("--scribbles", "MARKS", "Strokes that correct their objects.")
@options.sources("A color photograph that takes over where it matches")
@options.levels
@options.negative
@options.neutral
@options.regions
@options.mask
@options.layers
@options.retouch
@options.save_marks
@options.image_options(COLORIZE)
def command(**given: Any) -> int:
    """Give GRAY plausible colors with no hints, keeping its luminance.

    A toned, stained or mounted print counts as gray. A color photograph keeps its color. Each print
    on an album's page is treated by itself. With --old-color mend, a faded picture is restored.
    """
    from huecli.cli.running import run_images
    from huecli.commands.colorize import Colorize

    return run_images(Colorize, **given)
