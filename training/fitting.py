"""What the training of both heads shares: the command line, the optimizers and checkpoints."""

from collections.abc import Callable, Iterable
from pathlib import Path

import click
import numpy as np
import torch
from tqdm import tqdm

from training.backbone import Backbone
from training.photos import find_photos

RATE = 5e-3
WARMUP = 60  # steps over which the rate rises
COOLDOWN = 0.8  # the share of the steps over which it falls
SAVE_EVERY = 500


def rate_at(step: int, steps: int) -> float:
    """The rate falls steeply at first, as batches this small are noisy."""
    cooled = max(0, 1 - (1 - step / steps) / COOLDOWN)
    return RATE * min((step + 1) / WARMUP, 1 - cooled**0.5)


class Fitting:
    """One run of so many steps, which goes on from its checkpoint if there is one."""

    def __init__(self, output: Path, steps: int, seed: int) -> None:
        self._output, self._steps, self._seed, self._done = output, steps, seed, 0

    def start(self, head: torch.nn.Module) -> np.random.Generator:
        """Take the head to be trained, and return the source of this run's random choices."""
        matrices = [each for each in head.parameters() if each.ndim == 2]
        others = [each for each in head.parameters() if each.ndim < 2]
        self._head, self._optimizers = (
            head,
            {
                "muon": torch.optim.Muon(matrices, RATE, 0.1, 0.9, adjust_lr_fn="match_rms_adamw"),
                "adam": torch.optim.AdamW(others, RATE, (0.9, 0.98), weight_decay=0, fused=True),
            },
        )
        self._parts = {"head": head, **self._optimizers}
        if self._output.exists():
            state = torch.load(self._output, weights_only=True)
            self._done = state["done"]
            for name, part in self._parts.items():
                part.load_state_dict(state[name])
            tqdm.write(f"going on from step {self._done}; remove {self._output} to start anew")
        return np.random.default_rng([self._seed, self._done])

    def steps(self) -> Iterable[int]:
        """Return the steps that are left, under a bar."""
        left = range(self._done, self._steps)
        return tqdm(left, "training", self._steps, initial=self._done, disable=None)

    def descend(self, error: torch.Tensor, step: int) -> bool:
        """Make one step, and tell whether a checkpoint was written, whole or not at all."""
        error.backward()
        finite = torch.nn.utils.clip_grad_norm_(self._head.parameters(), 1).isfinite()
        for optimizer in self._optimizers.values():
            optimizer.param_groups[0]["lr"] = rate_at(step, self._steps)
            if finite:
                optimizer.step()
            optimizer.zero_grad()
        if is_due := (step + 1) % SAVE_EVERY == 0 or step + 1 == self._steps:
            states = {name: part.state_dict() for name, part in self._parts.items()}
            self._output.parent.mkdir(parents=True, exist_ok=True)
            torch.save({"done": step + 1, **states}, self._output.with_suffix(".new"))
            self._output.with_suffix(".new").replace(self._output)
        return is_due

    @torch.no_grad()
    def check(self, step: int, errors: Callable[[np.random.Generator], dict[str, float]]) -> None:
        """Print the errors on photographs that are not trained on, always with the same choices."""
        with torch.random.fork_rng():
            torch.manual_seed(0)
            self._head.eval()
            found = errors(np.random.default_rng(0))
        self._head.train()
        tqdm.write(f"step {step + 1}: " + ", ".join(f"{k} {v:.4f}" for k, v in found.items()))


def command(output: str, steps: int) -> Callable[[Callable[..., None]], click.Command]:
    """Make a command of a function of the photographs, those held out, a backbone and a Fitting."""

    def decorate(train: Callable[..., None]) -> click.Command:
        @click.command(help=train.__doc__, context_settings={"show_default": True})
        @click.argument("folder", type=click.Path(exists=True, file_okay=False, path_type=Path))
        @click.option("-o", "--output", type=click.Path(path_type=Path), default=output)
        @click.option("--steps", type=click.IntRange(1), default=steps)
        @click.option("--seed", type=click.IntRange(0), default=0)
        @click.option("--threads", type=click.IntRange(1), default=1)
        @click.option("--float32", is_flag=True, help="Quicker on a processor without bfloat16.")
        def run(
            folder: Path, output: Path, steps: int, seed: int, threads: int, float32: bool
        ) -> None:
            photos, held_out = find_photos(folder)
            if not photos:
                raise click.ClickException(f"{folder}: it holds no color photographs to train on")
            torch.set_num_threads(threads)
            torch.set_flush_denormal(True)
            torch.manual_seed(seed)
            backbone = Backbone(torch.float32 if float32 else torch.bfloat16)
            train(photos, held_out, backbone, Fitting(output, steps, seed))

        return run

    return decorate
