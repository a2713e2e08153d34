"""`huecli paint`."""

import json
import os
import threading
import time
from collections.abc import Callable, Mapping
from dataclasses import asdict, replace
from functools import partial
from importlib.util import find_spec
from typing import TYPE_CHECKING, Any

import click
from click.core import ParameterSource

from huecli import settings
from huecli.cli import options, usage
from huecli.cli.options import Tuning
from huecli.cli.terminal import Notes, say
from huecli.errors import UsageError, needs_extra

if TYPE_CHECKING:
    from huecli.paint.command_line import CommandLine
    from huecli.paint.record import Defaults, Options

# For the help alone: --guess and --source decide which command's methods and keys count.
_METHODS = settings.ScribblesAuto, settings.Solver, settings.PatchMatch, settings.Candidates
_EITHER = settings.Section[settings.Settings]("paint", settings.Guess, *_METHODS)


def _section(guess: bool, has_source: bool) -> settings.Section[Any]:
    return settings.COLORIZE if guess else settings.EXEMPLAR if has_source else settings.SCRIBBLES


def _within(tuning: Tuning, section: settings.Section[Any]) -> Tuning:
    """Leave out the keys that a command does not have."""
    bare = (pair.strip().removeprefix(f"{section.name}.") for pair in tuning.pairs)
    pairs = tuple(pair for pair in bare if pair.partition("=")[0].strip() in section.key_names)
    flags = {key: word for key, word in tuning.flags.items() if key in section.key_names}
    return Tuning(tuning.preset, pairs, flags)


def _command_line(
    section: settings.Section[Any], recolor: bool, depth: int, tuning: Tuning, note: Notes
) -> "CommandLine":
    """Return a command that the marks are for, with the options that it needs too."""
    from huecli.commands import roles
    from huecli.commands.colorize import Colorize, ColorizeExemplar, ColorizeScribbles
    from huecli.paint.command_line import CommandLine

    chosen = tuning.settings(section, note)
    definitions: dict[object, Callable[..., Any]] = {
        settings.COLORIZE: Colorize,
        settings.EXEMPLAR: ColorizeExemplar,
        settings.SCRIBBLES: partial(ColorizeScribbles, recolor=recolor),
    }
    colorize = definitions[section](settings=chosen, depth=depth)
    colorize.check([roles.SOURCE, roles.SCRIBBLES])
    context, words = click.get_current_context(), ["--recolor"] * recolor
    for name in "preset", "depth", "max_pixels", "white_level":
        if context.get_parameter_source(name) is not ParameterSource.DEFAULT:
            words += [options.flag_of(name), str(context.params[name])]
    for pair in tuning.pairs:
        words += ["--negative"] if pair == "negative=true" else ["--set", pair]
    return CommandLine(colorize, words, tuning.flags)


def _defaults(
    commands: Mapping[bool, "CommandLine"], flags: "Options", tuning: Tuning
) -> "Defaults":
    """Return the options that pictures start with, and which of them the command line names."""
    from huecli.paint.record import Defaults

    keys = commands[flags.guess].command.settings.as_keys()
    if True in commands:  # only the guess has a variant
        keys = commands[True].command.settings.as_keys() | keys
    start = replace(flags, variant=keys.get("variant", 0), saturation=keys["saturation"])
    named = {*tuning.flags, *(pair.partition("=")[0].strip() for pair in tuning.pairs)}
    named |= {name for name in ("guess", "levels", "neutral") if getattr(flags, name)}
    return Defaults(start, {name: value for name, value in asdict(start).items() if name in named})


def _commands(
    guess: bool, has_source: bool, recolor: bool, depth: int, tuning: Tuning, note: Notes
) -> dict[bool, "CommandLine"]:
    """Return the commands that the page can switch between, by whether they guess."""
    first = _command_line(_section(guess, has_source), recolor, depth, tuning, note)
    if recolor or first.is_for_negatives:
        return {guess: first}
    section = _section(not guess, has_source)
    second = _command_line(section, False, depth, _within(tuning, section), note)
    if second.is_for_negatives:  # by its preset; the two would show different pictures
        return {guess: first}
    return {guess: first, not guess: second}


def _open_browser(address: str, note: Notes) -> None:
    import webbrowser

    if not webbrowser.open(address):
        note("no browser could be started; open the address above in one")


