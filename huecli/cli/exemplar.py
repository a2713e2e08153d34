"""`huecli colorize-exemplar`."""

from typing import Any

import click

from huecli.cli import options


@click.command(
    "colorize-exemplar",
    short_help="Color a gray image like a similar photograph.",
    epilog=options.example(
        "huecli colorize-exemplar sample_images/chelsea_gray.png",
        "--source sample_images/chelsea_source.png -o out/chelsea.png",
    ),
)
@options.inputs("GRAY")
@click.option(
    "--source",
    type=options.PATH,
    required=True,
    multiple=True,
    metavar="COLOR",
    help="A color photograph of a like scene; may be repeated.",
)
@click.option("--scribbles", type=options.PATH, metavar="MARKS", help="Strokes that override it.")
@options.save_marks
@options.image_options("colorize-exemplar")
def command(source: tuple[str, ...], scribbles: str | None, **given: Any) -> int:
    """Color GRAY like one or more similar photographs, keeping its luminance."""
    from huecli.cli.running import run_images

    if given["save_marks"] and scribbles is None:
        raise click.UsageError("--save-marks needs --scribbles.")
    return run_images("colorize-exemplar", given, {"source": source, "scribbles": scribbles})
