"""Keep the segmenter's features of pictures, so that a further click needs no new ones."""

import io
import os
import sys
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING
from zipfile import BadZipFile

from huecli.files.replacing import replace_file
from huecli.runtime.memo import Memo

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

MOST_BYTES = 500_000_000  # of all files; a picture takes about 12 MB
MOST_IN_MEMORY = 4  # views, of up to 8 MB each


class MemoryFeatureCache:
    """The features that a program used last, so that the Python functions write no file."""

    def __init__(self) -> None:
        self._arrays: Memo[str, list[NDArray[np.float16]]] = Memo(MOST_IN_MEMORY)

    def load(self, key: str) -> "list[NDArray[np.float16]] | None":
        return self._arrays.get(key)

    def save(self, key: str, arrays: "Sequence[NDArray[np.float16]]") -> None:
        self._arrays.put(key, list(arrays))


def cache_folder() -> Path | None:
    """Return the folder for features, or None if HUECLI_CACHE is set to nothing."""
    if "HUECLI_CACHE" in os.environ:
        chosen = os.environ["HUECLI_CACHE"]
        return Path(chosen, "features") if chosen else None
    home = os.environ.get("XDG_CACHE_HOME")
    if not home and sys.platform == "win32":
        home = os.environ.get("LOCALAPPDATA")
    home = home or os.path.expanduser("~/.cache")
    return Path(home, "huecli", "features") if os.path.isabs(home) else None


@dataclass(frozen=True)
class DiskFeatureCache:
    """A file for each key, in the cache of the machine that runs the job.

    Those that were used longest ago are removed beyond `most_bytes`. A file that is damaged, or
    that cannot be written, costs only the time to compute it.
    """

    most_bytes: int = MOST_BYTES

    def load(self, key: str) -> "list[NDArray[np.float16]] | None":
        import numpy as np

        folder = cache_folder()
        if folder is None:
            return None
        path = folder / f"{key}.npz"
        try:
            with np.load(io.BytesIO(path.read_bytes())) as file:
                arrays = list(file.values())
        except (OSError, ValueError, EOFError, TypeError, BadZipFile):
            return None
        with suppress(OSError):
            path.touch()
        return arrays

    def save(self, key: str, arrays: "Sequence[NDArray[np.float16]]") -> None:
        import numpy as np

        folder = cache_folder()
        if folder is None:
            return
        data = io.BytesIO()
        np.savez(data, *arrays)
        with suppress(OSError):
            folder.mkdir(mode=0o700, parents=True, exist_ok=True)  # they show what a picture does
            replace_file(str(folder / f"{key}.npz"), data.getvalue(), "")
            self._trim(folder)

    def _trim(self, folder: Path) -> None:
        files = [
            (path.stat(), path) for path in folder.iterdir() if path.suffix in (".npz", ".part")
        ]
        total = 0
        for status, path in sorted(files, key=lambda pair: -pair[0].st_mtime_ns):
            total += status.st_size
            if total > self.most_bytes:
                path.unlink()
