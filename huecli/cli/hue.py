"""`huecli hue`."""

from typing import Any

import click

from huecli.cli import options


@click.command(
    "hue",
    short_help="Draw a map of an image's hues.",
    epilog=options.example("huecli hue sample_images/coffee.png --model log -o out/hue.png"),
)
@options.inputs("IMAGE")
@click.option(
    "--model",
    type=click.Choice(["hsi", "log"], case_sensitive=False),
    default="hsi",
    help="log does not move with brightness or gamma.  [default: hsi]",
)
@options.output
@options.batch_options
def command(model: str, **given: Any) -> int:
    """Draw the hues of IMAGE, gray where there is none.

    An output named .npy gets the angles in degrees, NaN where there is none.
    """
    from huecli.cli.running import run_images

    return run_images("hue", given, {}, model=model)