@click.command(
    "paint",
    usage.Grouped,
    short_help="Color things by clicks and strokes in a browser.",
    epilog=usage.example(
        "huecli paint sample_images/astronaut_gray.png --guess",
        "--scribbles out/marks.png --retouch out/retouch.png -o out/painted.png",
    ),
)
@click.argument("word", type=options.PATH, metavar="GRAY|FOLDER")
@usage.first("--guess", is_flag=True, help="Start from the colors that 'colorize' guesses.")
@options.path("--scribbles", "MARKS|FOLDER", "Where the marks are kept.  [default: STEM_marks.png]")
@options.path(
    "--retouch", "LAYER|FOLDER", "Where the retouching is kept.  [default: STEM_retouch.png]"
)
@options.path(
    "--regions", "FILE|FOLDER", "Where the regions are kept.  [default: STEM_regions.ora]"
)
@options.named_colors
@options.sources("Start from the colors of a like photograph")
@options.path("-o", "PATH", "Where Save writes.  [default: STEM_color.png, or FOLDER/color]")
@usage.result("--recolor", is_flag=True, help="Change only the marked objects; white means keep.")
@options.levels
@options.negative
@options.neutral
@options.tuning_options(_EITHER)
@options.depth
@options.max_pixels
@options.white_level
@usage.page(
    "--port", type=click.IntRange(0, 65535), default=0, metavar="N",
    help="Listen on this port.  [default: a free one]",
)  # fmt: skip
@usage.page("--no-browser", is_flag=True, help="Only print the address.")
@usage.messages("--json", "as_json", is_flag=True, help="Print the address and each Save as JSON.")
@options.quiet
def command(
    word: str,
    guess: bool,
    regions: str | None,
    color_pairs: tuple[str, ...],
    colors_file: str | None,
    source: tuple[str, ...],
    output: str | None,
    recolor: bool,
    levels: bool,
    neutral: tuple[int, int] | None,
    tuning: Tuning,
    depth: int,
    max_pixels: int,
    white_level: int | None,
    port: int,
    no_browser: bool,
    as_json: bool,
    quiet: bool,
    **named: str | None,
) -> int:
    """Click and draw on GRAY in a browser, and see the color at once. Ctrl-C stops it."""
    if not (find_spec("starlette") and find_spec("uvicorn")):
        raise UsageError(needs_extra("painting", "paint"))
    from huecli.batch.job import JobOptions
    from huecli.cli.running import has_model
    from huecli.commands.roles import RETOUCH, SCRIBBLES
    from huecli.paint.named_colors import DEFAULT_NAME, NamedColors
    from huecli.paint.picture_files import find_picture_files
    from huecli.paint.record import Options
    from huecli.paint.result import ResultSaver
    from huecli.paint.server import serving
    from huecli.paint.state import PaintState
    from huecli.runtime import progress

    note = Notes(quiet)
    progress.listeners[:] = [note]
    only_in_colorize = {
        "--guess": guess,
        "--levels": levels,
        "--old-color": "old_color" in tuning.flags,
        "--negative": "negative=true" in tuning.pairs,
    }
    implying = [flag for flag, is_given in only_in_colorize.items() if is_given]
    guess = bool(implying)
    if recolor and (source or guess):
        other = "--source" if source else implying[0]
        raise click.UsageError(f"--recolor keeps the picture's own colors, so it takes no {other}.")
    if not guess:  # --no-negative
        tuning = replace(tuning, pairs=tuple(p for p in tuning.pairs if p != "negative=false"))
    commands = _commands(guess, bool(source), recolor, depth, tuning, note)
    if neutral and not commands[guess].takes_neutral:
        raise UsageError("--neutral needs --old-color restore, --old-color mend or --negative")
    options = JobOptions(commands[guess].command, max_pixels, os.urandom(6).hex(), white_level)
    layers = {role: named[role.name] for role in (SCRIBBLES, RETOUCH)}
    subjects = find_picture_files(options, word, layers, regions, source, output, note)
    tell = click.echo if as_json else lambda text: None
    if colors_file is None and os.path.isdir(word):
        colors_file = os.path.join(os.path.dirname(subjects[0].regions), DEFAULT_NAME)
    colors = NamedColors(color_pairs, colors_file, options.run)
    state = PaintState(
        commands,
        _defaults(commands, Options(guess, levels=levels, neutral=neutral), tuning),
        subjects,
        ResultSaver(bool(output), colors, tell),
        colors,
        partial(has_model, note, None, quiet),
    )
    state.line(state.options(0))  # a model that must be downloaded gets its bar before the address
    if len(subjects) == 1:  # in a folder, the page tells of a bad picture, and the others go on
        for text in state.drafts[state.new_draft(0, state.options(0))].notes:
            note(text)
    with serving(state, port) as address:
        click.echo(json.dumps({"address": address}) if as_json else address)
        if not quiet:
            say("your work is saved as you paint; Ctrl-C stops")
        if not no_browser:  # some browsers hold their caller until they are closed
            threading.Thread(target=_open_browser, args=(address, note), daemon=True).start()
        while True:
            time.sleep(1)
