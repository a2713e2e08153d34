"""Get a pinned file: verify the copy in a named folder, or bring one into the cache."""

import os
from functools import cache
from pathlib import Path

from huecli.errors import FileError, reason
from huecli.hub.pinned import PinnedFile, hub_cache
from huecli.runtime.progress import Note, Progress


def verified(file: PinnedFile, path: Path) -> Path:
    """Return a path under HUECLI_MODEL, or raise FileError unless it is the pinned file."""
    try:
        if file.matches(path):
            return path
        cause = f"it is damaged, or not the file of {file.repository} at {file.revision[:7]}"
    except OSError as error:
        cause = reason(error)
    raise FileError(path, f"{cause}; HUECLI_MODEL must name a folder with that model's file")


def try_download(file: PinnedFile, patience: float, note: Note, progress: Progress) -> str | None:
    """Download a file into the cache. Return None, or the cause if that fails."""
    from huecli.hub.download import Unavailable, download

    # Hugging Face's library reads the second only where the first is not set.
    switch = "HF_HUB_OFFLINE" if os.environ.get("HF_HUB_OFFLINE") else "TRANSFORMERS_OFFLINE"
    if os.environ.get(switch, "").upper() in ("1", "ON", "YES", "TRUE"):
        state = "is damaged" if os.path.exists(file.cached_path()) else "is not in the cache"
        return f"it {state}, and {switch} forbids a download"
    what = f"{file.repository} ({file.size / 1e6:.0f} MB)"
    note_once = cache(note)

    def arriving(stage: str, done: int, total: int) -> None:
        note_once(f"downloading {what}, once, from Hugging Face to {hub_cache()}")
        progress(stage, done, total)

    try:
        download(file, patience, arriving)
    except (Unavailable, OSError) as error:
        return f"it cannot be downloaded: {reason(error)}"
    return None if file.is_cached() else "what was downloaded is not the pinned file"
