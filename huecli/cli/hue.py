"""`huecli hue`."""

import click

from huecli.cli import options, usage


@click.command(
    "hue",
    usage.Grouped,
    short_help="Draw a map of an image's hues.",
    epilog=usage.example("huecli hue sample_images/coffee.png --model log -o out/hue.png"),
)
@options.inputs("IMAGE")
@usage.first(
    "--model",
    type=click.Choice(["hsi", "log"], case_sensitive=False),
    default="hsi",
    help="log does not move with brightness or gamma.  [default: hsi]",
)
@options.output
@options.recursive
@options.run_options("image")
def command(model: str, run: options.Run) -> int:
    """Draw the hues of IMAGE, gray where there is none.

    An output named .npy gets the angles in degrees, NaN where there is none.
    """
    from huecli.cli.running import run_images
    from huecli.commands.hue import Hue

    return run_images(Hue, run, model=model)
