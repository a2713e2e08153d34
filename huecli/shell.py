"""Write a command so that it can be pasted into the user's shell."""

import os
import re
import shlex
import sys
from collections.abc import Iterable
from typing import Literal

Shell = Literal["posix", "cmd", "powershell"]

_PLAIN_ON_WINDOWS = re.compile(r"[\w./\\:=+-]+")
# Within double quotes PowerShell still acts on these, and it takes curly quotes for straight ones.
_SPECIAL_TO_POWERSHELL = re.compile('[$`"“”„]')
_POWERSHELL_SINGLE_QUOTE = re.compile("['‘’‚‛]")


def current_shell() -> Shell:
    """Return the kind of shell that started this process, as far as the environment tells."""
    if sys.platform != "win32" or "MSYSTEM" in os.environ:  # Git Bash sets that
        return "posix"
    return "cmd" if "PROMPT" in os.environ else "powershell"


def quote_command(words: Iterable[str], shell: Shell | None = None) -> str:
    """Return one line that a shell, by default the user's, splits into exactly these words.

    The lines for cmd.exe and PowerShell are the same, unless a word has one of `%`, `$`, a
    backquote or a double quote. No way of writing those serves both.
    """
    quoters = {"posix": _for_posix, "cmd": _for_cmd, "powershell": _for_powershell}
    quote = quoters[shell or current_shell()]
    return " ".join(quote(word) for word in words)


def _for_posix(word: str) -> str:
    """Quote a word. What cannot be shown or copied is spelled in octal."""
    if word.isprintable():
        return shlex.quote(word)
    octal = "".join(f"\\{byte:03o}" for byte in os.fsencode(word))
    return f"\"$(printf '{octal}')\""


def _double_quoted(text: str) -> str:
    """Quote text for a Windows program, to which backslashes before a quote are escapes."""
    escaped = re.sub(r'(\\+)(?="|\Z)', r"\1\1", text)
    return '"' + escaped.replace('"', '""') + '"'


def _for_cmd(word: str) -> str:
    if _PLAIN_ON_WINDOWS.fullmatch(word):
        return word
    # Percent signs have no escape. With quotes between them, they enclose no variable's name.
    pieces = [_double_quoted(piece) if piece else "" for piece in word.split("%")]
    return "%".join(pieces) or '""'


def _for_powershell(word: str) -> str:
    if _PLAIN_ON_WINDOWS.fullmatch(word):
        return word
    if _SPECIAL_TO_POWERSHELL.search(word):
        return "'" + _POWERSHELL_SINGLE_QUOTE.sub(r"\g<0>\g<0>", word) + "'"
    return _double_quoted(word)
