"""A stand-in for Hugging Face, a mirror of it or a proxy, on the loopback address."""

import threading
import time
from contextlib import contextmanager, suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer


class Hub(ThreadingHTTPServer):
    """It answers each request in the next of its `ways`, and all further ones in the last.

    A way is a status, an address to redirect to, or one of: `serves`, `ignores ranges`, `trickles`,
    `breaks off` or `stalls` half way, and `hangs` before answering.
    """

    def __init__(self):
        super().__init__(("127.0.0.1", 0), Answer)
        self.address = f"http://127.0.0.1:{self.server_port}"
        self.ways = [403]
        self.body = b""
        self.retry_after = None
        self.asked = []  # each request's path, headers and time
        self.half_sent = threading.Event()
        self.abandoned = threading.Event()  # a client has closed a stalled connection

    def handle_error(self, *details):
        pass  # a client that has left


class Answer(BaseHTTPRequestHandler):
    timeout = 60

    def reply(self, status, headers):
        self.send_response(status)
        for name, value in headers.items():
            if value is not None:
                self.send_header(name, value)
        self.end_headers()

    def stall(self):
        with suppress(ConnectionError):
            self.rfile.read(1)  # returns or raises when the client has gone
        self.server.abandoned.set()

    def do_GET(self):
        hub = self.server
        hub.asked.append((self.path, dict(self.headers), time.monotonic()))
        way = hub.ways.pop(0) if len(hub.ways) > 1 else hub.ways[0]
        if isinstance(way, int):
            self.reply(way, {"Content-Length": 0, "Retry-After": hub.retry_after})
        elif "/" in way:
            self.reply(302, {"Content-Length": 0, "Location": way})
        elif way == "hangs":
            self.stall()
        else:
            self.send_body(way)

    def send_body(self, way):
        wanted = None if way == "ignores ranges" else self.headers["Range"]
        start = int(wanted.removeprefix("bytes=").rstrip("-")) if wanted else 0
        body = self.server.body[start:]
        self.reply(206 if wanted else 200, {"Content-Length": len(body)})
        if way == "trickles":
            for byte in body[:30]:
                self.wfile.write(bytes([byte]))
                time.sleep(0.1)
            self.wfile.write(body[30:])
        elif way in ("breaks off", "stalls"):
            self.wfile.write(body[: len(body) // 2])
            self.server.half_sent.set()
            if way == "stalls":
                self.stall()
        else:
            self.wfile.write(body)

    def log_message(self, *details):
        pass


@contextmanager
def running_hub():
    with Hub() as server:
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        yield server
        server.shutdown()
