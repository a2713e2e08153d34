"""Find the backbone, decide whether a run has it, and map its weights."""

import json
import mmap
import os
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

from huecli.errors import FileError, reason
from huecli.hub import pinned
from huecli.runtime.progress import Note, Progress, silent, unheard
from huecli.runtime.threads import once

# Seconds for which the hub may be silent: where a run can do without, and where it cannot.
BRIEFLY, PATIENTLY = 8, 60

_failed: dict[object, str] = {}  # so that a program's every call does not wait for the hub again


def _named(folder: str) -> Path:
    path = Path(os.path.abspath(folder), pinned.FILE)
    try:
        if pinned.is_genuine(path):
            return path
        cause = f"it is damaged, or not the file of {pinned.REPOSITORY} at {pinned.REVISION[:7]}"
    except OSError as error:
        cause = reason(error)
    raise FileError(path, f"{cause}; HUECLI_MODEL must name a folder with that model's file")


def _is_cached() -> bool:
    with suppress(OSError):
        return pinned.is_genuine(pinned.cached_file())
    return False


def _downloaded(patience: float, note: Note, progress: Progress) -> str | None:
    """Try to download it, and return the cause if that fails."""
    from huecli.hub.download import Unavailable, download

    path = pinned.cached_file()
    if os.environ.get("HF_HUB_OFFLINE", "").upper() in ("1", "ON", "YES", "TRUE"):
        state = "is damaged" if os.path.exists(path) else "is not in the cache"
        return f"it {state}, and HF_HUB_OFFLINE forbids a download"
    start = f"downloading {pinned.REPOSITORY} ({pinned.SIZE / 1e6:.0f} MB), once, from Hugging Face"
    tell = cache(note)

    def arriving(stage: str, done: int, total: int) -> None:
        tell(f"{start} to {pinned.hub_cache()}")
        progress(stage, done, total)

    try:
        download(patience, arriving, anew=os.path.exists(path))
    except (Unavailable, OSError) as error:
        return f"it cannot be downloaded: {reason(error)}"
    return None if _is_cached() else "what was downloaded is not the pinned file"


def fetch(note: Note, progress: Progress = silent) -> Path:
    if folder := os.environ.get("HUECLI_MODEL"):
        return _named(folder)
    if not _is_cached() and (cause := _downloaded(PATIENTLY, note, progress)):
        raise FileError(pinned.REPOSITORY, cause)
    return pinned.cached_file()


def is_at_hand(note: Note, progress: Progress = silent) -> bool:
    """Decide whether a run uses the backbone. If it cannot be had soon, a note says so."""
    if os.environ.get("HUECLI_MODEL") or _is_cached():
        return bool(fetch(note))
    setting = pinned.hub_cache(), os.environ.get("HF_ENDPOINT"), os.environ.get("HF_HUB_OFFLINE")
    if cause := _failed.get(setting) or _downloaded(BRIEFLY, note, progress):
        _failed[setting] = cause
        note(
            f"the colors are less good without the backbone {pinned.REPOSITORY} ({cause}); "
            "'huecli model' fetches it"
        )
    return not cause


@once
def tensors() -> dict[str, Any]:
    """Map the weights, by the safetensors format: a length, a JSON header, and the bare numbers.

    The format's own library would copy them, and so workers could not share their pages.
    """
    import numpy as np

    try:
        path = fetch(unheard)
    except FileError as error:
        advice = "this run uses it throughout, so run 'huecli model' on every machine"
        raise FileError(error.args[0], f"{error.args[1]}; {advice}") from None
    with path.open("rb") as file:
        data = mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ)
    np.frombuffer(data, np.uint8)[:: mmap.PAGESIZE].max()  # brings the pages in, on this thread
    start = 8 + int.from_bytes(data[:8], "little")
    header = json.loads(data[8:start])
    header.pop("__metadata__", None)
    return {
        name: np.ndarray(entry["shape"], "<f4", data, start + entry["data_offsets"][0])
        for name, entry in header.items()
    }
