"""`huecli regularize`."""

from typing import Any

import click

from huecli.cli import options


@click.command(
    "regularize",
    short_help="Remove color noise and blotches, or fill in color.",
    epilog=options.example("huecli regularize sample_images/coffee_noisy.png -o out/coffee.png"),
)
@options.inputs("IMAGE")
@click.option("--luminance", type=options.PATH, metavar="GRAY", help="Use this image's luminance.")
@click.option("--mask", type=options.PATH, help="White where color is trusted, black to fill in.")
@options.image_options("regularize")
def command(luminance: str | None, mask: str | None, **given: Any) -> int:
    """Remove color noise and blotches from IMAGE, or fill in color, keeping its luminance."""
    from huecli.cli.running import run_images

    path, level = options.split_luminance(luminance)
    return run_images("regularize", given, {"luminance": path, "mask": mask}, **level)
