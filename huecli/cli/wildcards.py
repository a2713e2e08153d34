"""Do for paths on Windows what a shell does elsewhere: expand `~`, and the wildcards of inputs.

Click would expand every word, so `-o out[1].png` would write over `out1.png`.
"""

import glob
import os
import re
import sys
from typing import Any

import click

SHELL_EXPANDS = sys.platform != "win32"


def _with_home(word: str) -> str:
    """Expand a leading `~` folder. A name such as `~scan.png` is a file's own."""
    if re.match(r"~($|[/\\])", word) and not os.path.lexists("~"):
        return os.path.expanduser("~") + word[1:]
    return word


def _matches(word: str) -> list[str]:
    """Return the files that an input stands for, in order, or the word itself if there are none."""
    if os.path.lexists(word):
        return [word]
    pattern = os.path.expandvars(word)
    # Names may hold brackets, as in `box [1950]\*.jpg`, but never `*` or `?`.
    with_literal_brackets = pattern.replace("[", "[[]")
    found = glob.glob(with_literal_brackets, recursive=True) or glob.glob(pattern, recursive=True)
    return sorted(found) or [word]


class PathWord(click.Path):
    """A path. As the one value of an argument, it is an input and may match one file."""

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        word = super().convert(value, param, ctx)
        if SHELL_EXPANDS or not isinstance(word, str):
            return word
        word = _with_home(word)
        if not isinstance(param, click.Argument) or param.nargs != 1:
            return word
        found = _matches(word)
        if len(found) > 1:
            self.fail(f"{word} matches {len(found)} files; name one.", param, ctx)
        return found[0]


def expand_inputs(
    ctx: click.Context, param: click.Parameter, words: tuple[str, ...]
) -> tuple[str, ...]:
    """Return the files that several input words stand for. This is a callback for Click."""
    if SHELL_EXPANDS:
        return words
    return tuple(path for word in words for path in _matches(word))
