"""Download a pinned file into Hugging Face's cache.

The client runs in a process of its own. So a hub that hangs can be left, and the client's threads
and settings stay out of a process that forks workers, or that belongs to another program.
"""

import json
import os
import subprocess
import sys
from contextlib import suppress

from huecli.files.replacing import remove_partial_files
from huecli.hub.pinned import PinnedFile
from huecli.runtime.progress import Progress


class Unavailable(Exception):
    """A file cannot be downloaded."""


def _start_client(file: PinnedFile, patience: float) -> "subprocess.Popen[bytes]":
    fields = json.dumps([file.repository, file.revision, file.size, file.sha256])
    return subprocess.Popen(
        [sys.executable, "-P", "-m", "huecli.hub.client", fields, str(patience)],
        env=os.environ | {"HF_HUB_DISABLE_TELEMETRY": "1"},
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
    )


def download(file: PinnedFile, patience: float, progress: Progress) -> None:
    """Fetch a file, or replace a damaged copy, unless the hub is silent for `patience` seconds.

    The client keeps that time itself, so its start-up does not count.
    """
    cause = ""
    with _start_client(file, patience) as client:
        assert client.stdout is not None
        try:
            for line in client.stdout:
                text = line.decode(errors="replace").strip()
                if not text.isdecimal():
                    cause = text
                elif 0 < int(text) < file.size:
                    progress("downloading", int(text), file.size)
        finally:
            client.stdout.close()  # which tells it to end
            with suppress(subprocess.TimeoutExpired):
                client.wait(2)
            client.kill()
            client.wait()
            remove_partial_files([str(file.cached_path())])
    if client.returncode:
        raise Unavailable(cause or f"the hub's client ended with status {client.returncode}")
    progress("downloading", file.size, file.size)
