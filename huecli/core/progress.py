"""How the core reports to whoever runs it, without knowing of bars or terminals."""

from collections.abc import Callable

Progress = Callable[[str, int, int], None]
"""Called with the name of a stage, the steps done, and the most steps it can take."""


def silent(stage: str, done: int, total: int) -> None:
    """Ignore progress."""


on_compile: list[Callable[[], None]] = []
"""Functions to call, once each, when a kernel has to be compiled."""


def compiling() -> None:
    """Tell those who asked that a compile pause begins."""
    while on_compile:
        on_compile.pop()()
