"""Listen on this machine alone, and serve until interrupted."""

import asyncio
import errno
import socket
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager

import uvicorn

from huecli.errors import FileError, reason
from huecli.paint.guard import HOST, Guard
from huecli.paint.routes import application
from huecli.paint.state import PaintState

LAST_SAVES = 3.0  # seconds that requests under way get to finish when the server is stopped


def _listen(port: int) -> socket.socket:
    listener = socket.socket()
    if sys.platform == "win32":
        # There SO_REUSEADDR would let two programs share the port, and answer in turn.
        listener.setsockopt(socket.SOL_SOCKET, socket.SO_EXCLUSIVEADDRUSE, 1)
    else:
        listener.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)  # for a prompt restart
    try:
        listener.bind((HOST, port))
        listener.listen()
    except OSError as error:
        listener.close()
        why = "another program is using it" if error.errno == errno.EADDRINUSE else reason(error)
        cause = f"cannot be used: {why}; choose another, or omit --port"
        raise FileError(f"port {port}", cause) from None
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)  # small answers leave at once
    return listener


def _serve(server: uvicorn.Server, listener: socket.socket) -> None:
    """Run the server. Windows' usual event loop would print a traceback when a tab is closed."""
    with asyncio.Runner(loop_factory=asyncio.SelectorEventLoop) as runner:
        runner.run(server.serve([listener]))


@contextmanager
def serving(state: PaintState, port: int) -> Iterator[str]:
    """Serve in the background, and yield the page's address. Port 0 stands for a free one."""
    with _listen(port) as listener:
        guard = Guard(application(state), listener.getsockname()[1])
        config = uvicorn.Config(
            guard, lifespan="off", ws="none", proxy_headers=False, log_config=None, access_log=False
        )
        server = uvicorn.Server(config)
        thread = threading.Thread(target=_serve, args=(server, listener), daemon=True)
        thread.start()
        try:
            yield guard.address
        finally:
            server.should_exit = True
            thread.join(LAST_SAVES)
