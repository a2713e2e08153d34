"""`huecli colorize-exemplar`."""

import click

from huecli.cli import options, usage
from huecli.cli.options import Run, Tuning
from huecli.commands import roles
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
@usage.first(
    "--source",
    type=options.PATH,
    required=True,
    multiple=True,
    metavar="COLOR",
    help="A color photograph of a like scene; may be repeated.",
)
@usage.result("--scribbles", type=options.PATH, metavar="MARKS", help="Strokes that override it.")
@options.retouch
@options.save_marks
@options.image_options(EXEMPLAR)
def command(
    source: tuple[str, ...],
    scribbles: str | None,
    retouch: str | None,
    depth: int,
    tuning: Tuning,
    run: Run,
) -> int:
    """Color GRAY like one or more similar photographs, keeping its luminance."""
    from huecli.cli.running import run_images
    from huecli.commands.colorize import ColorizeExemplar

    colorize = ColorizeExemplar(settings=tuning.settings(EXEMPLAR, run.note), depth=depth)
    layers = {roles.SCRIBBLES: scribbles, roles.RETOUCH: retouch}
    return run_images(colorize, run, {roles.SOURCE: source, **layers})
