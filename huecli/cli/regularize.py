"""`huecli regularize`."""

from typing import Any

import click

from huecli.cli import options, usage
from huecli.settings import REGULARIZE


@click.command(
    "regularize",
    usage.Grouped,
    short_help="Remove color noise and blotches, or fill in color.",
    epilog=usage.example("huecli regularize sample_images/coffee_noisy.png -o out/coffee.png"),
)
@options.inputs("IMAGE")
@usage.result("--luminance", type=options.PATH, metavar="GRAY", help="Use this image's luminance.")
@usage.first("--mask", type=options.PATH, help="White where color is trusted, black to fill in.")
@options.image_options(REGULARIZE)
def command(**given: Any) -> int:
    """Remove color noise and blotches from IMAGE, or fill in color, keeping its luminance."""
    from huecli.cli.running import run_images
    from huecli.commands.regularize import Regularize

    return run_images(Regularize, **given)
