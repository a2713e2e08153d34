"""`huecli specify`."""

from typing import Any

import click

from huecli.cli import options
from huecli.keys import require_curve


@click.command(
    "specify",
    short_help="Give an image a new luminance and keep its hues.",
    epilog=options.example(
        "huecli specify sample_images/astronaut_small.png",
        "--luminance sample_images/astronaut_gray.png -o out/astronaut.png",
    ),
)
@options.inputs("IMAGE")
@click.option(
    "--luminance",
    type=options.PATH,
    metavar="GRAY|NUMBER",
    help="An image, or a level of 0 to 255.",
)
@click.option("--equalize", is_flag=True, help="Flatten the luminance's histogram.")
@click.option(
    "--match-histogram", type=options.PATH, metavar="IMAGE", help="Give it this image's histogram."
)
@click.option("--curve", type=float, metavar="GAMMA", help="Apply a gamma; above 1 brightens.")
@click.option("--stretch", is_flag=True, help="Fit IMAGE to a GRAY of another aspect ratio.")
@options.image_options("specify")
def command(
    luminance: str | None,
    equalize: bool,
    match_histogram: str | None,
    curve: float | None,
    stretch: bool,
    **given: Any,
) -> int:
    """Give IMAGE a new luminance and keep its hues.

    A smaller IMAGE is enlarged to the luminance image, following that image's edges.
    """
    from huecli.cli.running import run_images

    if sum(way is not None for way in (luminance, match_histogram, curve)) + equalize != 1:
        raise click.UsageError(
            "Give one of --luminance, --equalize, --match-histogram and --curve."
        )
    path, level = options.split_luminance(luminance)
    companions = {"luminance": path, "histogram": match_histogram}
    curve = None if curve is None else require_curve(curve)
    return run_images(
        "specify", given, companions, equalize=equalize, curve=curve, stretch=stretch, **level
    )
