"""Color and relight photographs with exact luminance, unchanged hue and no clipping.

The functions in `__all__` are the public interface. Everything else may change.
"""

from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from huecli.api import *  # noqa: F403

__all__ = ["colorize", "colorize_exemplar", "colorize_film", "colorize_scribbles"]  # noqa: F405
__all__ += ["regularize", "select", "specify", "split"]  # noqa: F405


def __getattr__(name: str) -> Any:
    """Import NumPy only when a function is asked for, so that the command line starts fast."""
    if name not in __all__:
        raise AttributeError(f"module 'huecli' has no attribute {name!r}")
    from huecli import api

    return getattr(api, name)


def __dir__() -> list[str]:
    return __all__
