"""The result at full size. It is made by running the very command that the page shows."""

import hashlib
import json
import os
import subprocess
import sys
import threading
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

from huecli.errors import FileError, UsageError
from huecli.hub.models import MODELS, environment_with_only
from huecli.paint.command_line import CommandLine
from huecli.paint.disk import Conflict, digest_of, stamp_of
from huecli.paint.draft import Draft
from huecli.paint.named_colors import NamedColors
from huecli.paint.picture_files import PictureFiles
from huecli.paint.record import Options, PictureRecord
from huecli.shell import quote_command


def _fingerprint(line: CommandLine, subject: PictureFiles) -> str:
    """Return a hash of all that a result depends on, other than named colors and models."""
    parameters = line.command.parameters()
    for model in MODELS:
        del parameters[model.role]
    layers = [digest_of(path) for path in subject.layer_files()]
    parts = [line.command.name, parameters, line.options, subject.stamps(), layers]
    return hashlib.sha256(json.dumps(parts, default=repr, sort_keys=True).encode()).hexdigest()


@dataclass
class ResultSaver:
    """Runs command lines one at a time, and knows which results are up to date."""

    may_replace: bool  # whether the user named the results, rather than leave them to a default
    colors: NamedColors
    tell: Callable[[str], None]  # is given the command's JSON line
    _made: dict[str, str | None] = field(default_factory=dict)  # this run's files, with stamps
    _saving: threading.Lock = field(default_factory=threading.Lock)

    def words(self, line: CommandLine, draft: Draft, output: str) -> list[str]:
        return line.words(draft, self.colors.overriding(draft.regions.colors), output)

    def text(self, line: CommandLine, draft: Draft) -> str:
        return quote_command(["huecli", *self.words(line, draft, draft.subject.job.output)])

    def state(self, line: CommandLine, subject: PictureFiles, record: PictureRecord) -> str:
        """Return "saved" if the result is what Save would write now, "outdated" or "unsaved"."""
        result = record.result
        if not result or result.get("file") != stamp_of(subject.job.output):
            return "unsaved"
        overriding = self.colors.overriding(result.get("regions", ()))
        has_same_colors = result.get("colors") == overriding
        is_current = has_same_colors and result.get("made of") == _fingerprint(line, subject)
        return "saved" if is_current else "outdated"

    def _run(self, line: CommandLine, words: Sequence[str]) -> list[str]:
        """Run a command and return its notes. Its own process leaves the page responsive."""
        # If the page had to do without a model, so does the result.
        settings = line.command.settings
        done = subprocess.run(
            # With -P, the folder of the pictures is not searched for modules.
            [sys.executable, "-P", "-m", "huecli", *words, "--json"],
            stdin=subprocess.DEVNULL,
            capture_output=True,
            text=True,
            errors="replace",
            env=environment_with_only([settings.backbone, settings.segmenter]),
        )
        if done.stdout:
            self.tell(done.stdout.strip())
        if done.returncode:
            said = done.stderr.strip().rpartition("\n")[2].removeprefix("huecli: error: ")
            raise UsageError(said or f"the command ended with status {done.returncode}")
        return json.loads(done.stdout)["notes"]

    def _require_free(self, output: str, subject: PictureFiles, record: PictureRecord) -> None:
        """Raise Conflict unless there is no such file, or it is known that it may be replaced."""
        is_result = output == subject.job.output
        ours = self._made.get(output), record.result.get("file") if is_result else None
        is_allowed = (is_result and self.may_replace) or stamp_of(output) in ours
        if os.path.exists(output) and not is_allowed:
            raise Conflict(f"{output} exists already")

    def save(
        self,
        line: CommandLine,
        options: Options,
        draft: Draft,
        record: PictureRecord,
        output: str,
        replace: bool,
    ) -> list[str]:
        """Write a picture's result, or its layers to another `output`, and return the notes."""
        subject = draft.subject
        with self._saving:
            stamps = [stamp_of(path) for path in subject.layer_files()]
            fingerprint = _fingerprint(line, subject)
            try:
                draft.check()
            except Conflict as conflict:
                raise UsageError(str(conflict)) from None
            if line.is_bare(draft):
                raise UsageError("nothing is colored yet; use Fill, or draw at least one stroke")
            if not replace:
                self._require_free(output, subject, record)
            regions = draft.regions.colors
            colors = self.colors.overriding(regions)
            notes = self._run(line, line.words(draft, colors, output))
            self._made[output] = stamp_of(output)
            if output != subject.job.output:
                return notes
            if stamps != [stamp_of(path) for path in subject.layer_files()]:
                fingerprint = ""  # nobody knows which state of the layers the command read
            result = {"file": stamp_of(output), "made of": fingerprint}
            try:
                record.keep_result(options, {**result, "regions": regions, "colors": colors})
            except FileError as error:
                notes.append(f"another run will not know that this is saved: {error}")
            return notes
