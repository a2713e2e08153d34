"""`huecli sensors`."""

import json
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING

import click

from huecli.cli import options, usage
from huecli.cli.terminal import Bars, Notes, say
from huecli.errors import FileError, InputError, UsageError, needs_extra

if TYPE_CHECKING:
    from huecli.core.imaging.arrays import Planes
    from huecli.core.papers.sensors.evaluate import HueLines

SAMPLE = "sample_images/oklab_hue_lines.csv"


def _offset(word: str) -> float:
    if not 1e-6 <= float(word) <= 1e3:
        raise click.BadParameter(f"{word} is not a number from 1e-6 to 1000.")
    return float(word)


_shared = options.combined(
    click.argument("data", type=options.PATH, metavar="DATA.csv"),
    click.option(
        "--white", default="D65", metavar="C|D65|X,Y,Z", help="The data's white.  [default: D65]"
    ),
    click.option(
        "--offset", type=_offset, default="0.12", metavar="NUMBER",
        help="Added to responses before the logarithm.  [default: 0.12]",
    ),
    click.option("--json", "as_json", is_flag=True, help="Print JSON in place of the table."),
    click.option("--plot", type=options.PATH, help="Draw the hue lines to a PNG, SVG or PDF file."),
)  # fmt: skip


def _white(word: str) -> "Planes":
    import numpy as np

    from huecli.core.papers.sensors.evaluate import WHITES

    try:
        white = WHITES[word.upper()] if word.upper() in WHITES else np.array(word.split(","), float)
        if white.shape == (3,) and np.isfinite(white).all() and white.min() > 0:
            return white
    except ValueError:
        pass
    raise UsageError(f"--white {word}: give C, D65 or three positive numbers such as 95,100,108.9")


@contextmanager
def _loaded(
    data: str, white: str, plot: str | None, matrix: str | None = None
) -> Iterator["HueLines"]:
    """Check the options, yield the table adapted to D65, and name the culprit of any error."""
    from huecli.batch.plan import require_separate
    from huecli.core.papers.sensors.evaluate import adapt_to_d65
    from huecli.files.hue_tables import read_hue_lines
    from huecli.files.origin import Origin

    if plot is not None:
        if Path(plot).suffix.lower() not in (".png", ".svg", ".pdf"):
            raise UsageError(f"{plot}: a plot is written as .png, .svg or .pdf")
        if not find_spec("matplotlib"):
            raise UsageError(needs_extra("--plot", "plot"))
        require_separate([(plot, data)], [data])
    white_point = _white(white)
    lines, notes = read_hue_lines(Origin(data))
    for note in notes:
        say(f"note: {note}")
    try:
        yield adapt_to_d65(lines, white_point)
    except InputError as error:
        if error.role == "data":
            raise FileError(Origin(data), error.cause) from None
        word = white if error.role == "white" else matrix
        raise UsageError(f"--{error.role} {word}: {error.cause}") from None


def _draw(plot: str | None, lines: "HueLines", sets: Mapping[str, "Planes"], offset: float) -> None:
    if plot is not None:
        from huecli.files.plots import hue_line_plot
        from huecli.files.replacing import remove_partial_files
        from huecli.files.writing import write_bytes

        remove_partial_files([plot])
        write_bytes(plot, hue_line_plot(lines, sets, offset, Path(plot).suffix.lower()[1:]))


@click.group(
    "sensors",
    short_help="Rate or find RGB sensors that keep hue constant.",
    epilog=usage.example(f"huecli sensors evaluate {SAMPLE}"),
)
def command() -> None:
    """Rate or find RGB sensors that keep hue constant (Finlayson and Süsstrunk).

    DATA.csv has the columns X, Y and Z, and one that names each color's hue.
    """


@command.command(epilog=usage.example(f"huecli sensors evaluate {SAMPLE} --json"))
@_shared
@click.option(
    "--matrix", metavar="FILE|NUMBERS", help="Also rate this XYZ to RGB matrix, as 'custom'."
)
def evaluate(
    data: str, white: str, offset: float, as_json: bool, plot: str | None, matrix: str | None
) -> None:
    """Rate known sensor sets; a lower error means straighter lines of constant hue."""
    from huecli.core.papers.sensors.evaluate import KNOWN, residual
    from huecli.files.hue_tables import read_matrix

    sets = KNOWN if matrix is None else KNOWN | {"custom": read_matrix(matrix)}
    with _loaded(data, white, plot, matrix) as lines:
        errors = {name: residual(lines, sensors, offset) for name, sensors in sets.items()}
    table = "\n".join(f"{name:10}{error:.4f}" for name, error in errors.items())
    click.echo(json.dumps({"errors": errors}) if as_json else table)
    _draw(plot, lines, sets, offset)


@command.command(epilog=usage.example(f"huecli sensors optimize {SAMPLE} --sets 50000"))
@_shared
@click.option(
    "--sets", type=click.IntRange(1000, 10**9), default=6_000_000, metavar="N",
    help="About how many sensor sets to try.  [default: 6000000]",
)  # fmt: skip
@options.quiet
@options.progress
def optimize(
    data: str, white: str, offset: float, as_json: bool, plot: str | None,
    sets: int, quiet: bool, progress: bool | None,
) -> None:  # fmt: skip
    """Search within 30 degrees of the BT.709 and ROMM sensors for the best set."""
    from huecli.core.papers.sensors import search
    from huecli.core.papers.sensors.evaluate import residual
    from huecli.runtime.progress import listeners

    listeners[:] = [Notes(quiet)]
    with _loaded(data, white, plot) as lines, Bars(progress, quiet) as bars:
        matrix, tried = search.optimize(lines, offset, round(sets ** (1 / 3)), bars)
        error = residual(lines, matrix, offset)
    if as_json:
        click.echo(json.dumps({"error": error, "matrix": matrix.tolist(), "sets": tried}))
    else:
        click.echo(f"error {error:.4f}, the best of {tried} sets; XYZ to RGB:")
        for row in matrix:
            click.echo(" ".join(f"{value:10.5f}" for value in row))
    _draw(plot, lines, {"optimum": matrix}, offset)
