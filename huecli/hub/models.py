"""The pretrained models, and how a run decides whether it has each one."""

import os
from collections.abc import Callable, Collection
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from huecli.errors import FileError
from huecli.hub.fetching import try_download, verified
from huecli.hub.pinned import FILE_NAME, PinnedFile, hub_cache
from huecli.hub.safetensors import map_tensors
from huecli.pretrained import Pretrained
from huecli.runtime.progress import Note, Progress, silent, unheard
from huecli.runtime.threads import once

# Seconds for which the hub may be silent: where a run can do without, and where it cannot.
BRIEFLY = 8
PATIENTLY = 60

_failures: dict[object, str] = {}  # so that a program does not wait for the hub at every call


@dataclass(frozen=True)
class Model(PinnedFile):
    """A pinned file that serves as a `Pretrained`. It is plain data, so it can travel."""

    role: str  # its field in `Settings` and in JSON
    without_it: str  # how the note starts when a run must do without
    fetched_by: str  # the command that downloads it
    subfolder: str = ""  # of HUECLI_MODEL; a model that has one may be absent there

    def named_path(self) -> Path | None:
        """Return where HUECLI_MODEL says that the file lies, if that is set."""
        folder = os.environ.get("HUECLI_MODEL")
        return Path(os.path.abspath(folder), self.subfolder, FILE_NAME) if folder else None

    def is_left_out(self) -> bool:
        """Tell whether HUECLI_MODEL names a folder that lacks this model, and may."""
        path = self.named_path()
        return bool(path and self.subfolder and not os.path.lexists(path))

    def fetch(self, note: Note, progress: Progress = silent) -> Path:
        """Return the verified file, downloaded if need be, or raise FileError."""
        if path := self.named_path():
            return verified(self, path)
        if not self.is_cached():
            cause = try_download(self, PATIENTLY, note, progress)
            if cause:
                raise FileError(self.repository, cause)
        return self.cached_path()

    def tensors(self) -> dict[str, Any]:
        """Return the weights by name. A process maps them once."""
        return _tensors(self)


BACKBONE = Model(
    repository="facebook/dinov2-small",
    revision="ed25f3a31f01632728cabb09d1542f84ab7b0056",
    size=88_249_960,
    sha256="ae1e99fcefd534ed978cdeb8326f08030c96e28b7a81ffcbc98a857c84d14be1",
    role="backbone",
    without_it="the colors are less good",
    fetched_by="huecli model",
)
SEGMENTER = Model(
    repository="facebook/sam2.1-hiera-tiny",
    revision="de431c4043854a71d8101e17995dfe596bf101a5",
    size=155_908_064,
    sha256="48c14467e5cf9e51870511feb72c89688e82dd74523142c0538b663e193ac2a7",
    role="segmenter",
    without_it="huecli's own masker does the selecting, less exactly,",
    fetched_by="huecli model --all",
    subfolder="sam2.1-hiera-tiny",
)
MODELS = BACKBONE, SEGMENTER

HasModel = Callable[[Model], bool]
"""Decides whether a run uses a model: `is_at_hand`, with the run's notes and progress."""


@once
def _tensors(model: Model) -> dict[str, Any]:
    try:
        path = model.fetch(unheard)
    except FileError as error:
        name, cause = error.args
        advice = f"this run uses it throughout, so run '{model.fetched_by}' on every machine"
        raise FileError(name, f"{cause}; {advice}") from None
    return map_tensors(path)


def _why_missing(model: Model, note: Note, progress: Progress) -> str | None:
    """Return None if the model is there or could be downloaded soon, and otherwise the cause."""
    if model.name in os.environ.get("HUECLI_WITHOUT", "").split(","):
        return "this run was started without it"
    if model.is_left_out():
        return f"there is no {model.named_path()}"
    if path := model.named_path():
        verified(model, path)
        return None
    if model.is_cached():
        return None
    attempt = model, hub_cache(), os.environ.get("HF_ENDPOINT"), os.environ.get("HF_HUB_OFFLINE")
    cause = _failures.get(attempt) or try_download(model, BRIEFLY, note, progress)
    if cause:
        _failures[attempt] = cause
    return cause


def is_at_hand(model: Model, note: Note, progress: Progress = silent) -> bool:
    """Decide whether a run uses a model. If it cannot be had soon, a note says so."""
    cause = _why_missing(model, note, progress)
    if cause is None:
        return True
    advice = f"'{model.fetched_by}' fetches it"
    if model.is_left_out():
        advice = f"without HUECLI_MODEL, {advice}, and you can copy it there"
    note(f"{model.without_it} without the {model.role} {model.repository} ({cause}); {advice}")
    return False


def environment_with_only(used: Collection[Pretrained | None]) -> dict[str, str]:
    """Return the environment in which another huecli process does without all other models."""
    others = [model.name for model in MODELS if model not in used]
    return os.environ | {"HUECLI_WITHOUT": ",".join(others)}
