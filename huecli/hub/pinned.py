"""Which file the backbone is, where it lies, and how it is known."""

import hashlib
import os
from contextlib import suppress
from pathlib import Path

from huecli.runtime.kernel_cache import cache_folders

NAME, REPOSITORY = "dinov2-small", "facebook/dinov2-small"
REVISION = "ed25f3a31f01632728cabb09d1542f84ab7b0056"
FILE, SIZE = "model.safetensors", 88_249_960
SHA256 = "ae1e99fcefd534ed978cdeb8326f08030c96e28b7a81ffcbc98a857c84d14be1"


def hub_cache() -> Path:
    """Return Hugging Face's cache, without the half second that importing its client takes."""
    get = os.environ.get
    home = get("HF_HOME") or os.path.join(get("XDG_CACHE_HOME") or "~/.cache", "huggingface")
    cache = get("HF_HUB_CACHE") or get("HUGGINGFACE_HUB_CACHE") or os.path.join(home, "hub")
    return Path(os.path.abspath(os.path.expandvars(os.path.expanduser(cache))))


def cached_repository() -> Path:
    return hub_cache() / f"models--{REPOSITORY.replace('/', '--')}"


def cached_file() -> Path:
    return cached_repository() / "snapshots" / REVISION / FILE


def is_genuine(path: Path) -> bool:
    """Tell whether a file is the pinned one. It is read only once, as long as it is unchanged."""
    status = path.stat()
    if status.st_size != SIZE:
        return False
    seen = repr((SHA256, os.path.realpath(path), status.st_mtime_ns)).encode()
    name = f"{NAME}.{hashlib.sha256(seen).hexdigest()[:16]}.checked"
    stamps = [folder / name for folder in cache_folders(Path(__file__))]
    if any(map(os.path.exists, stamps)):
        return True
    with path.open("rb") as file:
        if hashlib.file_digest(file, "sha256").hexdigest() != SHA256:
            return False
    for stamp in stamps:
        with suppress(OSError):
            stamp.parent.mkdir(parents=True, exist_ok=True)
            stamp.touch()
            break
    return True
