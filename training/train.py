"""Train the color model on a folder of photographs: python -m training.train FOLDER."""

from collections import deque
from pathlib import Path

import click
import numpy as np
import torch
from tqdm import tqdm

from training.backbone import Backbone
from training.losses import WEIGHTS, Batch, losses
from training.model import Description, Head
from training.photos import Album, find_photos, two_views

PAIRS = 3  # of photographs in a batch, each in two views
CHECKS = 30  # batches of held-out photographs
RATE = 5e-3
WARMUP = 60  # steps over which the rate rises
COOLDOWN = 0.8  # the share of the steps over which it falls
REUSE, REMEMBERED = 2, 200  # steps for each new batch, and batches from which the others come
SAVE_EVERY = 500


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


@torch.no_grad()
def check(head: Head, batches: list[Batch]) -> str:
    """Return the mean errors on photographs that are not trained on, always with the same marks."""
    with torch.random.fork_rng():
        torch.manual_seed(0)
        random = np.random.default_rng(0)
        errors = [errors_of(head.eval(), batch, random) for batch in batches]
    head.train()
    return ", ".join(f"{name} {np.mean([e[name] for e in errors]):.4f}" for name in WEIGHTS)


def optimizers_of(head: Head) -> list[torch.optim.Optimizer]:
    matrices = [each for each in head.parameters() if each.ndim == 2]
    others = [each for each in head.parameters() if each.ndim < 2]
    return [
        torch.optim.Muon(matrices, RATE, 0.1, 0.9, adjust_lr_fn="match_rms_adamw"),
        torch.optim.AdamW(others, RATE, (0.9, 0.98), weight_decay=0, fused=True),
    ]


def rate_at(step: int, steps: int) -> float:
    """The rate falls steeply at first, as batches this small are noisy."""
    cooled = max(0, 1 - (1 - step / steps) / COOLDOWN)
    return RATE * min((step + 1) / WARMUP, 1 - cooled**0.5)


def save(state: dict[str, object], path: Path) -> None:
    """Write a checkpoint whole or not at all."""
    path.parent.mkdir(parents=True, exist_ok=True)
    torch.save(state, path.with_suffix(".new"))
    path.with_suffix(".new").replace(path)


@click.command(context_settings={"show_default": True})
@click.argument("folder", type=click.Path(exists=True, file_okay=False, path_type=Path))
@click.option("-o", "--output", type=click.Path(path_type=Path), default="out/model.pt")
@click.option("--steps", type=click.IntRange(1), default=7500)
@click.option("--seed", type=click.IntRange(0), default=0)
@click.option("--threads", type=click.IntRange(1), default=1)
@click.option("--float32", is_flag=True, help="Quicker on a processor that lacks bfloat16.")
def train(folder: Path, output: Path, steps: int, seed: int, threads: int, float32: bool) -> None:
    """Train on the color photographs under FOLDER, going on from the output if it exists."""
    photos, held_out = find_photos(folder)
    if not photos:
        raise click.ClickException(f"{folder}: it holds no color photographs to train on")
    torch.set_num_threads(threads)
    torch.set_flush_denormal(True)
    torch.manual_seed(seed)
    backbone, head = Backbone(torch.float32 if float32 else torch.bfloat16), Head()
    optimizers, done = optimizers_of(head), 0
    parts = {"head": head, "muon": optimizers[0], "adam": optimizers[1]}
    if output.exists():
        state = torch.load(output, weights_only=True)
        done = state["done"]
        for name, part in parts.items():
            part.load_state_dict(state[name])
        tqdm.write(f"going on from step {done}; remove {output} to start anew")
    random, album = np.random.default_rng([seed, done]), Album(photos)
    checks = [
        make_batch(Album(held_out), backbone, np.random.default_rng(number))
        for number in range(min(len(held_out), CHECKS))
    ]
    recent: deque[Batch] = deque(maxlen=REMEMBERED)
    for step in tqdm(range(done, steps), "training", steps, initial=done, disable=None):
        if step % REUSE == 0 or len(recent) < REMEMBERED // 10:
            recent.append(batch := make_batch(album, backbone, random))
        else:
            batch = recent[random.integers(len(recent))]
        errors = errors_of(head, batch, random)
        sum(WEIGHTS[name] * error for name, error in errors.items()).backward()
        finite = torch.nn.utils.clip_grad_norm_(head.parameters(), 1).isfinite()
        for optimizer in optimizers:
            optimizer.param_groups[0]["lr"] = rate_at(step, steps)
            if finite:
                optimizer.step()
            optimizer.zero_grad()
        if (step + 1) % SAVE_EVERY == 0 or step + 1 == steps:
            states = {name: part.state_dict() for name, part in parts.items()}
            save({"done": step + 1, **states}, output)
            if checks:
                tqdm.write(f"step {step + 1}: {check(head, checks)}")


if __name__ == "__main__":
    train()
