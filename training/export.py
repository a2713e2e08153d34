"""Store what PyTorch makes of one picture, by which the tests check the NumPy networks."""

from pathlib import Path

import numpy as np
import torch
from PIL import Image
from torch import Tensor
from torch.nn import functional as F

from huecli.core.model.appraiser import channel_levels, traits_of
from huecli.core.model.layout import CELL, THUMBNAIL, UNIT
from huecli.core.model.masker import POINTS
from training.estimates import Description
from training.head import Head
from training.masker import CUES, TRAITS, Masker
from training.train_appraiser import Appraiser
from training.train_film import FilmHead
from training.train_guesser import Guesser

SHAPE = 96, 128  # a size that the model takes as it is


def _made_up(*shape: int) -> Tensor:
    """Return numbers that a test can make again, with the channels second."""
    values = np.random.default_rng(0).normal(0, 0.5, shape)
    return torch.tensor(values).float().movedim(-1, 0)[None]


def _estimates(head: Head, tone: Tensor, tokens: Tensor) -> dict[str, np.ndarray]:
    random = np.random.default_rng(0)
    pixels, tints = random.integers(SHAPE, size=(12, 2)), random.normal(0, UNIT, (12, 2))
    coarse = F.interpolate(head.narrowed(tokens), [side // 16 for side in SHAPE], mode="bilinear")
    seen = Description(head, head(tone, coarse), tone)
    cells = seen.cells(slice(None), slice(None))
    known = seen.at(torch.tensor(((pixels + 0.5) / SHAPE * 2 - 1)[None, :, ::-1].copy()).float())
    given = torch.tensor(tints[None] / UNIT).float(), torch.ones(1, len(tints), 1)
    marked = seen.from_marks(cells, known, *given)
    estimates = {
        "mean": cells.mean[:, ::5],
        "marked": marked[:, ::5],
        "transferred": seen.from_source(cells, known, *given)[1][:, ::5],
        "sharpened": seen.sharpened(marked, cells, tone, torch.zeros(1))[..., ::7, ::7],
    }
    found = {name: UNIT * each[0].numpy() for name, each in estimates.items()}
    return {"pixels": pixels, "tints": tints.astype(np.float32)} | found


@torch.no_grad()
def reference(
    head: Head, guesser: Guesser, masker: Masker, film: FilmHead, appraiser: Appraiser
) -> dict[str, np.ndarray]:
    """Return a picture, some known tints, and every estimate that the networks make of them."""
    with Image.open(Path(__file__).parents[1] / "sample_images/astronaut_gray.png") as image:
        gray = np.array(image.resize(SHAPE[::-1], box=(100, 0, 380, 210)))
    tone, tokens = (torch.tensor(gray).float()[None, None] - 127) / 128, _made_up(3, 4, 1152)
    grid = [side // CELL for side in SHAPE]
    points = F.affine_grid(torch.eye(2, 3)[None], [1, 1, *grid], False).flatten(1, 2)
    logits = guesser(tokens, _made_up(1, 1, 384), F.avg_pool2d(tone, CELL), points)
    stroke = torch.arange(POINTS).expand(1, 2, -1)
    mask = masker(_made_up(*grid, TRAITS), tokens, _made_up(*grid, CUES), stroke)
    others = {"gray": gray, "logits": logits[0, ::37].numpy(), "mask": mask[0].numpy()}
    cells = film(20 * _made_up(*grid, 80), tokens, F.avg_pool2d(tone, CELL))
    rgb = 127 + 50 * _made_up(THUMBNAIL, THUMBNAIL, 3)[0].numpy()
    inputs = traits_of(rgb), *channel_levels(rgb)
    inputs = [torch.from_numpy(each).movedim(2, 0)[None] for each in inputs]
    kinds, bare, unfaded, uneven = appraiser(*inputs, _made_up(22, 22, 4))
    others["uneven"] = uneven[0].softmax(0)[1].numpy()
    others |= {"kinds": kinds[0].softmax(0).numpy(), "bare": bare[0].softmax(2)[..., 0].numpy()}
    others["unfaded"] = UNIT * unfaded[0, ::5, ::5].numpy()
    return {"film": cells[0, ::37].numpy()} | _estimates(head, tone, tokens) | others
