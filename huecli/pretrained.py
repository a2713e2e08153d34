"""What a method knows of a pretrained model: its name and weights, but not where they come from."""

from collections.abc import Hashable, Mapping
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


def name_of(model: Pretrained | None) -> str | None:
    return model.name if model else None
