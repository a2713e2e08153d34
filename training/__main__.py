"""Train everything that ships: python -m training FOLDER."""

from pathlib import Path

import click
import numpy as np
import torch

from huecli.hub.models import BACKBONE
from training import train_appraiser, train_film, train_guesser, train_head, train_masker
from training.backbone import Backbone
from training.describe import DRAWINGS, describe
from training.export import reference
from training.fitting import averaged, fit, refining
from training.views import Views

ROOT = Path(__file__).resolve().parents[1]
COURSES = {
    "head": train_head,
    "guesser": train_guesser,
    "masker": train_masker,
    "film": train_film,
    "appraiser": train_appraiser,
}


@click.command(context_settings={"show_default": True})
@click.argument("folder", type=click.Path(exists=True, file_okay=False, path_type=Path))
@click.option("--work", type=Path, default="out/model", help="For the views and checkpoints.")
@click.option("--only", type=click.Choice(COURSES), multiple=True, help="Leave the others alone.")
@click.option("--refine", is_flag=True, help="Start from the weights in this checkout.")
@click.option(
    "--keep", type=click.FloatRange(0, 1), default=0, help="The share of those that --refine keeps."
)
@click.option("--steps", type=click.IntRange(1), help="For each network, in place of its own.")
@click.option("--seed", type=click.IntRange(0), default=0)
@click.option("--threads", type=click.IntRange(1), default=1)
@click.option("--float32", is_flag=True, help="Quicker on a processor without bfloat16.")
def train(
    folder: Path, work: Path, only: tuple[str, ...], refine: bool, keep: float, steps: int | None,
    seed: int, threads: int, float32: bool,
) -> None:  # fmt: skip
    """Train on the color photographs under FOLDER, and replace the weights in this checkout.

    A stopped run goes on from what it left in the --work folder.
    """
    torch.set_num_threads(threads)
    torch.set_flush_denormal(True)
    torch.manual_seed(seed)
    precision, networks = torch.float32 if float32 else torch.bfloat16, []
    describe(folder, work / "views", Backbone(BACKBONE.tensors(), precision))
    both = Views.split(work / "views")
    if not both[0].without(DRAWINGS).files:
        raise click.ClickException(f"{folder}: it holds no color photographs to train on")
    for name, module in COURSES.items():
        course = module.course(precision)
        networks.append(course.network)
        path = ROOT / "huecli/core/model/weights" / f"{name}.npz"
        if only and name not in only:
            course.network.eval().adopt(np.load(path), lambda: None)
            continue
        sees_drawings = name in ("masker", "appraiser")
        views, held_out = both if sees_drawings else (each.without(DRAWINGS) for each in both)
        if refine:
            course = refining(course, np.load(path), views)
        # A full run must not go on from a refining run's checkpoint, nor the reverse.
        checkpoint = work / (f"{name}-refined.pt" if refine else f"{name}.pt")
        fit(course._replace(steps=steps or course.steps), views, held_out, checkpoint, seed)
        weights = course.network.exported()
        if refine and keep:
            weights = averaged(weights, dict(np.load(path)), keep)
            course.network.adopt(weights, lambda: None)
        np.savez_compressed(path, **weights)
        click.echo(f"wrote {path}")
    np.savez_compressed(ROOT / "tests/core/model/model_reference.npz", **reference(*networks))


if __name__ == "__main__":
    train()
