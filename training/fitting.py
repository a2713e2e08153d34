"""What the training of all networks shares: the optimizers, checkpoints and checks."""

from collections import deque
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Generic, NamedTuple, TypeVar

import numpy as np
import torch
from torch import Tensor
from tqdm import tqdm

from training.layers import Network
from training.views import Views

WARMUP = 60  # steps over which the rate rises
COOLDOWN = 0.8  # the share of the steps over which it falls
SAVE_EVERY = 400
CHECKS = 16  # batches of held-out photographs
REMEMBERED = 1500  # examples in a pool
GENTLER = 0.3  # the share of its steps and of its rate at which a network is refined

Example = TypeVar("Example")
Errors = Callable[[Views, np.random.Generator], dict[str, Tensor]]
"""Draws a batch, and returns its weighed errors by name."""


class Course(NamedTuple):
    """A network and how it learns."""

    network: Network
    errors: Errors
    steps: int
    rate: float
    decay: float = 0.1


class Pool(Generic[Example]):
    """Keeps the latest examples, where making one takes longer than a step on it."""

    def __init__(self, make: Callable[[np.random.Generator], Example], reuse: int) -> None:
        self._make, self._reuse, self._kept = make, reuse, deque[Example](maxlen=REMEMBERED)

    def draw(self, random: np.random.Generator, training: bool) -> Example:
        """Return an example. That for a check is new, and so the same at every check."""
        if not training:
            return self._make(random)
        if len(self._kept) < REMEMBERED // 40 or random.random() < 1 / self._reuse:
            self._kept.append(self._make(random))
        return self._kept[random.integers(len(self._kept))]


def refining(course: Course, weights: Mapping[str, np.ndarray], views: Views) -> Course:
    """Return a shorter and gentler course, whose network starts from trained weights."""
    random = np.random.default_rng(0)
    course.network.adopt(weights, lambda: [course.errors(views, random) for _ in range(CHECKS)])
    return course._replace(steps=round(GENTLER * course.steps), rate=GENTLER * course.rate)


def averaged(
    refined: Mapping[str, np.ndarray], start: Mapping[str, np.ndarray], share: float
) -> dict[str, np.ndarray]:
    """Return refined weights with a share of those they started from (Wortsman et al., 2022).

    That keeps some of what was learned from photographs that the refining did not see.
    """
    result = dict(refined)
    for name in refined.keys() & start.keys():
        mean = share * start[name].astype(float) + (1 - share) * refined[name].astype(float)
        result[name] = mean.astype(refined[name].dtype)
    return result


def rate_at(step: int, steps: int) -> float:
    """Return a share of the full rate. It falls steeply at first, as small batches are noisy."""
    cooled = max(0, 1 - (1 - step / steps) / COOLDOWN)
    return min((step + 1) / WARMUP, 1 - cooled**0.5)


@torch.no_grad()
def checked(course: Course, held_out: Views) -> str:
    """Word the errors on photographs that are not trained on, always with the same choices."""
    with torch.random.fork_rng():
        torch.manual_seed(0)
        course.network.eval()
        found = [course.errors(held_out, np.random.default_rng(n)) for n in range(CHECKS)]
    course.network.train()
    return ", ".join(f"{name} {np.mean([each[name] for each in found]):.4f}" for name in found[0])


def fit(course: Course, views: Views, held_out: Views, checkpoint: Path, seed: int) -> None:
    """Train a network, going on from its checkpoint if there is one."""
    network, errors, steps, rate, decay = course
    matrices = [each for each in network.parameters() if each.ndim == 2]
    others = [each for each in network.parameters() if each.ndim < 2]
    optimizers = {
        "muon": torch.optim.Muon(matrices, rate, decay, 0.9, adjust_lr_fn="match_rms_adamw"),
        "adam": torch.optim.AdamW(others, rate, (0.9, 0.98), weight_decay=0, fused=True),
    }
    parts, done = {"network": network, **optimizers}, 0
    if checkpoint.exists():
        state = torch.load(checkpoint, weights_only=True)
        done = state["done"]
        for name, part in parts.items():
            part.load_state_dict(state[name])
        tqdm.write(f"going on from step {done}; remove {checkpoint} to start anew")
    random = np.random.default_rng([seed, done])
    torch.manual_seed(random.integers(2**32))
    for step in tqdm(range(done, steps), checkpoint.stem, steps, initial=done, disable=None):
        sum(errors(views, random).values()).backward()
        finite = torch.nn.utils.clip_grad_norm_(network.parameters(), 1).isfinite()
        for optimizer in optimizers.values():
            optimizer.param_groups[0]["lr"] = rate * rate_at(step, steps)
            if finite:
                optimizer.step()
            optimizer.zero_grad()
        if (step + 1) % SAVE_EVERY == 0 or step + 1 == steps:
            states = {name: part.state_dict() for name, part in parts.items()}
            torch.save({"done": step + 1, **states}, checkpoint.with_suffix(".new"))
            checkpoint.with_suffix(".new").replace(checkpoint)
            if held_out.files:
                tqdm.write(f"{checkpoint.stem}, step {step + 1}: {checked(course, held_out)}")
    network.eval()
