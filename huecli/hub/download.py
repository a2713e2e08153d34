"""Download a pinned file into Hugging Face's cache.

The client runs in a process of its own. So a hub that hangs can be left, and the client's threads
and settings stay out of a process that forks workers, or that belongs to another program.
"""

import os
import signal
import subprocess
import sys
import time
from contextlib import suppress

from huecli.errors import reason
from huecli.hub.pinned import FILE_NAME, PinnedFile, hub_cache
from huecli.runtime.progress import Progress


class Unavailable(Exception):
    """A file cannot be downloaded."""


def _arrived(file: PinnedFile) -> dict[str, int]:
    """Return the sizes of the partial files, among them another process's that this one awaits."""
    sizes = {}
    for part in (file.cached_repository() / "blobs").glob("*.incomplete"):
        with suppress(OSError):
            sizes[part.name] = part.stat().st_size
    return sizes


def _watch(
    file: PinnedFile, client: "subprocess.Popen[str]", patience: float, progress: Progress
) -> str:
    """Return what the client says at its end, unless nothing arrives for so many seconds."""
    last, since = _arrived(file), time.monotonic()
    while time.monotonic() - since < patience:
        with suppress(subprocess.TimeoutExpired):
            return client.communicate(timeout=0.1)[0].strip()
        if (now := _arrived(file)) != last:
            if grown := [size for name, size in now.items() if size != last.get(name)]:
                progress("downloading", min(max(grown), file.size), file.size)
            last, since = now, time.monotonic()
    raise Unavailable(f"the hub sent nothing for {patience:g} seconds")


def download(file: PinnedFile, patience: float, progress: Progress, anew: bool = False) -> None:
    """Fetch the file, or with `anew` replace it."""
    quiet = "HF_HUB_DISABLE_TELEMETRY", "HF_HUB_DISABLE_PROGRESS_BARS", "HF_HUB_DISABLE_XET"
    words = [sys.executable, "-P", "-m", __name__, str(hub_cache()), file.repository, file.revision]
    if anew:
        words.append("anew")
    with subprocess.Popen(
        words, env=os.environ | dict.fromkeys(quiet, "1"), text=True, errors="replace",
        stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL,
    ) as client:  # fmt: skip
        try:
            said = _watch(file, client, patience, progress)
        finally:
            client.terminate()  # so that it removes its partial file
            with suppress(subprocess.TimeoutExpired):
                client.wait(2)
            client.kill()
    if client.returncode:
        raise Unavailable(said or f"the hub's client ended with status {client.returncode}")
    progress("downloading", file.size, file.size)


def _run_client(cache: str, repository: str, revision: str, anew: bool) -> None:
    from huggingface_hub import constants, get_hf_file_metadata, hf_hub_download, hf_hub_url

    constants.DOWNLOAD_CHUNK_SIZE = 1 << 16  # so that a slow line does not pass for a dead one
    # Unlike the download, this asks only once, so a machine with no network learns so at once.
    get_hf_file_metadata(
        hf_hub_url(repository, FILE_NAME, revision=revision), token=False, timeout=None
    )
    hf_hub_download(
        repository, FILE_NAME, revision=revision, cache_dir=cache, force_download=anew, token=False
    )


if __name__ == "__main__":
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        _run_client(sys.argv[1], sys.argv[2], sys.argv[3], "anew" in sys.argv[4:])
    except Exception as error:
        where = getattr(error, "filename", None)
        print(f"{where}: {reason(error)}" if where else f"{reason(error):.200}")
        sys.exit(1)
