"""`huecli specify`."""

import click

from huecli.cli import options, usage
from huecli.cli.options import Run, Tuning
from huecli.commands import roles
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
@usage.first(
    "--luminance",
    type=options.PATH,
    metavar="GRAY|NUMBER",
    help="An image, or a level of 0 to 255.",
)
@usage.result("--equalize", is_flag=True, help="Flatten the luminance's histogram.")
@usage.result(
    "--match-histogram", type=options.PATH, metavar="IMAGE", help="Give it this image's histogram."
)
@usage.result("--curve", type=float, metavar="GAMMA", help="Apply a gamma; above 1 brightens.")
@usage.result("--invert", is_flag=True, help="Turn a gray negative into its positive.")
@options.levels
@usage.result("--stretch", is_flag=True, help="Fit IMAGE to a GRAY of another aspect ratio.")
@options.image_options(SPECIFY)
def command(
    luminance: str | None,
    equalize: bool,
    match_histogram: str | None,
    curve: float | None,
    stretch: bool,
    invert: bool,
    levels: bool,
    depth: int,
    tuning: Tuning,
    run: Run,
) -> int:
    """Give IMAGE a new luminance and keep its hues.

    A smaller IMAGE is enlarged to the luminance image, following that image's edges.
    """
    from huecli.cli.running import run_images
    from huecli.commands.specify import Specify

    path, level = options.split_luminance(luminance)
    specify = Specify(
        settings=tuning.settings(SPECIFY, run.note),
        depth=depth,
        level=level,
        equalize=equalize,
        curve=curve,
        stretch=stretch,
        invert=invert,
        levels=levels,
    )
    return run_images(specify, run, {roles.LUMINANCE: path, roles.HISTOGRAM: match_histogram})
