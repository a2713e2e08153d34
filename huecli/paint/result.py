"""The result at full size. It is made by running the very command that the page shows."""

import json
import os
import shlex
import subprocess
import sys
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field

from huecli.errors import UsageError
from huecli.paint.marks import Conflict, Draft
from huecli.paint.methods import Colorize


def _path(path: str) -> str:
    """Keep a name from being taken for an option."""
    return os.path.join(os.curdir, path) if path.startswith("-") else path


def _quoted(word: str) -> str:
    """Quote a word for the shell. What cannot be shown or copied is spelled in octal."""
    if word.isprintable():
        return shlex.quote(word)
    return "\"$(printf '{}')\"".format("".join(f"\\{byte:03o}" for byte in os.fsencode(word)))


@dataclass
class Results:
    """Words and runs the command line of each picture."""

    command: Colorize
    options: Sequence[str]  # those of `huecli paint` that the command takes too
    key_flags: Mapping[str, str]  # and those among them that stand for a preset's key
    may_replace: bool  # whether the user named the results, rather than leave them to a default
    tell: Callable[[str], None]  # is given the command's JSON line
    _made: set[str] = field(default_factory=set)

    def _words(self, draft: Draft, saturation: float) -> list[str]:
        subject, flags = draft.subject, dict(self.key_flags)
        words = [self.command.name, _path(subject.job.input.path)]
        for source in subject.sources:
            words += ["--source", _path(source)]
        if draft.holder or not subject.sources:
            words += ["--scribbles", _path(draft.holder or draft.path)]
        if saturation != self.command.settings.saturation:
            flags["saturation"] = str(saturation)
        words += [*self.options, *(word for key in flags for word in (f"--{key}", flags[key]))]
        return [*words, "-o", _path(subject.job.output)]

    def command_line(self, draft: Draft, saturation: float) -> str:
        """Return the command that makes the result of the marks as they were last saved."""
        return " ".join(map(_quoted, ["huecli", *self._words(draft, saturation)]))

    def save(self, draft: Draft, saturation: float, replace: bool) -> list[str]:
        """Run that command and return its notes. Its own process leaves the page responsive."""
        output = draft.subject.job.output
        try:
            draft.check()
        except Conflict as conflict:
            raise UsageError(str(conflict)) from None
        if not (draft.holder or draft.subject.sources):
            raise UsageError("there are no marks yet; draw at least one stroke")
        if os.path.exists(output) and not (replace or self.may_replace or output in self._made):
            raise Conflict(f"{output} exists already")
        # With -P, the folder of the pictures is not searched for modules.
        words = [sys.executable, "-P", "-m", "huecli", *self._words(draft, saturation), "--json"]
        done = subprocess.run(
            words, stdin=subprocess.DEVNULL, capture_output=True, text=True, errors="replace"
        )
        if done.stdout:
            self.tell(done.stdout.strip())
        if done.returncode:
            said = done.stderr.strip().rpartition("\n")[2].removeprefix("huecli: error: ")
            raise UsageError(said or f"the command ended with status {done.returncode}")
        self._made.add(output)
        return json.loads(done.stdout)["notes"]
