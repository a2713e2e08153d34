"""Receive a pinned file over HTTP, with retries.

Hugging Face's library gives the address and the connection, and with them its support for mirrors,
proxies and certificates. Its own download is not used: that leaves a partial file when it is
killed, reports progress only every 10 MB, and retries differently in each version.
"""

import hashlib
import time
from http import HTTPStatus
from typing import IO, Any

from huggingface_hub import get_session, hf_hub_url

from huecli.hub.pinned import FILE_NAME, PinnedFile

PASSING_STATUSES = 408, 429, 500, 502, 503, 504  # a later request may succeed
RECONNECT_AFTER = 30  # seconds without a byte on one connection
PAUSES_SHARE = 0.75  # of the patience that pauses between attempts may add up to
NOT_PINNED = "what the hub sent is not the pinned file"


class Refused(Exception):
    """The hub has given an answer that trying again will not change."""


class Busy(Exception):
    """The hub has asked to be tried again, after `pause` seconds or more."""

    def __init__(self, status: str, pause: int) -> None:
        super().__init__(status)
        self.pause = pause


def _require_success(response: Any) -> None:
    if response.is_success:
        return
    status = f"{response.status_code} {response.reason_phrase} from {response.url.host}"
    if response.status_code not in PASSING_STATUSES:
        raise Refused(status)
    pause = response.headers.get("Retry-After", "")
    raise Busy(status, int(pause) if pause.isdecimal() else 0)


class Transfer:
    """One file's way into `spool`. Other threads may read `received` and `heard_at` meanwhile."""

    def __init__(self, file: PinnedFile, spool: IO[bytes]) -> None:
        self._file = file
        self._spool = spool
        self._url = hf_hub_url(file.repository, FILE_NAME, revision=file.revision)
        self._session = get_session()
        self._digest = hashlib.sha256()
        self.received = 0  # bytes
        self.heard_at = time.monotonic()

    def _start_over(self) -> None:
        self._spool.seek(0)
        self._spool.truncate()
        self._digest = hashlib.sha256()
        self.received = 0

    def _request_rest(self) -> None:
        headers = {"User-Agent": "huecli", "Accept-Encoding": "identity"}
        if self.received:
            headers["Range"] = f"bytes={self.received}-"
        request = self._session.stream("GET", self._url, headers=headers, timeout=RECONNECT_AFTER)
        with request as response:
            _require_success(response)
            self.heard_at = time.monotonic()
            if response.status_code != HTTPStatus.PARTIAL_CONTENT:
                self._start_over()
            for chunk in response.iter_bytes():
                self.heard_at = time.monotonic()
                self.received += len(chunk)
                if self.received > self._file.size:
                    raise Refused(NOT_PINNED)
                self._spool.write(chunk)
                self._digest.update(chunk)

    def _may_pass(self, error: Exception) -> bool:
        """Tell whether another attempt is worth it. A machine with no network learns so at once."""
        if isinstance(error, Refused | OSError):  # the second is the disk's
            return False
        # Versions of the library use different HTTP clients, whose errors share only their names.
        is_timeout = "Timeout" in type(error).__name__
        return isinstance(error, Busy) or is_timeout or self.received > 0

    def run(self, patience: float) -> None:
        """Fill the spool and verify it. Pauses double while attempts get no further."""
        furthest = 0
        pauses: list[int] = []
        while True:
            try:
                self._request_rest()
                break
            except Exception as error:
                if self.received > furthest:
                    furthest = self.received
                    pauses.clear()
                asked = error.pause if isinstance(error, Busy) else 0
                pauses.append(max(asked, 2 ** len(pauses)))
                if not self._may_pass(error) or sum(pauses) > PAUSES_SHARE * patience:
                    raise
            time.sleep(pauses[-1])
        if self._digest.hexdigest() != self._file.sha256:
            raise Refused(NOT_PINNED)
