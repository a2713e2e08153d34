"""`huecli specify`."""

from typing import Any

import click

from huecli.cli import options, usage
from huecli.settings import SPECIFY


@click.command(
    "specify",
    usage.Grouped,
    short_help="Give an image a new luminance and keep its hues.",
    epilog=usage.example(
        "huecli specify sample_images/astronaut_small.png",
        "--luminance sample_images/astronaut_gray.png -o out/astronaut.png",
    ),
)
@options.inputs("IMAGE")
@options.path("--luminance", "GRAY|NUMBER", "An image, or a level of 0 to 255.")
@usage.result("--equalize", is_flag=True, help="Flatten the luminance's histogram.")
@usage.result(
    "--match-histogram", "histogram", type=options.PATH, metavar="IMAGE",
    help="Give it this image's histogram.",
)  # fmt: skip
@usage.result("--curve", type=float, metavar="GAMMA", help="Apply a gamma; above 1 brightens.")
@usage.result("--invert", is_flag=True, help="Invert the luminance, and keep the hues.")
@options.levels
@options.negative
@options.neutral
@usage.result("--stretch", is_flag=True, help="Fit IMAGE to a GRAY of another aspect ratio.")
@options.image_options(SPECIFY)
def command(**given: Any) -> int:
    """Give IMAGE a new luminance and keep its hues.

    A smaller IMAGE is enlarged to the luminance image, following that image's edges.
    """
    from huecli.cli.running import run_images
    from huecli.commands.specify import Specify

    return run_images(Specify, **given)
