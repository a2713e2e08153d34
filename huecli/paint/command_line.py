"""The command that makes a picture's result, as the page shows it and as Save runs it."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from huecli.commands.colorize import Colorize, ColorizeScribbles, Colorizing
from huecli.commands.roles import SCRIBBLES
from huecli.paint.draft import Draft
from huecli.paint.record import Options
from huecli.settings import Settings


def _path(path: str) -> str:
    """Keep a name from being taken for an option."""
    return os.path.join(os.curdir, path) if path.startswith("-") else path


@dataclass(frozen=True)
class CommandLine:
    """A command, and the words that ask for it."""

    command: Colorizing[Settings]
    options: Sequence[str]  # those of `huecli paint` that the command takes too
    key_flags: Mapping[str, str]  # and those among them that stand for a preset's key

    @property
    def is_for_negatives(self) -> bool:
        return isinstance(self.command, Colorize) and self.command.settings.negative

    @property
    def takes_neutral(self) -> bool:
        """Whether the command can use a spot that is known to be gray."""
        way = self.command.settings.as_keys().get("old_color")
        return self.is_for_negatives or way in ("restore", "mend")

    def with_options(self, options: Options) -> "CommandLine":
        """Return the line for a picture's own options, as far as the command has them."""
        keys = self.command.settings.as_keys()
        wanted = {"variant": options.variant, "saturation": options.saturation}
        changes = {key: new for key, new in wanted.items() if keys.get(key, new) != new}
        command = replace(self.command, settings=replace(self.command.settings, **changes))  # type: ignore[arg-type]
        words = list(self.options)
        if options.levels and isinstance(command, Colorize):
            command = replace(command, levels=True)
            words.append("--levels")
        if options.neutral and isinstance(command, Colorize) and self.takes_neutral:
            command = replace(command, neutral=options.neutral)
            words += ["--neutral", ",".join(map(str, options.neutral))]
        flags = {key: str(new) for key, new in changes.items()}
        return CommandLine(command, words, {**self.key_flags, **flags})

    def is_bare(self, draft: Draft) -> bool:
        """Tell whether the command has nothing to take colors from."""
        has_work = draft.layers[SCRIBBLES].holder or draft.regions.holder
        return isinstance(self.command, ColorizeScribbles) and not has_work

    def words(self, draft: Draft, colors: Mapping[str, str], output: str) -> list[str]:
        """Return the arguments that make the result of the layers as they were last saved."""
        words = [self.command.name, _path(draft.subject.job.input.path)]
        for source in draft.subject.sources:
            words += ["--source", _path(source)]
        for role, layer in draft.layers.items():
            if layer.holder or (role is SCRIBBLES and self.is_bare(draft)):
                words += [f"--{role.name}", _path(layer.holder or layer.path)]
        if draft.regions.holder:
            words += ["--regions", _path(draft.regions.holder)]
        for name, color in colors.items():
            words += (
                [f"--color={name}={color}"] if name[0] == "-" else ["--color", f"{name}={color}"]
            )
        words += self.options
        for key, word in self.key_flags.items():
            words += [f"--{key.replace('_', '-')}", word]
        return [*words, "-o", _path(output)]
