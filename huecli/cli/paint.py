"""`huecli paint`."""

import json
import os
import threading
import time
from importlib.util import find_spec
from typing import TYPE_CHECKING

import click
from click.core import ParameterSource

from huecli import settings
from huecli.cli import helping, options
from huecli.cli.options import Tuning
from huecli.cli.terminal import Notes, say
from huecli.errors import UsageError, needs_extra

if TYPE_CHECKING:
    from huecli.paint.methods import Colorize

# For the help alone: --source decides which command's methods and keys count.
_EITHER = settings.Section[settings.Settings](
    "paint", settings.ScribblesAuto, settings.Solver, settings.PatchMatch, settings.Candidates
)


def _colorize(
    has_source: bool, recolor: bool, depth: int, tuning: Tuning, note: Notes
) -> "Colorize":
    """Return the command that the marks are for."""
    from huecli.commands import roles
    from huecli.commands.exemplar import ColorizeExemplar
    from huecli.commands.scribbles import ColorizeScribbles

    if has_source and recolor:
        raise click.UsageError("--recolor keeps the picture's own colors, so it takes no --source.")
    if has_source:
        return ColorizeExemplar(settings=tuning.settings(settings.EXEMPLAR, note), depth=depth)
    chosen = tuning.settings(settings.SCRIBBLES, note)
    colorize = ColorizeScribbles(settings=chosen, depth=depth, recolor=recolor)
    colorize.check([roles.SCRIBBLES])
    return colorize


def _passed_on(recolor: bool, tuning: Tuning) -> list[str]:
    """Return the options that were given and that the command needs too, but for keys' flags."""
    context, words = click.get_current_context(), ["--recolor"] * recolor
    for name in "preset", "depth", "max_pixels", "white_level":
        if context.get_parameter_source(name) is not ParameterSource.DEFAULT:
            words += [f"--{name.replace('_', '-')}", str(context.params[name])]
    return words + [word for pair in tuning.pairs for word in ("--set", pair)]


def _open_browser(address: str, note: Notes) -> None:
    import webbrowser

    if not webbrowser.open(address):
        note("no browser could be started; open the address above in one")


@click.command(
    "paint",
    helping.Grouped,
    short_help="Draw strokes in a browser and see the color at once.",
    epilog=helping.example(
        "huecli paint sample_images/astronaut_gray.png",
        "--scribbles out/marks.png -o out/painted.png",
    ),
)
@click.argument("word", type=options.PATH, metavar="GRAY|FOLDER")
@helping.first(
    "--scribbles",
    type=options.PATH,
    metavar="MARKS|FOLDER",
    help="Where the marks are kept.  [default: STEM_marks.png]",
)
@helping.first(
    "--source",
    type=options.PATH,
    multiple=True,
    metavar="COLOR",
    help="Start from the colors of a like photograph; may be repeated.",
)
@helping.first(
    "-o",
    "--output",
    type=options.PATH,
    help="Where Save writes.  [default: STEM_color.png, or FOLDER/color]",
)
@helping.result("--recolor", is_flag=True, help="Change only the marked objects; white means keep.")
@options.tuning_options(_EITHER)
@options.depth
@options.max_pixels
@options.white_level
@helping.page(
    "--port", type=click.IntRange(0, 65535), default=0, metavar="N",
    help="Listen on this port.  [default: a free one]",
)  # fmt: skip
@helping.page("--no-browser", is_flag=True, help="Only print the address.")
@helping.messages(
    "--json", "as_json", is_flag=True, help="Print the address and each Save as JSON."
)
@options.quiet
def command(
    word: str,
    scribbles: str | None,
    source: tuple[str, ...],
    output: str | None,
    recolor: bool,
    tuning: Tuning,
    depth: int,
    max_pixels: int,
    white_level: int | None,
    port: int,
    no_browser: bool,
    as_json: bool,
    quiet: bool,
) -> int:
    """Draw marks on GRAY in a browser, and see the color at once. Ctrl-C stops it."""
    if not (find_spec("starlette") and find_spec("uvicorn")):
        raise UsageError(needs_extra("painting", "paint"))
    from huecli.batch.job import Recipe
    from huecli.core import progress
    from huecli.paint.result import Results
    from huecli.paint.server import serving
    from huecli.paint.studio import Studio
    from huecli.paint.subjects import find_subjects

    note = Notes(quiet)
    progress.listeners[:] = [note]
    colorize = _colorize(bool(source), recolor, depth, tuning, note)
    recipe = Recipe(colorize, max_pixels, os.urandom(6).hex(), white_level)
    subjects = find_subjects(recipe, word, scribbles, source, output, note)
    tell = click.echo if as_json else lambda line: None
    results = Results(colorize, _passed_on(recolor, tuning), tuning.flags, bool(output), tell)
    studio = Studio(colorize, subjects, results)
    if len(subjects) == 1:  # in a folder, the page tells of a bad picture, and the others go on
        _, draft = studio.drafts[studio.new_draft(0)]
        for text in draft.notes:
            note(text)
    with serving(studio, port) as address:
        click.echo(json.dumps({"address": address}) if as_json else address)
        if not quiet:
            say("marks are saved as you paint; Ctrl-C stops")
        if not no_browser:  # some browsers hold their caller until they are closed
            threading.Thread(target=_open_browser, args=(address, note), daemon=True).start()
        while True:
            time.sleep(1)
