"""`huecli colorize-scribbles`."""

import click

from huecli.cli import options, usage
from huecli.cli.options import Run, Tuning
from huecli.commands import roles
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
@usage.first(
    "--scribbles",
    type=options.PATH,
    required=True,
    metavar="MARKS",
    help="A transparent layer, or a painted copy of the image.",
)
@usage.result("--recolor", is_flag=True, help="Change only the marked objects; white means keep.")
@options.retouch
@options.save_marks
@options.image_options(SCRIBBLES)
def command(
    scribbles: str, recolor: bool, retouch: str | None, depth: int, tuning: Tuning, run: Run
) -> int:
    """Color GRAY from a few strokes, keeping its luminance."""
    from huecli.cli.running import run_images
    from huecli.commands.colorize import ColorizeScribbles

    settings = tuning.settings(SCRIBBLES, run.note)
    colorize = ColorizeScribbles(settings=settings, depth=depth, recolor=recolor)
    return run_images(colorize, run, {roles.SCRIBBLES: scribbles, roles.RETOUCH: retouch})
