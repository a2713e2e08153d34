"""The options that commands share."""

import os
from collections.abc import Callable
from typing import Any, TypeVar

import click

from huecli.keys import PROJECTIONS, require_level
from huecli.settings import SECTIONS

Command = TypeVar("Command", bound=Callable[..., Any])

PATH = click.Path(allow_dash=True, readable=False)  # for completion; faults are reported per file

FLAGGED_KEYS = {
    "method": ("", "How colors are found."),
    "projection": ("|".join(PROJECTIONS), "How colors reach the luminance; oblique keeps hue."),
    "saturation": ("FACTOR", "Multiply chroma, keeping luminance and hue."),
    "lambda": ("NUMBER", "Weight of the data term in the papers' solvers."),
    "gamma": ("NUMBER", "Their coupling of color edges to luminance edges."),
    "iterations": ("N", "Their cap on iterations."),
    "seed": ("N", "Seed of any random choices."),
}


def example(*lines: str) -> str:
    """Format a command's example so that Click does not rewrap it."""
    return "\b\nExample, from the checkout:\n  " + " \\\n    ".join(lines)


def combined(*decorators: Callable[[Any], Any]) -> Callable[[Command], Command]:
    """Make one decorator of several, in the order that help lists them."""

    def decorate(command: Command) -> Command:
        for decorator in reversed(decorators):
            command = decorator(command)
        return command

    return decorate


def _pixels(word: str) -> int:
    try:
        count = float(word.upper().removesuffix("MP")) * (1e6 if word.upper().endswith("MP") else 1)
        if 1 <= count < 1e18:
            return round(count)
    except ValueError:
        pass
    raise click.BadParameter(f"{word} is no pixel count such as 400000000, 4e8 or 400MP.")


max_pixels = click.option(
    "--max-pixels",
    type=_pixels,
    default="250MP",
    metavar="N",
    help="Refuse larger images: a count, or such as 400MP.  [default: 250MP]",
)
white_level = click.option(
    "--white-level",
    type=click.IntRange(1, 65535),
    metavar="N",
    help="The stored value of white, such as 4095 for 12 bits in 16.",
)
quiet = click.option("-q", "--quiet", is_flag=True, help="Print nothing but errors.")
progress = click.option(
    "--progress/--no-progress", default=None, help="Show bars.  [default: on a terminal]"
)
output = click.option(
    "-o", "--output", type=PATH, required=True, help="A file, a folder, or - for standard output."
)
save_marks = click.option(
    "--save-marks", type=PATH, help="Also write the marks as understood, as a layer to edit."
)
batch_options = combined(
    click.option("--recursive", is_flag=True, help="Take subfolders too, and mirror them."),
    click.option("--skip-existing", is_flag=True, help="Leave results that exist alone."),
    click.option(
        "--jobs", type=click.IntRange(1), metavar="N", help="Images at once.  [default: what fits]"
    ),
    click.option("--scheduler", metavar="ADDRESS", help="Run on this Dask cluster."),
    max_pixels,
    white_level,
    click.option("--json", "as_json", is_flag=True, help="Print one JSON line per input."),
    quiet,
    progress,
)


def inputs(name: str) -> Callable[[Command], Command]:
    """Take one or more files or folders."""
    return click.argument("words", nargs=-1, required=True, type=PATH, metavar=f"{name}...")


def image_options(command: str) -> Callable[[Command], Command]:
    """Add what the four image commands share, with a flag for each usual key of this one."""
    methods = "|".join(SECTIONS[command].methods)
    return combined(
        output,
        click.option(
            "--preset", type=PATH, default="default", metavar="NAME|FILE",
            help="default, fast, paper or a YAML file.",
        ),
        click.option(
            "--set", "pairs", multiple=True, metavar="KEY=VALUE",
            help="Set any key that 'huecli presets default' shows.",
        ),
        *(
            click.option(f"--{key}", metavar=metavar or methods, help=text)
            for key, (metavar, text) in FLAGGED_KEYS.items()
            if key in SECTIONS[command].key_names
        ),
        click.option(
            "--depth", type=click.Choice([8, 16]), default=8, metavar="8|16",
            help="Bits per channel.  [default: 8]",
        ),
        click.option(
            "--pair", type=click.Choice(["stem", "order"]), default="stem",
            help="How a folder of companions goes with the inputs.  [default: stem]",
        ),
        batch_options,
    )  # fmt: skip


def split_luminance(word: str | None) -> tuple[str | None, dict[str, float]]:
    """Return --luminance as a path or else as the option `level`. A path that exists wins."""
    if word is None or os.path.exists(word):
        return word, {}
    try:
        level = float(word)
    except ValueError:
        return word, {}
    return None, {"level": require_level(level)}
