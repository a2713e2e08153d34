"""The process that downloads one file into Hugging Face's cache.

Ten times a second it prints how many bytes have arrived. That fails once its parent is gone,
however that ended, and then it ends too. If the download fails, its last line is the cause.

The bytes wait in a file with no name, which the system removes along with the process.
"""

import json
import os
import shutil
import sys
import threading
import time
from concurrent.futures import Future, wait
from contextlib import suppress
from pathlib import Path
from typing import IO

from huecli.errors import reason
from huecli.files.replacing import replace_file, scratch_file
from huecli.hub.pinned import PinnedFile, hub_cache
from huecli.hub.transfer import Transfer

TICK = 0.1  # seconds between reports
STALE_AFTER = 3  # seconds without progress after which another process's download is not awaited


def _report(line: object) -> None:
    os.write(sys.stdout.fileno(), f"{line}\n".encode(errors="replace"))


def _await_other_download(notice: Path) -> None:
    """Wait while another process keeps writing its progress to `notice`, and then post our own.

    Unlike a lock, a notice holds nobody up when its process hangs. At worst, both download.
    """
    with suppress(OSError):
        notice.parent.mkdir(parents=True, exist_ok=True)
        try:
            notice.touch(exist_ok=False)
        except FileExistsError:
            while abs(time.time() - notice.stat().st_mtime) < STALE_AFTER:
                _report(int(notice.read_bytes() or 0))
                time.sleep(TICK)


def _in_background(transfer: Transfer, patience: float) -> "Future[None]":
    """Start a transfer on a thread that can be abandoned, as even looking up a name may hang."""
    outcome: Future[None] = Future()

    def work() -> None:
        try:
            transfer.run(patience)
            outcome.set_result(None)
        except Exception as error:
            outcome.set_exception(error)

    threading.Thread(target=work, daemon=True).start()
    return outcome


def _receive(transfer: Transfer, patience: float, notice: Path) -> None:
    """Run a transfer to its end, unless the hub is silent for so many seconds."""
    transfer.heard_at = time.monotonic()
    outcome = _in_background(transfer, patience)
    posted = 0
    while not wait([outcome], TICK).done:
        if time.monotonic() - transfer.heard_at > patience:
            raise TimeoutError(f"the hub sent nothing for {patience:g} seconds")
        received = transfer.received
        _report(received)
        if received != posted:
            posted = received
            with suppress(OSError):
                notice.write_text(str(received))
    outcome.result()


def _store(file: PinnedFile, spool: IO[bytes]) -> None:
    """Put a verified file where the cache has it on systems with no symbolic links."""
    path = file.cached_path()
    is_own_blob = Path(os.path.realpath(path)).name == file.sha256
    if path.is_symlink() and not is_own_blob:
        path.unlink()  # what it points to is not ours to replace

    def copy(target: IO[bytes]) -> None:
        spool.seek(0)
        shutil.copyfileobj(spool, target)

    replace_file(str(path), copy, "download")


def _download(file: PinnedFile, patience: float) -> None:
    hub_cache().mkdir(parents=True, exist_ok=True)
    notice = hub_cache() / ".locks" / f"huecli-{file.name}"
    with scratch_file(hub_cache()) as spool:
        transfer = Transfer(file, spool)  # slow to set up, so it comes before the notice
        _await_other_download(notice)
        try:
            if not file.is_cached():
                _receive(transfer, patience, notice)
                _store(file, spool)
        finally:
            with suppress(OSError):
                notice.unlink()


def main(fields: str, patience: str) -> int:
    try:
        _download(PinnedFile(*json.loads(fields)), float(patience))
    except Exception as error:
        is_disk = isinstance(error, OSError) and error.errno
        _report(f"{hub_cache()}: {reason(error)}" if is_disk else f"{reason(error):.200}")
        return 1
    return 0


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
