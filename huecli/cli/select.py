"""`huecli select`."""

from collections.abc import Iterator
from typing import Any

import click

from huecli.cli import options, usage

CLICKS = {"at": True, "not_at": False}  # the options, and whether each lies on the thing


def _numbers(word: str, form: str, example: str) -> tuple[int, ...]:
    """Return the whole numbers of a word such as 120,80. A fraction counts as its pixel."""
    try:
        numbers = tuple(int(float(part) // 1) for part in word.split(","))
    except (ValueError, OverflowError):
        numbers = ()
    if len(numbers) != len(form.split(",")):
        raise click.BadParameter(f"{word} is not {form} in pixels, such as {example}.")
    return numbers


def _point(word: str) -> tuple[int, ...]:
    return _numbers(word, "X,Y", "120,80")


def _box(word: str) -> tuple[int, ...]:
    return _numbers(word, "LEFT,TOP,RIGHT,BOTTOM", "100,50,300,400")


class _InOrder(usage.Grouped):
    """A command that notes in which order its two kinds of click were given."""

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        _, _, order = self.make_parser(ctx).parse_args(list(args))
        ctx.meta["clicks"] = [option.name for option in order if option.name in CLICKS]
        return super().parse_args(ctx, args)


@click.command(
    "select",
    _InOrder,
    short_help="Make the mask of a thing from a few clicks.",
    epilog=usage.example("huecli select sample_images/camera.png --at 100,300", "-o out/coat.png"),
)
@options.inputs("IMAGE")
@usage.first(
    "--at", type=_point, multiple=True, metavar="X,Y", help="A pixel on the thing; may be repeated."
)
@usage.first(
    "--not",
    "not_at",
    type=_point,
    multiple=True,
    metavar="X,Y",
    help="A pixel that is not on it; may be repeated.",
)
@usage.first("--box", type=_box, metavar="LEFT,TOP,RIGHT,BOTTOM", help="A box around it.")
@options.output
@usage.result(
    "--size",
    type=int,
    default=0,
    metavar="N",
    help="Steps to a smaller (-1) or a larger (1) thing under the first click.",
)
@usage.result("--feather", type=float, default=0, metavar="PIXELS", help="Soften the mask's edge.")
@options.recursive
@options.run_options("image")
def command(
    box: tuple[int, int, int, int] | None, size: int, feather: float, run: options.Run, **given: Any
) -> int:
    """Write a gray mask of IMAGE that is white on one thing.

    Coordinates are pixels of the upright picture, from its top left. The clicks count in the order
    given, so add one where the mask is still wrong.
    """
    from huecli.cli.running import run_images
    from huecli.commands.select import Select
    from huecli.core.regions.prompts import Click, Prompts, Rectangle
    from huecli.files.feature_cache import DiskFeatureCache

    points: dict[str, Iterator[tuple[int, int]]] = {name: iter(given[name]) for name in CLICKS}
    order = click.get_current_context().meta["clicks"]
    clicks = tuple(Click(*next(points[name]), CLICKS[name]) for name in order)
    prompts = Prompts(clicks, box and Rectangle(*box), size)
    return run_images(
        Select, run, prompts=prompts, feather=feather, feature_cache=DiskFeatureCache()
    )
