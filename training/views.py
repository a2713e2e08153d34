"""Draw from the described views."""

import zlib
from collections.abc import Callable, Mapping
from pathlib import Path

import numpy as np
import torch
from torch import Tensor

from huecli.core.color.space import luminance, to_chroma
from training.describe import STEPS

HELD_OUT = 50  # one photograph in this many is kept for checking

View = Mapping[str, np.ndarray]


class Views:
    """Views by subfolder. Each counts by the root of its size, so that a few portraits matter."""

    def __init__(self, files: list[Path]) -> None:
        self.files, folders = files, {}
        for file in files:
            folders.setdefault(file.parent, []).append(file)
        self._folders = list(folders.values())
        self._weights = np.sqrt([len(folder) for folder in self._folders])

    @classmethod
    def split(cls, folder: Path) -> tuple["Views", "Views"]:
        """Return the views to train on, and those of the photographs that are held out."""
        files = sorted(folder.glob("*/*.npz"))
        held = {f for f in files if zlib.crc32(Path(f.stem).stem.encode()) % HELD_OUT == 0}
        return cls([file for file in files if file not in held]), cls(sorted(held))

    def without(self, subfolder: str) -> "Views":
        return Views([file for file in self.files if file.parent.name != subfolder])

    def draw(
        self, count: int, random: np.random.Generator, chance: Callable[[View], float]
    ) -> list[View]:
        """Return views of one subfolder. `chance` gives that with which each is accepted."""
        while True:
            index = random.choice(len(self._folders), p=self._weights / self._weights.sum())
            files = self._folders[index]
            views = [np.load(files[n]) for n in random.integers(len(files), size=count)]
            if random.random() < chance(views[0]):
                return views


def tokens_of(views: list[View], precision: torch.dtype, name: str = "tokens") -> Tensor:
    """Return the views' tokens as the backbone gave them, with their channels second."""
    stored = torch.from_numpy(np.stack([view[name] for view in views]))
    return stored.to(precision).div_(STEPS).movedim(-1, 1)


def planes_of(pixels: np.ndarray) -> tuple[Tensor, Tensor, Tensor]:
    """Split views (count, side, side, 4) into the tone that the model sees, gray and chroma."""
    *rgb, seen = np.moveaxis(pixels, 3, 0).astype(np.float32, "C")
    rgb = np.stack(rgb).reshape(3, -1, seen.shape[2])
    planes = np.vstack([luminance(rgb)[None], to_chroma(rgb)]).reshape(3, *seen.shape)
    gray, chroma = torch.from_numpy(planes).transpose(0, 1).split([1, 2], 1)
    return torch.from_numpy((seen[:, None] - 127) / 128), gray, chroma
