"""`huecli colorize-film`."""

import os
from dataclasses import replace
from fractions import Fraction
from functools import partial
from typing import TYPE_CHECKING

import click

from huecli.cli import options, usage
from huecli.cli.options import Run, Tuning
from huecli.cli.terminal import Bars, say
from huecli.runtime.progress import silent
from huecli.settings import FILM

if TYPE_CHECKING:
    from huecli.files.film.span import Span


def _rate(word: str) -> Fraction:
    try:
        rate = Fraction(word if "/" in word else float(word)).limit_denominator(1001)
    except (ValueError, ArithmeticError):
        rate = Fraction(0)
    if not 0.01 <= rate <= 1000:
        raise click.BadParameter(f"{word} is no frame rate such as 24, 29.97 or 30000/1001.")
    television = Fraction(1000 * round(rate), 1001)  # which 23.976 and 29.97 are short for
    return television if rate.denominator > 1 and abs(rate - television) < 0.005 else rate


@click.command(
    "colorize-film",
    usage.Grouped,
    short_help="Color a film from a few colored frames.",
    epilog=usage.example(
        "huecli colorize-film sample_images/chelsea_pan.mp4",
        "--key sample_images/chelsea_pan_key.jpg -o out/chelsea.mp4",
    ),
)
@click.argument("words", type=options.PATH, metavar="FILM", callback=lambda _, __, word: (word,))
@usage.first(
    "--key", "keys", type=options.PATH, multiple=True, metavar="[N=]COLOR",
    help="A colored frame, or a folder of them; may be repeated.",
)  # fmt: skip
@usage.first(
    "--scribbles", type=options.PATH, multiple=True, metavar="[N=]MARKS",
    help="Marks on a frame, or a folder of them; may be repeated.",
)  # fmt: skip
@usage.first(
    "--source", "sources", type=options.PATH, multiple=True, metavar="COLOR",
    help="A color photograph for shots that have no key; may be repeated.",
)  # fmt: skip
@usage.first("--guess", is_flag=True, help="Guess the colors that no key or source gives.")
@usage.first(
    "-o", "--output", type=options.PATH, required=True, help="A folder, or a .mp4, .mov or .mkv."
)
@usage.result(
    "--variant", "look", metavar="N", help="Other likely colors for what is guessed; 0 is none."
)
@options.levels
@options.frames
@options.cuts
@usage.result(
    "--fps", type=_rate, metavar="RATE", help="Frames a second of a folder.  [default: 24]"
)
@options.tuning_options(FILM)
@options.depth
@usage.batches(
    "--keep-shots",
    is_flag=True,
    help="Keep a video's shots, so that --skip-existing can reuse them.",
)
@options.run_options("shot")
def command(
    keys: tuple[str, ...],
    scribbles: tuple[str, ...],
    sources: tuple[str, ...],
    guess: bool,
    look: str | None,
    levels: bool,
    span: "Span",
    cuts: tuple[int, ...] | None,
    fps: Fraction | None,
    depth: int,
    keep_shots: bool,
    tuning: Tuning,
    run: Run,
) -> int:
    """Color FILM, a video or a folder of frames, shot by shot, keeping every frame's luminance.

    A key or marks belong to frame N, counted from 0, or else to the frame with the same stem. A key
    with neither is placed by its content. 'huecli shots' says which frames to color.
    """
    from huecli.files.film import require_extra

    require_extra()
    from huecli.cli.film_report import run_shots
    from huecli.cli.running import has_backbone
    from huecli.film.definition import ColorizeFilm, still_settings
    from huecli.film.plan import ColorOptions, FilmOptions, names_video, plan_film
    from huecli.film.run import FilmRun, in_worker, outdating

    colorize = ColorizeFilm(
        settings=tuning.settings(FILM, run.note),
        stills=still_settings(tuning.preset, look),
        depth=depth,
        levels=levels,
    )
    if not (keys or scribbles or sources or guess or colorize.needs_no_hints):
        raise click.UsageError("Give --key or --scribbles, or else --source or --guess.")
    if any("quality" in pair for pair in tuning.pairs) and not run.output.lower().endswith(".mp4"):
        run.note(f"{run.output}: quality is used only for .mp4")
    if look is not None and not guess:
        run.note("--variant is used only with --guess")
    is_video = names_video(run.output)
    if is_video and run.output.lower().endswith(".mov"):
        colorize = replace(colorize, depth=16)  # ProRes always has 10 bits
    film = FilmOptions(run.words[0], run.max_pixels, run.white_level, cuts, span, fps)
    hints = ColorOptions(keys, scribbles, sources, guess, colorize.settings.old_color)
    with (
        outdating(run.output, run.skip_existing),
        Bars(run.progress, run.quiet, passing=True) as bars,
    ):
        call = partial(plan_film, film, hints, run.output)
        plan = in_worker(film.word, call, run.note, bars if bars.shown else silent)
    colorize = colorize.decided(guess, partial(has_backbone, run.note, run.progress, run.quiet))
    if plan.film.depth > colorize.depth:
        run.note(f"{plan.film.name}: reduced to 8 bits; write .mov, or give --depth 16")
    work = FilmRun(colorize, plan, run.skip_existing, run.note, partial(run_shots, run=run))
    if is_video:
        counts = work.into_video(run.output, keep_shots, lambda text: say(f"error: {text}"))
    else:
        if keep_shots:
            run.note(f"{run.output}: --keep-shots is used only for a video")
        counts = work.into_folder(os.path.abspath(run.output) if run.scheduler else run.output)
    if len(plan.shots) > 1 and (counts["failed"] or not run.quiet):
        say(f"{counts['ok']} shots done, {counts['skipped']} skipped, {counts['failed']} failed")
    return 1 if counts["failed"] else 0
