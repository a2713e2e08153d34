"""The result at full size. It is made by running the very command that the page shows."""

import json
import os
import shlex
import subprocess
import sys
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace

from huecli.commands.colorize import ColorizeScribbles, Colorizing
from huecli.commands.roles import SCRIBBLES
from huecli.errors import UsageError
from huecli.hub.models import environment_with_only
from huecli.paint.draft import Conflict, Draft
from huecli.settings import Guess, Settings


def _path(path: str) -> str:
    """Keep a name from being taken for an option."""
    return os.path.join(os.curdir, path) if path.startswith("-") else path


def _quoted(word: str) -> str:
    """Quote a word for the shell. What cannot be shown or copied is spelled in octal."""
    if word.isprintable():
        return shlex.quote(word)
    return "\"$(printf '{}')\"".format("".join(f"\\{byte:03o}" for byte in os.fsencode(word)))


@dataclass(frozen=True)
class CommandLine:
    """A command, and the words that ask for it."""

    command: Colorizing[Settings]
    options: Sequence[str]  # those of `huecli paint` that the command takes too
    key_flags: Mapping[str, str]  # and those among them that stand for a preset's key

    @property
    def variant(self) -> int:
        return int(self.command.settings.as_keys().get("variant", 0))

    def in_variant(self, variant: int) -> "CommandLine":
        """Return the line for a variant of the guess. Other commands have none."""
        settings = self.command.settings
        if not isinstance(settings, Guess) or variant == self.variant:
            return self
        command = replace(self.command, settings=replace(settings, variant=variant))
        return CommandLine(command, self.options, {**self.key_flags, "variant": str(variant)})

    def lacks_marks(self, draft: Draft) -> bool:
        """Tell whether the command has nothing to take colors from."""
        return isinstance(self.command, ColorizeScribbles) and not draft.layers[SCRIBBLES].holder

    def words(self, draft: Draft, saturation: float) -> list[str]:
        """Return the arguments that make the result of the layers as they were last saved."""
        subject, flags = draft.subject, dict(self.key_flags)
        words = [self.command.name, _path(subject.job.input.path)]
        for source in subject.sources:
            words += ["--source", _path(source)]
        for role, layer in draft.layers.items():
            if layer.holder or (role is SCRIBBLES and self.lacks_marks(draft)):
                words += [f"--{role.name}", _path(layer.holder or layer.path)]
        if saturation != self.command.settings.saturation:
            flags["saturation"] = str(saturation)
        flags = {key.replace("_", "-"): word for key, word in flags.items()}
        words += [*self.options, *(word for key in flags for word in (f"--{key}", flags[key]))]
        return [*words, "-o", _path(subject.job.output)]

    def text(self, draft: Draft, saturation: float) -> str:
        return " ".join(map(_quoted, ["huecli", *self.words(draft, saturation)]))


@dataclass
class ResultSaver:
    """Runs command lines, and knows which results it may replace."""

    may_replace: bool  # whether the user named the results, rather than leave them to a default
    tell: Callable[[str], None]  # is given the command's JSON line
    _made: set[str] = field(default_factory=set)

    def save(self, line: CommandLine, draft: Draft, saturation: float, replace: bool) -> list[str]:
        """Run a command and return its notes. Its own process leaves the page responsive."""
        output = draft.subject.job.output
        try:
            for layer in draft.layers.values():
                layer.check()
        except Conflict as conflict:
            raise UsageError(str(conflict)) from None
        if line.lacks_marks(draft):
            raise UsageError("there are no marks yet; draw at least one stroke with the brush")
        if os.path.exists(output) and not (replace or self.may_replace or output in self._made):
            raise Conflict(f"{output} exists already")
        # With -P, the folder of the pictures is not searched for modules.
        words = [sys.executable, "-P", "-m", "huecli", *line.words(draft, saturation), "--json"]
        # If the page had to do without a model, so does the result.
        settings = line.command.settings
        environment = environment_with_only([settings.backbone, settings.segmenter])
        done = subprocess.run(
            words, stdin=subprocess.DEVNULL, capture_output=True, text=True, errors="replace",
            env=environment,
        )  # fmt: skip
        if done.stdout:
            self.tell(done.stdout.strip())
        if done.returncode:
            said = done.stderr.strip().rpartition("\n")[2].removeprefix("huecli: error: ")
            raise UsageError(said or f"the command ended with status {done.returncode}")
        self._made.add(output)
        return json.loads(done.stdout)["notes"]
