"""Train the color model on a folder of photographs: python -m training.train FOLDER."""

from collections import deque
from pathlib import Path

import numpy as np
import torch

from training.backbone import Backbone
from training.fitting import Fitting, command
from training.losses import WEIGHTS, Batch, losses
from training.model import Description, Head
from training.photos import Album, two_views

PAIRS = 3  # of photographs in a batch, each in two views
CHECKS = 30  # batches of held-out photographs
REUSE, REMEMBERED = 2, 200  # steps for each new batch, and batches from which the others come


def make_batch(album: Album, backbone: Backbone, random: np.random.Generator) -> Batch:
    photos = [path for _ in range(PAIRS) for path in album.pair(random)]
    views = [view for path in photos for view in two_views(path, random)]
    tone, gray, chroma = (torch.from_numpy(np.stack(each)) for each in zip(*views, strict=True))
    return Batch(backbone(tone), tone, gray, chroma)


def errors_of(head: Head, batch: Batch, random: np.random.Generator) -> dict[str, torch.Tensor]:
    precision = batch.features[0].dtype
    with torch.autocast("cpu", precision, enabled=precision != torch.float32):
        outputs = head(batch.features, batch.tone)
    return losses(Description(head, outputs, batch.tone), batch, random)


@command(output="out/model.pt", steps=7500)
def train(photos: list[Path], held_out: list[Path], backbone: Backbone, fitting: Fitting) -> None:
    """Train on the color photographs under FOLDER, going on from the output if it exists."""
    head, album = Head(), Album(photos)
    random = fitting.start(head)
    checks = [
        make_batch(Album(held_out), backbone, np.random.default_rng(number))
        for number in range(min(len(held_out), CHECKS))
    ]

    def checked(fixed: np.random.Generator) -> dict[str, float]:
        errors = [errors_of(head, batch, fixed) for batch in checks]
        return {name: np.mean([each[name] for each in errors]) for name in WEIGHTS}

    recent: deque[Batch] = deque(maxlen=REMEMBERED)
    for step in fitting.steps():
        if step % REUSE == 0 or len(recent) < REMEMBERED // 10:
            recent.append(batch := make_batch(album, backbone, random))
        else:
            batch = recent[random.integers(len(recent))]
        error = sum(WEIGHTS[name] * each for name, each in errors_of(head, batch, random).items())
        if fitting.descend(error, step) and checks:
            fitting.check(step, checked)


if __name__ == "__main__":
    train()
