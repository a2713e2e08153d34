"""Let in only the page that was opened from the printed address."""

import secrets

from starlette.datastructures import Headers
from starlette.exceptions import HTTPException
from starlette.responses import PlainTextResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

HOST = "127.0.0.1"
MOST_BYTES = 8 << 20  # of a request; it holds half a million points of strokes
TOO_LARGE = "the request is too large; download the marks, and go on from that file"

# The page may load nothing from elsewhere, and no other page may frame, load or learn of it.
HEADERS = {
    "content-security-policy": (
        "default-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
    ),
    "cross-origin-resource-policy": "same-origin",
    "referrer-policy": "same-origin",
    "x-content-type-options": "nosniff",
    "cache-control": "no-store",
}


class Guard:
    """Checks every request before the application sees it.

    The token is the path's first part. A cookie would not do, as it goes to every port of a host.
    """

    def __init__(self, app: ASGIApp, port: int) -> None:
        token = secrets.token_urlsafe(24)
        self.address = f"http://{HOST}:{port}/{token}/"
        self._app, self._root = app, f"/{token}"
        self._host = HOST if port == 80 else f"{HOST}:{port}"

    def _refusal(self, scope: Scope) -> PlainTextResponse | None:
        headers = Headers(scope=scope)
        start = scope["path"][: len(self._root) + 1].encode(errors="replace")
        if (
            headers.getlist("host") != [self._host]  # a site's own name can be made to lead here
            or headers.getlist("origin") not in ([], [f"http://{self._host}"])
            or not secrets.compare_digest(start, f"{self._root}/".encode())
        ):
            return PlainTextResponse("Open the whole address that huecli paint printed.", 403)
        if int(headers.get("content-length", 0)) > MOST_BYTES:
            return PlainTextResponse(TOO_LARGE, 413)
        return None

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        """Answer an HTTP request."""
        received = 0

        async def receive_counting() -> Message:
            nonlocal received
            message = await receive()
            received += len(message.get("body", b""))
            if received > MOST_BYTES:  # a chunked request states no length
                raise HTTPException(413, TOO_LARGE)
            return message

        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                added = [(name.encode(), value.encode()) for name, value in HEADERS.items()]
                message["headers"] = [*message["headers"], *added]
            await send(message)

        app = self._refusal(scope) or self._app
        await app({**scope, "root_path": self._root}, receive_counting, send_with_headers)
