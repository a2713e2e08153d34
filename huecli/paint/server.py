"""Listen on this machine alone, and serve until interrupted."""

import os
import socket
import threading
from collections.abc import Iterator
from contextlib import contextmanager

import uvicorn

from huecli.errors import FileError
from huecli.paint.guard import HOST, Guard
from huecli.paint.routes import application
from huecli.paint.state import PaintState

LAST_SAVES = 3.0  # seconds that requests under way get to finish when the server is stopped


def _listen(port: int) -> socket.socket:
    try:
        listener = socket.create_server((HOST, port))
    except OSError as error:
        cause = f"cannot be used: {os.strerror(error.errno or 0)}; choose another, or omit --port"
        raise FileError(f"port {port}", cause) from None
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)  # small answers leave at once
    return listener


@contextmanager
def serving(state: PaintState, port: int) -> Iterator[str]:
    """Serve in the background, and yield the page's address. Port 0 stands for a free one."""
    with _listen(port) as listener:
        guard = Guard(application(state), listener.getsockname()[1])
        config = uvicorn.Config(
            guard, lifespan="off", ws="none", proxy_headers=False, log_config=None, access_log=False
        )
        server = uvicorn.Server(config)
        thread = threading.Thread(target=server.run, args=[[listener]], daemon=True)
        thread.start()
        try:
            yield guard.address
        finally:
            server.should_exit = True
            thread.join(LAST_SAVES)
