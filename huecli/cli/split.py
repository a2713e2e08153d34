"""`huecli split`."""

import os
from dataclasses import replace

import click

from huecli.cli import options, usage


@click.command(
    "split",
    usage.Grouped,
    short_help="Cut the prints out of a scanned album page.",
    epilog=usage.example("huecli split sample_images/album_page.jpg -o out/prints"),
)
@options.inputs("PAGE")
@options.path("-o", "FOLDER", "Write STEM_1.png, STEM_2.png and so on here.", required=True)
@usage.result(
    "--format",
    type=click.Choice(["png", "tif"], case_sensitive=False),
    metavar="png|tif",
    help="The format of the prints.  [default: png]",
)
@options.recursive
@options.run_options("page")
def command(run: options.Run) -> int:
    """Find the prints on PAGE, an album's page or a scanner's glass, and write each one straight.

    They keep the scan's resolution, depth and metadata, and are numbered in reading order. A
    picture that is one print comes out whole.
    """
    from huecli.cli.running import run_images
    from huecli.commands.split import Split
    from huecli.files.writing import IMAGE_SUFFIXES, is_stream, suffix_of

    names_file = suffix_of(run.output) in IMAGE_SUFFIXES and not run.output.endswith(("/", os.sep))
    if not os.path.isdir(run.output) and (not run.output or is_stream(run.output) or names_file):
        raise click.UsageError("-o takes the name of a folder, as a page has several prints.")
    return run_images(Split, replace(run, output=os.path.join(run.output, "")))
