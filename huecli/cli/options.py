"""The options that commands share, and the typed objects in which a command receives them."""

import functools
from collections.abc import Callable, Mapping
from dataclasses import dataclass, fields
from typing import Any, TypeVar

import click

from huecli.checks import PROJECTIONS
from huecli.cli import usage
from huecli.cli.terminal import Notes
from huecli.cli.wildcards import PathWord, expand_inputs
from huecli.errors import UsageError
from huecli.settings import Chosen, Section, Settings

Command = TypeVar("Command", bound=Callable[..., Any])

PATH = PathWord(allow_dash=True, readable=False)  # faults are reported per file

FORMATS = ("png", "tif", "jpg", "webp", "ora", "psd", "psb")

FLAGGED_KEYS = {
    "saturation": (usage.result, "FACTOR", "Multiply chroma, keeping luminance and hue."),
    "variant": (usage.result, "N", "Other likely colors for clothes, cars and such; 0 is none."),
    "old_color": (
        usage.result, "WAY", "Its own color: auto, keep, replace, restore, tints or mend."
    ),
    "method": (usage.papers, "", "How colors are found."),
    "projection": (
        usage.papers, "|".join(PROJECTIONS), "How colors reach the luminance; oblique keeps hue."
    ),
    "lambda": (usage.papers, "NUMBER", "Weight of the solver's data term."),
    "gamma": (usage.papers, "NUMBER", "Its coupling of color edges to luminance edges."),
    "iterations": (usage.papers, "N", "Its cap on iterations."),
    "seed": (usage.papers, "N", "Seed of any random choices."),
}  # fmt: skip
"""The keys that have a flag of their own: its group, its value's name and its help."""


@dataclass(frozen=True)
class Run:
    """The options that say which files to work on, where and how loudly."""

    words: tuple[str, ...]
    output: str
    skip_existing: bool
    jobs: int | None
    scheduler: str | None
    max_pixels: int
    white_level: int | None
    as_json: bool
    quiet: bool
    progress: bool | None
    recursive: bool = False
    pair: str = "stem"
    save_marks: str | None = None
    color_pairs: tuple[str, ...] = ()
    colors_file: str | None = None
    format: str | None = None
    srgb: bool = False
    sheet: str | None = None

    @functools.cached_property
    def note(self) -> Notes:
        return Notes(self.quiet)


@dataclass(frozen=True)
class Tuning:
    """The options that choose a method's settings."""

    preset: str
    pairs: tuple[str, ...]  # of --set
    flags: Mapping[str, str]  # by key

    def settings(self, section: Section[Chosen], note: Notes) -> Chosen:
        """Return the settings asked for, with a note on keys that the method does not use."""
        from huecli.files.presets import resolve

        overrides = {}
        for pair in self.pairs:
            key, equals, value = pair.partition("=")
            if not equals:
                raise UsageError(f"--set {pair}: write KEY=VALUE, such as saturation=1.2")
            overrides[key.strip().removeprefix(f"{section.name}.")] = value.strip()
        overrides |= self.flags
        settings = resolve(section, self.preset, overrides)
        if idle := sorted(overrides.keys() - settings.as_keys().keys()):
            note(f"method {settings.method} does not use {', '.join(idle)}; see --method")
        return settings


def _as_run(command: Callable[..., int]) -> Callable[..., int]:
    """Hand a command the options that are fields of Run as its one argument `run`."""

    @functools.wraps(command)
    def call(**given: Any) -> int:
        run = Run(**{each.name: given.pop(each.name) for each in fields(Run) if each.name in given})
        return command(run=run, **given)

    return call


def _as_tuning(command: Callable[..., int]) -> Callable[..., int]:
    """Hand a command the options that choose settings as its one argument `tuning`."""

    @functools.wraps(command)
    def call(preset: str, pairs: tuple[str, ...], **given: Any) -> int:
        negative = given.pop("negative", None)
        if negative is not None:
            pairs = *pairs, f"negative={str(negative).lower()}"
        flags = {key: word for key in FLAGGED_KEYS if (word := given.pop(key, None)) is not None}
        return command(tuning=Tuning(preset, pairs, flags), **given)

    return call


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


def path(flag: str, metavar: str, text: str, **more: Any) -> Callable[[Command], Command]:
    """Add a main option that names a file or a folder. One that may be repeated names inputs."""
    if more.get("multiple"):
        more["callback"] = expand_inputs
    flags = ("-o", "--output") if flag == "-o" else (flag,)
    return usage.first(*flags, type=PATH, metavar=metavar, help=text, **more)


def sources(text: str, required: bool = False) -> Callable[[Command], Command]:
    return path("--source", "COLOR", f"{text}; may be repeated.", multiple=True, required=required)


