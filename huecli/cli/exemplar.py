"""`huecli colorize-exemplar`."""

from typing import Any

import click

from huecli.cli import options, usage
from huecli.settings import EXEMPLAR


@click.command(
    "colorize-exemplar",
    usage.Grouped,
    short_help="Color a gray image like a similar photograph.",
    epilog=usage.example(
        "huecli colorize-exemplar sample_images/chelsea_gray.png",
        "--source sample_images/chelsea_source.png -o out/chelsea.png",
    ),
)
@options.inputs("GRAY")
@options.sources("A color photograph of a like scene", required=True)
@usage.result("--scribbles", type=options.PATH, metavar="MARKS", help="Strokes that override it.")
@options.regions
@options.mask
@options.layers
@options.retouch
@options.save_marks
@options.image_options(EXEMPLAR)
def command(**given: Any) -> int:
    """Color GRAY like one or more similar photographs, keeping its luminance."""
    from huecli.cli.running import run_images
    from huecli.commands.colorize import ColorizeExemplar

    return run_images(ColorizeExemplar, **given)
