"""`huecli shots`."""

import json
from functools import partial
from typing import Any

import click

from huecli.cli import options, usage
from huecli.cli.terminal import Bars, Notes, as_text, printable
from huecli.runtime.progress import silent


@click.command(
    "shots",
    usage.Grouped,
    short_help="List a film's shots, and the frames best worth coloring.",
    epilog=usage.example("huecli shots sample_images/chelsea_pan.mp4 -o out/keys"),
)
@click.argument("word", type=options.PATH, metavar="FILM")
@options.path("-o", "FOLDER", "Write those frames to this folder.")
@options.frames
@options.cuts
@options.max_pixels
@options.white_level
@usage.messages("--json", "as_json", is_flag=True, help="Print one JSON line per shot.")
@options.quiet
@options.progress
def command(
    word: str, output: str | None, as_json: bool, quiet: bool, progress: bool | None, **reading: Any
) -> None:
    """List the shots of FILM, a video or a folder of frames, each with a frame to color.

    Frames count from 0. Those written are named so that colorize-film takes them back as keys.
    """
    from huecli.files.film import require_extra

    require_extra()
    from huecli.batch.workers import in_worker
    from huecli.film.jobs import write_key_frames
    from huecli.film.outputs import frame_path
    from huecli.film.plan import FilmOptions, plan_shots

    if output in ("", "-"):
        raise click.UsageError("-o takes the name of a folder.")
    note, given = Notes(quiet), FilmOptions(word, **reading)
    with Bars(progress, quiet, passing=True) as bars:
        report = bars if bars.shown else silent
        film, shots = in_worker(word, partial(plan_shots, given, output), note, report)
        if output:
            in_worker(word, partial(write_key_frames, film, shots, output), note, report)
    if not as_json:
        click.echo(f"{'first':>7} {'last':>7} {'key':>7}  stem")
    for shot in shots:
        stem = film.stem(shot.key)
        if as_json:
            written = output and as_text(frame_path(output, film, shot.key))
            click.echo(json.dumps(shot._asdict() | {"stem": as_text(stem), "output": written}))
        else:
            click.echo(f"{shot.first:7} {shot.last:7} {shot.key:7}  {printable(stem)}")
