"""The `huecli` program: its commands, and how each kind of ending becomes an exit status."""

import gc
import os
import signal
import sys
from collections.abc import Sequence
from importlib import import_module
from typing import Any, NoReturn

import click

from huecli.cli.terminal import guard_standard_streams, say
from huecli.errors import FileError, UsageError, is_out_of_memory, reason, unforeseen

# The modules that each have a `command`, in the order of the help.
MODULES = (
    "colorize scribbles exemplar paint select split specify regularize shots film presets model "
    "compare hue sensors"
)


class _Program(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(self.commands)  # the image commands first

    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except KeyboardInterrupt:
            raise click.Abort from None  # Click itself would print an empty line


@click.group(
    "huecli",
    _Program,
    commands=[import_module(f"huecli.cli.{name}").command for name in MODULES.split()],
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
    epilog="Run 'huecli COMMAND --help' for a command's options and an example.",
)
@click.version_option(package_name="huecli")
def program() -> None:
    """Color and relight photographs with exact luminance, unchanged hue and no clipping."""


def run(words: Sequence[str] | None = None) -> int:
    try:
        # Click would expand wildcards in outputs too; see wildcards.py.
        return program.main(words, "huecli", standalone_mode=False, windows_expand_args=False) or 0
    except click.exceptions.NoArgsIsHelpError as error:
        error.show()
        return 2
    except click.UsageError as error:
        path = error.ctx.command_path if error.ctx else "huecli"
        say(f"error: {' '.join(error.format_message().split())} See '{path} --help'.")
        return 2
    except (UsageError, FileError) as error:
        say(f"error: {error}")
        return 2 if isinstance(error, UsageError) else 1
    except (click.Abort, KeyboardInterrupt):
        return 130
    except Exception as error:
        if isinstance(error, OSError) and not is_out_of_memory(error):
            say(f"error: {error.filename or 'standard output'}: {reason(error)}")
        else:
            say(f"error: {unforeseen(error)}")
        return 1


def _interrupted() -> NoReturn:
    """Leave at once: a helper thread may be in the middle of a long compilation."""
    say("interrupted")
    os._exit(130)


def _unraisable(event: Any) -> None:
    """Catch a Ctrl-C that fell into one of the compiler's callbacks, where it would be dropped."""
    if isinstance(event.exc_value, KeyboardInterrupt):
        _interrupted()
    sys.__unraisablehook__(event)


def main() -> NoReturn:
    # huecli shares out the cores itself, so OpenBLAS and Apple's Accelerate need no threads.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    os.environ["VECLIB_MAXIMUM_THREADS"] = "1"  # this one cannot be lowered later
    guard_standard_streams()
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    if sys.platform == "win32":
        signal.signal(signal.SIGBREAK, signal.default_int_handler)
    sys.unraisablehook = _unraisable
    status = run()
    if status == 130:
        _interrupted()
    gc.freeze()  # spares the exit a search for garbage through every library
    sys.exit(status)
