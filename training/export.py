"""Put trained weights into the package: python -m training.export CHECKPOINT...

It also stores what PyTorch makes of one picture, by which the tests check the NumPy model.
"""

from pathlib import Path

import click
import numpy as np
import torch
from PIL import Image

from huecli.core.model.layout import UNIT
from training.backbone import Backbone
from training.film import FilmHead, inputs_of
from training.model import Description, Head

ROOT = Path(__file__).resolve().parents[1]
SHAPE = 96, 128  # a size that the model takes as it is


def _picture() -> tuple[np.ndarray, torch.Tensor]:
    with Image.open(ROOT / "sample_images/astronaut_gray.png") as image:
        gray = np.array(image.resize(SHAPE[::-1], box=(100, 0, 380, 210)))
    return gray, (torch.tensor(gray, dtype=torch.float32)[None, None] - 127) / 128


@torch.no_grad()
def reference(head: Head) -> dict[str, np.ndarray]:
    """Return a picture, some known tints, and every estimate that the model makes of them."""
    gray, tone = _picture()
    random = np.random.default_rng(0)
    pixels, tints = random.integers(SHAPE, size=(12, 2)), random.normal(0, UNIT, (12, 2))
    seen = Description(head, head(Backbone()(tone), tone), tone)
    cells = seen.cells(slice(None), slice(None))
    known = seen.at(torch.tensor(((pixels + 0.5) / SHAPE * 2 - 1)[None, :, ::-1].copy()).float())
    given = torch.tensor(tints[None] / UNIT).float(), torch.ones(1, len(tints), 1)
    marked = seen.from_marks(cells, known, *given, slice(None))
    estimates = {
        "mean": cells.mean[:, ::5],
        "marked": marked[:, ::5],
        "transferred": seen.from_source(cells, known, *given)[1][:, ::5],
        "sharpened": seen.sharpened(marked, cells, tone, torch.zeros(1))[..., ::7, ::7],
    }
    estimates = {name: UNIT * each[0].numpy() for name, each in estimates.items()}
    return {"gray": gray, "pixels": pixels, "tints": tints.astype(np.float32)} | estimates


@torch.no_grad()
def film_reference(head: FilmHead) -> dict[str, np.ndarray]:
    """Return a picture, and some of its cells' embeddings."""
    gray, tone = _picture()
    return {"gray": gray, "cells": head(*inputs_of(Backbone()(tone, 3), tone))[0, ::7].numpy()}


@click.command()
@click.argument("checkpoints", nargs=-1, required=True, type=click.Path(exists=True))
def export(checkpoints: tuple[str, ...]) -> None:
    """Replace the package's weights, and the tests' references, by those of either head."""
    for checkpoint in checkpoints:
        state = torch.load(checkpoint, weights_only=True)["head"]
        prefix, head, made_by = (
            ("film_", FilmHead(), film_reference) if "own" in state else ("", Head(), reference)
        )
        head.eval().load_state_dict(state)
        for path, arrays in (
            (f"huecli/core/model/{prefix}weights.npz", head.exported()),
            (f"tests/core/{prefix}model_reference.npz", made_by(head)),
        ):
            np.savez_compressed(ROOT / path, **arrays)
            click.echo(f"wrote {path}")


if __name__ == "__main__":
    export()
