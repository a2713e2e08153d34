"""`huecli colorize-scribbles`."""

from typing import Any

import click

from huecli.cli import options


@click.command(
    "colorize-scribbles",
    short_help="Color a gray image from a few strokes.",
    epilog=options.example(
        "huecli colorize-scribbles sample_images/astronaut_gray.png",
        "--scribbles sample_images/astronaut_scribbles.png -o out/astronaut.png",
    ),
)
@options.inputs("GRAY")
@click.option(
    "--scribbles",
    type=options.PATH,
    required=True,
    metavar="MARKS",
    help="A transparent layer, or a painted copy of the image.",
)
@click.option("--recolor", is_flag=True, help="Change only the marked objects; white means keep.")
@options.save_marks
@options.image_options("colorize-scribbles")
def command(scribbles: str, recolor: bool, **given: Any) -> int:
    """Color GRAY from a few strokes, keeping its luminance."""
    from huecli.cli.running import run_images

    return run_images("colorize-scribbles", given, {"scribbles": scribbles}, recolor=recolor)
