"""`huecli colorize-film`."""

import os
from dataclasses import replace
from fractions import Fraction
from functools import partial
from typing import Any

import click

from huecli.cli import options, usage
from huecli.cli.options import Run, Tuning
from huecli.cli.terminal import Bars, say
from huecli.runtime.progress import silent
from huecli.settings import FILM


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
@options.path(
    "--key", "[N=]COLOR", "A colored frame, or a folder of them; may be repeated.", multiple=True
)
@options.path(
    "--scribbles", "[N=]MARKS", "Marks on a frame, or a folder of them; may be repeated.",
    multiple=True,
)  # fmt: skip
@options.sources("A color photograph for shots that have no key")
@usage.first("--guess", is_flag=True, help="Guess the colors that no key or source gives.")
@options.path("-o", "PATH", "A folder, or a .mp4, .mov or .mkv.", required=True)
@usage.result(
    "--variant", "look", metavar="N", help="Other likely colors for what is guessed; 0 is none."
)
@options.levels
@options.negative
@options.frames
@options.cuts
@usage.result(
    "--fps", type=_rate, metavar="RATE", help="Frames a second of a folder.  [default: 24]"
)
@options.tuning_options(FILM)
@options.depth
@usage.batches(
    "--keep-shots", is_flag=True, help="Keep a video's shots, for --skip-existing to reuse."
)
@options.run_options("shot")
def command(
    key: tuple[str, ...], scribbles: tuple[str, ...], source: tuple[str, ...], guess: bool,
    look: str | None, span: Any, cuts: tuple[int, ...] | None, fps: Fraction | None,
    keep_shots: bool, tuning: Tuning, run: Run, **flags: Any,
) -> int:  # fmt: skip
    """Color FILM, a video or a folder of frames, shot by shot, keeping every frame's luminance.

    A key or marks belong to frame N, counted from 0, or else to the frame with the same stem. A key
    with neither is placed by its content. 'huecli shots' says which frames to color.
    """
    from huecli.files.film import require_extra

    require_extra()
    from huecli.batch.workers import in_worker
    from huecli.cli.film_report import run_shots
    from huecli.cli.running import has_model, summed_up
    from huecli.files.film import older_pyav
    from huecli.film.definition import ColorizeFilm, still_settings
    from huecli.film.plan import ColorOptions, FilmOptions, names_video, plan_film
    from huecli.film.run import FilmRun, outdating

    settings, stills = tuning.settings(FILM, run.note), still_settings(tuning.preset, look)
    colorize = ColorizeFilm(settings=settings, stills=stills, **flags)
    guess = guess or settings.old_color == "mend"
    if not (key or scribbles or source or guess or colorize.needs_no_hints):
        raise click.UsageError("Give --key or --scribbles, or else --source or --guess.")
    if any("quality" in pair for pair in tuning.pairs) and not run.output.lower().endswith(".mp4"):
        run.note(f"{run.output}: quality is used only for .mp4")
    if look is not None and not guess:
        run.note("--variant is used only with --guess")
    is_video = names_video(run.output)
    if is_video and run.output.lower().endswith(".mov"):
        colorize = replace(colorize, depth=16)  # ProRes always has 10 bits
    film = FilmOptions(run.words[0], run.max_pixels, run.white_level, cuts, span, fps)
    hints = ColorOptions(key, scribbles, source, guess, settings.old_color, settings.negative)
    bars = Bars(run.progress, run.quiet, passing=True)
    with outdating(run.output, run.skip_existing), bars:
        call = partial(plan_film, film, hints, run.output)
        plan = in_worker(film.word, call, run.note, bars if bars.shown else silent)
    colorize = colorize.decided(guess, partial(has_model, run.note, run.progress, run.quiet))
    if plan.film.depth > colorize.depth:
        run.note(f"{plan.film.name}: reduced to 8 bits; write .mov, or give --depth 16")
    work = FilmRun(colorize, plan, run.skip_existing, run.note, partial(run_shots, run=run))
    if is_video:
        if older_pyav.IS_OLD and not os.path.isdir(film.word):
            run.note(f"{plan.film.name}: {older_pyav.LOSSES}")
        counts = work.into_video(run.output, keep_shots, lambda text: say(f"error: {text}"))
    else:
        if keep_shots:
            run.note(f"{run.output}: --keep-shots is used only for a video")
        counts = work.into_folder(os.path.abspath(run.output) if run.scheduler else run.output)
    return summed_up(counts, "shots done", run)
