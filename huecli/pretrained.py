"""What a method knows of a pretrained model: its name and weights, but not where they come from."""

from collections.abc import Hashable, Mapping, Sequence
from typing import TYPE_CHECKING, Protocol

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray


class Pretrained(Hashable, Protocol):
    """A handle on a model's weights. It is small and hashable, and can travel to a worker."""

    @property
    def name(self) -> str:
        """The model's name, as JSON reports it."""

    def tensors(self) -> "Mapping[str, NDArray[np.float32]]":
        """Return the read-only weights, by their names in the publisher's file."""


class FeatureCache(Hashable, Protocol):
    """Keeps a model's features of pictures from one run to the next. It never fails."""

    def load(self, key: str) -> "list[NDArray[np.float16]] | None":
        """Return the arrays that were saved under a key, if they are still there and whole."""

    def save(self, key: str, arrays: "Sequence[NDArray[np.float16]]") -> None:
        """Keep arrays under a key, which is fit for a file's name."""


def name_of(model: Pretrained | None) -> str | None:
    return model.name if model else None
