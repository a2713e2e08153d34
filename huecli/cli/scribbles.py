"""`huecli colorize-scribbles`."""

from typing import Any

import click

from huecli.cli import options, usage
from huecli.settings import SCRIBBLES


@click.command(
    "colorize-scribbles",
    usage.Grouped,
    short_help="Color a gray image from a few strokes.",
    epilog=usage.example(
        "huecli colorize-scribbles sample_images/astronaut_gray.png",
        "--scribbles sample_images/astronaut_scribbles.png -o out/astronaut.png",
    ),
)
@options.inputs("GRAY")
@options.path("--scribbles", "MARKS", "A transparent layer, or a painted copy of the image.")
@usage.result("--recolor", is_flag=True, help="Change only the marked objects; white means keep.")
@options.regions
@options.mask
@options.layers
@options.retouch
@options.save_marks
@options.image_options(SCRIBBLES)
def command(**given: Any) -> int:
    """Color GRAY from a few strokes, or from stored regions, keeping its luminance."""
    if given["scribbles"] is None and given["regions"] is None:
        raise click.UsageError("Missing option '--scribbles' (or '--regions').")
    from huecli.cli.running import run_images
    from huecli.commands.colorize import ColorizeScribbles

    return run_images(ColorizeScribbles, **given)
