"""Lay out --help: options in groups, with those that a newcomer needs first, and an example."""

from functools import partial
from typing import Any

import click

from huecli.shell import current_shell

HEADINGS = (
    "Main options", "The result", "The page", "Many images", "Unusual files", "Messages",
    "The papers' methods",
)  # fmt: skip


class _Option(click.Option):
    def __init__(self, *declarations: Any, heading: str, **attributes: Any) -> None:
        super().__init__(*declarations, **attributes)
        self.heading = heading


# Each is `click.option` for one group.
first, result, page, batches, reading, messages, papers = (
    partial(click.option, cls=_Option, heading=heading) for heading in HEADINGS
)


class Grouped(click.Command):
    """A command whose help lists its options by group. One without a group counts as a message."""

    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        groups: dict[str, list[tuple[str, str]]] = {heading: [] for heading in HEADINGS}
        for parameter in self.get_params(ctx):
            if isinstance(parameter, click.Option) and (row := parameter.get_help_record(ctx)):
                groups[getattr(parameter, "heading", "Messages")].append(row)
        for heading, rows in groups.items():
            if rows:
                with formatter.section(heading):
                    formatter.write_dl([(flags.ljust(26), text) for flags, text in rows], 26)


def example(*lines: str) -> str:
    """Return a command for the end of a help text. Windows' shells get it on one line."""
    separator = " \\\n    " if current_shell() == "posix" else " "
    return "\b\nExample, from the checkout:\n  " + separator.join(lines)
