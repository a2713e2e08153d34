"""Train the film head on a folder of photographs: python -m training.train_film FOLDER."""

from collections import deque
from pathlib import Path

import numpy as np
import torch
from torch import Tensor

from training.backbone import Backbone
from training.film import FilmHead, cell_colors, inputs_of, loss
from training.fitting import Fitting, command
from training.photos import Album
from training.shots import FRAMES, shot_of

SHOTS = 4  # in a batch, each with two of its frames
REUSE, REMEMBERED = 10, 3000  # how often a shot is drawn, and from how many


def make_shot(album: Album, backbone: Backbone, random: np.random.Generator) -> list[Tensor]:
    frames = shot_of(album.pair(random)[0], album.pair(random)[0], random)
    tone, gray, chroma = (torch.from_numpy(np.stack(each)) for each in zip(*frames, strict=True))
    return [*inputs_of(backbone(tone, strides=3), tone), cell_colors(gray, chroma).half()]


def error_of(head: FilmHead, shots: list[list[Tensor]], random: np.random.Generator) -> Tensor:
    chosen = [random.permutation(FRAMES)[:2] for _ in shots]
    pairs = [[part[two] for part in shot] for shot, two in zip(shots, chosen, strict=True)]
    *inputs, colors = map(torch.cat, zip(*pairs, strict=True))
    return loss(head(*inputs), colors.float())


@command(output="out/film.pt", steps=10_000)
def train(photos: list[Path], held_out: list[Path], backbone: Backbone, fitting: Fitting) -> None:
    """Train on the color photographs under FOLDER, going on from the output if it exists."""
    head, album = FilmHead(), Album(photos)
    random = fitting.start(head)
    checks = [
        make_shot(Album(held_out), backbone, np.random.default_rng(number))
        for number in range(min(len(held_out), 60))
    ]
    recent: deque[list[Tensor]] = deque(maxlen=REMEMBERED)
    for step in fitting.steps():
        if (step * SHOTS) % REUSE < SHOTS or len(recent) < REMEMBERED // 10:
            recent.append(make_shot(album, backbone, random))
        shots = [recent[number] for number in random.integers(len(recent), size=SHOTS)]
        if fitting.descend(error_of(head, shots, random), step) and checks:
            fitting.check(step, lambda fixed: {"film": error_of(head, checks, fixed).item()})


if __name__ == "__main__":
    train()
