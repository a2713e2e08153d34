"""`huecli compare`."""

import json
import math
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from huecli.cli import options, usage
from huecli.cli.terminal import Notes, as_text, printable, say
from huecli.errors import FileError, InputError

if TYPE_CHECKING:
    from huecli.core.color.metrics import Comparison
    from huecli.files.origin import Origin

ROWS = {
    "psnr": ("PSNR", "{:.2f} dB"),
    "max_luminance_error": ("largest luminance error", "{:.3f}"),
    "mean_luminance_error": ("mean luminance error", "{:.3f}"),
    "hue_error": ("hue error", "{:.3f} degrees"),
    "chroma_ratio": ("chroma ratio", "{:.3f}"),
}


def _limit(word: str) -> float:
    if not float(word) >= 0:
        raise click.BadParameter(f"{word} is not a number from 0 up.")
    return float(word)


def _measure(
    origins: list["Origin"], sheet: str | None, limits: tuple[int, int | None], progress: object
) -> "Comparison":
    from huecli.core.color.metrics import compare
    from huecli.core.color.sheet import comparison_sheet
    from huecli.files import writing
    from huecli.files.metadata import Metadata
    from huecli.files.reading import read_picture

    mine, theirs = (read_picture(origin, *limits) for origin in origins)
    for note in mine.notes + theirs.notes:
        say(f"note: {note}")
    try:
        result = compare(mine.pixels, theirs.pixels)
    except InputError as error:
        raise FileError(f"{mine.name} against {theirs.name}", error.cause) from None
    if sheet is not None:
        names = [printable(Path(picture.name).name) for picture in (mine, theirs)]
        pixels = comparison_sheet(mine.pixels, theirs.pixels, names, result)
        writing.write_image(sheet, pixels, Metadata())
    return result


def _compare(words: list[str], sheet: str | None, limits: tuple[int, int | None]) -> "Comparison":
    from huecli.batch.plan import require_separate
    from huecli.batch.workers import in_worker
    from huecli.files import writing
    from huecli.files.origin import origin_of
    from huecli.files.replacing import remove_partial_files

    if sheet is not None:
        writing.require_writable_kind(sheet, writing.IMAGE_SUFFIXES)
        require_separate([(sheet, words[0])], words)
        remove_partial_files([sheet])
    origins = [origin_of(word, limits[0]) for word in words]
    both = " against ".join(map(str, origins))
    return in_worker(both, partial(_measure, origins, sheet, limits), Notes(quiet=False))


@click.command(
    "compare",
    short_help="Measure an image against a reference.",
    epilog=usage.example(
        "huecli compare sample_images/coffee_noisy.png sample_images/coffee.png",
        "--min-psnr 20 -o out/sheet.png",
    ),
)
@click.argument("image", type=options.PATH)
@click.argument("reference", type=options.PATH)
@click.option(
    "-o", "--output", type=options.PATH, help="Write a sheet: both images and error maps."
)
@click.option("--json", "as_json", is_flag=True, help="Print JSON in place of the table.")
@click.option(
    "--max-luminance-error", type=_limit, metavar="LEVELS", help="Fail if any pixel's is larger."
)
@click.option("--max-hue-error", type=_limit, metavar="DEGREES", help="Fail if the mean is larger.")
@click.option("--min-psnr", type=_limit, metavar="DB", help="Fail if the PSNR is lower.")
@options.max_pixels
@options.white_level
def command(image: str, reference: str, output: str | None, as_json: bool, **given: Any) -> int:
    """Measure IMAGE against REFERENCE, on their stored values. Exit with 1 if a limit is broken."""
    from huecli.files.streams import STREAM, is_standard_output

    if image == reference == STREAM or (as_json and is_standard_output(output)):
        raise click.UsageError("Standard input and output can each carry one thing only.")
    reading = given["max_pixels"], given["white_level"]
    figures, broken = _compare([image, reference], output, reading)._asdict(), []
    for flag in "max_luminance_error", "max_hue_error", "min_psnr":
        key, sign = flag if flag in ROWS else flag[4:], 1 if flag.startswith("max") else -1
        if (limit := given[flag]) is not None and sign * figures[key] > sign * limit + 1e-9:
            found = " ".join(ROWS[key]).format(figures[key])
            broken.append(f"{found} breaks {options.flag_of(flag)} {limit:g}")
    if as_json:
        record: dict[str, object] = {"image": as_text(image), "reference": as_text(reference)}
        record |= {key: value if math.isfinite(value) else None for key, value in figures.items()}
        click.echo(json.dumps(record | {"identical": record["psnr"] is None, "passed": not broken}))
    else:
        for key, (label, form) in ROWS.items():
            click.echo(f"{label:25}{form.format(figures[key])}", err=is_standard_output(output))
    if broken:
        say(f"error: {image}: {'; '.join(broken)}")
    return 1 if broken else 0