max_pixels = usage.reading(
    "--max-pixels", type=_pixels, default="250MP", metavar="N",
    help="Refuse larger images: a count, or such as 400MP.  [default: 250MP]",
)  # fmt: skip
white_level = usage.reading(
    "--white-level", type=click.IntRange(1, 65535), metavar="N",
    help="The stored value of white, such as 4095 for 12 bits in 16.",
)  # fmt: skip
quiet = usage.messages("-q", "--quiet", is_flag=True, help="Print nothing but errors.")
progress = usage.messages(
    "--progress/--no-progress", default=None, help="Show bars.  [default: on a terminal]"
)
output = path("-o", "PATH", "A file, a folder, or - for standard output.", required=True)
save_marks = usage.result(
    "--save-marks", type=PATH, help="Also write the marks as understood, as a layer to edit."
)
retouch = usage.result(
    "--retouch", type=PATH, metavar="LAYER",
    help="A transparent layer whose colors are laid over the result, and do not spread.",
)  # fmt: skip
named_colors = combined(
    usage.result(
        "--color", "color_pairs", multiple=True, metavar="NAME=#RRGGBB",
        help="The color of every region of that name; may be repeated.",
    ),
    usage.result(
        "--colors", "colors_file", type=PATH, metavar="FILE.yaml",
        help="The same, from a file that maps names to colors.",
    ),
)  # fmt: skip
regions = combined(
    usage.result(
        "--regions", type=PATH, metavar="FILE",
        help="Stored regions or an editor's layers (.ora, .psd), or a folder of them.",
    ),
    named_colors,
)  # fmt: skip
layers = usage.result(
    "--layers", type=click.Choice(["regions", "things"]), default="regions",
    help="In a .psd or .ora result, things takes the colors apart too.  [default: regions]",
)  # fmt: skip
mask = usage.result("--mask", type=PATH, metavar="MASK", help="Color only where it is white.")
result_format = usage.result(
    "--format", type=click.Choice(FORMATS, case_sensitive=False), metavar="NAME",
    help=f"For a folder or standard output: {', '.join(FORMATS)}.  [default: png]",
)  # fmt: skip
srgb = usage.result("--srgb", is_flag=True, help="Convert to sRGB, and embed its profile.")
depth = usage.result(
    "--depth", type=click.Choice([8, 16]), default=8, metavar="8|16",
    help="Bits per channel.  [default: 8]",
)  # fmt: skip
levels = usage.result("--levels", is_flag=True, help="Bring back a faded black and white.")
negative = usage.result(
    "--negative/--no-negative", default=None, help="The input is a color or gray negative."
)
sheet = usage.batches(
    "--sheet", type=PATH, metavar="FILE", help="Also write a contact sheet of before and after."
)


def _spot(word: str) -> tuple[int, int]:
    x, _, y = (part.strip() for part in word.partition(","))
    if not all(part.isdecimal() and len(part) < 10 for part in (x, y)):
        raise click.BadParameter(f"{word} is no pixel such as 120,340.")
    return int(x), int(y)


neutral = usage.result(
    "--neutral", type=_spot, metavar="X,Y", help="A gray spot, in a faded picture or a negative."
)
recursive = usage.batches("--recursive", is_flag=True, help="Take subfolders too, and mirror them.")
pair = usage.batches(
    "--pair", type=click.Choice(["stem", "order"]), default="stem",
    help="How a folder of companions goes with the inputs.  [default: stem]",
)  # fmt: skip


def run_options(unit: str) -> Callable[[Command], Command]:
    """Add the options for running jobs, each of which is one `unit`, as the argument `run`."""
    return combined(
        usage.batches("--skip-existing", is_flag=True, help="Leave results that exist alone."),
        usage.batches(
            "--jobs", type=click.IntRange(1), metavar="N",
            help=f"{unit.capitalize()}s at once.  [default: what fits]",
        ),
        usage.batches("--scheduler", metavar="ADDRESS", help="Run on this Dask cluster."),
        max_pixels,
        white_level,
        usage.messages("--json", "as_json", is_flag=True, help=f"Print a JSON line per {unit}."),
        quiet,
        progress,
        _as_run,
    )  # fmt: skip


def inputs(name: str) -> Callable[[Command], Command]:
    return click.argument(
        "words", nargs=-1, required=True, type=PATH, metavar=f"{name}...", callback=expand_inputs
    )


def flag_of(key: str) -> str:
    return f"--{key.replace('_', '-')}"


def tuning_options(section: Section[Settings]) -> Callable[[Command], Command]:
    """Add --preset, --set, and a flag for each usual key of this section."""
    return combined(
        usage.first(
            "--preset", type=PATH, default="default", metavar="NAME|FILE",
            help="default, fast, paper or a YAML file.",
        ),
        *(
            option(flag_of(key), metavar=metavar or "|".join(section.methods), help=text)
            for key, (option, metavar, text) in FLAGGED_KEYS.items()
            if key in section.key_names
        ),
        usage.result(
            "--set", "pairs", multiple=True, metavar="KEY=VALUE",
            help="Set any key that 'huecli presets default' shows.",
        ),
        _as_tuning,
    )  # fmt: skip


def image_options(section: Section[Settings]) -> Callable[[Command], Command]:
    """Add what the four image commands share, as the arguments `run`, `tuning` and `depth`."""
    result = combined(output, tuning_options(section), depth, result_format, srgb)
    return combined(result, recursive, pair, sheet, run_options("image"))


def _frame_numbers(word: str) -> tuple[int, ...]:
    numbers = word.replace(",", " ").split()
    if not all(number.isdecimal() and len(number) < 19 for number in numbers):
        raise click.BadParameter(f"{word} is no list of frames such as 44,134,299.")
    return tuple(map(int, numbers))


cuts = usage.result(
    "--cuts", type=_frame_numbers, metavar="N,N...",
    help="The frames at which shots start; 0 for one shot.  [default: found]",
)  # fmt: skip


def _span(word: str) -> object:
    from huecli.files.film.span import Span

    try:
        return Span.parse(word)
    except ValueError:
        examples = "100-349, 100- or 1:02.5-1:12"
        raise click.BadParameter(f"{word} is no span such as {examples}.") from None


frames = usage.result(
    "--frames", "span", type=_span, default="-", metavar="A-B",
    help="Only these frames, or times such as 1:02.5; either end may be left out.",
)  # fmt: skip
