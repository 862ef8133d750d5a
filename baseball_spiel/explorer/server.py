"""A web server that only this computer can reach."""

import errno
import os
from socketserver import TCPServer, ThreadingMixIn
from typing import Any
from wsgiref.simple_server import WSGIRequestHandler, WSGIServer

from baseball_spiel.errors import InputError
from baseball_spiel.explorer.pages import LOOPBACK


class _Handler(WSGIRequestHandler):
    def log_message(self, *_: Any) -> None:
        """Logs nothing, as a line for each click would bury the address."""


class Server(ThreadingMixIn, WSGIServer):
    daemon_threads = True  # so that a browser's idle connection does not hold up Ctrl-C
    allow_reuse_address = os.name != "nt"  # on Windows that would share a port that is in use

    def server_bind(self) -> None:
        """Binds without `http.server`'s lookup of the host's name, which can take 30 s on macOS."""
        TCPServer.server_bind(self)
        self.server_name, self.server_port = LOOPBACK, self.socket.getsockname()[1]
        self.setup_environ()

    @property
    def address(self) -> str:
        return f"http://{LOOPBACK}:{self.server_port}/"


def listening(port: int) -> Server:
    """Returns a server on that port.

    It answers once it has an application, and `serve_forever` is called.
    """
    remedy = "Give another --port, or --port=0 for any free one."
    if not 0 <= port <= 65_535:
        raise InputError(f"There is no port {port}, as they go up to 65535. {remedy}")
    try:
        return Server((LOOPBACK, port), _Handler)
    except OSError as error:
        is_busy = error.errno == errno.EADDRINUSE
        cause = (
            "is in use, perhaps by another explorer"
            if is_busy
            else f"is closed to you ({error.strerror})"
        )
        raise InputError(f"Port {port} {cause}. {remedy}") from error
