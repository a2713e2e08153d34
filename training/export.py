"""Put a checkpoint's weights into the package: python -m training.export CHECKPOINT.

It also stores what PyTorch makes of one picture, by which the tests check the NumPy model.
"""

from pathlib import Path

import click
import numpy as np
import torch
from PIL import Image

from huecli.core.model.layout import UNIT
from training.backbone import Backbone
from training.model import Description, Head

ROOT = Path(__file__).resolve().parents[1]
WEIGHTS = ROOT / "huecli/core/model/weights.npz"
REFERENCE = ROOT / "tests/core/model_reference.npz"
SHAPE = 96, 128  # a size that the model takes as it is


@torch.no_grad()
def reference(head: Head) -> dict[str, np.ndarray]:
    """Return a picture, some known tints, and every estimate that the model makes of them."""
    with Image.open(ROOT / "sample_images/astronaut_gray.png") as image:
        gray = np.array(image.resize(SHAPE[::-1], box=(100, 0, 380, 210)))
    random = np.random.default_rng(0)
    pixels, tints = random.integers(SHAPE, size=(12, 2)), random.normal(0, UNIT, (12, 2))
    tone = (torch.tensor(gray, dtype=torch.float32)[None, None] - 127) / 128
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


@click.command()
@click.argument("checkpoint", type=click.Path(exists=True, dir_okay=False))
def export(checkpoint: str) -> None:
    """Replace the package's weights, and the tests' reference, by those of CHECKPOINT."""
    head = Head().eval()
    head.load_state_dict(torch.load(checkpoint, weights_only=True)["head"])
    for path, arrays in (WEIGHTS, head.exported()), (REFERENCE, reference(head)):
        np.savez_compressed(path, **arrays)
        click.echo(f"wrote {path.relative_to(ROOT)}")


if __name__ == "__main__":
    export()
