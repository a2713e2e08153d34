"""How the core reports to whoever runs it, without knowing of bars or terminals."""

from collections.abc import Callable

Note = Callable[[str], None]
Progress = Callable[[str, int, int], None]
"""Called with the name of a stage, the steps done, and the most steps it can take."""


def silent(stage: str, done: int, total: int) -> None:
    """Ignore progress."""


def unheard(note: str) -> None:
    """Drop a note."""


listeners: list[Note] = []
"""Functions that receive notes on the process rather than on an image. A note may come often."""


def announce(note: str) -> None:
    for listener in listeners:
        listener(note)
