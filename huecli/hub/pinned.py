"""A model's file at a fixed revision: where it lies, and how it is verified."""

import hashlib
import os
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from huecli.runtime.kernel_cache import cache_folders

FILE_NAME = "model.safetensors"


def hub_cache() -> Path:
    """Return Hugging Face's cache, without the half second that importing its client takes."""
    get = os.environ.get
    home = get("HF_HOME") or os.path.join(get("XDG_CACHE_HOME") or "~/.cache", "huggingface")
    cache = get("HF_HUB_CACHE") or get("HUGGINGFACE_HUB_CACHE") or os.path.join(home, "hub")
    return Path(os.path.abspath(os.path.expandvars(os.path.expanduser(cache))))


@dataclass(frozen=True)
class PinnedFile:
    """The weights in one commit of a repository on Hugging Face."""

    repository: str
    revision: str
    size: int  # in bytes
    sha256: str

    @property
    def name(self) -> str:
        return self.repository.rpartition("/")[2]

    def cached_repository(self) -> Path:
        return hub_cache() / f"models--{self.repository.replace('/', '--')}"

    def cached_path(self) -> Path:
        return self.cached_repository() / "snapshots" / self.revision / FILE_NAME

    def is_cached(self) -> bool:
        """Tell whether Hugging Face's cache holds an intact copy."""
        with suppress(OSError):
            return self.matches(self.cached_path())
        return False

    def matches(self, path: Path) -> bool:
        """Tell whether a file is this one. It is read only once, as long as it is unchanged."""
        status = path.stat()
        if status.st_size != self.size:
            return False
        identity = repr((self.sha256, os.path.realpath(path), status.st_mtime_ns)).encode()
        stamp_name = f"{self.name}.{hashlib.sha256(identity).hexdigest()[:16]}.checked"
        stamps = [folder / stamp_name for folder in cache_folders(Path(__file__))]
        if any(map(os.path.exists, stamps)):
            return True
        with path.open("rb") as file:
            if hashlib.file_digest(file, "sha256").hexdigest() != self.sha256:
                return False
        for stamp in stamps:
            with suppress(OSError):
                stamp.parent.mkdir(parents=True, exist_ok=True)
                stamp.touch()
                break
        return True
