"""`huecli colorize`."""

import click

from huecli.cli import options, usage
from huecli.cli.options import Run, Tuning
from huecli.commands import roles
from huecli.settings import COLORIZE


@click.command(
    "colorize",
    usage.Grouped,
    short_help="Guess the colors of a gray image.",
    epilog=usage.example("huecli colorize sample_images/astronaut_gray.png", "-o out/guess.png"),
)
@options.inputs("GRAY")
@usage.first(
    "--scribbles", type=options.PATH, metavar="MARKS", help="Strokes that correct their objects."
)
@usage.first(
    "--source",
    type=options.PATH,
    multiple=True,
    metavar="COLOR",
    help="A color photograph that takes over where it matches; may be repeated.",
)
@options.levels
@options.retouch
@options.save_marks
@options.image_options(COLORIZE)
def command(
    source: tuple[str, ...],
    scribbles: str | None,
    retouch: str | None,
    levels: bool,
    depth: int,
    tuning: Tuning,
    run: Run,
) -> int:
    """Give GRAY plausible colors with no hints, keeping its luminance.

    A toned, stained or mounted print counts as gray. A color photograph keeps its color.
    """
    from huecli.cli.running import run_images
    from huecli.commands.colorize import Colorize

    colorize = Colorize(settings=tuning.settings(COLORIZE, run.note), depth=depth, levels=levels)
    layers = {roles.SCRIBBLES: scribbles, roles.RETOUCH: retouch}
    return run_images(colorize, run, {roles.SOURCE: source, **layers})
